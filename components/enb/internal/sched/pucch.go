package sched

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/uu"
)

// listenFor tells the radio whose a scheduling-request resource is.
func (c *Cell) listenFor(rnti lte.RNTI, sr *SR) {
	c.out.Requesters = append(c.out.Requesters, phy.Requester{RNTI: rnti, Resource: sr.Resource, Subframe: sr.Subframe})
}

// ackBlock returns how far from the band's edges a PDCCH of s is acknowledged. Where many
// downlink subframes share an uplink one, that can be beyond Layout.Edge.
func (c *Cell) ackBlock(s lte.Subframe, place lte.Candidate) int {
	return (c.Layout.AckResource + c.Cell.AckResource(s, place)) / uu.PUCCHPerBlock / 2
}

// ackIsClear reports whether nothing else is sent where a PDCCH of s is acknowledged.
func (c *Cell) ackIsClear(s lte.Subframe, place lte.Candidate) bool {
	block := c.ackBlock(s, place)
	if block < c.Layout.Edge {
		return true
	}
	g := c.uplinkGrid(c.Cell.TDD.AckAt(s))
	free := func(n int) bool {
		return slices.ContainsFunc(g.free, func(run lte.Blocks) bool { return run.First <= n && n < run.First+run.Count })
	}
	return g.acks>>block&1 == 1 || free(block) && free(c.Cell.PRBs-1-block)
}

// placeAssignment is place for a downlink block. The first elements of the control
// region have the outermost PUCCH resources, so the common search space is the way out
// of a collision. If that is full the acknowledgement takes its chance.
func (u *UE) placeAssignment(s lte.Subframe) (lte.Candidate, bool) {
	c := u.cell
	place, ok := u.place()
	if !ok || c.ackIsClear(s, place) {
		return place, ok
	}
	for other := range lte.CommonSpace(max(place.Level, 4), c.region.elements) {
		if word, bits := bitsOf(other); c.region.used[word]&bits == 0 && c.ackIsClear(s, other) {
			return other, true
		}
	}
	return place, true
}

// reserveAck keeps grants off the resource blocks that acknowledge a PDCCH of s.
func (c *Cell) reserveAck(s lte.Subframe, place lte.Candidate) {
	if block := c.ackBlock(s, place); block >= c.Layout.Edge {
		g := c.uplinkGrid(c.Cell.TDD.AckAt(s))
		if c.ackIsClear(s, place) {
			g.acks |= 1 << block
		}
		g.take(lte.Blocks{First: block, Count: 1})
		g.take(lte.Blocks{First: c.Cell.PRBs - 1 - block, Count: 1})
	}
}
