package systemtest

import (
	"fmt"
	"slices"
	"testing"

	"trunklab/internal/rrc"
)

func TestNarrowCellsOnOneCarrierTakeTurns(t *testing.T) {
	for _, cell := range []string{"bandwidth_mhz = 1.4", "bandwidth_mhz = 3;tdd_config = 0", "bandwidth_mhz = 5;tdd_config = 2"} {
		t.Run(cell, func(t *testing.T) {
			r := startTwo(t, options{cell: "band = 59;" + cell})
			r.talk(9 * s)
			r.do("move at=1s node=ue.listener to=700,0 speed=40")
			r.run(10 * s)
			within(r, "gap", r.kpi("reselection_gap_ms").Mean, 10*ms, 400*ms)
			r.clear("ue.listener", 25)
		})
	}
}

func TestRelease1ListenerMeasuresBetweenFrames(t *testing.T) {
	for _, how := range []string{"reselection", "handover"} {
		for phase := range 4 {
			t.Run(fmt.Sprint(how, phase), func(t *testing.T) {
				o := options{eastCell: "band = 59", listener: "release = 1"}
				if phase%2 == 1 {
					o = options{eastCell: "band = 59", west: "release = 1", east: "release = 1"}
				}
				r := startTwo(t, o)
				if how == "handover" {
					r.keepConnected("ue.listener", 9*s)
				}
				r.do("ptt at=%dms ue=ue.talker group=group.g hold=8s", 5*phase)
				r.do("move at=1s node=ue.listener to=750,0 speed=60")
				r.run(9 * s)
				r.equal("moves", r.changes("ue.listener", how), 1)
				r.clear("ue.listener", 15)
			})
		}
	}
}

func TestNeighbourRecordNamesTTCHsThatDiffer(t *testing.T) {
	// The eastern cell has room for the speech, but not for the data.
	r := startTwo(t, options{eastCell: "band = 59;bandwidth_mhz = 1.4;group_mcs = 7"})
	r.talk(3 * s)
	r.do("send at=1s from=pds.core to=group.g packets=20 size=200")
	r.run(2 * s)
	sent := decoded[*rrc.NeighbourCellConfigInfo](r, "enb.west")
	r.equal("at first", sent[0].IEs().NeighbourCellRecordList[0].NeighbourGroupCallConfigInfo == nil, true)
	list := sent[len(sent)-1].IEs().NeighbourCellRecordList[0].NeighbourGroupCallConfigInfo.NeighbourRadioResourceConfigDedicated.TDRBList
	r.equal("then", []any{len(list), *list[0].TrunkingEPSBearerIdentity, list[0].RLCConfig == nil}, []any{1, 1, true})
}

func TestCellStatesItsReleaseAndGroupPower(t *testing.T) {
	r := startTwo(t, options{east: "release = 1"})
	for site, release2 := range map[string]bool{"enb.west": true, "enb.east": false} {
		sent := decoded[*rrc.SystemInformation](r, site)
		b := sent[slices.IndexFunc(sent, func(m *rrc.SystemInformation) bool { return m.IEs().SIBTypeAndInfo[0].SIB32 != nil })].IEs().SIBTypeAndInfo[0].SIB32
		r.equal(site, []bool{b.NonCriticalExtension != nil, b.PT != nil, b.TrunkingBsrInd != nil}, []bool{release2, true, true})
	}
	sent := decoded[*rrc.SystemInformation](r, "enb.west")
	r.equal("SIB4", sent[2].IEs().SIBTypeAndInfo[0].SIB4.IntraFreqNeighCellList[0].PhysCellId, r.lab.Plan.ENBs[1].Cells[0].PCI)
	r.equal("isTrunkingUser", int(decoded[*rrc.RRCConnectionRequest](r, "ue")[0].IEs().IsTrunkingUser), 1)
	r.clean()
}
