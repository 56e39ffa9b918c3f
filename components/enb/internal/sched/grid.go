package sched

import (
	"slices"

	"trunklab/internal/lte"
)

// grid holds the free resource blocks of one subframe.
type grid struct {
	subframe lte.Subframe
	// free is in ascending order.
	free []lte.Blocks
	// from is where the search for blocks starts.
	from int
	// acks has a bit for each block of the lower half that acknowledgements have taken, with its mirror image.
	acks uint64
}

func (g *grid) reset(s lte.Subframe, first, count, from int) {
	g.subframe, g.from, g.acks = s, from, 0
	g.free = append(g.free[:0], lte.Blocks{First: first, Count: count})
}

// longest returns the width of the widest allocation still possible.
func (g *grid) longest() int {
	n := 0
	for _, run := range g.free {
		n = max(n, run.Count)
	}
	return n
}

// find returns n free blocks, where n is at most longest(): the first at or
// above from, or else the highest below it.
func (g *grid) find(n int) lte.Blocks {
	var below lte.Blocks
	for _, run := range g.free {
		if run.Count < n {
			continue
		}
		end := run.First + run.Count
		if first := max(run.First, g.from); first+n <= end {
			return lte.Blocks{First: first, Count: n}
		}
		below = lte.Blocks{First: end - n, Count: n}
	}
	return below
}

// take removes b from the free blocks, and reports whether all of it was free.
func (g *grid) take(b lte.Blocks) bool {
	end := b.First + b.Count
	for i, run := range g.free {
		if b.First < run.First || end > run.First+run.Count {
			continue
		}
		before := lte.Blocks{First: run.First, Count: b.First - run.First}
		after := lte.Blocks{First: end, Count: run.First + run.Count - end}
		switch {
		case before.Count > 0 && after.Count > 0:
			g.free[i] = before
			g.free = slices.Insert(g.free, i+1, after)
		case before.Count > 0:
			g.free[i] = before
		case after.Count > 0:
			g.free[i] = after
		default:
			g.free = slices.Delete(g.free, i, i+1)
		}
		return true
	}
	return false
}

// uplinkGrid returns what is free of uplink subframe s, beside PUCCH and PRACH.
func (c *Cell) uplinkGrid(s lte.Subframe) *grid {
	g := &c.uplinkGrids[int(s)%len(c.uplinkGrids)]
	if g.subframe != s {
		first, end := c.Layout.Edge, c.Cell.PRBs-c.Layout.Edge
		if c.Layout.PRACH.Occasion(c.Cell.TDD, s, s.SFN()) {
			first = min(end, c.Layout.PRACHOffset+lte.PRACHBlocks)
		}

		g.reset(s, first, end-first, c.Layout.Start)
	}
	return g
}
