package ue

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/uu"
)

// A call without gaps of its own, as in release 1, takes no account of a listener's,
// and would lose every second frame to them if the two fell together. The listener
// instead measures other carriers in a lull between two frames of speech.
const (
	speechPeriod = 20
	// lullPeriod is no multiple of the gap patterns, so that what one lull hides shows between others.
	lullPeriod = 3 * uu.GapPeriod
	// afterPaging clears a trunking paging and the configuration that follows it.
	afterPaging = 10
)

// lull is when a listener measures, on its own clock.
type lull struct {
	phy.Gaps
	// count is how many packets there have been, and recent has the subframes of the latest, as a ring.
	count  int
	recent [16]lte.Subframe
}

// hits returns how many of the latest packets a lull at that point of the period would have hidden.
func (l *lull) hits(offset lte.Subframe) (n int) {
	for _, s := range l.recent[:min(l.count, len(l.recent))] {
		if (phy.Gaps{Period: speechPeriod, Offset: offset % speechPeriod}).Has(s) {
			n++
		}
	}
	return n
}

// findLull takes the subframe of a packet, and moves the lull if another would hide fewer.
func (g *listening) findLull(s lte.Subframe) {
	l := &g.lull
	l.recent[l.count%len(l.recent)] = s
	l.count++
	if g.gaps.Period > 0 || !g.cell.ready || l.Period > 0 && l.hits(l.Offset) == 0 || len(g.otherCarriers()) == 0 {
		return
	}
	_, paging := g.cell.pagingOccasions(g.IMSI)
	best := l.Gaps
	for i := range lte.Subframe(speechPeriod) {
		if offset := (paging.Offset + afterPaging + i) % lullPeriod; best.Period == 0 || l.hits(offset) < l.hits(best.Offset) {
			best = phy.Gaps{Period: lullPeriod, Offset: offset}
		}
	}
	if best != l.Gaps {
		l.Gaps = best
		g.listen()
	}
}

// speaking reports whether the UE has a trunking bearer, whose grants its own gaps allow for.
func (a *access) speaking() bool {
	return a.conn != nil && slices.ContainsFunc(a.conn.bearers, func(b dataBearer) bool { return b.drb >= uu.FirstTrunkingDRB })
}
