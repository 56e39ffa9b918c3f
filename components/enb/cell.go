package enb

import (
	"math"
	"slices"

	"trunklab/components/enb/internal/sched"
	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/rrc"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// cell is the RRC of one cell.
type cell struct {
	station *station
	plan.Cell
	mac *sched.Cell

	mib       event.Message
	broadcast []broadcast
	valueTag  int
	// changeAt is when the system information next changes, or zero.
	changeAt lte.Subframe

	// pages wait for the PCCH; calledUEs and announcements for the TPCCH.
	pages         []page
	calledUEs     []rrc.UePagingRecord
	announcements []*announcement
	bulletins     int
	late          []latePaging

	holdings []*holding
	// calm runs while the cell counts as congested.
	calm node.Timer
}

func newCell(s *station, index int, config plan.Cell) *cell {
	c := &cell{station: s, Cell: config}
	mac := sched.Config{
		Index: index, Cell: config.Cell, ReferenceDBm: float64(c.ReferenceDBm()), GroupMCS: config.GroupMCS, GroupSPS: config.GroupSPS,
		SharesCarrier: slices.ContainsFunc(config.Neighbours, func(n plan.Neighbour) bool { return n.Carrier == config.Carrier }),
	}
	c.setTimers(&mac)
	c.mac = sched.New(s.env, mac, c)
	c.prepareBroadcast()
	return c
}

func (c *cell) setTimers(mac *sched.Config) {
	set := c.station.Timers
	mac.ResponseWindow, mac.CommonSpace = lte.SubframeAt(set.Of(timers.ResponseWindow)), set.Of(timers.CommonSpace)
	mac.Transmissions = uint8(set.Count(timers.HARQTransmissions))
}

// Common implements sched.Control.
func (c *cell) Common(s lte.Subframe) {
	c.systemInformation(s)
	if s.Number() == 0 && !c.sendLate(phy.Paging, s) {
		c.pageUEs(s)
	}
	if c.trunkingOccasions().Has(s) && !c.sendLate(phy.TrunkingPaging, s) {
		c.pageGroups(s)
	}
}

func (c *cell) sendCommon(kind phy.Kind, rnti lte.RNTI, m event.Message) {
	if data := node.InSlot(c.station.env, m); data != nil {
		c.mac.SendCommon(kind, rnti, data)
	}
}

// NextCommon implements sched.Control. The MAC wakes for each subframe 0 anyway.
func (c *cell) NextCommon(s lte.Subframe) lte.Subframe {
	next := lte.Subframe(math.MaxInt32) << 8
	for i := range c.broadcast {
		next = min(next, uu.NextOccasion(c.broadcast[i].occasions, s+1))
	}
	if len(c.announcements)+len(c.calledUEs)+len(c.late) > 0 || c.changeAt != 0 {
		next = min(next, uu.NextOccasion(c.trunkingOccasions(), s+1))
	}
	return next
}
