package systemtest

import (
	"fmt"
	"math"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
)

// crowd is a cell with a talker and a listener for each of n groups, all of which call.
func crowd(t *testing.T, cell string, n int, hold time.Duration) *rig {
	t.Helper()
	r := start(t, `pds "core" {};enb "site" {;inactivity = "1s";cell "a" {;%s;};};locals { n = %d }
group "g" {;count = local.n;idle_timeout = "1s";};group "vip" {;priority = 1;idle_timeout = "1s";}
ue "talker" {;count = local.n;position = [100 + count.index, 50];groups = [group.g[count.index]];}
ue "listener" {;count = local.n;position = [100 + count.index, -50];groups = [group.g[count.index]];}
ue "chief" {;count = 2;position = [100, 0];groups = [group.vip];}`, cell, n)
	r.run(3 * s)
	r.forget()
	for i := range n {
		r.do("ptt at=%dms ue=ue.talker[%d] group=group.g[%d] hold=%v", 30*i, i, i, hold)
	}
	r.run(time.Duration(n)*30*ms + s)
	return r
}

// allClear fails unless the calls in progress lose under 1 % of a second's frames, and returns their number.
func (r *rig) allClear() int {
	r.t.Helper()
	r.forget()
	r.run(s)
	sent, heard := map[ident.GroupID]int{}, map[ident.GroupID]int{}
	for _, v := range all[event.VoiceSent](r, "ue") {
		sent[v.Group]++
	}
	for _, v := range all[event.VoiceReceived](r, "ue") {
		heard[v.Group]++
	}
	for group, n := range sent {
		within(r, "frames of group "+string(group), heard[group], n-3, n+3)
	}
	r.equal("discarded", len(all[event.Discarded](r, "")), 0)
	return len(sent)
}

func TestSevenAndAHalfGroupsPerMegahertz(t *testing.T) {
	for _, c := range []struct {
		mhz        float64
		scheduling string
	}{{20, "dynamic"}, {10, "dynamic"}, {10, "semi_persistent"}, {5, "dynamic"}, {3, "dynamic"}, {1.4, "dynamic"}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			n := int(math.Ceil(7.5 * c.mhz))
			if c.mhz == 1.4 {
				n = 10 // 10.5, rounded down
			}
			r := crowd(t, fmt.Sprintf("bandwidth_mhz = %v;group_scheduling = %q", c.mhz, c.scheduling), n, 20*s)
			r.equal("calls", r.allClear(), n)
			within(r, "set-up", r.kpi("group_call_setup_ms").P95, 20*ms, 280*ms)
			t.Log(r.kpi("group_call_setup_ms"), r.kpi("mouth_to_ear_ms"))
		})
	}
}

func TestAFullCellRefusesOrPreempts(t *testing.T) {
	r := crowd(t, "bandwidth_mhz = 5", 50, 6*s)
	refused := all[event.FloorDenied](r, "ue.talker")
	if len(refused) == 0 {
		t.Fatal("no call was refused", all[event.CallRejected](r, ""), len(all[event.FloorGranted](r, "")), all[event.Warning](r, ""))
	}
	r.equal("their cause", refused[0].Cause, "no_group_bearer")
	calls := r.allClear()
	r.equal("calls", calls, 50-len(refused))

	r.do("ptt ue=ue.chief[0] group=group.vip hold=3s")
	r.run(500 * ms)
	r.equal("ended", len(all[event.CallEnded](r, "pds")), 1)
	r.equal("why", all[event.CallEnded](r, "pds")[0].Cause, "preempted")
	r.equal("calls", r.allClear(), calls)
	r.some("the chief's frames", r.heard("ue.chief"))
	r.quiet(8 * s)
}

func TestCallsStayClearInAnOverloadedCell(t *testing.T) {
	for cell, n := range map[string]int{
		"bandwidth_mhz = 1.4": 12, "bandwidth_mhz = 3": 30, "bandwidth_mhz = 5": 45, "bandwidth_mhz = 10": 90, "bandwidth_mhz = 20": 170,
		"bandwidth_mhz = 5;tdd_config = 0": 40, "bandwidth_mhz = 5;tdd_config = 5": 40,
		`bandwidth_mhz = 5;group_scheduling = "semi_persistent"`: 50,
	} {
		t.Run(cell, func(t *testing.T) {
			r := crowd(t, cell, n, 10*s)
			refused := len(all[event.FloorDenied](r, "ue.talker"))
			r.some("refusals", refused)
			r.equal("calls", r.allClear(), n-refused)
			t.Log(n-refused, r.kpi("mouth_to_ear_ms"))
		})
	}
}

// At 1.4 MHz the PBCH leaves subframe 0 too few resource elements for a frame of speech in QPSK.
func TestEveryGroupBlockCanBeDecoded(t *testing.T) {
	r := crowd(t, "bandwidth_mhz = 1.4;group_mcs = 14", 10, 5*s)
	r.equal("calls", r.allClear(), 10)
}

func TestNarrowestCellReachesAsFarAsTheWidest(t *testing.T) {
	for _, mhz := range []float64{1.4, 20} {
		r := start(t, `pds "core" {};enb "site" {;cell "a" { bandwidth_mhz = %v };};group "g" {}
ue "talker" {;position = [100, 0];groups = [group.g];};ue "listener" {;position = [2100, 0];groups = [group.g];}`, mhz)
		r.talk(s)
		r.run(2 * s)
		r.clear("ue.listener", 1)
	}
}
