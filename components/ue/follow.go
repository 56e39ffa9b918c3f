package ue

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/uu"
)

// reselected follows the call into the present cell by the last cell's
// NeighbourCellConfigInfo (TS 02.004, 13.1), or has the core bring it there. What a
// record leaves out is as it was in that cell, where the call had that G-RNTI.
func (g *listening) reselected(from *cell, rnti lte.RNTI) {
	records := g.neighbours
	g.neighbours = nil
	i := slices.IndexFunc(records, func(r rrc.NeighbourCellRecord) bool {
		earfcn := from.Carrier.EARFCN
		uu.Replace(&earfcn, r.DLEarfcn)
		return r.PCI == g.cell.PCI && earfcn == g.cell.Carrier.EARFCN
	})
	if i < 0 {
		g.upper.GroupAdrift(g.id)
		return
	}
	r, prbs := &records[i], from.prbs
	if r.DLBandwidth != nil {
		prbs = r.DLBandwidth.Number()
	}
	if r.GRnti != nil {
		rnti = lte.RNTI(*r.GRnti)
	}
	if info := r.NeighbourGroupCallConfigInfo; info != nil && info.NeighbourRadioResourceConfigDedicated != nil {
		g.tdrbs = uu.TDRBsOfNeighbour(info.NeighbourRadioResourceConfigDedicated.TDRBList, g.tdrbs)
	}
	t := tuning{rnti: rnti, sps: neighbourSPS(r, prbs), gaps: uu.Gaps(r.GroupMeasGapConfigV1075)}
	t.sps.Occasions = from.local(t.sps.Occasions)
	g.tuneTo(t)
	g.listen()
}

func neighbourSPS(r *rrc.NeighbourCellRecord, prbs int) phy.Configured {
	if info := r.NeighbourGroupCallConfigInfo; info != nil && info.NeighbourRadioResourceConfigDedicated != nil {
		if sps := info.NeighbourRadioResourceConfigDedicated.TGSPSConfigR2; sps != nil && sps.TGSPSRNTI != nil && sps.SemiPersistSchedIntervalDL != nil {
			return uu.Persistent(&rrc.TGSPSConfig{
				TGSPSRNTI: *sps.TGSPSRNTI, SemiPersistSchedIntervalDL: *sps.SemiPersistSchedIntervalDL, TGSPSSetup: r.TGSPSSetupV1075,
			}, prbs)
		}
	}
	return phy.Configured{}
}

// handedOver follows the call into the present cell by the handover command (12.3.3.3).
func (g *listening) handedOver(ies *rrc.RRCConnectionReconfigurationTrunkingIEs) {
	g.neighbours = nil
	if ies == nil || ies.GRnti == nil || ies.TrunkingGroupID == nil || uint64(*ies.TrunkingGroupID) != g.id.BCD() {
		g.upper.GroupAdrift(g.id)
		return
	}
	g.tuneTo(tuning{rnti: lte.RNTI(*ies.GRnti)})
	var gaps *rrc.MeasGapConfig
	if ies.NonCriticalExtension != nil {
		gaps = ies.NonCriticalExtension.GroupMeasGapConfig
	}
	if r := ies.TrunkingReconfig; r != nil && r.GroupCallConfigInfo != nil {
		g.configure(r.GroupCallConfigInfo, gaps)
	} else if r != nil && r.TrunkingGroupInfo != nil && r.TrunkingGroupInfo.SemiPersistSchedGRNTI != nil {
		g.sps.RNTI = lte.RNTI(*r.TrunkingGroupInfo.SemiPersistSchedGRNTI)
	}
}
