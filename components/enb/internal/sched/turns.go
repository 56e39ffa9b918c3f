package sched

import (
	"slices"

	"trunklab/internal/lte"
)

// widestTakingTurns is the bandwidth up to which cells on one carrier take turns.
const widestTakingTurns = 25

// turns keeps a narrow cell's group traffic apart in time from its neighbours'. All
// send a call's packet at the same moment, and a narrow band has no room to keep
// them apart in frequency; a listener between two cells would hear neither.
type turns struct {
	// subframes are those of a frame that are shared out. Subframe 5 has the neighbours' system information.
	subframes []int
	// behind is set while the cell's last turn has left something unsent. It then takes every subframe.
	behind bool
}

func turnsOf(c Config) (t turns) {
	for s := range lte.Subframe(10) {
		if c.SharesCarrier && c.Cell.PRBs <= widestTakingTurns && !c.Cell.TDD.Uplink(s) && s != plainSubframe && c.Cell.CCEs(s) >= 4 {
			t.subframes = append(t.subframes, int(s))
		}
	}
	return t
}

// groupsTurn reports whether groups may send traffic in s.
func (c *Cell) groupsTurn(s lte.Subframe) bool {
	const classes = 3
	t := &c.turns
	i := slices.Index(t.subframes, s.Number())
	return t.subframes == nil || t.behind || i >= 0 && (int(s/10)*len(t.subframes)+i)%classes == c.Cell.PCI%classes
}
