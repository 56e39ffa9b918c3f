package ue

import (
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/uu"
)

// A call without gaps of its own, as in release 1, takes no account of a listener's,
// and would lose every second frame to them if the two fell together. The listener
// instead measures other carriers in a lull between two frames of speech.
const (
	speechPeriod = 20
	lullPeriod   = 2 * uu.GapPeriod
	// afterPaging clears a trunking paging and the configuration that follows it.
	afterPaging = 10
)

// findLull takes the subframe of one of the call's blocks, and moves the lull if
// blocks at that point of the period would fall into it.
func (g *listening) findLull(s lte.Subframe) {
	const margin = 1
	folded := phy.Gaps{Period: speechPeriod, Offset: g.lull.Offset % speechPeriod}
	if g.gaps.Period > 0 || !g.cell.ready || g.lull.Period > 0 && !folded.Has(s) || len(g.otherCarriers()) == 0 {
		return
	}
	_, paging := g.cell.pagingOccasions(g.IMSI)
	start := uu.NextOccasion(phy.Occasions{Period: speechPeriod, Offset: (s + 1 + margin) % speechPeriod}, paging.Offset+afterPaging)
	g.lull = phy.Gaps{Period: lullPeriod, Offset: start % lullPeriod}
	g.listen()
}
