package core

import (
	"errors"
	"net/netip"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/gtpu"
	"trunklab/internal/ident"
	"trunklab/internal/inet"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/plan"
	"trunklab/internal/s1ap"
	"trunklab/internal/security"
	"trunklab/internal/voice"
)

// phone is a UE's NAS. It answers the attach's requests, and otherwise does what the test says.
type phone struct {
	at *station
	plan.Subscriber
	usim    security.USIM
	kasme   security.KASME
	kenb    security.KeNB
	context *nas.Context
	guti    *nas.GUTI

	enbID int
	mmeID uint32
	teids map[int]uint32

	got     transcript
	last    map[string]any
	packets [][]byte

	press  trunking.Press
	bearer int
	source *voice.Source
}

func (s *station) newPhone(i int) *phone {
	sub := s.core.config.Subscribers[i]
	p := &phone{at: s, Subscriber: sub, usim: security.USIM{K: sub.K, OPc: sub.OPc}, teids: map[int]uint32{}, last: map[string]any{}}
	p.source = voice.NewSource(s.env.Rand())
	p.source.Talk(0, voice.PayloadType)
	return p
}

const attachFlow = "AuthenticationRequest SecurityModeCommand AttachAccept TrunkingRegisterAccept"

// phone returns a registered UE that is still connected, and empties the transcripts.
func (s *station) phone(i int) *phone {
	s.t.Helper()
	p := s.newPhone(i)
	p.attach()
	s.want(&p.got, attachFlow)
	s.s1 = nil
	return p
}

func (p *phone) connect(pdu []byte) {
	s := p.at
	s.lastENBID++
	p.enbID, s.phones[s.lastENBID] = s.lastENBID, p
	m := &s1ap.InitialUEMessage{ENBUES1APID: p.enbID, NASPDU: pdu, TAI: s.tai(), EUTRANCGI: s.cell()}
	if p.guti != nil {
		m.STMSI = &s1ap.STMSI{MMEC: []byte{p.guti.MMECode}, MTMSI: ap.Uint32(p.guti.TMSI)}
	}
	s.sendS1(m)
	s.pump()
}

func (p *phone) attach() {
	pdn := &nas.PDNConnectivityRequest{Session: nas.Session{PTI: 1}, RequestType: nas.InitialRequest, PDNType: nas.PDNTypeIPv4}
	id := nas.Identity{GUTI: p.guti}
	if p.guti == nil {
		id.IMSI = p.IMSI
	}
	p.context = nil
	p.connect(must(nas.Encode(&nas.AttachRequest{Type: nas.EPSAttach, KSI: nas.NoKey, Identity: id, Capability: nas.AllAlgorithms(), ESM: must(nas.Encode(pdn))})))
}

// initial opens a connection with a protected message.
func (p *phone) initial(m nas.Message) {
	pdu := p.context.Protect(nas.Protected, must(nas.Encode(m)))
	p.kenb = p.context.KeNB()
	p.connect(pdu)
}

func (p *phone) requestService() {
	pdu := p.context.ServiceRequest()
	p.kenb = p.context.KeNB()
	p.connect(pdu)
}

func (p *phone) goIdle() {
	p.at.sendS1(&s1ap.UEContextReleaseRequest{MMEUES1APID: p.mmeID, ENBUES1APID: p.enbID, Cause: s1ap.Cause{RadioNetwork: new(s1ap.CauseRadioNetworkUserInactivity)}})
	p.at.pump()
	p.at.s1 = nil
}

func (p *phone) uplink(pdu []byte) {
	p.at.sendS1(&s1ap.UplinkNASTransport{MMEUES1APID: p.mmeID, ENBUES1APID: p.enbID, NASPDU: pdu, TAI: p.at.tai(), EUTRANCGI: p.at.cell()})
}

func (p *phone) send(m nas.Message) {
	pdu := must(nas.Encode(m))
	if p.context != nil {
		pdu = p.context.Protect(nas.Ciphered, pdu)
	}
	p.uplink(pdu)
}

func (p *phone) trunk(m trunking.Message) {
	p.uplink(p.context.Protect(nas.Ciphered, must(trunking.Encode(m))))
}

func (p *phone) pressKey(group ident.GroupID) {
	p.press = trunking.Press{Group: group, Reference: p.press.Reference + 1}
	p.trunk(&trunking.CallRequest{Request: trunking.Request{Press: p.press}})
	p.at.pump()
}

func (p *phone) releaseKey() {
	p.trunk(&trunking.FloorRelease{Press: p.press})
	p.at.pump()
}

func (p *phone) sendUDP(bearer int, to netip.Addr, port uint16, payload []byte) {
	packet := must(inet.BuildUDP(netip.AddrPortFrom(p.Address, port), netip.AddrPortFrom(to, port), payload))
	p.at.send(gtpu.Port, gtpu.Encode(p.teids[bearer], packet))
	p.at.pump()
}

// speak sends one frame, and returns it.
func (p *phone) speak() []byte {
	frame := p.source.Next().Append(nil)
	p.sendUDP(p.bearer, p.at.core.config.Gateway, voice.Port, frame)
	return frame
}

func (p *phone) receive(mmeID uint32, pdu []byte) {
	if p.mmeID = mmeID; pdu == nil {
		return
	}
	if plain, ok := nas.Peek(pdu); ok && nas.HeaderOf(pdu) == nas.ProtectedNew {
		m := must(nas.Decode(plain)).(*nas.SecurityModeCommand)
		p.context = nas.NewContext(security.Uplink, m.KSI, p.kasme, m.Cipher, m.Integrity)
	}
	if nas.HeaderOf(pdu) != nas.Plain {
		pdu = must(p.context.Unprotect(pdu))
	}
	if trunking.Is(pdu) {
		m := must(trunking.Decode(pdu))
		p.note(trunking.MessageName(m), m)
		return
	}
	m := must(nas.Decode(pdu))
	p.note(nas.MessageName(m), m)
	switch m := m.(type) {
	case *nas.IdentityRequest:
		p.send(&nas.IdentityResponse{Identity: nas.Identity{IMSI: p.IMSI}})
	case *nas.AuthenticationRequest:
		p.authenticate(m)
	case *nas.SecurityModeCommand:
		complete := p.context.Protect(nas.CipheredNew, must(nas.Encode(&nas.SecurityModeComplete{})))
		p.kenb = p.context.KeNB()
		p.uplink(complete)
	case *nas.AttachAccept:
		p.guti = m.GUTI
		p.send(&nas.AttachComplete{ESM: must(nas.Encode(&nas.ActivateDefaultEPSBearerContextAccept{Session: nas.Session{Bearer: 5}}))})
		p.trunk(&trunking.RegisterRequest{})
	case *nas.ActivateDedicatedEPSBearerContextRequest:
		p.bearer = int(m.Bearer)
		p.send(&nas.ActivateDedicatedEPSBearerContextAccept{Session: m.Session})
	}
}

// note shortens the names of the two bearer requests.
func (p *phone) note(name string, m any) {
	switch m.(type) {
	case *nas.ActivateDedicatedEPSBearerContextRequest:
		name = "Activate"
	case *nas.DeactivateEPSBearerContextRequest:
		name = "Deactivate"
	}
	p.got, p.last[name] = append(p.got, name), m
}

func (p *phone) authenticate(m *nas.AuthenticationRequest) {
	res, kasme, err := p.usim.Authenticate(m.RAND, m.AUTN, home)
	if stale, ok := errors.AsType[*security.SyncError](err); ok {
		p.send(&nas.AuthenticationFailure{Cause: nas.CauseSynchFailure, AUTS: new(nas.AUTS(stale.AUTS))})
	} else if err != nil {
		p.send(&nas.AuthenticationFailure{Cause: nas.CauseMACFailure})
	} else {
		p.kasme = kasme
		p.send(&nas.AuthenticationResponse{RES: res[:]})
	}
}
