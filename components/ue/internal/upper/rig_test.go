package upper

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"trunklab/components/ue/internal/sap"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/plan"
	"trunklab/internal/security"
	"trunklab/internal/timers"
	"trunklab/internal/voice"
)

const (
	imsi                                = "460000000000001"
	fire, police, foreign ident.GroupID = "90000000001", "90000000002", "90000000003"
	ms                                  = time.Millisecond
)

var (
	home    = ident.PLMN{MCC: "460", MNC: "00"}
	cell    = sap.Cell{PLMN: home, TAC: 1}
	guti    = nas.GUTI{PLMN: home, MMEGroup: 1, MMECode: 2, TMSI: 3}
	address = netip.MustParseAddr("10.45.0.2")
	gateway = netip.MustParseAddr("10.45.0.1")
)

// rig is a UE's access stratum, and a core that each test plays by hand.
type rig struct {
	testing.TB
	*nodetest.Env
	ue *Upper

	open, connecting bool
	causes           []sap.Cause
	identity         *ident.STMSI
	kenb             security.KeNB
	uplink           [][]byte
	bearers          map[uint8]bool
	packets          map[uint8][][]byte
	groupsLeft       int

	subscriber security.Subscriber
	algorithm  security.Algorithm
	context    *nas.Context
}

func (r *rig) SetIdentity(id *ident.STMSI) { r.identity = id }
func (r *rig) SetKey(kenb [32]byte)        { r.kenb = kenb }
func (r *rig) Abort()                      { r.drop("aborted") }
func (r *rig) LeaveGroup()                 { r.groupsLeft++ }

func (r *rig) Connect(cause sap.Cause, pdu []byte) {
	if r.open || r.connecting {
		r.Fatal("Connect outside RRC_IDLE")
	}
	r.connecting, r.causes, r.uplink = true, append(r.causes, cause), [][]byte{pdu}
}

func (r *rig) SendNAS(pdu []byte) {
	if !r.open {
		r.Fatal("SendNAS without a connection")
	}
	r.uplink = append(r.uplink, pdu)
}

func (r *rig) SendPacket(bearer uint8, packet []byte) bool {
	if r.bearers[bearer] {
		r.packets[bearer] = append(r.packets[bearer], packet)
	}
	return r.bearers[bearer]
}

func (r *rig) drop(cause string) {
	r.open, r.connecting, r.uplink = false, false, nil
	clear(r.bearers)
	r.ue.Released(cause)
}

// newRig returns a UE that has found a cell and is asking for its first connection.
func newRig(t testing.TB) *rig {
	r := &rig{TB: t, algorithm: security.AES, subscriber: security.Subscriber{K: security.Key{1}, OPc: security.Key{2}}}
	r.ue = New(plan.UE{IMSI: imsi, Home: home, K: security.Key{1}, OPc: security.Key{2}})
	r.powerOn()
	return r
}

func (r *rig) powerOn() {
	r.Env, r.open, r.connecting = nodetest.New(), false, false
	r.bearers, r.packets = map[uint8]bool{}, map[uint8][][]byte{}
	r.ue.Start(r.Env, r)
	r.ue.InService(cell)
	r.Run(timers.AttachSpread.Default)
}

// idleRig returns a UE that is registered for fire and police, and idle.
func idleRig(t testing.TB) *rig {
	r := newRig(t)
	r.attach()
	r.register()
	r.drop("inactivity")
	r.Events, r.causes = nil, nil
	return r
}

// admit grants the connection that the UE must be asking for.
func (r *rig) admit() {
	r.Helper()
	if r.Run(0); !r.connecting {
		r.Fatal("the UE asks for no connection")
	}
	r.open, r.connecting = true, false
	r.ue.Connected()
}

// serve verifies a service request and sets up the default bearer.
func (r *rig) serve() {
	r.Helper()
	r.admit()
	if err := r.context.VerifyServiceRequest(r.take()); err != nil || r.kenb != r.context.KeNB() {
		r.Fatalf("service request: %v; KeNB %x, want %x", err, r.kenb, r.context.KeNB())
	}
	r.ready(5)
}

func (r *rig) ready(bearer uint8) {
	r.bearers[bearer] = true
	r.ue.BearerReady(bearer)
}

func (r *rig) take() []byte {
	r.Helper()
	if r.Run(0); len(r.uplink) == 0 {
		r.Fatal("the UE sent nothing")
	}
	pdu := r.uplink[0]
	r.uplink = r.uplink[1:]
	return pdu
}

// quiet lets time pass, in which the UE must send nothing.
func (r *rig) quiet(d time.Duration) {
	r.Helper()
	if r.Run(d); len(r.uplink) > 0 {
		r.Fatalf("the UE sent %x", r.uplink)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// expect verifies and decodes the UE's next message, which must be a *T.
func expect[T any](r *rig) *T {
	r.Helper()
	pdu := r.take()
	if nas.HeaderOf(pdu) != nas.Plain {
		pdu = must(r.context.Unprotect(pdu))
	} else if r.context != nil {
		r.Fatalf("%x is not protected", pdu)
	}
	var m any
	if trunking.Is(pdu) {
		m = must(trunking.Decode(pdu))
	} else {
		m = must(nas.Decode(pdu))
	}
	got, ok := m.(*T)
	if !ok {
		r.Fatalf("the UE sent %T%+v, want %T", m, m, got)
	}
	return got
}

func encode(m any) []byte {
	if m, ok := m.(trunking.Message); ok {
		return must(trunking.Encode(m))
	}
	return must(nas.Encode(m.(nas.Message)))
}

// tell sends the UE a message, protected if the core has keys.
func (r *rig) tell(m any) {
	pdu := encode(m)
	if r.context != nil {
		pdu = r.context.Protect(nas.Ciphered, pdu)
	}
	r.ue.NAS(pdu)
}

func (r *rig) requestAttach() {
	r.Helper()
	r.context = nil
	r.admit()
	if m := expect[nas.AttachRequest](r); m.Identity.IMSI != imsi || m.KSI != nas.NoKey {
		r.Fatalf("got %+v", m)
	}
}

func (r *rig) challenge() security.Vector {
	v := r.subscriber.Vector([16]byte{byte(r.Rand().Uint32())}, home)
	r.tell(&nas.AuthenticationRequest{KSI: 1, RAND: v.RAND, AUTN: v.AUTN})
	return v
}

func (r *rig) command(kasme security.KASME, capability nas.Octets) *nas.Context {
	c := nas.NewContext(security.Downlink, 1, kasme, r.algorithm, r.algorithm)
	r.ue.NAS(c.Protect(nas.ProtectedNew, encode(&nas.SecurityModeCommand{
		Cipher: r.algorithm, Integrity: r.algorithm, KSI: 1, Capability: nas.SecurityCapability(capability),
	})))
	return c
}

func attachAccept() *nas.AttachAccept {
	return &nas.AttachAccept{
		Result: nas.EPSOnly, T3412: nas.TimerOf(54 * time.Minute), TAIs: nas.TAIList{{PLMN: home, TAC: 1}}, GUTI: &guti,
		ESM: encode(&nas.ActivateDefaultEPSBearerContextRequest{
			Session: nas.Session{Bearer: 5, PTI: 1}, QoS: nas.QoS{QCI: 9}, APN: "lab", Address: address,
		}),
	}
}

func (r *rig) attach() {
	r.Helper()
	r.requestAttach()
	r.finishAttach(r.challenge())
}

func (r *rig) finishAttach(v security.Vector) {
	r.Helper()
	if !v.Accepts(expect[nas.AuthenticationResponse](r).RES) {
		r.Fatal("RES is wrong")
	}
	r.context = r.command(v.KASME, nas.AllAlgorithms())
	if expect[nas.SecurityModeComplete](r); r.kenb != v.KASME.KeNB(0) {
		r.Fatal("KeNB is not that of the first uplink COUNT")
	}
	r.ready(5)
	r.tell(attachAccept())
	expect[nas.AttachComplete](r)
}

func (r *rig) register() {
	r.Helper()
	expect[trunking.RegisterRequest](r)
	r.tell(&trunking.RegisterAccept{Number: "1001", TotalGroups: 2, Groups: []ident.GroupID{fire, police}})
}

func mediaAt(to netip.Addr) trunking.Media {
	return trunking.Media{Address: netip.AddrPortFrom(to, voice.Port), Codec: trunking.CodecAMR, PayloadType: voice.PayloadType}
}

// saw requires exactly these events of their type, since the rig's were last emptied.
func saw[T interface {
	event.Event
	comparable
}](r *rig, want ...T) {
	r.Helper()
	if got := nodetest.Events[T](r.Env); !slices.Equal(got, want) {
		r.Errorf("got %T%+v, want %+v", got, got, want)
	}
}

func count[T event.Event](r *rig) int { return len(nodetest.Events[T](r.Env)) }
