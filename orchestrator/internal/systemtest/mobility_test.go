package systemtest

import (
	"testing"

	"trunklab/internal/event"
)

var layouts = map[string]options{
	"one frequency":     {},
	"two frequencies":   {eastCell: "band = 59"},
	"two areas":         {east: "tac = 2"},
	"semi-persistent":   {cell: `group_scheduling = "semi_persistent"`},
	"ciphered":          {pds: `cipher = "snow3g"`, group: `cipher = "aes"`},
	"no direct set-up":  {pds: "direct_setup = false", east: "tac = 2"},
	"multicast":         {pds: "multicast = true"},
	"blind decoding 2":  {listener: "blind_decoding = 2"},
	"other frame, band": {eastCell: "band = 59;bandwidth_mhz = 5;tdd_config = 2"},
}

func TestListenerReselects(t *testing.T) {
	for name, o := range layouts {
		t.Run(name, func(t *testing.T) {
			r := startTwo(t, o)
			r.talk(9 * s)
			r.do("move at=1s node=ue.listener to=700,0 speed=40")
			r.quiet(15 * s)
			r.equal("reselections", r.changes("ue.listener", "reselection"), 1)
			within(r, "gap", r.kpi("reselection_gap_ms").Mean, 10*ms, 400*ms)
			r.clear("ue.listener", 20)
			r.equal("updates", r.sent("ue.listener", "nas.TrackingAreaUpdateRequest") > 0, o.east != "")
			r.equal("times it joined", len(all[event.CallJoined](r, "ue.listener")), 1)
			r.clean()
		})
	}
}

func TestHandoverThereAndBack(t *testing.T) {
	for name, o := range layouts {
		for _, mover := range []string{"ue.talker", "ue.listener"} {
			t.Run(name+"/"+mover, func(t *testing.T) {
				r := startTwo(t, o)
				r.keepConnected("ue.listener", 12*s)
				r.do("move node=%s to=450,0", mover)
				r.talk(12 * s)
				r.do("move at=1s node=%s to=650,0 speed=40", mover)
				r.do("move at=6s node=%s to=350,0 speed=50", mover)
				r.quiet(18 * s)
				r.equal("handovers", r.changes(mover, "handover"), 2)
				r.equal("notifications", r.sent("enb", "s1ap.HandoverNotify"), 2)
				within(r, "gap", r.kpi("handover_gap_ms").Mean, 10*ms, 100*ms)
				r.clear("ue.listener", 10)
				if name == "no direct set-up" {
					r.some("requests for the neighbour", r.sent("enb.west", "t1ap.NeighbourResourceSetupRequest"))
				}
				r.clean()
			})
		}
	}
}

const threeSectors = `pds "core" { cipher = "aes" };group "g" { idle_timeout = "1s" }
enb "site" {;inactivity = "1s";cell "a" { azimuth = 0 };cell "b" { azimuth = 120 };cell "c" { azimuth = 240 };}
ue "talker" {;position = [0, 200];groups = [group.g];};ue "listener" {;position = [-170, -100];groups = [group.g];}`

func TestHandoverBetweenSectorsStaysOffS1(t *testing.T) {
	r := start(t, threeSectors)
	r.talk(8 * s)
	r.do("move node=ue.talker to=170,-100 speed=50")
	r.quiet(12 * s)
	r.equal("handovers", r.changes("ue.talker", "handover"), 1)
	r.equal("on S1", r.sent("enb", "s1ap.HandoverRequired"), 0)
	within(r, "gap", r.kpi("handover_gap_ms").Mean, 10*ms, 100*ms)
	r.clear("ue.listener", 4)
	r.clean()
}

func TestTalkerReestablishesAndKeepsTheFloor(t *testing.T) {
	for name, steps := range map[string][]string{
		"in the same cell":  {"cut at=1s between=enb.site,ue.talker", "restore at=1400ms between=enb.site,ue.talker"},
		"in another sector": {"move at=1s node=ue.talker to=170,-100"},
	} {
		t.Run(name, func(t *testing.T) {
			r := start(t, threeSectors)
			r.talk(5 * s)
			for _, step := range steps {
				r.do("%s", step)
			}
			r.quiet(10 * s)
			r.equal("re-establishments", r.changes("ue.talker", "reestablishment"), 1)
			r.equal("revocations", len(all[event.FloorRevoked](r, "ue.talker")), 0)
			r.clear("ue.listener", 45)
			r.clean()
		})
	}
}

func TestAnotherENBRefusesReestablishment(t *testing.T) {
	r := startTwo(t, options{})
	r.talk(3 * s)
	r.do("move at=1s node=ue.talker to=950,0")
	r.run(4 * s)
	r.equal("rejects", r.sent("enb.east", "rrc.RRCConnectionReestablishmentReject"), 1)
	r.equal("revocations", len(all[event.FloorRevoked](r, "ue.talker")), 1)
	r.forget()
	r.talk(s)
	r.quiet(8 * s)
	r.clear("ue.listener", 0)
}

func TestFailedHandoverReturnsToTheSource(t *testing.T) {
	r := startTwo(t, options{talker: "power_dbm = 23"})
	r.do("move node=ue.talker to=500,0")
	r.talk(6 * s)
	r.run(s)
	r.do("move node=ue.talker to=570,0")
	for r.sent("pds", "s1ap.HandoverCommand") == 0 && r.Now() < 8*s {
		r.run(ms)
	}
	r.do("cut between=enb.east,ue.talker")
	r.quiet(12 * s)
	r.equal("cancelled", r.sent("pds", "s1ap.HandoverCancelAcknowledge"), 1)
	r.equal("handovers, re-establishments", []int{r.changes("ue.talker", "handover"), r.changes("ue.talker", "reestablishment")}, []int{0, 1})
	r.clear("ue.listener", 45)
}

func TestReselectionAvoidsAnotherNetwork(t *testing.T) {
	r := start(t, `pds "home" {};pds "other" { plmn = "460-00" };enb "west" { pds = pds.home };enb "east" {;pds = pds.other;position = [1000, 0];}
ue "u" { position = [400, 0] }`)
	r.run(11 * s)
	r.do("move node=ue.u to=570,0")
	r.run(10 * s)
	cells := all[event.CellSelected](r, "ue.u")
	r.equal("the serving cell", cells[len(cells)-1].CellID, r.lab.Plan.ENBs[0].Cells[0].ID)
	r.equal("reselections", r.changes("ue.u", "reselection"), 1)
	r.equal("lost", len(all[event.CellLost](r, "ue.u")), 0)
}

func TestMobilityThroughShadowingAndFading(t *testing.T) {
	for seed := range uint64(3) {
		r := load(t, seed, twoSites(options{more: `radio {;shadowing_db = 4;fading = "eva";}`}))
		r.run(3 * s)
		r.talk(25 * s)
		r.do("move node=ue.talker to=900,0 speed=35")
		r.do("move node=ue.listener to=900,50 speed=25")
		r.quiet(32 * s)
		r.some("handovers", r.changes("ue.talker", "handover"))
		r.some("reselections", r.changes("ue.listener", "reselection"))
		within(r, "gap", r.kpi("handover_gap_ms").Mean, 10*ms, 100*ms)
		r.clear("ue.listener", 125)
	}
}
