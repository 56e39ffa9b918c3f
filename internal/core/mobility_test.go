package core

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/plan"
	"trunklab/internal/s1ap"
	"trunklab/internal/security"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

func TestSetupFailsOnForeignPLMN(t *testing.T) {
	l := newLab(t)
	s := l.newStation(ident.PLMN{MCC: "460", MNC: "000"})
	l.want(&s.s1, "S1SetupFailure")
	l.want(&s.group, "SetupFailure")
	if a, b := s.last["S1SetupFailure"].(*s1ap.S1SetupFailure).Cause, s.last["SetupFailure"].(*t1ap.SetupFailure).Cause; a.String() != "unknown-PLMN" || b.String() != "unknown-PLMN" {
		t.Errorf("the causes are %v and %v", a, b)
	}
	s.newPhone(0).attach()
	l.want(&s.s1, "ErrorIndication")
}

func TestAttachAndRegistration(t *testing.T) {
	for a := security.Null; a <= security.ZUC; a++ {
		l := newLab(t, func(c *plan.PDS) { c.Cipher, c.Integrity = a, a })
		s := l.station()
		p := s.phone(1)
		bearer := must(nas.Decode(p.last["AttachAccept"].(*nas.AttachAccept).ESM)).(*nas.ActivateDefaultEPSBearerContextRequest)
		accept := p.last["TrunkingRegisterAccept"].(*trunking.RegisterAccept)
		if bearer.Address != p.Address || bearer.PTI != 1 || accept.Number != "101" || !slices.Equal(accept.Groups, p.Groups) {
			t.Errorf("%v: got %+v and %+v", a, bearer, accept)
		}
		offered := s.last["InitialContextSetupRequest"].(*s1ap.InitialContextSetupRequest).UESecurityCapabilities
		if want := byte(0xe0); offered.EncryptionAlgorithms.Bytes[0] != want || offered.IntegrityProtectionAlgorithms.Bytes[0] != want {
			t.Errorf("%v: the eNB is offered %+v", a, offered)
		}
		if got := nodetest.Events[event.Registration](l.env); !slices.Equal(got, []event.Registration{{IMSI: p.IMSI, Registered: true}}) {
			t.Errorf("%v: got %v", a, got)
		}
		p.goIdle()
		l.wantHeld(1, 0, 0, 0, 0)
		p.requestService()
		l.want(&s.s1, "InitialContextSetupRequest")
		l.wantNoComplaints()
	}
}

func TestRegistrationGivesManyGroupsInRuns(t *testing.T) {
	var groups []ident.GroupID
	for i := range 250 {
		groups = append(groups, ident.GroupID(fmt.Sprintf("%011d", i)))
	}
	l := newLab(t, func(c *plan.PDS) { c.Subscribers[0].Groups = groups })
	p := l.station().phone(0)
	first := p.last["TrunkingRegisterAccept"].(*trunking.RegisterAccept)
	p.trunk(&trunking.RegisterRequest{FirstGroup: uint32(len(first.Groups))})
	p.trunk(&trunking.RegisterRequest{FirstGroup: 251})
	l.want(&p.got, "TrunkingRegisterAccept TrunkingRegisterReject")
	if got := slices.Concat(first.Groups, p.last["TrunkingRegisterAccept"].(*trunking.RegisterAccept).Groups); !slices.Equal(got, groups) {
		t.Errorf("got %d groups", len(got))
	}
}

func TestAttachVariants(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*phone)
		want   string
	}{
		"unknown IMSI": {func(p *phone) { p.IMSI = "460009999999999" }, "AttachReject"},
		"wrong key":    {func(p *phone) { p.usim.K[5]++ }, "AuthenticationRequest AuthenticationReject"},
		"stale SQN":    {func(p *phone) { p.usim.SQN = 1 << 20 }, "AuthenticationRequest " + attachFlow},
		"unknown GUTI": {func(p *phone) { p.guti = &nas.GUTI{PLMN: home} }, "IdentityRequest " + attachFlow},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLab(t)
			p := l.station().newPhone(0)
			c.change(p)
			p.attach()
			l.want(&p.got, c.want)
			if strings.HasSuffix(c.want, "Reject") {
				l.wantHeld(0, 0, 0, 0, 0)
			}
		})
	}
}

func TestFailedAttachLeavesTheSubscriberAlone(t *testing.T) {
	l := newLab(t)
	s := l.station()
	p, other := s.phone(0), s.newPhone(0)
	other.usim.K[5]++
	other.attach()
	other.connect(must(nas.Encode(&nas.DetachRequest{Type: nas.EPSDetach, Identity: nas.Identity{GUTI: p.guti}})))
	l.want(&other.got, "AuthenticationRequest AuthenticationReject DetachAccept")
	l.wantHeld(1, 1, 1, 0, 0)
}

func TestUnansweredAttachIsRepeatedThenForgotten(t *testing.T) {
	l := newLab(t)
	s := l.station()
	s.ignore["DownlinkNASTransport"], s.ignore["UEContextReleaseCommand"] = true, true
	s.newPhone(0).attach()
	l.run(time.Minute)
	l.want(&s.s1, strings.Repeat("DownlinkNASTransport ", 5)+"UEContextReleaseCommand")
	l.wantHeld(0, 0, 0, 0, 0)
}

func TestRestartedUEReplacesItsOldState(t *testing.T) {
	l := newLab(t)
	s := l.station()
	old := s.phone(0)
	old.pressKey(fire)
	s.phone(0)
	l.run(3 * time.Second)
	l.wantHeld(1, 1, 1, 0, 0)
	old.got = nil
	old.requestService()
	l.want(&old.got, "ServiceReject")
}

func TestRestartedCoreMakesUEsAttachAgain(t *testing.T) {
	l := newLab(t)
	s := l.station()
	p := s.phone(0)
	l.env = nodetest.New()
	l.core.Start(l.env)
	s.setUp(home)
	p.requestService()
	p.attach()
	l.want(&p.got, "ServiceReject IdentityRequest "+attachFlow)
	if cause := p.last["ServiceReject"].(*nas.ServiceReject).Cause; cause != nas.CauseUnknownIdentity {
		t.Errorf("got %v", cause)
	}
}

func TestDetach(t *testing.T) {
	l := newLab(t)
	s := l.station()
	connected, idle, third := s.phone(0), s.phone(1), s.phone(2)
	connected.send(&nas.DetachRequest{Type: nas.EPSDetach, Identity: nas.Identity{GUTI: connected.guti}})
	l.want(&connected.got, "DetachAccept")
	idle.goIdle()
	idle.initial(&nas.DetachRequest{Type: nas.EPSDetach, SwitchOff: true, Identity: nas.Identity{GUTI: idle.guti}})
	l.want(&idle.got, "")
	l.wantHeld(1, 1, 1, 0, 0)
	third.pressKey(fire)
	l.input(node.Shutdown{})
	l.want(&third.got, "Activate CallAccept FloorRevoke Deactivate DetachRequest")
	l.wantHeld(0, 0, 0, 0, 0)
	if got := nodetest.Events[event.Registration](l.env); len(got) != 6 || got[3].Registered || got[4].Registered || got[5].Registered {
		t.Errorf("got %v", got)
	}
}

func TestTrackingAreaUpdateAndImplicitDetach(t *testing.T) {
	l := newLab(t)
	s := l.station()
	p, silent := s.phone(0), s.phone(1)
	p.goIdle()
	silent.goIdle()
	l.run(timers.T3412.Default)
	p.at = l.station()
	p.initial(&nas.TrackingAreaUpdateRequest{Type: nas.PeriodicUpdating, OldGUTI: *p.guti})
	l.want(&p.at.s1, "DownlinkNASTransport UEContextReleaseCommand")
	if got := *p.last["TrackingAreaUpdateAccept"].(*nas.TrackingAreaUpdateAccept).TAIs; !slices.Equal(got, nas.TAIList{{PLMN: home, TAC: 2}, {PLMN: home, TAC: 1}}) {
		t.Errorf("got %v", got)
	}
	l.run(timers.ImplicitDetach.Default)
	l.wantHeld(1, 0, 0, 0, 0)
	silent.initial(&nas.TrackingAreaUpdateRequest{OldGUTI: *silent.guti})
	l.want(&silent.got, "TrackingAreaUpdateReject")
	p.initial(&nas.TrackingAreaUpdateRequest{Active: true, OldGUTI: *p.guti})
	l.want(&p.at.s1, "DownlinkNASTransport InitialContextSetupRequest")
}

func TestS1ResetLeavesUEsAttached(t *testing.T) {
	l := newLab(t)
	s := l.station()
	p := s.phone(0)
	s.phone(1)
	s.sendS1(&s1ap.Reset{Cause: causeUnspecified, ResetType: s1ap.ResetType{PartOfS1Interface: []s1ap.UEAssociatedLogicalS1ConnectionItem{{ENBUES1APID: &p.enbID}}}})
	l.wantHeld(2, 1, 1, 0, 0)
	s.sendS1(&s1ap.Reset{Cause: causeUnspecified, ResetType: s1ap.ResetType{S1Interface: new(s1ap.ResetAllResetAll)}})
	l.wantHeld(2, 0, 0, 0, 0)
	l.want(&s.s1, "ResetAcknowledge ResetAcknowledge")
}
