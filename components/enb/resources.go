package enb

import (
	"trunklab/components/enb/internal/sched"
	"trunklab/internal/rrc"
	"trunklab/internal/uu"
)

// dedicatedResources returns the MAC and physical configuration of a connection.
func dedicatedResources(sr *sched.SR) rrc.RadioResourceConfigDedicated {
	uplink := &rrc.ULSCHConfig{
		MaxHARQTx: new(rrc.MaxHARQTx), PeriodicBSRTimer: new(rrc.PeriodicBSRTimerSf10), RetxBSRTimer: rrc.RetxBSRTimerSf320,
	}
	uplink.MaxHARQTx.SetNumber(sched.Transmissions)
	physical := &rrc.PhysicalConfigDedicated{
		PUCCHConfigDedicated: &rrc.PUCCHConfigDedicated{
			AckNackRepetition: rrc.AckNackRepetition{Release: rrc.Null()}, TDDAckNackFeedbackMode: new(rrc.AckNackFeedbackModeBundling),
		},
		CQIReportConfig: &rrc.CQIReportConfig{CQIReportModeAperiodic: new(rrc.CQIReportModeAperiodicRm30)},
	}
	if sr != nil {
		physical.SchedulingRequestConfig = &rrc.SchedulingRequestConfig{Setup: &rrc.SchedulingRequestConfigSetup{
			SRPUCCHResourceIndex: sr.Resource, SRConfigIndex: uu.SRIndex(sr.Subframe), DsrTransMax: rrc.DSRTransMaxN16,
		}}
	}
	return rrc.RadioResourceConfigDedicated{
		MACMainConfig: &rrc.MACMainConfigChoice{ExplicitValue: &rrc.MACMainConfig{
			ULSCHConfig: uplink, TimeAlignmentTimerDedicated: rrc.TimeAlignmentTimerInfinity,
			PHRConfig: &rrc.PHRConfig{Setup: &rrc.PHRConfigSetup{
				PeriodicPHRTimer: rrc.PeriodicPHRTimerSf500, ProhibitPHRTimer: rrc.ProhibitPHRTimerSf200, DLPathlossChange: rrc.PathlossChangeInfinity,
			}},
		}},
		PhysicalConfigDedicated: physical,
	}
}

// acknowledgedRLC returns RLC AM with timers that allow for TDD's HARQ round trips.
func acknowledgedRLC(pollPDU rrc.PollPDU, prohibit rrc.TStatusProhibit) *rrc.RLCConfig {
	return &rrc.RLCConfig{AM: &rrc.RLCConfigAM{
		ULAMRLC: rrc.ULAMRLC{
			TPollRetransmit: rrc.TPollRetransmitMs80, PollPDU: pollPDU,
			PollByte: rrc.PollByteKBinfinity, MaxRetxThreshold: rrc.MaxRetxThresholdT16,
		},
		DLAMRLC: rrc.DLAMRLC{TReordering: rrc.TReorderingMs45, TStatusProhibit: prohibit},
	}}
}

func signallingBearer(identity int) rrc.SRBToAddMod {
	return rrc.SRBToAddMod{
		SRBIdentity:          identity,
		RLCConfig:            &rrc.RLCConfigChoice{ExplicitValue: acknowledgedRLC(rrc.PollPDUPInfinity, rrc.TStatusProhibitMs0)},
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
func dataBearer(epsBearer, lcid, qci int) rrc.DRBToAddMod {
	uplink := &rrc.ULSpecificParameters{
		Priority: 3 + qciPriority(qci), PrioritisedBitRate: rrc.PrioritisedBitRateKBps8,
		BucketSizeDuration: rrc.BucketSizeDurationMs100, LogicalChannelGroup: new(3),
	}
	d := rrc.DRBToAddMod{
		EPSBearerIdentity: &epsBearer, DRBIdentity: lcid - 2, LogicalChannelIdentity: &lcid,
		LogicalChannelConfig: &rrc.LogicalChannelConfig{ULSpecificParameters: uplink},
	}
	if qci > lastGBRQCI {
		d.RLCConfig = acknowledgedRLC(rrc.PollPDUP16, rrc.TStatusProhibitMs10)
		d.PDCPConfig = &rrc.PDCPConfig{
			DiscardTimer: new(rrc.DiscardTimerMs1500), RLCAM: &rrc.PDCPConfigRLCAM{}, HeaderCompression: rrc.HeaderCompression{NotUsed: rrc.Null()},
		}
		return d
	}
	d.DRBIdentity += uu.FirstTrunkingDRB - 1
	d.PDCPConfig = new(uu.UnacknowledgedPDCP())
	d.PDCPConfig.DiscardTimer = new(rrc.DiscardTimerMs300)
	d.RLCConfig = &rrc.RLCConfig{UMBiDirectional: &rrc.RLCConfigUMBiDirectional{
		ULUMRLC: rrc.ULUMRLC{SNFieldLength: rrc.SNFieldLengthSize10},
		DLUMRLC: rrc.DLUMRLC{SNFieldLength: rrc.SNFieldLengthSize10, TReordering: rrc.TReorderingMs45},
	}}
	if uplink.LogicalChannelGroup = new(2); qci == qciVoice {
		uplink.LogicalChannelGroup = new(1)
	}
	return d
}
