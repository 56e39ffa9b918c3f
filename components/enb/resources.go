package enb

import (
	"trunklab/components/enb/internal/sched"
	"trunklab/internal/lte"
	"trunklab/internal/rrc"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// dedicatedResources returns the MAC and physical configuration of a connection.
func dedicatedResources(set timers.Set, sr *sched.SR) rrc.RadioResourceConfigDedicated {
	uplink := &rrc.ULSCHConfig{MaxHARQTx: new(rrc.MaxHARQTx), PeriodicBSRTimer: new(rrc.PeriodicBSRTimer)}
	uplink.MaxHARQTx.SetNumber(set.Count(timers.HARQTransmissions))
	uplink.PeriodicBSRTimer.SetNumber(set.Milliseconds(timers.PeriodicBSR))
	uplink.RetxBSRTimer.SetNumber(set.Milliseconds(timers.RetxBSR))
	headroom := &rrc.PHRConfigSetup{ProhibitPHRTimer: rrc.ProhibitPHRTimerSf200, DLPathlossChange: rrc.PathlossChangeInfinity}
	headroom.PeriodicPHRTimer.SetNumber(set.Milliseconds(timers.PeriodicPHR))
	physical := &rrc.PhysicalConfigDedicated{
		PUCCHConfigDedicated: &rrc.PUCCHConfigDedicated{
			AckNackRepetition: rrc.AckNackRepetition{Release: rrc.Null()}, TDDAckNackFeedbackMode: new(rrc.AckNackFeedbackModeBundling),
		},
		PUSCHConfigDedicated: &rrc.PhysicalConfigDedicatedPUSCHConfigDedicated{
			BetaOffsetACKIndex: lte.AckOffsetIndex, BetaOffsetCQIIndex: lte.CQIOffsetIndex,
		},
		CQIReportConfig: &rrc.CQIReportConfig{CQIReportModeAperiodic: new(rrc.CQIReportModeAperiodicRm30)},
	}
	if sr != nil {
		physical.SchedulingRequestConfig = &rrc.SchedulingRequestConfig{Setup: &rrc.SchedulingRequestConfigSetup{
			SRPUCCHResourceIndex: sr.Resource, SRConfigIndex: uu.SRIndex(sr.Subframe),
		}}
		physical.SchedulingRequestConfig.Setup.DsrTransMax.SetNumber(set.Count(timers.SRTransMax))
	}
	return rrc.RadioResourceConfigDedicated{
		MACMainConfig: &rrc.MACMainConfigChoice{ExplicitValue: &rrc.MACMainConfig{
			ULSCHConfig: uplink, TimeAlignmentTimerDedicated: rrc.TimeAlignmentTimerInfinity,
			PHRConfig: &rrc.PHRConfig{Setup: headroom},
		}},
		PhysicalConfigDedicated: physical,
	}
}

// acknowledgedRLC returns RLC AM. Its default timers allow for TDD's HARQ round trips.
func acknowledgedRLC(set timers.Set, pollPDU rrc.PollPDU, prohibit *timers.Timer) *rrc.RLCConfig {
	am := &rrc.RLCConfigAM{ULAMRLC: rrc.ULAMRLC{PollPDU: pollPDU, PollByte: rrc.PollByteKBinfinity}}
	am.ULAMRLC.TPollRetransmit.SetNumber(set.Milliseconds(timers.PollRetransmit))
	am.ULAMRLC.MaxRetxThreshold.SetNumber(set.Count(timers.MaxRetx))
	am.DLAMRLC.TReordering.SetNumber(set.Milliseconds(timers.Reordering))
	am.DLAMRLC.TStatusProhibit.SetNumber(set.Milliseconds(prohibit))
	return &rrc.RLCConfig{AM: am}
}

func discardTimer(set timers.Set, t *timers.Timer) *rrc.DiscardTimer {
	d := new(rrc.DiscardTimer)
	d.SetNumber(set.Milliseconds(t))
	return d
}

func signallingBearer(set timers.Set, identity int) rrc.SRBToAddMod {
	return rrc.SRBToAddMod{
		SRBIdentity:          identity,
		RLCConfig:            &rrc.RLCConfigChoice{ExplicitValue: acknowledgedRLC(set, rrc.PollPDUPInfinity, timers.SignallingStatusProhibit)},
		LogicalChannelConfig: &rrc.LogicalChannelConfigChoice{DefaultValue: rrc.Null()},
	}
}

// The standardised QCIs (TS 23.203, table 6.1.7).
const (
	qciVoice   = 1
	lastGBRQCI = 4
	lastQCI    = 9
)

// qciPriority is each QCI's priority level.
func qciPriority(qci int) int { return [...]int{1: 2, 4, 3, 5, 1, 6, 7, 8, 9}[qci] }

// dataBearer maps a QCI to a radio bearer: RLC UM for the conversational
// classes, and AM for the rest. The mapping is ours; the standards leave it open.
func dataBearer(set timers.Set, epsBearer, lcid, qci int) rrc.DRBToAddMod {
	uplink := &rrc.ULSpecificParameters{
		Priority: 3 + qciPriority(qci), PrioritisedBitRate: rrc.PrioritisedBitRateKBps8,
		BucketSizeDuration: rrc.BucketSizeDurationMs100, LogicalChannelGroup: new(3),
	}
	d := rrc.DRBToAddMod{
		EPSBearerIdentity: &epsBearer, DRBIdentity: lcid - 2, LogicalChannelIdentity: &lcid,
		LogicalChannelConfig: &rrc.LogicalChannelConfig{ULSpecificParameters: uplink},
	}
	if qci > lastGBRQCI {
		d.RLCConfig = acknowledgedRLC(set, rrc.PollPDUP16, timers.StatusProhibit)
		d.PDCPConfig = &rrc.PDCPConfig{
			DiscardTimer: discardTimer(set, timers.Discard), RLCAM: &rrc.PDCPConfigRLCAM{}, HeaderCompression: rrc.HeaderCompression{NotUsed: rrc.Null()},
		}
		return d
	}
	d.DRBIdentity += uu.FirstTrunkingDRB - 1
	d.PDCPConfig = new(uu.UnacknowledgedPDCP())
	d.PDCPConfig.DiscardTimer = discardTimer(set, timers.GuaranteedDiscard)
	d.RLCConfig = &rrc.RLCConfig{UMBiDirectional: &rrc.RLCConfigUMBiDirectional{
		ULUMRLC: rrc.ULUMRLC{SNFieldLength: rrc.SNFieldLengthSize10},
		DLUMRLC: rrc.DLUMRLC{SNFieldLength: rrc.SNFieldLengthSize10},
	}}
	d.RLCConfig.UMBiDirectional.DLUMRLC.TReordering.SetNumber(set.Milliseconds(timers.Reordering))
	if uplink.LogicalChannelGroup = new(2); qci == qciVoice {
		uplink.LogicalChannelGroup = new(1)
	}
	return d
}
