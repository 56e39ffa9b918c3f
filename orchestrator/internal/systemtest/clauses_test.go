package systemtest

import (
	"slices"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/uu"
)

func TestConnectedListenersJoinWhateverTheirGaps(t *testing.T) {
	r := start(t, `pds "core" {};enb "site" {};enb "other" {;position = [3000, 0];cell "a" { band = 59 };};group "g" { count = 6 }
ue "talker" {;count = 6;groups = [group.g[count.index]];position = [100, 0];};ue "listener" {;count = 8;groups = [group.g[count.index %% 6]];position = [100, 50];}`)
	for i := range 6 {
		r.do("ptt ue=ue.talker[%d] group=group.g[%d] hold=1s", i, i)
	}
	r.run(150 * ms)
	r.equal("joined", len(all[event.CallJoined](r, "ue.listener")), 8)
}

func TestGroupBlocksAreSentOnceAndNeverAcknowledged(t *testing.T) {
	r := startTwo(t, options{})
	r.forget()
	r.talk(s)
	r.run(5 * s)
	paged := decoded[*rrc.TrunkingPaging](r, "enb.west")[0].GroupPaging[0]
	channels := map[mac.LCID]int{}
	for _, b := range r.blocks {
		if b.Kind != phy.Group || b.CellNumber != 0 {
			continue
		}
		r.equal("G-RNTI and HARQ", []any{b.RNTI, b.HARQ}, []any{lte.RNTI(paged.GRnti), phy.HARQ{}})
		elements, _ := mac.Group.Parse(nil, b.Data)
		for _, e := range elements {
			if channels[e.LCID]++; e.LCID == mac.TCCH {
				r.equal("the last MAC-I", e.Data[len(e.Data)-4:], make([]byte, 4))
			}
		}
	}
	r.equal("LCIDs 11 and 12", []any{channels[11] > 0, channels[12]}, []any{true, r.heard("ue.listener")})
	r.equal("the listener's preambles", len(all[event.Preamble](r, "ue.listener")), 0)
}

func TestCallsAreNumberedAndReleasedOnTheTCCH(t *testing.T) {
	r := startTwo(t, options{})
	var numbers []int
	for range 2 {
		r.forget()
		r.talk(s)
		r.run(4 * s)
		numbers = append(numbers, *decoded[*rrc.TrunkingPaging](r, "enb.west")[0].GroupPaging[0].CallSeqNumber)
		released := when(r, "enb.west", func(m event.Message) bool { return m.Name == "GroupCallRelease" })
		within(r, "until the listener leaves", when[event.CallLeft](r, "ue.listener", nil)-released, 0, 10*ms)
	}
	r.equal("callSeqNumber", numbers[1], (numbers[0]+1)%8)
}

func TestReportAndHandoverCommandNameTheCall(t *testing.T) {
	r := startTwo(t, options{})
	r.talk(2 * s)
	r.do("move at=500ms node=ue.talker to=580,0")
	r.run(2 * s)
	r.equal("reported", uu.GroupReported(decoded[*rrc.MeasurementReport](r, "ue.talker")[0].IEs().NonCriticalExtension), r.lab.Plan.Groups[0].ID)
	sent := decoded[*rrc.RRCConnectionReconfiguration](r, "enb.west")
	command := sent[slices.IndexFunc(sent, func(m *rrc.RRCConnectionReconfiguration) bool { return m.IEs().MobilityControlInfo != nil })].IEs()
	trunking := command.NonCriticalExtension.LateNonCriticalExtension
	r.equal("G-RNTI", *trunking.GRnti, decoded[*rrc.TrunkingPaging](r, "enb.east")[0].GroupPaging[0].GRnti)
	r.equal("TTCHs", len(trunking.TrunkingReconfig.GroupCallConfigInfo.TradioResourceConfigDedicated.TDRBToAddList), 1)
	drbs := command.RadioResourceConfigDedicated.DRBToAddModList
	r.equal("only the talker's DRB is a trunking one", []bool{drbs[0].DRBIdentity > 16, drbs[1].DRBIdentity > 16}, []bool{false, true})
}
