package lte

// Cell is the physical configuration of a cell.
type Cell struct {
	Carrier Carrier
	PCI     int
	PRBs    int
	TDD     TDD
}

// SpecialSubframePattern is the special subframe every cell uses: ten downlink
// symbols, two of guard and two of uplink (TS 36.211, table 4.2-1).
const SpecialSubframePattern = 7

// Blocks is a contiguous run of resource blocks: a localised type 2 allocation.
type Blocks struct{ First, Count int }

// RIV returns the resource indication value in a cell of prbs blocks (TS 36.213, 7.1.6.3).
func (b Blocks) RIV(prbs int) int {
	if b.Count-1 <= prbs/2 {
		return prbs*(b.Count-1) + b.First
	}
	return prbs*(prbs-b.Count+1) + prbs - 1 - b.First
}

// BlocksFromRIV is the inverse of Blocks.RIV. It reports false for a value that
// names no allocation.
func BlocksFromRIV(riv, prbs int) (Blocks, bool) {
	if riv < 0 || riv >= prbs*(prbs+1)/2 {
		return Blocks{}, false
	}
	b := Blocks{First: riv % prbs, Count: riv/prbs + 1}
	if b.First+b.Count > prbs {
		b = Blocks{First: prbs - 1 - b.First, Count: prbs - b.Count + 2}
	}
	return b, true
}

// RNTI is a radio network temporary identifier.
type RNTI uint16

// The fixed values and ranges of TS 02.004, table 13.
const (
	LastRARNTI   RNTI = 0x003c
	LastCellRNTI RNTI = 0xfff3
	TPRNTI       RNTI = 0xfff4
	PRNTI        RNTI = 0xfffe
	SIRNTI       RNTI = 0xffff
)

// RARNTI returns the RNTI that answers a preamble sent in s (TS 36.321, 5.1.4).
func RARNTI(s Subframe) RNTI { return RNTI(1 + s.Number()) }
