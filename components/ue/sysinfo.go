package ue

import (
	"slices"

	"trunklab/components/ue/internal/uemac"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/uu"
)

// cell is what the UE has learnt of a cell over the air (TS 36.331, 5.2.2).
type cell struct {
	phy.Found
	mib      *rrc.MasterInformationBlock
	sib1     *rrc.SystemInformationBlockType1
	sib2     *rrc.SystemInformationBlockType2
	trunking *rrc.SystemInformationBlockTypeTrunking
	// sfnOffset turns the frame count of the UE's clock into the cell's SFN.
	sfnOffset int
	ready     bool
}

func (a *access) masterBlock(in *phy.Reception) {
	if m, ok := uu.Decode(a.env, rrc.BCH, in.MIB).(*rrc.MasterInformationBlock); ok {
		sfn := int(m.SystemFrameNumber)*4 + in.MIBPhase
		a.cell.mib, a.cell.sfnOffset = m, (sfn-in.Subframe.SFN()+1024)%1024
		a.listen()
	}
}

func (a *access) systemInformation(pdu []byte) {
	c := a.cell
	switch m := uu.Decode(a.env, rrc.BCCH, pdu).(type) {
	case *rrc.SystemInformationBlockType1:
		if c.sib1 = m; !a.suitable(m) {
			return
		}
	case *rrc.SystemInformation:
		for _, sib := range m.IEs().SIBTypeAndInfo {
			if sib.SIB2 != nil {
				c.sib2 = sib.SIB2
			}
			if sib.SIB32 != nil {
				c.trunking = sib.SIB32
			}
		}
	}
	if c.ready || c.sib1 == nil || c.sib2 == nil || c.trunking == nil {
		return
	}
	if !c.usable() {
		a.unsuitable("no_cell", "the cell with PCI %d has a PRACH or paging configuration that this UE does not support", c.PCI)
		return
	}
	a.selected()
}

// suitable applies TS 36.304, 4.3 and 5.2.3.2, and moves on from a cell that fails.
func (a *access) suitable(m *rrc.SystemInformationBlockType1) bool {
	c, info, least := a.cell, &m.CellAccessRelatedInfo, 2*m.CellSelectionInfo.QRxLevMin
	switch plmns := info.PLMNs(); {
	case !slices.Contains(plmns, a.Home):
		a.unsuitable("plmn", "the cell with PCI %d belongs to PLMN %s, and IMSI %s to %s: change the imsi or the lab's plmn",
			c.PCI, plmns[0], a.IMSI, a.Home)
	case info.CellBarred == rrc.CellBarredBarred || m.TDDConfig == nil:
		a.unsuitable("no_cell", "the cell with PCI %d is barred, or is not TDD", c.PCI)
	case c.RSRPdBm <= float64(least):
		a.unsuitable("no_cell", "no cell is in range: the one with PCI %d arrives at %.0f dBm and needs more than %d; move the UE closer",
			c.PCI, c.RSRPdBm, least)
	default:
		return true
	}
	return false
}

// usable reports whether the cell keeps to the configurations that the UE implements.
func (c *cell) usable() bool {
	r, tdd := &c.sib2.RadioResourceConfigCommon, lte.TDD(c.sib1.TDDConfig.SubframeAssignment)
	info := r.PRACHConfig.PRACHConfigInfo
	if r.PCCHConfig.NB != rrc.PCCHConfigNBOneT || info.PRACHFreqOffset+lte.PRACHBlocks > c.mib.DLBandwidth.Number() {
		return false
	}
	for s := range lte.Subframe(20) {
		if lte.PRACH(info.PRACHConfigIndex).Occasion(tdd, s, s.SFN()) {
			return true
		}
	}
	return false
}

// pagingOccasions returns the occasions of the PCCH and the TPCCH on the UE's clock.
func (c *cell) pagingOccasions(imsi string) (paging, trunking phy.Occasions) {
	local := func(o phy.Occasions) phy.Occasions {
		o.Offset = (o.Offset + lte.Subframe(10*(1024-c.sfnOffset))) % o.Period
		return o
	}
	t := c.trunking.TPCCHConfig
	return local(uu.PagingOccasions(c.sib2.RadioResourceConfigCommon.PCCHConfig.DefaultPagingCycle.Number(), uu.PagingIndex(imsi))),
		local(uu.TrunkingOccasions(t.PagingCycle.Number(), t.FrameNumber, t.SubframeNumber))
}

// common returns the MAC's view of the cell, for a UE of that power.
func (c *cell) common(powerDBm float64) uemac.Common {
	r := &c.sib2.RadioResourceConfigCommon
	rach, power := &r.RACHConfigCommon, &r.UplinkPowerControlCommon
	if limit := c.sib1.PMax; limit != nil {
		powerDBm = min(powerDBm, float64(*limit))
	}
	return uemac.Common{
		Cell:              lte.Cell{Carrier: c.Carrier, PCI: c.PCI, PRBs: c.mib.DLBandwidth.Number(), TDD: lte.TDD(c.sib1.TDDConfig.SubframeAssignment)},
		SFNOffset:         c.sfnOffset,
		PRACH:             lte.PRACH(r.PRACHConfig.PRACHConfigInfo.PRACHConfigIndex),
		PRACHOffset:       r.PRACHConfig.PRACHConfigInfo.PRACHFreqOffset,
		Preambles:         rach.PreambleInfo.NumberOfRAPreambles.Number(),
		PreambleTransMax:  rach.RASupervisionInfo.PreambleTransMax.Number(),
		ResponseWindow:    rach.RASupervisionInfo.RAResponseWindowSize.Number(),
		ContentionTimer:   uu.Milliseconds(rach.RASupervisionInfo.MACContentionResolutionTimer),
		Msg3Transmissions: rach.MaxHARQMsg3Tx,
		AckResource:       r.PUCCHConfigCommon.N1PUCCHAN,
		Power: uemac.Power{
			MaxDBm:       powerDBm,
			ReferenceDBm: float64(r.PDSCHConfigCommon.ReferenceSignalPower),
			PreambleDBm:  float64(rach.PowerRampingParameters.PreambleInitialReceivedTargetPower.Number()),
			RampDB:       float64(rach.PowerRampingParameters.PowerRampingStep.Number()),
			Msg3DeltaDB:  float64(2 * power.DeltaPreambleMsg3),
			PUSCHDBm:     float64(power.P0NominalPUSCH),
			Alpha:        [...]float64{0, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1}[power.Alpha],
			PUCCHDBm:     float64(power.P0NominalPUCCH),
		},
	}
}
