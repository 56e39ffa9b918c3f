package systemtest

import (
	"slices"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/rrc"
)

// serves fails unless a new call is heard whole.
func (r *rig) serves() {
	r.t.Helper()
	r.forget()
	r.talk(s)
	r.quiet(8 * s)
	r.clear("ue.listener", 0)
	r.clean()
}

func TestFailSoftRunsCallsAndEndsByItself(t *testing.T) {
	r := startTwo(t, options{pds: `cipher = "zuc"`, group: `cipher = "aes"`, more: `ue "late" {;groups = [group.g];powered = false;}`})
	r.talk(20 * s)
	r.do("cut at=1s between=enb.west,pds.core")
	r.run(25 * s)
	r.equal("fail-soft", all[event.FailSoft](r, "enb"), []event.FailSoft{{Active: true}})
	r.equal("announced", slices.ContainsFunc(decoded[*rrc.SystemInformation](r, "enb.west"), func(m *rrc.SystemInformation) bool {
		sib := m.IEs().SIBTypeAndInfo[0].SIB32
		return sib != nil && sib.CellFailureInd != nil
	}), true)
	r.forget()
	r.talk(3 * s)
	r.do("power_on at=500ms node=ue.late")
	r.quiet(8 * s)
	r.clear("ue.listener", 0)
	r.clear("ue.late", 75)
	r.equal("calls run by the eNB", len(all[event.CallStarted](r, "enb.west")), 1)

	r.talk(3 * s)
	r.do("restore at=500ms between=enb.west,pds.core")
	r.run(6 * s)
	r.equal("fail-soft", all[event.FailSoft](r, "enb"), []event.FailSoft{{Active: false}})
	r.equal("attached anew", len(all[event.Registration](r, "pds.core")) >= 3, true)
	r.serves()
	r.equal("calls run by the PDS", len(all[event.CallStarted](r, "pds.core")), 1)
}

func TestFailSoftCanBeSwitchedOff(t *testing.T) {
	r := startTwo(t, options{west: "fail_soft = false"})
	r.do("power_off node=pds.core")
	r.run(10 * s)
	r.talk(s)
	r.run(2 * s)
	r.equal("fail-soft in the west, and in the east", []int{len(all[event.FailSoft](r, "enb.west")), len(all[event.FailSoft](r, "enb.east"))}, []int{0, 1})
	r.equal("frames", r.heard("ue.listener"), 0)
}

func TestServiceResumesAfterAnyRestart(t *testing.T) {
	for _, name := range []string{"pds.core", "enb.west", "ue.talker", "ue.listener"} {
		for _, off := range []string{"1ms", "2s", "12s"} {
			t.Run(name+"/"+off, func(t *testing.T) {
				r := startTwo(t, options{})
				r.talk(2 * s)
				r.run(s)
				r.do("power_off node=%s", name)
				r.do("power_on at=%s node=%s", off, name)
				r.quiet(25 * s)
				r.serves()
			})
		}
	}
}

func TestImpairedBackhaulShowsInTheTimings(t *testing.T) {
	r := startTwo(t, options{})
	r.do("impair between=enb.west,pds.core delay=40ms")
	r.talk(2 * s)
	r.quiet(8 * s)
	r.clear("ue.listener", 0)
	within(r, "mouth to ear", r.kpi("mouth_to_ear_ms").Min, 85*ms, 110*ms)
	within(r, "set-up", r.kpi("group_call_setup_ms").Min, 200*ms, 500*ms)
}
