package enb

import (
	"trunklab/components/enb/internal/sched"
	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

const (
	// noMBSFN is the neighCellConfig of neighbours that have no MBSFN subframes.
	noMBSFN = 1
	// leastRSRP is q-RxLevMin in dBm: about where the uplink of a 23 dBm UE gives out.
	leastRSRP = -128
	// groupPower is p-t. Were it left out, the TCCH would have to keep to QPSK (TS 02.004, 12.5.3).
	groupPower = rrc.PADB0
)

// broadcast is a system information message with its schedule.
type broadcast struct {
	occasions phy.Occasions
	message   event.Message
}

// prepareBroadcast encodes the system information. SIB1 has its fixed place, and
// each other message has subframe 5 of the odd frame of its window (TS 36.331, 5.2.3).
func (c *cell) prepareBroadcast() {
	prepare := func(period, offset lte.Subframe, m rrc.Message) broadcast {
		return broadcast{phy.Occasions{Period: period, Offset: offset}, uu.Prepare(c.station.env, m, c.Name)}
	}
	blocks := func(sibs ...rrc.SIB) rrc.Message {
		return new(rrc.SystemInformation).With(&rrc.SystemInformationIEs{SIBTypeAndInfo: sibs})
	}
	c.broadcast = []broadcast{
		prepare(20, 5, c.sib1()),
		prepare(80, 15, blocks(rrc.SIB{SIB2: c.sib2()}, rrc.SIB{SIB3: c.sib3()})),
		prepare(80, 35, blocks(rrc.SIB{SIB32: c.sibTrunking()})),
	}
	if sibs := c.neighbourBlocks(); sibs != nil {
		c.broadcast = append(c.broadcast, prepare(80, 55, blocks(sibs...)))
	}
}

func (c *cell) systemInformation(s lte.Subframe) {
	if c.changeAt != 0 && s >= c.changeAt {
		c.changeAt, c.valueTag = 0, (c.valueTag+1)%32
		c.prepareBroadcast()
	}
	for i := range c.broadcast {
		if b := &c.broadcast[i]; b.occasions.Has(s) && c.mac.CommonLimit() > 0 {
			c.sendCommon(phy.SystemInformation, lte.SIRNTI, b.message)
			b.message.Repeat = true
		}
	}
}

// changeSystemInformation has the change notified throughout one modification period,
// and made at its end (TS 36.331, 5.2.1.3).
func (c *cell) changeSystemInformation() {
	if c.changeAt == 0 {
		period := c.modificationPeriod()
		c.changeAt = uu.NextOccasion(period, lte.SubframeAt(c.station.env.Now())+1) + period.Period
	}
}

func (c *cell) modificationPeriod() phy.Occasions {
	return uu.ModificationPeriod(c.PagingCycle, c.station.Timers.Count(timers.ModificationCycles))
}

// changing reports whether paging in s notifies a change.
func (c *cell) changing(s lte.Subframe) bool {
	return c.changeAt != 0 && s >= c.changeAt-c.modificationPeriod().Period
}

// MIB implements sched.Control. The block changes every fourth frame.
func (c *cell) MIB(s lte.Subframe) []byte {
	if s.SFN()%4 == 0 || c.mib.Data == nil {
		m := &rrc.MasterInformationBlock{SystemFrameNumber: rrc.Bits8(s.SFN() / 4)}
		m.DLBandwidth.SetNumber(c.PRBs)
		m.PHICHConfig.PHICHResource = rrc.PHICHConfigPHICHResourceOne
		repeat := c.mib.Repeat
		c.mib = uu.Prepare(c.station.env, m, c.Name)
		c.mib.Repeat = repeat
	}
	data := node.InSlot(c.station.env, c.mib)
	c.mib.Repeat = true
	return data
}

func (c *cell) tddConfig() *rrc.TDDConfig {
	return &rrc.TDDConfig{SubframeAssignment: rrc.SubframeAssignment(c.TDD), SpecialSubframePatterns: lte.SpecialSubframePattern}
}

func (c *cell) sib1() *rrc.SystemInformationBlockType1 {
	b := &rrc.SystemInformationBlockType1{
		CellAccessRelatedInfo: rrc.CellAccessRelatedInfo{
			PLMNIdentityList: []rrc.PLMNIdentityInfo{{
				PLMNIdentity: rrc.PLMNOf(c.station.PLMN), CellReservedForOperatorUse: rrc.ReservationNotReserved,
			}},
			TrackingAreaCode: rrc.Bits16(c.station.TAC), CellIdentity: rrc.Bits28(c.ID), CellBarred: rrc.CellBarredNotBarred,
		},
		FreqBandIndicator: c.Carrier.Band,
		SchedulingInfoList: []rrc.SchedulingInfo{
			{SIPeriodicity: rrc.SIPeriodicityRf8, SIBMappingInfo: []rrc.SIBType{rrc.SIBTypeSIBType3}},
			{SIPeriodicity: rrc.SIPeriodicityRf8, SIBMappingInfo: []rrc.SIBType{rrc.SIBTypeSIBTypeTrunking}},
		},
		TDDConfig: c.tddConfig(), SIWindowLength: rrc.SIWindowLengthMs20, SystemInfoValueTag: c.valueTag,
	}
	if sibs := c.neighbourBlocks(); sibs != nil {
		info := rrc.SchedulingInfo{SIPeriodicity: rrc.SIPeriodicityRf8}
		for _, sib := range sibs {
			kind := rrc.SIBTypeSIBType5
			if sib.SIB4 != nil {
				kind = rrc.SIBTypeSIBType4
			}
			info.SIBMappingInfo = append(info.SIBMappingInfo, kind)
		}
		b.SchedulingInfoList = append(b.SchedulingInfoList, info)
	}
	b.CellSelectionInfo.QRxLevMin = leastRSRP / 2
	return b
}

func (c *cell) sib2() *rrc.SystemInformationBlockType2 {
	b := &rrc.SystemInformationBlockType2{RadioResourceConfigCommon: c.commonResources(), TimeAlignmentTimerCommon: rrc.TimeAlignmentTimerInfinity}
	b.FreqInfo.AdditionalSpectrumEmission = 1
	t, set := &b.UETimersAndConstants, c.station.Timers
	t.T300.SetNumber(set.Milliseconds(timers.T300))
	t.T301.SetNumber(set.Milliseconds(timers.T301))
	t.T310.SetNumber(set.Milliseconds(timers.T310))
	t.N310.SetNumber(set.Count(timers.N310))
	t.T311.SetNumber(set.Milliseconds(timers.T311))
	t.N311.SetNumber(set.Count(timers.N311))
	return b
}

func (c *cell) commonResources() (r rrc.RadioResourceConfigCommonSIB) {
	rach, layout, set := &r.RACHConfigCommon, c.mac.Layout, c.station.Timers
	rach.PreambleInfo.NumberOfRAPreambles.SetNumber(sched.Preambles)
	rach.PowerRampingParameters.PowerRampingStep.SetNumber(4)
	rach.PowerRampingParameters.PreambleInitialReceivedTargetPower.SetNumber(-104)
	rach.RASupervisionInfo.PreambleTransMax.SetNumber(set.Count(timers.PreambleTransMax))
	rach.RASupervisionInfo.RAResponseWindowSize.SetNumber(int(c.mac.ResponseWindow))
	rach.RASupervisionInfo.MACContentionResolutionTimer.SetNumber(set.Milliseconds(timers.ContentionResolution))
	rach.MaxHARQMsg3Tx = int(c.mac.Transmissions)
	r.PCCHConfig.DefaultPagingCycle.SetNumber(c.PagingCycle)
	r.BcchConfig.ModificationPeriodCoeff.SetNumber(set.Count(timers.ModificationCycles))
	r.PCCHConfig.NB = rrc.PCCHConfigNBOneT

	r.PRACHConfig.RootSequenceIndex = layout.RootSequence
	r.PRACHConfig.PRACHConfigInfo = rrc.PRACHConfigInfo{
		PRACHConfigIndex: int(layout.PRACH), ZeroCorrelationZoneConfig: layout.Zone, PRACHFreqOffset: layout.PRACHOffset,
	}
	r.PDSCHConfigCommon.ReferenceSignalPower = c.ReferenceDBm()
	r.PUSCHConfigCommon.PUSCHConfigBasic.NSB = 1
	r.PUCCHConfigCommon.N1PUCCHAN = layout.SRs
	r.SoundingRSULConfigCommon.Release = rrc.Null()
	r.UplinkPowerControlCommon = rrc.UplinkPowerControlCommon{
		P0NominalPUSCH: -78, Alpha: rrc.AlphaAl08, P0NominalPUCCH: -105, DeltaPreambleMsg3: 2,
		DeltaFListPUCCH: rrc.DeltaFListPUCCH{
			DeltaFPUCCHFormat1: rrc.DeltaFDeltaF0, DeltaFPUCCHFormat2: rrc.DeltaFListPUCCHDeltaFPUCCHFormat2DeltaF0,
			DeltaFPUCCHFormat2a: rrc.DeltaFDeltaF0, DeltaFPUCCHFormat2b: rrc.DeltaFDeltaF0,
		},
	}
	return r
}

func (c *cell) sib3() *rrc.SystemInformationBlockType3 {
	b := &rrc.SystemInformationBlockType3{}
	b.CellReselectionInfoCommon.QHyst.SetNumber(2)
	b.IntraFreqCellReselectionInfo.QRxLevMin = leastRSRP / 2
	b.IntraFreqCellReselectionInfo.NeighCellConfig = noMBSFN
	b.IntraFreqCellReselectionInfo.TReselectionEUTRA = c.station.seconds(timers.TReselection)
	return b
}

// neighbourBlocks returns SIB4, with the nearest neighbours on the cell's carrier, and
// SIB5, with the other carriers, all of the cell's own priority. An empty one is left out.
func (c *cell) neighbourBlocks() (sibs []rrc.SIB) {
	var cells []rrc.IntraFreqNeighCellInfo
	for _, n := range c.Neighbours {
		if n.Carrier == c.Carrier && len(cells) < mostNeighbourRecords {
			cells = append(cells, rrc.IntraFreqNeighCellInfo{PhysCellId: n.PCI, QOffsetCell: rrc.QOffsetRangeDB0})
		}
	}
	if cells != nil {
		sibs = append(sibs, rrc.SIB{SIB4: &rrc.SystemInformationBlockType4{IntraFreqNeighCellList: cells}})
	}
	var carriers []rrc.InterFreqCarrierFreqInfo
	for _, carrier := range c.carriers()[1:] {
		carriers = append(carriers, rrc.InterFreqCarrierFreqInfo{
			DLCarrierFreq: carrier.EARFCN, QRxLevMin: leastRSRP / 2, CellReselectionPriority: new(0), NeighCellConfig: noMBSFN,
			TReselectionEUTRA: c.station.seconds(timers.TReselection),
		})
	}
	if carriers != nil {
		sibs = append(sibs, rrc.SIB{SIB5: &rrc.SystemInformationBlockType5{InterFreqCarrierFreqList: carriers}})
	}
	return sibs
}

func (c *cell) sibTrunking() *rrc.SystemInformationBlockTypeTrunking {
	b := &rrc.SystemInformationBlockTypeTrunking{TPCCHConfig: c.tpcchConfig(), PT: new(groupPower), TrunkingBsrInd: new(rrc.TrueTrue)}
	if c.station.island != nil {
		b.CellFailureInd = new(rrc.TrueTrue)
	}
	if c.station.Release >= 2 {
		b.NonCriticalExtension = &rrc.SystemInformationBlockTypeTrunkingR2IEs{ENodeBVersion: new(rrc.ENodeBVersionR2)}
	}
	return b
}

// trunkingSubframe is the place of the TPCCH in its frame. The default of TS 02.004,
// 13.2 is a special subframe, which at 1.4 MHz is too short for a common search space.
func (c *cell) trunkingSubframe() int {
	const usual, last = 1, 9
	switch {
	case c.CCEs(usual) >= 4:
		return usual
	case !c.TDD.Uplink(last):
		return last
	}
	return 0
}

func (c *cell) tpcchConfig() rrc.TPCCHConfig {
	t := rrc.TPCCHConfig{SubframeNumber: c.trunkingSubframe()}
	t.PagingCycle.SetNumber(c.TrunkingPagingCycle)
	return t
}

func (c *cell) trunkingOccasions() phy.Occasions {
	return uu.TrunkingOccasions(c.TrunkingPagingCycle, 0, c.trunkingSubframe())
}
