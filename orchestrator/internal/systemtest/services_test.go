package systemtest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/node"
	"trunklab/internal/s1ap"
)

const desk = `dispatcher "desk" {;groups = [group.g];}`

func TestVideoCallThroughAHandover(t *testing.T) {
	r := startTwo(t, options{})
	r.do("video_call from=ue.talker to=ue.listener hold=8s")
	r.do("move node=ue.listener to=900,0 speed=80")
	r.quiet(12 * s)
	r.clean()
	r.equal("handovers", r.changes("ue.listener", "handover"), 1)
	r.clear("ue.listener", 5)
	within(r, "pictures", len(all[event.VideoReceived](r, "ue.listener")), 110, 120)
}

func TestVoiceOverPDCPLeavesOutTheHeaders(t *testing.T) {
	for _, over := range []bool{false, true} {
		r := startTwo(t, options{pds: fmt.Sprint("voice_over_pdcp = ", over)})
		r.talk(s)
		r.do("call at=2s from=ue.talker to=ue.listener hold=1s")
		r.quiet(8 * s)
		r.clean()
		r.clear("ue.listener", 1)
		// The destination port and the length of a UDP datagram of speech.
		const header = "\x13\x8c\x00\x35"
		onAir, onWire := false, false
		for _, b := range r.blocks {
			onAir = onAir || strings.Contains(string(b.Data), header)
		}
		for _, p := range r.packets {
			onWire = onWire || p.To.Port() == gtpu.Port && strings.Contains(string(p.Data), header)
		}
		r.equal("UDP headers on the air, and on S1-U", fmt.Sprint(onAir, onWire), fmt.Sprint(!over, true))
	}
}

func TestCallPriorityBecomesARP(t *testing.T) {
	for attributes, level := range map[string]int{"emergency=true": 1, "emergency=false": 12} {
		r := startTwo(t, options{talker: "priority = 200"})
		r.do("call from=ue.talker to=ue.listener hold=1s %s", attributes)
		r.run(s)
		requests := r.messages("pds", "s1ap.ERABSetupRequest")
		r.equal("bearers", len(requests), 2)
		for _, m := range requests {
			decoded, _ := s1ap.Decode(m.Data)
			r.equal("ARP", decoded.(*s1ap.ERABSetupRequest).ERABToBeSetupListBearerSUReq[0].ERABlevelQoSParameters.AllocationRetentionPriority.PriorityLevel, level)
		}
	}
}

func TestOrdersSurviveARestartOfTheCore(t *testing.T) {
	r := startTwo(t, options{more: desk + `;group "other" {}`})
	r.do("power_off node=ue.listener")
	r.do("stun by=dispatcher.desk ue=ue.listener")
	r.do("regroup by=dispatcher.desk group=group.other add=[ue.talker] ")
	r.do("power_off at=1s node=pds.core")
	r.do("power_on at=2s node=pds.core")
	r.do("power_on at=3s node=ue.listener")
	r.do("text at=15s from=dispatcher.desk to=group.other body=hello")
	r.run(16 * s)
	r.equal("standing", all[event.Standing](r, "ue.listener"), []event.Standing{{State: "stunned"}})
	r.equal("texts", len(all[event.TextReceived](r, "ue.talker")), 1)
}

func TestUserOutsideItsArea(t *testing.T) {
	r := startTwo(t, options{listener: "area = [enb.east]"})
	r.do("call from=ue.talker to=ue.listener hold=1s")
	r.do("call at=2s from=ue.listener to=ue.talker hold=1s")
	r.quiet(6 * s)
	refusals := all[event.Refused](r, "ue.")
	r.equal("refusals", len(refusals), 2)
	for _, e := range refusals {
		r.equal("cause", e.Cause, "out_of_area")
	}
}

func TestManyTextsArriveOnceAndInOrder(t *testing.T) {
	r := startTwo(t, options{more: desk})
	var want []string
	for i := range 60 {
		want = append(want, fmt.Sprint("n", i))
		r.do("text from=dispatcher.desk to=ue.listener body=%s", want[i])
		r.do("text at=%dms from=ue.listener to=group.g body=%s", 100*i, want[i])
	}
	r.quiet(12 * s)
	r.clean()
	for _, name := range []string{"ue.listener", "ue.talker", "dispatcher.desk"} {
		var got []string
		for _, e := range all[event.TextReceived](r, name) {
			got = append(got, e.Body)
		}
		r.equal(name+"'s texts", got, want)
	}
}

// TestRandomServices mixes every service with faults, and then wants nothing left over and everything working.
func TestRandomServices(t *testing.T) {
	for seed := range seeds(6) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			w := &world{draw: node.NewRand(seed, "services").IntN, sites: 2, ues: 4}
			w.source = fmt.Sprintf(`pds "core" {;direct_setup = %s;voice_over_pdcp = %s;}
enb "e" {;count = 2;position = [900 * count.index, 0];inactivity = "1s";cell "a" {;bandwidth_mhz = %s;};}
group "g" {;count = 2;idle_timeout = "2s";all_call = count.index == 1;cipher = "aes";}
dispatcher "d" {;count = 2;groups = group.g;}
ue "u" {;count = 4;position = [250 * count.index, 50];priority = 1 + count.index;groups = group.g;emergency_numbers = [dispatcher.d[1], group.g[0]];}`,
				w.pick("true", "false"), w.pick("true", "false"), w.pick("3", "10"))
			w.rig = load(t, seed, w.source)
			defer func() {
				if t.Failed() {
					t.Log(w.source, "\n", strings.Join(w.log, "\n"))
				}
			}()
			w.run(2 * s)
			for range 80 {
				w.useService()
				w.run(time.Duration(w.draw(1<<w.draw(11))) * ms)
			}
			w.run(5 * s)
			w.restoreServices()
			w.checkServices()
		})
	}
}

func (w *world) useService() {
	n := w.draw(w.ues)
	ue, other := fmt.Sprintf("ue.u[%d]", n), fmt.Sprintf("ue.u[%d]", (n+1+w.draw(w.ues-1))%w.ues)
	d, enb, group := fmt.Sprintf("dispatcher.d[%d]", w.draw(2)), fmt.Sprintf("enb.e[%d]", w.draw(2)), fmt.Sprintf("group.g[%d]", w.draw(2))
	ends, rarely := w.pick("from="+ue+" to="+other, "from="+ue+" to="+d, "from="+d+" to="+ue), w.pick("true", "false", "false")
	hold, node := fmt.Sprintf(" hold=%dms", 1+w.draw(1<<(3+w.draw(10)))), w.pick(ue, d, enb, "pds.core")
	path := w.pick(d+",pds.core", enb+",pds.core", enb+","+ue)
	choices := [][]string{
		{"call " + ends + hold + " emergency=" + rarely}, {"call half_duplex=true " + ends + hold}, {"video_call " + ends + hold},
		{"talk from=" + w.pick(ue, d) + hold}, {"emergency ue=" + ue + hold}, {"hang_up node=" + w.pick(ue, d)},
		{"ptt group=" + group + " " + w.pick("ue="+ue, "dispatcher="+d) + hold + " video=" + rarely},
		{"ptt group=" + group + " " + w.pick("ue="+ue, "dispatcher="+d) + hold + " broadcast=" + rarely},
		{"video_push from=" + d + " to=" + w.pick(ue, group) + hold},
		{"video_pull hold=3s by=" + d + " ue=" + ue, "video_forward at=500ms by=" + d + " source=" + ue + " to=" + w.pick(other, group) + hold},
		{"video_upload from=" + ue + " to=" + d + hold},
		{w.pick("listen", "barge_in") + " by=" + d + " to=" + w.pick(ue, group) + hold}, {"force_release by=" + d + " to=" + w.pick(ue, group)},
		{"text body=x " + ends, "read node=" + ue}, {"status code=0 from=" + w.pick(ue, d) + " to=" + group},
		{"stun by=" + d + " ue=" + ue, "revive at=1s by=" + d + " ue=" + ue},
		{"regroup by=" + d + " group=group.g[0] " + w.pick("add", "remove") + "=[" + ue + "]"},
		{"subscribe by=" + d + " topic=" + w.pick("membership", "registration", "calls") + hold},
		{"deregister node=" + w.pick(ue, d), "register at=700ms node=" + ue, "register at=700ms node=" + d},
		{"power_off node=" + node + " graceful=" + rarely, fmt.Sprintf("power_on at=%dms node=%s", 600+w.draw(3000), node)},
		{"cut between=" + path, fmt.Sprintf("restore at=%dms between=%s", w.draw(4000), path)},
		{"move node=" + ue + " to=" + w.place()}, {"reset node=" + w.pick(enb, "pds.core")},
	}
	for _, step := range choices[w.draw(len(choices))] {
		w.step("%s", step)
	}
}

func (w *world) restoreServices() {
	for i := range w.ues {
		w.step("move node=ue.u[%d] to=%d,20", i, 900*w.draw(w.sites)+150)
		w.step("revive at=40s by=dispatcher.d[0] ue=ue.u[%d]", i)
		w.step("regroup at=40s by=dispatcher.d[0] group=group.g[0] add=[ue.u[%d]]", i)
	}
	w.quiet(55 * s)
	for _, e := range w.events {
		// After a fault, a UE and the core may differ about their keys.
		if bad, ok := e.Event.(event.BadPDU); ok && !strings.Contains(bad.Cause, "integrity") {
			w.t.Errorf("at %v %s reports %+v", e.Time, e.Node, bad)
		}
	}
	for _, name := range []string{"ue.u[0]", "ue.u[1]", "ue.u[2]", "ue.u[3]", "dispatcher.d[0]", "dispatcher.d[1]"} {
		w.equal(name+"'s calls and lines", fmt.Sprint(w.results.Node(name).GetAttr("private_calls").AsBigFloat(), w.Held(name)["lines"]), "0 0")
	}
}

func (w *world) checkServices() {
	w.forget()
	w.step("call from=ue.u[0] to=ue.u[1] hold=2s")
	w.step("call from=ue.u[2] to=dispatcher.d[0] hold=2s")
	w.step("call from=dispatcher.d[1] to=ue.u[3] hold=2s")
	w.step("ptt at=3s dispatcher=dispatcher.d[0] group=group.g[0] hold=2s")
	w.quiet(12 * s)
	w.equal("refusals", fmt.Sprint(all[event.Refused](w.rig, ""), all[event.FloorDenied](w.rig, "")), "[] []")
	for _, name := range []string{"ue.u[0]", "ue.u[1]", "ue.u[2]", "ue.u[3]", "dispatcher.d[1]"} {
		within(w.rig, name+"'s frames", w.heard(name), 150, 200)
	}
}
