package upper

import (
	"slices"
	"strings"
	"testing"
	"time"

	"trunklab/components/ue/internal/sap"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/security"
	"trunklab/internal/timers"
)

func (r *rig) failed(cause, advice string) {
	r.Helper()
	if got := nodetest.Events[event.AttachFailed](r.Env); len(got) != 1 || got[0].Cause != cause || !strings.Contains(got[0].Detail, advice) {
		r.Errorf("got %+v, want one failure %q with %q", got, cause, advice)
	}
}

func TestAttachAndRegisterUnderEachAlgorithm(t *testing.T) {
	for a := security.Null; a.Valid(); a++ {
		r := newRig(t)
		r.algorithm = a
		r.attach()
		r.register()
		r.quiet(time.Minute)
		saw(r, event.Attached{Address: "10.45.0.2"})
		saw(r, event.Registered{Number: "1001"})
		var names []string
		for _, m := range nodetest.Events[event.Message](r.Env) {
			names = append(names, m.Name)
		}
		want := []string{"AttachRequest", "AuthenticationResponse", "SecurityModeComplete", "AttachComplete", "TrunkingRegisterRequest"}
		if !slices.Equal(names, want) || *r.identity != guti.STMSI() || count[event.BadPDU](r) > 0 {
			t.Errorf("%v: sent %v as %v; events %+v", a, names, r.identity, r.Events)
		}
	}
}

func TestWrongKeyIsExplainedAndNotRetriedSoon(t *testing.T) {
	r := newRig(t)
	r.subscriber.K[0]++
	r.requestAttach()
	r.challenge()
	if m := expect[nas.AuthenticationFailure](r); m.Cause != nas.CauseMACFailure {
		t.Errorf("got %+v", m)
	}
	r.tell(&nas.AuthenticationReject{})
	r.quiet(29 * time.Minute)
	r.failed("key", "K and OPc")
}

func TestSequenceNumberOutlastsThePower(t *testing.T) {
	r := idleRig(t)
	r.powerOn()
	r.subscriber.SQN = 0
	r.requestAttach()
	v := r.challenge()
	m := expect[nas.AuthenticationFailure](r)
	if m.Cause != nas.CauseSynchFailure || r.subscriber.Resynchronise(v.RAND, *m.AUTS) != nil {
		t.Fatalf("got %+v", m)
	}
	r.finishAttach(r.challenge())
	saw[event.AttachFailed](r)
}

func TestRepeatedRequestsGetTheSameAnswers(t *testing.T) {
	r := newRig(t)
	r.requestAttach()
	r.tell(&nas.IdentityRequest{Type: nas.IdentityIMSI})
	if m := expect[nas.IdentityResponse](r); m.Identity.IMSI != imsi {
		t.Errorf("got %+v", m)
	}
	v := r.challenge()
	r.take()
	r.tell(&nas.AuthenticationRequest{KSI: 1, RAND: v.RAND, AUTN: v.AUTN})
	r.finishAttach(v)
	r.register()
	r.tell(attachAccept())
	expect[nas.AttachComplete](r)
	saw(r, event.Attached{Address: "10.45.0.2"})
}

func TestSecurityModeCommandIsChecked(t *testing.T) {
	r := newRig(t)
	r.requestAttach()
	v := r.challenge()
	r.take()
	r.command(security.KASME{9}, nas.AllAlgorithms())
	wrongKey := expect[nas.SecurityModeReject](r)
	r.command(v.KASME, nas.Octets{0x80, 0x20})
	if altered := expect[nas.SecurityModeReject](r); wrongKey.Cause != nas.CauseSecurityRejected || altered.Cause != nas.CauseCapabilityMismatch {
		t.Errorf("got %+v and %+v", wrongKey, altered)
	}
}

func TestUnprotectedAndReplayedMessagesAreRefused(t *testing.T) {
	r := newRig(t)
	r.attach()
	r.register()
	once := r.context.Protect(nas.Ciphered, encode(&nas.EMMStatus{Cause: nas.CauseProtocolError}))
	r.ue.NAS(once)
	bad := [][]byte{once, encode(&nas.AuthenticationReject{}), encode(&nas.NetworkDetachRequest{Type: 1}), encode(&trunking.RegisterReject{}), {0x27, 1}, nil}
	for _, pdu := range bad {
		r.ue.NAS(pdu)
	}
	r.quiet(time.Minute)
	if saw[event.Detached](r); count[event.BadPDU](r) != len(bad) {
		t.Errorf("got %+v", nodetest.Events[event.BadPDU](r.Env))
	}
}

func TestUnknownSubscriberIsExplainedAndNotRetriedSoon(t *testing.T) {
	r := newRig(t)
	r.requestAttach()
	r.tell(&nas.AttachReject{Cause: nas.CauseEPSNotAllowed})
	r.quiet(29 * time.Minute)
	r.failed("not_subscribed", imsi)
}

func TestRejectsWaitForT3411ThenT3402(t *testing.T) {
	r := newRig(t)
	for _, wait := range []time.Duration{timers.T3411.Default, timers.T3411.Default, timers.T3411.Default, timers.T3411.Default, timers.T3402.Default} {
		r.requestAttach()
		r.tell(&nas.AttachReject{Cause: nas.CauseNetworkFailure})
		r.quiet(wait - ms)
		r.Run(timers.T3411.Default/2 + ms)
	}
	r.attach()
	r.failed("rejected", "17")
}

func TestFailedAccessBacksOffAndIsExplained(t *testing.T) {
	r := newRig(t)
	var waits []time.Duration
	for range 12 {
		r.drop("random_access")
		start := r.Now()
		for !r.connecting && r.Now()-start < time.Minute {
			r.Run(ms)
		}
		waits = append(waits, r.Now()-start)
	}
	if !slices.IsSorted(waits[:8]) || waits[0] > 2*timers.NASBackoff.Default || waits[11] < timers.T3411.Default || waits[11] > 2*timers.T3411.Default || waits[10] == waits[11] {
		t.Errorf("waited %v", waits)
	}
	r.failed("no_access", "random_access")
	r.attach()
}

func TestSilentCoreIsExplainedAfterT3410(t *testing.T) {
	r := newRig(t)
	r.requestAttach()
	r.Run(timers.T3410.Default + time.Second)
	r.failed("no_access", "the pds is on")
	r.attach()
}

func TestRegistrationIsRepeatedAndComesInParts(t *testing.T) {
	r := newRig(t)
	r.attach()
	r.take()
	r.Run(timers.RegisterRetry.Default * 3 / 2)
	expect[trunking.RegisterRequest](r)
	first := &trunking.RegisterAccept{Number: "1001", Period: 60, TotalGroups: 2, Groups: []ident.GroupID{fire}}
	r.tell(first)
	r.tell(first)
	if m := expect[trunking.RegisterRequest](r); m.FirstGroup != 1 || count[event.Registered](r) > 0 {
		t.Fatalf("got %+v", m)
	}
	r.tell(&trunking.RegisterAccept{Number: "1001", Period: 60, TotalGroups: 2, FirstGroup: 1, Groups: []ident.GroupID{police}})
	if !r.ue.GroupPaged(fire, 9) || !r.ue.GroupPaged(police, 8) {
		t.Error("a group is missing")
	}
	r.quiet(time.Minute - ms)
	r.Run(ms)
	r.register()
	saw(r, event.Registered{Number: "1001"})
}

func TestTrackingAreaUpdate(t *testing.T) {
	r := idleRig(t)
	update := func(kind uint8) {
		t.Helper()
		r.admit()
		if m := expect[nas.TrackingAreaUpdateRequest](r); m.Type != kind || m.OldGUTI != guti || m.Active {
			t.Fatalf("got %+v", m)
		}
		r.tell(&nas.TrackingAreaUpdateAccept{TAIs: &nas.TAIList{{PLMN: home, TAC: 2}}})
		r.drop("normal")
	}
	r.ue.InService(cell)
	r.quiet(time.Minute)
	r.ue.InService(sap.Cell{PLMN: home, TAC: 2})
	update(nas.TAUpdating)
	r.quiet(54*time.Minute - ms)
	r.Run(ms)
	update(nas.PeriodicUpdating)
}

func TestSwitchOffDetaches(t *testing.T) {
	for _, connected := range []bool{false, true} {
		r := idleRig(t)
		if connected {
			r.ue.Paged()
			r.serve()
		}
		if r.ue.Command(node.Shutdown{}); !connected {
			r.admit()
		}
		if m := expect[nas.DetachRequest](r); !m.SwitchOff || *m.Identity.GUTI != guti {
			t.Errorf("got %+v", m)
		}
		r.drop("normal")
		r.quiet(time.Hour)
		saw(r, event.Detached{Cause: "switch_off"})
	}
}

func TestNetworkDetachWithReattach(t *testing.T) {
	r := idleRig(t)
	r.ue.Paged()
	r.serve()
	r.tell(&nas.NetworkDetachRequest{Type: nas.ReattachRequired})
	expect[nas.DetachAccept](r)
	r.Run(timers.T3440.Default)
	r.attach()
	saw(r, event.Detached{Cause: "network_detach"})
}
