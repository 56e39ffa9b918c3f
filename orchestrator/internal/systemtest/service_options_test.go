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

func TestAStepMayFollowACallAtOnce(t *testing.T) {
	r := startTwo(t, options{})
	r.do("call from=ue.talker to=ue.listener hold=1s")
	r.do("call at=1s from=ue.talker to=ue.listener hold=1s")
	r.do("ptt at=2s ue=ue.talker group=group.g hold=1s")
	r.quiet(8 * s)
	r.equal("refusals", fmt.Sprint(all[event.Refused](r, ""), all[event.FloorDenied](r, "")), "[] []")
	within(r, "frames", r.heard("ue.listener"), 125, 150)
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
		for value, updates := range map[string]int{"3s": 2, "infinity": 0} {
			r := startTwo(t, options{pds: fmt.Sprintf(`timers = { t3412 = %q, implicit_detach = "1s" }`, value)})
			r.run(5 * s)
			r.equal("updates", r.sent("ue.talker", "nas.TrackingAreaUpdateRequest"), updates)
			r.equal("attaches", r.sent("ue.talker", "nas.AttachRequest"), 1)
		}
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
