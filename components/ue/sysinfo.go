package ue

import (
	"math"
	"slices"

	"trunklab/components/ue/internal/sap"
	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/uu"
)

func (a *access) masterBlock(in *phy.Reception) {
	if m, ok := uu.Decode(a.env, rrc.BCH, in.MIB).(*rrc.MasterInformationBlock); ok {
		c, sfn := a.cell, int(m.SystemFrameNumber)*4+in.MIBPhase
		c.has, c.prbs, c.sfnOffset = c.has|hasMIB, m.DLBandwidth.Number(), (sfn-in.Subframe.SFN()+1024)%1024
		a.listen()
	}
}

func (a *access) systemInformation(pdu []byte) {
	c := a.cell
	before := c.has
	switch m := uu.Decode(a.env, rrc.BCCH, pdu).(type) {
	case *rrc.SystemInformationBlockType1:
		if !c.ready && !a.suitable(m) {
			return
		}
		c.takeSIB1(m)
	case *rrc.SystemInformation:
		for i := range m.IEs().SIBTypeAndInfo {
			c.take(&m.IEs().SIBTypeAndInfo[i])
		}
	}
	switch {
	case c.has == before:
	case c.has&essential != essential || before&essential == essential:
		a.listen()
	case !c.usable():
		a.outOfService("the cell cannot be used")
		a.unsuitable("no_cell", "the cell with PCI %d has a PRACH or paging configuration that this UE does not support", c.PCI)
	default:
		a.selected()
	}
}

func (c *cell) takeSIB1(m *rrc.SystemInformationBlockType1) {
	if m.TDDConfig == nil {
		return
	}
	c.has, c.wants, c.sib1, c.tdd = c.has|hasSIB1, 0, m, lte.TDD(m.TDDConfig.SubframeAssignment)
	for _, s := range m.SchedulingInfoList {
		if slices.Contains(s.SIBMappingInfo, rrc.SIBTypeSIBType5) {
			c.wants = hasSIB5
		}
	}
}

func (c *cell) take(sib *rrc.SIB) {
	switch {
	case sib.SIB2 != nil:
		c.has, c.sib2 = c.has|hasSIB2, sib.SIB2
	case sib.SIB3 != nil:
		c.sib3 = sib.SIB3
	case sib.SIB5 != nil:
		c.has, c.sib5 = c.has|hasSIB5, sib.SIB5
	case sib.SIB32 != nil:
		c.has, c.trunking = c.has|hasTrunking, sib.SIB32
	}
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

// selected makes the cell the serving cell, or takes its changed system information.
func (a *access) selected() {
	a.cell.ready = true
	a.search.timer.Stop()
	a.search.reported = ""
	a.listen()
	switch c := a.conn; {
	case c != nil && c.mac == nil:
		c.askToReturn()
	case c == nil || c.origin == nil:
		a.announce()
	}
	if !a.hold.Running() {
		a.holdOver()
	}
}

// announce reports the serving cell, if its system information has been read.
func (a *access) announce() {
	c := a.cell
	if c == nil || c.has&essential != essential {
		return
	}
	if !c.announced {
		c.announced, a.meter.reported = true, c.RSRPdBm
		a.env.Emit(event.CellSelected{CellID: uint32(c.identity()), PCI: c.PCI, RSRPdBm: int(math.Round(c.RSRPdBm))})
	}
	served := sap.Cell{PLMN: a.Home, TAC: uint16(c.sib1.CellAccessRelatedInfo.TrackingAreaCode)}
	if c.trunking.CellFailureInd != nil {
		served.Island = 1 + uint32(c.identity())>>8
	}
	a.search.inService = true
	a.upper.InService(served)
}

// changeNotified has the system information read again from the next modification
// period on (TS 36.331, 5.2.1.3; TS 02.004, 12.3.1.3).
func (a *access) changeNotified() {
	c := a.cell
	period := uu.ModificationPeriod(c.pagingCycle(), c.sib2.RadioResourceConfigCommon.BcchConfig.ModificationPeriodCoeff.Number())
	a.reread.At(uu.NextOccasion(c.local(period), lte.SubframeAt(a.env.Now())).Start())
}

func (a *access) rereadSystemInformation() {
	a.cell.has &= hasMIB
	a.listen()
}
