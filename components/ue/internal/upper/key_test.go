package upper

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"trunklab/components/ue/internal/sap"
	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/timers"
	"trunklab/internal/voice"
)

// call presses the key of an idle UE, and returns the press that it asks with.
func (r *rig) call() trunking.Press {
	r.Helper()
	r.ue.Command(node.PressKey{Group: fire})
	r.serve()
	return expect[trunking.CallRequest](r).Press
}

// grant sets up bearer 6 for UDP to a port of the gateway.
func (r *rig) grant(p trunking.Press, port uint16) trunking.Grant {
	r.Helper()
	r.ready(6)
	r.tell(&nas.ActivateDedicatedEPSBearerContextRequest{
		Session: nas.Session{Bearer: 6}, Linked: 5, QoS: nas.QoS{QCI: 1},
		TFT: nas.TFT{{Direction: nas.UplinkOnly, Remote: netip.PrefixFrom(gateway, 32), RemotePorts: nas.Ports{Low: port, High: port}}},
	})
	expect[nas.ActivateDedicatedEPSBearerContextAccept](r)
	return trunking.Grant{Press: p, Bearer: 6, Media: mediaAt(gateway)}
}

func (r *rig) talk() trunking.Press {
	r.Helper()
	p := r.call()
	r.tell(&trunking.CallAccept{Grant: r.grant(p, voice.Port)})
	return p
}

func TestCallFromIdle(t *testing.T) {
	r := idleRig(t)
	pressed := r.Now()
	r.ue.Command(node.PressKey{Group: fire})
	r.admit()
	if err := r.context.VerifyServiceRequest(r.take()); err != nil {
		t.Fatal(err)
	}
	p := expect[trunking.CallRequest](r).Press
	if r.Now() != pressed {
		t.Error("the request waited")
	}
	r.ready(5)
	accept := &trunking.CallAccept{Grant: r.grant(p, voice.Port)}
	r.tell(accept)
	r.quiet(510 * ms)
	r.tell(accept)
	r.quiet(490 * ms)
	r.ue.Command(node.ReleaseKey{Group: fire})
	release := expect[trunking.FloorRelease](r)
	r.tell(&trunking.FloorReleaseAck{Press: p})
	r.quiet(time.Minute)

	saw(r, event.KeyPressed{Group: fire})
	saw(r, event.FloorGranted{Group: fire, Setup: true})
	saw(r, event.KeyReleased{Group: fire})
	if len(r.packets[6]) != 50 || count[event.VoiceSent](r) != 50 {
		t.Fatalf("a second of speech is %d packets", len(r.packets[6]))
	}
	d := must(inet.ParseUDP(r.packets[6][49]))
	if last := must(voice.Parse(d.Payload)); d.From.Addr() != address || d.To != accept.Media.Address || release.Press != p || *release.LastFrame != last.Seq {
		t.Errorf("the last packet is %+v, and the release %+v", d, release)
	}
}

func TestQueuedWhileIdleThenGrantedThenRevoked(t *testing.T) {
	r := idleRig(t)
	r.join(fire, 5)
	r.ue.Command(node.PressKey{Group: fire})
	r.serve()
	p := expect[trunking.FloorRequest](r).Press
	for _, position := range []uint16{2, 2, 1} {
		r.tell(&trunking.FloorQueued{Press: p, Position: position})
	}
	r.drop("inactivity")
	r.quiet(time.Minute)
	r.ue.Paged()
	r.serve()
	r.tell(&trunking.FloorGrant{Grant: r.grant(p, voice.Port)})
	r.quiet(100 * ms)
	r.tell(&trunking.FloorRevoke{Refusal: trunking.Refusal{Press: p, Cause: trunking.CausePreempted}})
	r.quiet(time.Second)
	r.ue.Command(node.ReleaseKey{Group: fire})
	r.quiet(time.Second)

	saw(r, event.FloorQueued{Group: fire, Position: 2}, event.FloorQueued{Group: fire, Position: 1})
	saw(r, event.FloorGranted{Group: fire})
	saw(r, event.FloorRevoked{Group: fire, Cause: "preempted"})
	if count[event.VoiceSent](r) != 5 || !slices.Equal(r.causes, []sap.Cause{sap.Data, sap.Paged}) {
		t.Errorf("%d frames; connections for %v", count[event.VoiceSent](r), r.causes)
	}
}

func TestRejectedEmergencyCall(t *testing.T) {
	r := idleRig(t)
	r.ue.Command(node.PressKey{Group: foreign, Emergency: true})
	r.serve()
	m := expect[trunking.CallRequest](r)
	r.tell(&trunking.CallReject{Refusal: trunking.Refusal{Press: m.Press, Cause: trunking.CauseNotMember}})
	r.quiet(time.Minute)
	if saw(r, event.FloorDenied{Group: foreign, Cause: "not_a_member"}); !m.Emergency || r.causes[0] != sap.Emergency {
		t.Errorf("got %+v for %v", m, r.causes)
	}
}

func TestGrantOfAnEarlierPressIsReleased(t *testing.T) {
	r := idleRig(t)
	first := r.call()
	r.ue.Command(node.ReleaseKey{Group: fire})
	r.ue.Command(node.PressKey{Group: fire})
	release, second := expect[trunking.FloorRelease](r), expect[trunking.CallRequest](r).Press
	r.tell(&trunking.FloorReleaseAck{Press: first})
	r.tell(&trunking.CallAccept{Grant: r.grant(first, voice.Port)})
	if again := expect[trunking.FloorRelease](r); release.Press != first || release.LastFrame != nil || again.Press != first || second == first {
		t.Errorf("presses %v and %v; releases %+v and %+v", first, second, release, again)
	}
	saw[event.FloorGranted](r)
}

func TestPressThatNeverLeftNeedsNoRelease(t *testing.T) {
	r := idleRig(t)
	r.ue.Command(node.PressKey{Group: fire})
	r.Run(10 * ms)
	r.ue.Command(node.ReleaseKey{Group: fire})
	r.serve()
	r.quiet(time.Minute)
}

func TestOverlappingPressesHoldTheKey(t *testing.T) {
	r := idleRig(t)
	r.talk()
	r.ue.Command(node.PressKey{Group: fire})
	r.ue.Command(node.ReleaseKey{Group: fire})
	r.quiet(100 * ms)
	r.ue.Command(node.PressKey{Group: police})
	r.ue.Command(node.ReleaseKey{Group: fire})
	release, next := expect[trunking.FloorRelease](r), expect[trunking.CallRequest](r)
	if r.quiet(100 * ms); release.Group != fire || next.Group != police || count[event.VoiceSent](r) != 5 {
		t.Errorf("got %+v and %+v after %d frames", release, next, count[event.VoiceSent](r))
	}
}

func TestPressWaitsForRegistration(t *testing.T) {
	r := newRig(t)
	r.ue.Command(node.PressKey{Group: police})
	r.ue.Command(node.ReleaseKey{Group: police})
	r.ue.Command(node.PressKey{Group: fire})
	r.attach()
	r.register()
	if m := expect[trunking.CallRequest](r); m.Group != fire {
		t.Errorf("got %+v", m)
	}
	saw(r, event.FloorDenied{Group: police, Cause: "not_registered"})
}

func TestUnansweredRequestAndReleaseAreRepeatedThenGivenUp(t *testing.T) {
	r := idleRig(t)
	p := r.call()
	r.Run(time.Minute)
	for range timers.Set(nil).Count(timers.RequestTries) - 1 {
		if m := expect[trunking.CallRequest](r); m.Press != p {
			t.Errorf("got %+v", m)
		}
	}
	for range timers.Set(nil).Count(timers.ReleaseTries) {
		expect[trunking.FloorRelease](r)
	}
	r.quiet(0)
	saw(r, event.FloorDenied{Group: fire, Cause: "no_answer"})
}

func TestLostConnection(t *testing.T) {
	r := idleRig(t)
	p := r.call()
	r.drop("radio_link_failure")
	r.serve()
	if m := expect[trunking.CallRequest](r); m.Press != p {
		t.Errorf("got %+v", m)
	}
	r.tell(&trunking.CallAccept{Grant: r.grant(p, voice.Port)})
	r.Run(100 * ms)
	r.drop("radio_link_failure")
	r.serve()
	if m := expect[trunking.FloorRelease](r); m.Press != p || m.LastFrame != nil {
		t.Errorf("got %+v", m)
	}
	r.Run(100 * ms)
	if saw(r, event.FloorRevoked{Group: fire, Cause: "connection_lost"}); count[event.VoiceSent](r) != 5 {
		t.Errorf("%d frames were sent", count[event.VoiceSent](r))
	}
}

func TestPressOutlastsACoreThatForgotTheUE(t *testing.T) {
	r := idleRig(t)
	r.join(police, 5)
	r.ue.Command(node.PressKey{Group: fire})
	r.admit()
	r.Run(10 * ms)
	r.context = nil
	r.tell(&nas.ServiceReject{Cause: nas.CauseUnknownIdentity})
	if r.drop("normal"); r.identity != nil || r.groupsLeft != 1 {
		t.Errorf("the UE is still %v, and left %d groups", r.identity, r.groupsLeft)
	}
	r.attach()
	r.register()
	expect[trunking.CallRequest](r)
	saw(r, event.Detached{Cause: "unknown_to_core"})
}
