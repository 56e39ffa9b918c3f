package sched

import "trunklab/internal/mac"

// backlog is what a UE is believed to have waiting, most urgent first: LTE's
// logical channel group 0, the four of the trunking BSR, then LTE's other three.
type backlog [2 * mac.ChannelGroups]int

func (b *backlog) total() int {
	return b[0] + b[1] + b[2] + b[3] + b[4] + b[5] + b[6] + b[7]
}

// credit takes granted bytes off, most urgent group first.
func (b *backlog) credit(bytes int) {
	for i := range b {
		n := min(bytes, b[i])
		b[i] -= n
		bytes -= n
	}
}

// report applies the BSRs of one PDU, and reports whether it had any. A UE with
// trunking data would have sent a trunking BSR (TS 02.004, 9.8.3).
func (b *backlog) report(elements []mac.Element) (found bool) {
	trunking := (*[mac.ChannelGroups]int)(b[1:])
	plain := [...]int{b[0], b[5], b[6], b[7]}
	hasTrunking := false
	for _, e := range elements {
		switch e.LCID {
		case mac.LCIDTrunkingShortBSR, mac.LCIDTrunkingTruncatedBSR, mac.LCIDTrunkingLongBSR:
			hasTrunking = e.BufferStatus(trunking)
		default:
			found = e.BufferStatus(&plain) || found
		}
	}
	if b[0], b[5], b[6], b[7] = plain[0], plain[1], plain[2], plain[3]; found && !hasTrunking {
		clear(trunking[:])
	}
	return found || hasTrunking
}
