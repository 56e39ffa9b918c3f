package sched

import (
	"iter"

	"trunklab/internal/lte"
)

const highestLevel = 8

// controlRegion holds the control channel elements of the subframe being scheduled.
type controlRegion struct {
	subframe lte.Subframe
	elements int
	used     [2]uint64
}

// A candidate is aligned to its level, so it never spans both words.
func bitsOf(c lte.Candidate) (word int, bits uint64) {
	return c.First >> 6, (1<<(c.Level&63) - 1) << (c.First & 63)
}

func (r *controlRegion) take(c lte.Candidate) {
	word, bits := bitsOf(c)
	r.used[word] |= bits
}

// free returns the highest free candidate, which spares the common search space.
func (r *controlRegion) free(space iter.Seq[lte.Candidate]) (best lte.Candidate, ok bool) {
	for c := range space {
		if word, bits := bitsOf(c); r.used[word]&bits == 0 && (!ok || c.First > best.First) {
			best, ok = c, true
		}
	}
	return best, ok
}

// common finds a place in the common search space, at that level if it can.
func (r *controlRegion) common(level int) (lte.Candidate, bool) {
	if level == highestLevel {
		if c, ok := r.free(lte.CommonSpace(level, r.elements)); ok {
			return c, true
		}
	}
	return r.free(lte.CommonSpace(4, r.elements))
}

// dedicated finds a place in an RNTI's own search space. A narrow cell lowers the
// level until it fits.
func (r *controlRegion) dedicated(rnti lte.RNTI, level int) (lte.Candidate, bool) {
	for level > r.elements && level > 1 {
		level /= 2
	}
	return r.free(lte.DedicatedSpace(rnti, r.subframe, level, r.elements))
}

// A PDCCH is coded more robustly than its data by these factors. A UE's data has
// HARQ, which the PDCCH lacks; a group's has none either.
const (
	unicastMargin = 2
	groupMargin   = 1.5
)

// levelFor returns the aggregation level for a link of that efficiency.
func levelFor(efficiency, margin float64) int {
	const bits, elementsPerCCE = 43, 36
	level := 1
	for level < highestLevel && margin*bits/float64(level*elementsPerCCE) > efficiency {
		level *= 2
	}
	return level
}

func (u *UE) place() (lte.Candidate, bool) {
	return u.cell.region.dedicated(u.RNTI, levelFor(u.down.within(0), unicastMargin))
}
