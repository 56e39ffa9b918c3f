package timers

import (
	"slices"
	"time"
)

// MAC.
var (
	// ResponseWindow is ra-ResponseWindowSize; it is in SIB2.
	ResponseWindow = define(Timer{Name: "ra_response_window", On: ENB, Default: 10 * ms, Values: each(ms, 2, 3, 4, 5, 6, 7, 8, 10), Clause: "TS 36.321, 5.1.4"})
	// ContentionResolution is mac-ContentionResolutionTimer; it is in SIB2.
	ContentionResolution = define(Timer{Name: "contention_resolution", On: ENB, Default: 64 * ms, Values: steps(1, 8, 8*ms), Clause: "TS 36.321, 5.1.5"})
	// PreambleTransMax counts the preambles after which a UE's MAC reports a problem; it is in SIB2.
	PreambleTransMax = defineCounter(Timer{
		Name: "preamble_trans_max", On: ENB, Default: 10, Values: each(1, 3, 4, 5, 6, 7, 8, 10, 20, 50, 100, 200), Clause: "TS 36.321, 5.1.4",
	})
	// HARQTransmissions counts the transmissions of a unicast block, message 3 included; it is in SIB2 and MAC-MainConfig.
	HARQTransmissions = defineCounter(Timer{Name: "max_harq_tx", On: ENB, Default: 4, Most: 8, Clause: "TS 36.321, 5.4.2.2"})
	// SRTransMax counts the scheduling requests after which a UE turns to random access; it is in SchedulingRequestConfig.
	SRTransMax = defineCounter(Timer{Name: "dsr_trans_max", On: ENB, Default: 16, Values: each(1, 4, 8, 16, 32, 64), Clause: "TS 36.321, 5.4.4"})
	// PeriodicBSR is periodicBSR-Timer; it is in MAC-MainConfig.
	PeriodicBSR = define(Timer{
		Name: "periodic_bsr", On: ENB, Default: 10 * ms, Clause: "TS 36.321, 5.4.5",
		Values: each(ms, 5, 10, 16, 20, 32, 40, 64, 80, 128, 160, 320, 640, 1280, 2560, -1),
	})
	// RetxBSR is retxBSR-Timer; it is in MAC-MainConfig.
	RetxBSR = define(Timer{Name: "retx_bsr", On: ENB, Default: 320 * ms, Values: each(ms, 320, 640, 1280, 2560, 5120, 10240), Clause: "TS 36.321, 5.4.5"})
	// PeriodicPHR is periodicPHR-Timer; it is in MAC-MainConfig.
	PeriodicPHR = define(Timer{Name: "periodic_phr", On: ENB, Default: 500 * ms, Values: each(ms, 10, 20, 50, 100, 200, 500, 1000, -1), Clause: "TS 36.321, 5.4.6"})
)

const rlcTimers = "TS 36.322, 7.3"

var (
	pollTimes       = slices.Concat(steps(1, 50, 5*ms), steps(6, 10, 50*ms))
	prohibitTimes   = slices.Concat([]time.Duration{0}, pollTimes)
	reorderingTimes = slices.Concat(steps(0, 20, 5*ms), steps(11, 20, 10*ms))
	discardTimes    = each(ms, 50, 100, 150, 300, 500, 750, 1500, -1)
)

// RLC and PDCP, which are signalled with each bearer and hold at both of its ends.
var (
	// PollRetransmit is t-PollRetransmit of every bearer on RLC AM.
	PollRetransmit = define(Timer{Name: "t_poll_retransmit", On: ENB, Default: 80 * ms, Values: pollTimes, Clause: rlcTimers})
	// MaxRetx is maxRetxThreshold of every bearer on RLC AM.
	MaxRetx = defineCounter(Timer{Name: "max_retx_threshold", On: ENB, Default: 16, Values: each(1, 1, 2, 3, 4, 6, 8, 16, 32), Clause: "TS 36.322, 7.4"})
	// Reordering is t-Reordering of every unicast bearer.
	Reordering = define(Timer{Name: "t_reordering", On: ENB, Default: 45 * ms, Values: reorderingTimes, Clause: rlcTimers})
	// StatusProhibit is t-StatusProhibit of the data bearers.
	StatusProhibit = define(Timer{Name: "t_status_prohibit", On: ENB, Default: 10 * ms, Values: prohibitTimes, Clause: rlcTimers})
	// SignallingStatusProhibit is t-StatusProhibit of SRB1 and SRB2.
	SignallingStatusProhibit = define(Timer{Name: "srb_status_prohibit", On: ENB, Values: prohibitTimes, Clause: rlcTimers})
	// Discard is PDCP's discardTimer on bearers without a guaranteed bit rate.
	Discard = define(Timer{Name: "pdcp_discard", On: ENB, Default: 1500 * ms, Values: discardTimes, Clause: "TS 36.323, 7.2"})
	// GuaranteedDiscard is PDCP's discardTimer on unicast bearers with one, such as a talker's.
	GuaranteedDiscard = define(Timer{Name: "pdcp_discard_gbr", On: ENB, Default: 300 * ms, Values: discardTimes, Clause: "TS 36.323, 7.2"})
)
