package systemtest

import (
	"fmt"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/inet"
)

func TestMediaTravelsInIPv6(t *testing.T) {
	for _, over := range []bool{false, true} {
		r := startTwo(t, options{pds: fmt.Sprint("ipv6_media = true;voice_over_pdcp = ", over)})
		r.do("ptt ue=ue.talker group=group.g hold=1s video=true")
		r.do("video_call at=2s from=ue.talker to=ue.listener hold=1s")
		r.quiet(8 * s)
		r.clean()
		r.clear("ue.listener", 1)
		toGroup := 0
		for _, p := range r.packets {
			m, err := gtpu.Decode(p.Data)
			if p.To.Port() != gtpu.Port || err != nil {
				continue
			}
			d, err := inet.ParseUDP(m.Payload)
			if err == nil && d.To.Addr().Is4() && !d.From.Addr().IsUnspecified() { // an eNB's own header has no source
				t.Fatalf("a packet goes from %v to %v", d.From, d.To)
			}
			if d.To.Addr().String() == "ff15::efc0:1" {
				toGroup++
			}
		}
		within(r, "packets for the group", toGroup, 50, 200)
	}
}

func TestHalfDuplexTurnIsLimited(t *testing.T) {
	r := startTwo(t, options{pds: `timers = { private_talk_limit = "1s" }`})
	r.do("call from=ue.talker to=ue.listener half_duplex=true hold=4s")
	r.do("talk at=2s from=ue.listener hold=500ms")
	r.quiet(7 * s)
	r.clean()
	within(r, "frames of the first turn", r.heard("ue.listener"), 45, 52)
	within(r, "frames of the second", r.heard("ue.talker"), 20, 25)
}

func TestHalfDuplexQueue(t *testing.T) {
	for _, waiter := range []string{"ue.listener", "dispatcher.low"} {
		r := startTwo(t, options{pds: `timers = { private_talk_limit = "2s" }`, more: `dispatcher "low" { priority = 200 }`})
		r.do("call from=ue.talker to=%s half_duplex=true talk=1s hold=6s", waiter)
		r.do("talk at=500ms from=%s hold=250ms", waiter) // gives up its place
		r.do("talk at=1500ms from=ue.talker hold=3s")
		r.do("talk at=2s from=%s hold=2500ms", waiter) // gets the floor at the talk limit
		r.quiet(9 * s)
		r.clean()
		r.equal("its floor", all[event.PrivateFloor](r, waiter), []event.PrivateFloor{{Queued: true}, {Queued: true}, {Granted: true}, {}})
		within(r, "its frames", r.heard("ue.talker"), 45, 52)
	}
}

func TestLateStunDoesNotUndoARevive(t *testing.T) {
	r := startTwo(t, options{more: desk})
	r.do("delay message=nas.StunCommand by=1s")
	r.do("stun at=100ms by=dispatcher.desk ue=ue.listener")
	r.do("revive at=600ms by=dispatcher.desk ue=ue.listener")
	r.do("call at=1500ms from=ue.talker to=ue.listener hold=1s")
	r.run(3 * s)
	r.equal("changes of standing", len(all[event.Standing](r, "ue.listener")), 2)
	within(r, "frames", r.heard("ue.listener"), 40, 50)
}

func TestAStepMayFollowACallAtOnce(t *testing.T) {
	r := startTwo(t, options{})
	r.do("call from=ue.talker to=ue.listener hold=1s")
	r.do("call at=1s from=ue.talker to=ue.listener hold=1s")
	r.do("ptt at=2s ue=ue.talker group=group.g hold=1s")
	r.quiet(8 * s)
	r.equal("refusals", fmt.Sprint(all[event.Refused](r, ""), all[event.FloorDenied](r, "")), "[] []")
	within(r, "frames", r.heard("ue.listener"), 125, 150)
}

func TestADispatchersStepMayFollowACallAtOnce(t *testing.T) {
	r := startTwo(t, options{more: desk})
	for at := range 2 {
		r.do("call at=%ds from=dispatcher.desk to=ue.talker hold=1s", at)
		r.do("video_pull at=%ds by=dispatcher.desk ue=ue.talker hold=1s", at)
		r.do("video_forward at=%ds by=dispatcher.desk source=ue.talker to=group.g hold=1s", at)
	}
	r.quiet(8 * s)
	r.equal("refusals", fmt.Sprint(all[event.Refused](r, "")), "[]")
	within(r, "pictures", len(all[event.VideoReceived](r, "ue.listener")), 20, 30)
}

func TestOrdersReachAUEThatReturnsToCoverage(t *testing.T) {
	for _, order := range []string{"stun ue=ue.listener", "regroup group=group.g remove=[ue.listener]"} {
		r := startTwo(t, options{more: desk})
		for _, enb := range []string{"enb.west", "enb.east"} {
			r.do("cut between=%s,ue.listener", enb)
			r.do("restore at=12s between=%s,ue.listener", enb)
		}
		r.do("%s by=dispatcher.desk", order)
		r.run(23 * s)
		r.talk(s)
		r.quiet(8 * s)
		r.equal("frames after "+order, r.heard("ue.listener"), 0)
	}
}

func TestDispatcherStepsWaitForItsRegistration(t *testing.T) {
	r := startTwo(t, options{more: `dispatcher "desk" { powered = false }`})
	r.do("power_on node=dispatcher.desk")
	r.do("text from=dispatcher.desk to=ue.talker body=hello")
	r.do("stun by=dispatcher.desk ue=ue.listener")
	r.run(s)
	r.equal("refusals", len(all[event.Refused](r, "")), 0)
	r.equal("texts", len(all[event.TextReceived](r, "ue.talker")), 1)
	r.equal("standing", all[event.Standing](r, "ue.listener"), []event.Standing{{State: "stunned"}})
}

func TestTimersOfTheServices(t *testing.T) {
	t.Run("t3412", func(t *testing.T) {
		for value, updates := range map[string]int{"2s": 3, "infinity": 0} {
			r := startTwo(t, options{pds: fmt.Sprintf(`timers = { t3412 = %q, implicit_detach = "1s" }`, value)})
			r.run(5 * s)
			r.equal("updates", r.sent("ue.talker", "nas.TrackingAreaUpdateRequest"), updates)
			r.equal("attaches", r.sent("ue.talker", "nas.AttachRequest"), 1)
		}
	})
	t.Run("fail-soft", func(t *testing.T) {
		r := startTwo(t, options{pds: `timers = { t3412 = "2s" }`})
		r.do("cut between=enb.west,pds.core")
		r.run(16 * s)
		r.some("updates that the eNB accepts", r.sent("enb.west", "nas.TrackingAreaUpdateAccept"))
	})
	t.Run("paging", func(t *testing.T) {
		r := startTwo(t, options{pds: `timers = { t3413 = "200ms", paging_tries = 2 }`})
		r.do("power_off node=ue.listener")
		r.do("call from=ue.talker to=ue.listener hold=5s")
		r.run(600 * ms)
		r.equal("refusals", all[event.Refused](r, "ue.talker"), []event.Refused{{Service: "full_duplex", Peer: "70000000002", Cause: "unreachable"}})
	})
	t.Run("dispatcher", func(t *testing.T) {
		r := startTwo(t, options{more: `dispatcher "desk" { timers = { sip_expires = "2s", sip_t1 = "10ms" } }`})
		r.do("cut between=dispatcher.desk,pds.core")
		r.run(2 * s)
		r.equal("deregistered", all[event.Deregistered](r, "dispatcher.desk"), []event.Deregistered{{Cause: "no_answer"}})
	})
}

func TestHandoverOutOfAnArea(t *testing.T) {
	r := startTwo(t, options{group: "area = [enb.west]"})
	r.talk(9 * s)
	r.do("move node=ue.talker to=900,0 speed=100")
	r.run(9 * s)
	revoked := all[event.FloorRevoked](r, "ue.talker")
	r.equal("revocations", len(revoked), 1)
	r.equal("cause", revoked[0].Cause, "out_of_area")

	r = startTwo(t, options{talker: "area = [enb.west]"})
	r.do("call from=ue.talker to=ue.listener hold=1m")
	r.do("move node=ue.talker to=900,0 speed=100")
	r.run(9 * s)
	states := all[event.PrivateCall](r, "ue.listener")
	r.equal("cause", states[len(states)-1].Cause, "out_of_area")
}

func TestVideoFollowsTheFloor(t *testing.T) {
	r := startTwo(t, options{more: `ue "next" {;position = [100, 50];groups = [group.g];}`})
	r.do("ptt ue=ue.talker group=group.g hold=1s video=true")
	r.do("ptt at=500ms ue=ue.next group=group.g hold=1500ms video=true")
	r.quiet(8 * s)
	r.clean()
	sent := len(all[event.VideoSent](r, "ue."))
	within(r, "pictures", len(all[event.VideoReceived](r, "ue.listener")), sent-2, sent)
}
