package systemtest

import (
	"fmt"
	"slices"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
)

func TestSemiPersistentVoiceRecursInOnePlace(t *testing.T) {
	r := start(t, oneSite, "", `group_scheduling = "semi_persistent"`, "")
	r.talk(2 * s)
	r.quiet(5 * s)
	r.clear("ue.listener", 0)
	sps := decoded[*rrc.GroupCallConfig](r, "enb")[0].GroupCallConfigInfo.TradioResourceConfigDedicated.TGSPSConfig
	blocks := 0
	for _, b := range r.blocks {
		if b.Kind == phy.Group && b.RNTI == lte.RNTI(sps.TGSPSRNTI) {
			blocks++
			r.equal("offset", b.Subframe%20, sps.TGSPSSetup.Offset)
			r.equal("RIV", b.Blocks.RIV(100), sps.TGSPSSetup.RIV)
		}
	}
	within(r, "recurring blocks", blocks, 90, 100)
	r.clean()
}

func TestConnectedType2ListenerReportsAndHears(t *testing.T) {
	for _, releases := range [][2]int{{1, 1}, {1, 2}, {2, 1}, {2, 2}} {
		t.Run(fmt.Sprintf("eNB %d, UE %d", releases[0], releases[1]), func(t *testing.T) {
			enb := fmt.Sprintf("release = %d", releases[0])
			r := startTwo(t, options{west: enb, east: enb, listener: fmt.Sprintf("blind_decoding = 2;release = %d", releases[1])})
			r.keepConnected("ue.listener", 4*s)
			r.run(500 * ms)
			r.talk(3 * s)
			r.run(4 * s)
			r.clear("ue.listener", 0)
			both := releases == [2]int{2, 2}
			r.equal("G-RNTI R2 elements", len(r.elements(mac.LCIDGRNTIR2)) > 0, both)
			r.equal("G-RNTI elements", len(r.elements(mac.LCIDGRNTI)) > 0, !both)
			r.clean()
		})
	}
}

func TestType2ListenerReportsInMessage3(t *testing.T) {
	r := startTwo(t, options{listener: "blind_decoding = 2"})
	r.talk(3 * s)
	r.run(s)
	r.keepConnected("ue.listener", 2*s)
	r.run(3 * s)
	r.clear("ue.listener", 0)
	r.equal("with the connection request", slices.ContainsFunc(r.blocks, func(b phy.Block) bool {
		e, _ := mac.ULSCH.Parse(nil, b.Data)
		return b.Uplink && len(e) == 2 && e[0].LCID == mac.LCIDGRNTIR2 && e[0].GroupReport().Join && e[1].LCID == mac.CCCH
	}), true)
}

func TestTalkerReportsItsBacklogInTrunkingBSRs(t *testing.T) {
	r := start(t, oneSite, "", "bandwidth_mhz = 3", "")
	r.do("send from=ue.talker to=pds.core packets=2000 size=1000 interval=2ms")
	r.run(s)
	r.some("LTE's BSRs", len(r.elements(mac.LCIDShortBSR)))
	r.equal("before the call", len(r.elements(mac.LCIDTrunkingShortBSR)), 0)
	r.talk(2 * s)
	r.run(3 * s)
	r.clear("ue.listener", 0)
	r.some("trunking BSRs", len(r.elements(mac.LCIDTrunkingShortBSR)))
}

func TestEveryPairingOfReleases(t *testing.T) {
	for _, releases := range [][3]int{{1, 1, 1}, {1, 1, 2}, {1, 2, 1}, {2, 1, 2}, {2, 2, 1}, {2, 2, 2}} {
		t.Run(fmt.Sprint(releases), func(t *testing.T) {
			release := func(i int) string { return fmt.Sprint("release = ", releases[i]) }
			r := startTwo(t, options{west: release(0), east: release(1), talker: release(2), listener: release(2)})
			r.talk(9 * s)
			r.do("move at=1s node=ue.listener to=600,0 speed=50")
			r.do("move node=ue.talker to=600,0 speed=70")
			r.quiet(15 * s)
			r.clear("ue.listener", 25)
			r.equal("handovers", r.changes("ue.talker", "handover"), 1)
			r.equal("reselections", r.changes("ue.listener", "reselection"), 1)
			r.equal("neighbour information", r.sent("enb.west", "rrc.NeighbourCellConfigInfo") > 0, releases[0] == 2)
			r.equal("asked for the call", r.sent("ue.listener", "nas.TrackingAreaUpdateRequest") > 0, releases[0] == 1 || releases[2] == 1)
			r.equal("groups on the PCCH", slices.ContainsFunc(decoded[*rrc.Paging](r, "enb.west"), func(m *rrc.Paging) bool { return m.NonCriticalExtension != nil }), releases[0] == 1)
			r.clean()
		})
	}
}

func TestOnlyRelease1JoinsFromThePCCH(t *testing.T) {
	r := start(t, `pds "core" {};enb "site" {;release = 1;cell "a" { trunking_paging_cycle = "1280ms" };};group "g" {}
ue "talker" { groups = [group.g] };ue "old" {;release = 1;groups = [group.g];};ue "new" { groups = [group.g] }`)
	r.run(600 * ms) // just past a trunking paging occasion
	r.talk(3 * s)
	r.run(1200 * ms)
	r.equal("trunking pages", r.sent("enb", "rrc.TrunkingPaging"), 0)
	r.equal("the release 1 UE has joined", len(all[event.CallJoined](r, "ue.old")), 1)
	r.equal("the release 2 UE has joined", len(all[event.CallJoined](r, "ue.new")), 0)
}

func TestRelease1KeepsOutOfCipheredCalls(t *testing.T) {
	r := startTwo(t, options{group: `cipher = "zuc"`, east: "release = 1", listener: "release = 1"})
	r.talk(s)
	r.run(2 * s)
	r.equal("frames", r.heard("ue.listener"), 0)
	r.equal("the UE's warnings", len(all[event.Warning](r, "ue.listener")), 1)
	r.equal("contexts in the east", len(all[event.GroupContext](r, "enb.east")), 0)
	r.equal("bad PDUs", len(all[event.BadPDU](r, "")), 0)
}

func TestChangedSystemInformationReachesIdleUEs(t *testing.T) {
	r := startTwo(t, options{})
	r.forget()
	r.do("configure node=enb.west tac=7")
	r.quiet(4 * s)
	sib1 := decoded[*rrc.SystemInformationBlockType1](r, "enb.west")
	last := sib1[len(sib1)-1]
	r.equal("value tags and areas", []any{sib1[0].SystemInfoValueTag, last.SystemInfoValueTag, uint16(last.CellAccessRelatedInfo.TrackingAreaCode)}, []int{0, 1, 7})
	r.equal("on the PCCH", decoded[*rrc.Paging](r, "enb.west")[0].SystemInfoModification != nil, true)
	r.equal("on the TPCCH", decoded[*rrc.TrunkingPaging](r, "enb.west")[0].TrunkingSystemInformationModification != nil, true)
	r.equal("updates", r.sent("ue", "nas.TrackingAreaUpdateRequest"), 2)
	r.equal("acknowledged", []int{r.sent("pds", "s1ap.ENBConfigurationUpdateAcknowledge"), r.sent("pds", "t1ap.ENBConfigurationUpdateAcknowledge")}, []int{1, 1})
	r.talk(s)
	r.run(2 * s)
	r.clear("ue.listener", 0)
	r.clean()
}

func TestGroupBlocksAvoidTheGroupsGaps(t *testing.T) {
	r := startTwo(t, options{eastCell: "band = 59"})
	r.keepConnected("ue.listener", 3*s)
	r.talk(3 * s)
	r.run(4 * s)
	r.clear("ue.listener", 0)
	offset := *decoded[*rrc.GroupCallConfig](r, "enb.west")[0].NonCriticalExtension.GroupMeasGapConfig.Setup.GapOffset.Gp0
	for _, b := range r.blocks {
		if b.Kind == phy.Group && b.Cell.Carrier.Band == 45 && (phy.Gaps{Period: 40, Offset: lte.Subframe(offset)}).Has(b.Subframe) {
			t.Fatalf("subframe %d is in a gap from %d", b.Subframe, offset)
		}
	}
	report := r.elements(mac.LCIDGRNTIR2)[0].GroupReport()
	r.equal("joins, and is of type 1", report.Join && !report.CommonSearchOnly, true)
	r.clean()
}
