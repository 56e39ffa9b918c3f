package enb

import (
	"math"

	"trunklab/components/enb/internal/sched"
	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/uu"
)

// cell is the RRC of one cell.
type cell struct {
	station *station
	plan.Cell
	mac *sched.Cell

	mib       event.Message
	broadcast []broadcast
	pages     []page
	// calls are the groups that have resources here.
	calls []*groupCell
}

func newCell(s *station, index int, config plan.Cell) *cell {
	c := &cell{station: s, Cell: config}
	c.mac = sched.New(s.env, sched.Config{
		Index: index, Cell: config.Cell, ReferenceDBm: float64(c.referenceDBm()), GroupMCS: config.GroupMCS,
	}, c)
	c.prepareBroadcast()
	return c
}

// referenceDBm is the cell's power shared evenly by its subcarriers, in the whole
// decibels that SIB2 can state.
func (c *cell) referenceDBm() int {
	return int(math.Floor(c.PowerDBm - 10*math.Log10(float64(12*c.PRBs))))
}

// Common implements sched.Control. The three kinds never share a subframe.
func (c *cell) Common(s lte.Subframe, limit int) (phy.Kind, []byte) {
	switch {
	case c.trunkingOccasions().Has(s):
		return phy.TrunkingPaging, c.pageGroups(s, limit)
	case s.Number() == 0:
		return phy.Paging, c.pageUEs(s, limit)
	}
	return phy.SystemInformation, c.systemInformation(s)
}

// NextCommon implements sched.Control. The MAC wakes for each subframe 0 anyway.
func (c *cell) NextCommon(s lte.Subframe) lte.Subframe {
	next := lte.Subframe(math.MaxInt32) << 8
	for i := range c.broadcast {
		next = min(next, uu.NextOccasion(c.broadcast[i].occasions, s+1))
	}
	if len(c.calls) > 0 {
		next = min(next, uu.NextOccasion(c.trunkingOccasions(), s+1))
	}
	return next
}
