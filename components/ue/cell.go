package ue

import (
	"time"

	"trunklab/components/ue/internal/uemac"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/uu"
)

// parts is a set of system information blocks.
type parts uint8

const (
	hasMIB parts = 1 << iota
	hasSIB1
	hasSIB2
	hasTrunking
	hasSIB5
	// essential is what a UE needs before it can use a cell.
	essential = hasMIB | hasSIB1 | hasSIB2 | hasTrunking
)

// cell is what the UE has learnt of a cell over the air: from its system
// information (TS 36.331, 5.2.2) or, until that is read, from a handover command.
type cell struct {
	phy.Found
	prbs int
	tdd  lte.TDD
	// sfnOffset turns the frame count of the UE's clock into the cell's SFN.
	sfnOffset int
	sib1      *rrc.SystemInformationBlockType1
	sib2      *rrc.SystemInformationBlockType2
	sib3      *rrc.SystemInformationBlockType3
	sib5      *rrc.SystemInformationBlockType5
	trunking  *rrc.SystemInformationBlockTypeTrunking
	// has is what has been read since the last change, and wants what SIB1 lists besides the essential.
	has, wants parts
	// ready is set once the cell can be used, and announced once that has been reported.
	ready, announced bool
}

// reading reports whether system information is still missing.
func (c *cell) reading() bool { return (essential|c.wants)&^c.has != 0 }

func (c *cell) identity() rrc.Bits28 { return c.sib1.CellAccessRelatedInfo.CellIdentity }

// release2 reports whether the eNB is of release 2 or later (TS 02.004, 9.7.2).
func (c *cell) release2() bool {
	return c.trunking != nil && c.trunking.NonCriticalExtension != nil && c.trunking.NonCriticalExtension.ENodeBVersion != nil
}

// usable reports whether the cell keeps to the configurations that the UE implements.
func (c *cell) usable() bool {
	r := &c.sib2.RadioResourceConfigCommon
	info := r.PRACHConfig.PRACHConfigInfo
	if r.PCCHConfig.NB != rrc.PCCHConfigNBOneT || info.PRACHFreqOffset+lte.PRACHBlocks > c.prbs {
		return false
	}
	for s := range lte.Subframe(20) {
		if lte.PRACH(info.PRACHConfigIndex).Occasion(c.tdd, s, s.SFN()) {
			return true
		}
	}
	return false
}

// patience returns how long after the first out-of-sync indication a connection
// fails, how much of that is T310, and how long after the first in-sync indication T310
// stops (TS 36.331, 5.3.11). Indications come once in a frame (TS 36.133, 7.6.3).
func (c *cell) patience() (all, t310, recovery time.Duration) {
	const frame = 10 * time.Millisecond
	t := &c.sib2.UETimersAndConstants
	t310 = uu.Milliseconds(t.T310)
	return time.Duration(t.N310.Number()-1)*frame + t310, t310, time.Duration(t.N311.Number()-1) * frame
}

// local puts occasions that count in the cell's SFN on the UE's clock.
func (c *cell) local(o phy.Occasions) phy.Occasions {
	if o.Period > 0 {
		o.Offset = (o.Offset + lte.Subframe(10*(1024-c.sfnOffset))) % o.Period
	}
	return o
}

func (c *cell) pagingCycle() int {
	return c.sib2.RadioResourceConfigCommon.PCCHConfig.DefaultPagingCycle.Number()
}

// pagingOccasions returns the occasions of the PCCH and the TPCCH.
func (c *cell) pagingOccasions(imsi string) (paging, trunking phy.Occasions) {
	t := c.trunking.TPCCHConfig
	return c.local(uu.PagingOccasions(c.pagingCycle(), uu.PagingIndex(imsi))),
		c.local(uu.TrunkingOccasions(t.PagingCycle.Number(), t.FrameNumber, t.SubframeNumber))
}

// common returns the MAC's view of the cell, for a UE of that power.
func (c *cell) common(powerDBm float64) uemac.Common {
	r := &c.sib2.RadioResourceConfigCommon
	rach, prach, power := &r.RACHConfigCommon, &r.PRACHConfig.PRACHConfigInfo, &r.UplinkPowerControlCommon
	if c.sib1 != nil && c.sib1.PMax != nil {
		powerDBm = min(powerDBm, float64(*c.sib1.PMax))
	}
	return uemac.Common{
		Cell:      lte.Cell{Carrier: c.Carrier, PCI: c.PCI, PRBs: c.prbs, TDD: c.tdd},
		SFNOffset: c.sfnOffset,
		Common: phy.Common{
			PRACH: lte.PRACH(prach.PRACHConfigIndex), PRACHOffset: prach.PRACHFreqOffset, Zone: prach.ZeroCorrelationZoneConfig,
			RootSequence: r.PRACHConfig.RootSequenceIndex, AckResource: r.PUCCHConfigCommon.N1PUCCHAN,
		},
		Preambles:         rach.PreambleInfo.NumberOfRAPreambles.Number(),
		PreambleTransMax:  rach.RASupervisionInfo.PreambleTransMax.Number(),
		ResponseWindow:    rach.RASupervisionInfo.RAResponseWindowSize.Number(),
		ContentionTimer:   uu.Milliseconds(rach.RASupervisionInfo.MACContentionResolutionTimer),
		Msg3Transmissions: rach.MaxHARQMsg3Tx,
		TrunkingBSR:       c.trunking.TrunkingBsrInd != nil,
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
