package core

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/ident"
	"trunklab/internal/node"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/plan"
	"trunklab/internal/s1ap"
	"trunklab/internal/security"
	"trunklab/internal/t1ap"
)

const (
	fire   ident.GroupID = "90000000001"
	police ident.GroupID = "90000000002"
)

var (
	home      = ident.PLMN{MCC: "460", MNC: "00"}
	multicast = netip.MustParseAddr("239.0.0.1")
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// lab plays eNBs and UEs against a core, in encoded bytes.
type lab struct {
	t        testing.TB
	env      *nodetest.Env
	core     *Core
	t1       *t1ap.Codec
	stations []*station
	// wire is every packet, in both directions.
	wire []*node.Packet
}

// newLab starts a core with four users of group fire. User 0 has the higher priority.
func newLab(t testing.TB, edits ...func(*plan.PDS)) *lab {
	config := plan.PDS{
		Name: "pds.core", PLMN: home, Code: 7, DirectSetup: true, Integrity: security.AES, Cipher: security.AES,
		Address: netip.MustParseAddr("192.0.2.1"), Gateway: netip.MustParseAddr("10.45.0.1"),
		T1: plan.T1{Port: t1ap.Port, PPID: t1ap.PPID},
		Groups: []plan.Group{
			{ID: fire, Priority: 5, IdleTimeout: 2 * time.Second, TalkLimit: 10 * time.Second, QueueLimit: 4, Address: multicast},
			{ID: police, Priority: 5},
		},
	}
	for i := range byte(4) {
		config.Subscribers = append(config.Subscribers, plan.Subscriber{
			IMSI: fmt.Sprint("46000000000200", i), K: security.Key{i}, OPc: security.Key{9}, Number: fmt.Sprint(100 + i),
			Address: netip.AddrFrom4([4]byte{10, 45, 0, 2 + i}), Priority: 1 + min(int(i), 1), Groups: []ident.GroupID{fire},
		})
	}
	for _, edit := range edits {
		edit(&config)
	}
	l := &lab{t: t, env: nodetest.New(), core: New(config), t1: must(t1ap.NewCodec(config.T1.ProcedureCodes, config.T1.IEIDs))}
	l.core.Start(l.env)
	return l
}

// run lets time pass in steps, so that peers answer on the way.
func (l *lab) run(d time.Duration) {
	step := max(10*time.Millisecond, d/1000)
	for ; d > 0; d -= step {
		l.env.Run(min(d, step))
		l.pump()
	}
}

func (l *lab) input(in node.Input) {
	if p, ok := in.(*node.Packet); ok {
		l.wire = append(l.wire, p)
	}
	l.core.Handle(in)
	l.env.Run(0)
}

func (l *lab) pump() {
	for packets := l.env.TakePackets(); len(packets) > 0; packets = l.env.TakePackets() {
		l.wire = append(l.wire, packets...)
		for _, p := range packets {
			for _, s := range l.stations {
				if s.address == p.To.Addr() {
					s.receive(p)
				}
			}
		}
	}
}

// transcript is a list of message names.
type transcript []string

// want checks and empties the transcript, after all that is under way has arrived.
func (l *lab) want(got *transcript, want string) {
	l.t.Helper()
	l.pump()
	if text := strings.Join(*got, " "); text != want {
		l.t.Fatalf("got  %s\nwant %s", text, want)
	}
	*got = nil
}

// wantHeld checks how much the core holds.
func (l *lab) wantHeld(attached, connections, bearers, calls, legs int) {
	l.t.Helper()
	l.pump()
	c := l.core
	got := []int{len(c.byTMSI), len(c.connections), len(c.bearers), len(c.calls), len(c.legs)}
	if want := []int{attached, connections, bearers, calls, legs}; !slices.Equal(got, want) {
		l.t.Fatalf("attached users, connections, bearers, calls and legs: got %v, want %v", got, want)
	}
}

func (l *lab) wantNoComplaints() {
	l.t.Helper()
	if w, b := nodetest.Events[event.Warning](l.env), nodetest.Events[event.BadPDU](l.env); len(w)+len(b) > 0 {
		l.t.Fatalf("the core complains: %v %v", w, b)
	}
}

// station is an eNB that agrees to everything, except the messages that it is told to ignore.
type station struct {
	*lab
	address netip.Addr
	id      uint32
	ignore  map[string]bool
	// s1 and group list what came over S1 and T1; last keeps the latest of each name.
	s1, group transcript
	last      map[string]ap.Message
	phones    map[int]*phone
	lastENBID int
	// media is what came down the T-RABs.
	media [][]byte
}

const groupTEID = 1 << 30

func (l *lab) newStation(plmn ident.PLMN) *station {
	id := len(l.stations) + 1
	s := &station{
		lab: l, id: uint32(id), address: netip.AddrFrom4([4]byte{192, 0, 2, byte(10 + id)}),
		ignore: map[string]bool{}, last: map[string]ap.Message{}, phones: map[int]*phone{},
	}
	l.stations = append(l.stations, s)
	s.setUp(plmn)
	return s
}

// station returns an eNB that is set up, with empty transcripts.
func (l *lab) station() *station {
	l.t.Helper()
	s := l.newStation(home)
	l.want(&s.s1, "S1SetupResponse")
	l.want(&s.group, "SetupResponse")
	return s
}

func (s *station) setUp(plmn ident.PLMN) {
	p, tac := ap.PLMN(plmn), s.tai().TAC
	s.sendS1(&s1ap.S1SetupRequest{
		GlobalENBID:  s1ap.GlobalENBID{PLMNidentity: p, ENBID: s1ap.ENBID{MacroENBID: new(s1ap.Bits20(s.id))}},
		SupportedTAs: []s1ap.SupportedTAsItem{{TAC: tac, BroadcastPLMNs: []per.Octets{p}}},
	})
	s.sendT1(&t1ap.SetupRequest{
		GlobalENBID:  t1ap.GlobalENBID{PLMNidentity: p, ENBID: t1ap.ENBID{MacroENBID: new(t1ap.Bits20(s.id))}},
		SupportedTAs: []t1ap.SupportedTAsItem{{TAC: tac, BroadcastPLMNs: []per.Octets{p}}},
	})
}

func (s *station) vanish() {
	for _, port := range []uint16{s1ap.Port, s.core.config.T1.Port} {
		s.input(node.Association{Local: s.core.local(port), Remote: netip.AddrPortFrom(s.address, port)})
	}
}

func (s *station) tai() s1ap.TAI {
	return s1ap.TAI{PLMNidentity: ap.PLMN(home), TAC: ap.Uint16(uint16(s.id))}
}

func (s *station) cell() s1ap.EUTRANCGI {
	return s1ap.EUTRANCGI{PLMNidentity: ap.PLMN(home), CellID: s1ap.Bits28(s.id << 8)}
}

func (s *station) send(port uint16, data []byte) {
	p := &node.Packet{Transport: node.SCTP, From: netip.AddrPortFrom(s.address, port), To: s.core.local(port), PPID: t1ap.PPID, Data: data}
	switch port {
	case gtpu.Port:
		p.Transport = node.UDP
	case s1ap.Port:
		p.PPID = s1ap.PPID
	}
	s.input(p)
}

func (s *station) sendS1(m s1ap.Message) { s.send(s1ap.Port, must(s1ap.Encode(m))) }
func (s *station) sendT1(m t1ap.Message) { s.send(s.core.config.T1.Port, must(s.t1.Encode(m))) }

func (s *station) receive(p *node.Packet) {
	switch p.From.Port() {
	case gtpu.Port:
		if m := must(gtpu.Decode(p.Data)); m.TEID == groupTEID {
			s.media = append(s.media, m.Payload)
		} else if ph := s.phones[int(m.TEID)]; ph != nil {
			ph.packets = append(ph.packets, m.Payload)
		}
	case s1ap.Port:
		if m := must(s1ap.Decode(p.Data)); s.note(&s.s1, m) {
			s.answerS1(m)
		}
	default:
		if m := must(s.t1.Decode(p.Data)); s.note(&s.group, m) {
			s.answerT1(m, p.Stream)
		}
	}
}

func (s *station) note(to *transcript, m ap.Message) (answer bool) {
	*to, s.last[m.MessageName()] = append(*to, m.MessageName()), m
	return !s.ignore[m.MessageName()]
}

func (s *station) answerS1(m s1ap.Message) {
	setUp := func(enbID, bearer int, teid per.Octets) []s1ap.ERABSetupItem {
		s.phones[enbID].teids[bearer] = ap.Number(teid)
		return []s1ap.ERABSetupItem{{ERABID: bearer, TransportLayerAddress: ap.Address(s.address), GTPTEID: ap.Uint32(uint32(enbID))}}
	}
	switch m := m.(type) {
	case *s1ap.DownlinkNASTransport:
		s.phones[m.ENBUES1APID].receive(m.MMEUES1APID, m.NASPDU)
	case *s1ap.InitialContextSetupRequest:
		item, ph := m.ERABToBeSetupListCtxtSUReq[0], s.phones[m.ENBUES1APID]
		if !slices.Equal(m.SecurityKey.Bytes, ph.kenb[:]) {
			s.t.Error("the UE and the core derived different KeNBs")
		}
		s.sendS1(&s1ap.InitialContextSetupResponse{MMEUES1APID: m.MMEUES1APID, ENBUES1APID: m.ENBUES1APID, ERABSetupListCtxtSURes: setUp(m.ENBUES1APID, item.ERABID, item.GTPTEID)})
		ph.receive(m.MMEUES1APID, item.NASPDU)
	case *s1ap.ERABSetupRequest:
		item := m.ERABToBeSetupListBearerSUReq[0]
		s.sendS1(&s1ap.ERABSetupResponse{MMEUES1APID: m.MMEUES1APID, ENBUES1APID: m.ENBUES1APID, ERABSetupListBearerSURes: setUp(m.ENBUES1APID, item.ERABID, item.GTPTEID)})
		s.phones[m.ENBUES1APID].receive(m.MMEUES1APID, item.NASPDU)
	case *s1ap.ERABReleaseCommand:
		done := []s1ap.ERABReleaseItemBearerRelComp{{ERABID: m.ERABToBeReleasedList[0].ERABID}}
		s.sendS1(&s1ap.ERABReleaseResponse{MMEUES1APID: m.MMEUES1APID, ENBUES1APID: m.ENBUES1APID, ERABReleaseListBearerRelComp: done})
		s.phones[m.ENBUES1APID].receive(m.MMEUES1APID, m.NASPDU)
	case *s1ap.UEContextReleaseCommand:
		ids := m.UES1APIDs.UES1APIDPair
		s.sendS1(&s1ap.UEContextReleaseComplete{MMEUES1APID: ids.MMEUES1APID, ENBUES1APID: ids.ENBUES1APID})
	}
}

func (s *station) answerT1(m t1ap.Message, stream uint16) {
	common := false
	switch m := m.(type) {
	case *t1ap.InitialGroupContextSetupRequest:
		s.sendT1(&t1ap.InitialGroupContextSetupResponse{PDST1APID: m.PDST1APID, ENBT1APID: 1, TRABSetupList: []t1ap.TRABSetupItem{{
			TRABID: m.TRABToBeSetupList[0].TRABID, TransportLayerAddress: ap.Address(s.address), GTPTEID: ap.Uint32(groupTEID),
		}}})
	case *t1ap.GroupContextReleaseCommand:
		id := m.GroupT1APIDs.PDST1APID
		if id == nil {
			id = &m.GroupT1APIDs.T1APIDPair.PDST1APID
		}
		s.sendT1(&t1ap.GroupContextReleaseComplete{PDST1APID: *id, ENBT1APID: 1})
	case *t1ap.DownlinkNASTransport, *t1ap.DownlinkNASTransportExtension, *t1ap.InstantGroupConfigNotify, *t1ap.TRABSetupRequest,
		*t1ap.TRABReleaseCommand, *t1ap.PDSNeighbouringInfoUpdate, *t1ap.PDSNeighbouringInfoRequest:
	default:
		common = true
	}
	if common != (stream == 0) {
		s.t.Errorf("%s came on stream %d", m.MessageName(), stream)
	}
}
