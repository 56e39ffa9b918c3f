package core

import (
	"bytes"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/plan"
	"trunklab/internal/s1ap"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
	"trunklab/internal/voice"
)

const (
	offered   = "GroupPaging InitialGroupContextSetupRequest"
	informed  = " DownlinkNASTransport"
	cancelled = "GroupPagingCancel GroupContextReleaseCommand"
)

func (s *station) talker() string {
	m := s.last["DownlinkNASTransport"].(*t1ap.DownlinkNASTransport)
	if m.NASType == nil || *m.RetransmitType != t1ap.RetransmitTypePeriod {
		s.t.Error("the eNB is not asked to repeat FLOOR INFORM")
	}
	return must(trunking.Decode(m.NASPDU)).(*trunking.FloorInform).Talker
}

func (s *station) legID() uint32 {
	return s.last["InitialGroupContextSetupRequest"].(*t1ap.InitialGroupContextSetupRequest).PDST1APID
}

func (l *lab) wantTalkers(want ...string) {
	l.t.Helper()
	var got []string
	for _, e := range nodetest.Events[event.FloorChanged](l.env) {
		got = append(got, e.Talker)
	}
	if !slices.Equal(got, want) {
		l.t.Errorf("the talkers were %q, want %q", got, want)
	}
}

func TestGroupCall(t *testing.T) {
	l := newLab(t, func(c *plan.PDS) { c.T1.Port, c.T1.ProcedureCodes = 4000, map[string]int{"GroupPaging": 99} })
	near, far := l.station(), l.station()
	p := near.phone(1)
	p.goIdle()
	p.requestService()
	p.pressKey(fire)
	l.want(&p.got, "Activate CallAccept")
	l.want(&far.group, offered+informed)
	accept := p.last["CallAccept"].(*trunking.CallAccept)
	flow := nas.Flow{Uplink: true, Protocol: inet.ProtocolUDP, Local: netip.AddrPortFrom(p.Address, 1), Remote: accept.Media.Address}
	if _, ok := p.last["Activate"].(*nas.ActivateDedicatedEPSBearerContextRequest).TFT.Match(flow); !ok || int(accept.Bearer) != p.bearer || far.talker() != "101" {
		t.Errorf("the grant %+v does not fit its bearer, or the talker is not announced", accept)
	}
	setup := far.last["InitialGroupContextSetupRequest"].(*t1ap.InitialGroupContextSetupRequest)
	qos, listenAt := setup.TRABToBeSetupList[0].TRABLevelQoSParameters, must(trunking.Decode(setup.NASPDU)).(*trunking.SetupIndication).Media.Address
	if setup.GroupHoldOn == nil || qos.QCI != 1 || qos.GBRQosInformation == nil || listenAt != netip.AddrPortFrom(multicast, voice.Port) {
		t.Errorf("got %+v", setup)
	}
	frame := p.speak()
	for _, s := range l.stations {
		if len(s.media) != 1 {
			t.Fatalf("an eNB got the frame %d times", len(s.media))
		}
		if d := must(inet.ParseUDP(s.media[0])); d.To != listenAt || !bytes.Equal(d.Payload, frame) {
			t.Errorf("an eNB got %+v", d)
		}
	}
	p.releaseKey()
	l.want(&p.got, "FloorReleaseAck Deactivate")
	l.run(1990 * time.Millisecond)
	l.want(&far.group, informed[1:])
	l.run(10 * time.Millisecond)
	l.want(&far.group, cancelled)
	l.wantHeld(1, 1, 1, 0, 0)
	l.wantTalkers("101", "")
	if got := nodetest.Events[event.CallEnded](l.env); len(got) != 1 || got[0].Cause != "idle_timeout" {
		t.Errorf("got %v", got)
	}
	l.wantNoComplaints()
}

func TestRequestMayPrecedeTheRadioBearers(t *testing.T) {
	l := newLab(t)
	s := l.station()
	p := s.phone(0)
	p.goIdle()
	s.ignore["InitialContextSetupRequest"] = true
	p.requestService()
	request := s.last["InitialContextSetupRequest"].(*s1ap.InitialContextSetupRequest)
	p.mmeID = request.MMEUES1APID
	p.pressKey(fire)
	l.want(&s.group, offered)
	l.want(&p.got, "")
	s.answerS1(request)
	l.want(&p.got, "Activate CallAccept")
}

func TestQueueAndPreemption(t *testing.T) {
	l := newLab(t)
	s := l.station()
	chief, first, second := s.phone(0), s.phone(1), s.phone(2)
	first.pressKey(fire)
	second.pressKey(fire)
	l.want(&second.got, "FloorQueued")
	second.goIdle()
	chief.pressKey(fire)
	l.want(&first.got, "Activate CallAccept FloorRevoke Deactivate")
	l.want(&chief.got, "Activate FloorGrant")
	if first.speak(); len(s.media) != 0 {
		t.Error("a pre-empted talker is heard")
	}
	s.s1 = nil
	chief.releaseKey()
	l.want(&s.s1, "DownlinkNASTransport ERABReleaseCommand Paging")
	second.requestService()
	l.want(&second.got, "Activate FloorGrant")
	l.wantTalkers("101", "", "100", "", "102")
	l.wantNoComplaints()
}

func TestFloorPassesOverAnUnreachableUser(t *testing.T) {
	l := newLab(t)
	s := l.station()
	talker, gone, next := s.phone(1), s.phone(2), s.phone(3)
	for _, p := range []*phone{talker, gone, next} {
		p.pressKey(fire)
	}
	gone.goIdle()
	talker.releaseKey()
	l.run(timers.TalkerBearer.Default)
	l.want(&next.got, "FloorQueued Activate FloorGrant")
	gone.requestService()
	l.want(&gone.got, "FloorQueued FloorDeny")
}

func TestTalkLimit(t *testing.T) {
	l := newLab(t)
	s := l.station()
	p := s.phone(0)
	p.pressKey(fire)
	for range 510 {
		p.speak()
		l.run(voice.FrameTime)
	}
	l.want(&p.got, "Activate CallAccept FloorRevoke Deactivate")
	if cause := p.last["FloorRevoke"].(*trunking.FloorRevoke).Cause; cause != trunking.CauseTalkLimit || len(s.media) != 500 {
		t.Errorf("revoked for %v after %d frames", cause, len(s.media))
	}
}

func TestCallRejections(t *testing.T) {
	l := newLab(t)
	s := l.station()
	p := s.phone(0)
	p.pressKey("90000000009")
	p.pressKey(police)

	s.ignore["ERABSetupRequest"] = true
	p.pressKey(fire)
	s.sendS1(&s1ap.ERABSetupResponse{MMEUES1APID: p.mmeID, ENBUES1APID: p.enbID, ERABFailedToSetupListBearerSURes: []s1ap.ERABItem{{ERABID: 6, Cause: causeUnspecified}}})
	l.wantHeld(1, 1, 1, 0, 0)

	s.ignore = map[string]bool{"InitialGroupContextSetupRequest": true}
	p.pressKey(fire)
	s.sendT1(&t1ap.InitialGroupContextSetupFailure{PDST1APID: s.legID(), Cause: t1Normal})
	l.wantHeld(1, 1, 1, 0, 0)
	p.pressKey(fire)
	l.run(3 * timers.T1Context.Default)
	l.wantHeld(1, 1, 1, 0, 0)

	var causes []string
	for _, e := range nodetest.Events[event.CallRejected](l.env) {
		causes = append(causes, e.Cause)
	}
	if got, want := strings.Join(causes, " "), "unknown_group not_a_member no_talker_bearer no_group_bearer no_group_bearer"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := strings.Join(p.got, " "); strings.Count(got, "CallReject") != 5 || strings.Contains(got, "CallAccept") {
		t.Errorf("the UE got %s", got)
	}
}

// early is the floor's state, sent to an eNB that has not yet answered.
const early = " DownlinkNASTransportExtension"

func TestSilentENBDelaysSetupOnlyBriefly(t *testing.T) {
	l := newLab(t)
	s, silent := l.station(), l.station()
	silent.ignore["InitialGroupContextSetupRequest"] = true
	p := s.phone(0)
	p.pressKey(fire)
	l.want(&p.got, "Activate")
	l.run(timers.GroupSetup.Default)
	l.want(&p.got, "CallAccept")
	clear(silent.ignore)
	l.run(timers.T1Context.Default)
	l.want(&silent.group, offered+early+" GroupContextReleaseCommand InitialGroupContextSetupRequest"+early+informed)
	l.wantHeld(1, 1, 2, 1, 2)
}

func TestENBJoinsACallInProgress(t *testing.T) {
	l := newLab(t)
	p := l.station().phone(0)
	p.pressKey(fire)
	late := l.newStation(home)
	l.want(&late.group, "SetupResponse "+offered+early+informed)
	late.sendT1(&t1ap.Reset{Cause: t1Normal, ResetType: t1ap.ResetType{T1Interface: new(t1ap.ResetAllResetAll)}})
	l.want(&late.group, "ResetAcknowledge "+offered+early+informed)
	if p.speak(); len(late.media) != 1 || late.talker() != "100" {
		t.Errorf("the late eNB got %d frames", len(late.media))
	}
}

func TestCallEndsWithItsLastGroupContext(t *testing.T) {
	l := newLab(t)
	s := l.station()
	p := s.phone(0)
	p.pressKey(fire)
	s.sendT1(&t1ap.GroupContextReleaseRequest{PDST1APID: s.legID(), ENBT1APID: 1, Cause: t1Normal})
	l.want(&p.got, "Activate CallAccept FloorRevoke Deactivate")
	l.wantHeld(1, 1, 1, 0, 0)
}

func TestVanishedENBLeaksNothingAndReturns(t *testing.T) {
	l := newLab(t)
	s, other := l.station(), l.station()
	talker, neighbour, waiting := s.phone(1), s.phone(2), other.phone(3)
	for _, p := range []*phone{talker, neighbour, waiting} {
		p.pressKey(fire)
	}
	s.vanish()
	l.run(timers.TalkerBearer.Default)
	l.want(&waiting.got, "FloorQueued Activate FloorGrant")
	waiting.releaseKey()
	l.run(time.Minute)
	l.wantHeld(3, 1, 1, 0, 0)
	s.setUp(home)
	talker.got = nil
	talker.requestService()
	talker.pressKey(fire)
	l.want(&talker.got, "Activate CallAccept")
}
