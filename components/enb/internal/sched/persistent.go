package sched

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
)

const (
	// highestSPSMCS is what an activation can name (TS 02.004, table 8).
	highestSPSMCS = 15
	// reservable is the share of a subframe that SPS may take. The rest is for the
	// common channels and signalling.
	reservable = 0.8
)

// persistent is a group's semi-persistent assignment (TS 02.004, 9.5).
type persistent struct {
	phy.Configured
	size int
	// announce is set while an activation is owed.
	announce bool
}

// Reserve gives the group a recurring block for packets of that bit rate, if the
// cell schedules so and has room. Without one the group is scheduled dynamically.
func (g *Group) Reserve(rate int64) {
	c := g.cell
	if !c.GroupSPS || g.sps != nil {
		return
	}
	var best *persistent
	for offset := range lte.Subframe(packetInterval) {
		if c.Cell.TDD.Uplink(offset) || g.Gaps.Has(offset) || g.Gaps.Has(offset+packetInterval) {
			continue
		}
		p := c.reservation(offset, packetBytes(rate))
		if p != nil && (best == nil || len(c.reserved[offset]) < len(c.reserved[best.Occasions.Offset])) {
			best = p
		}
	}
	if best == nil {
		return
	}
	var ok bool
	if best.RNTI, ok = c.rntis.take(); ok {
		g.sps = best
		c.reserved[best.Occasions.Offset] = append(c.reserved[best.Occasions.Offset], g)
	}
}

// reservation returns a free place for blocks of that size in the subframes of an offset, or nil.
func (c *Cell) reservation(offset lte.Subframe, bytes int) *persistent {
	var free grid
	free.reset(offset, 0, int(reservable*float64(c.Cell.PRBs)), c.Layout.Start)
	for _, g := range c.reserved[offset] {
		free.take(g.sps.Blocks)
	}
	mcs := min(c.GroupMCS, highestSPSMCS)
	for n := 1; n <= free.longest(); n++ {
		if f := c.downlinkFormat(offset, free.find(n), mcs, c.formats.down[mcs]); f.size >= bytes {
			return &persistent{size: f.size, Configured: phy.Configured{
				Occasions: phy.Occasions{Period: packetInterval, Offset: offset}, Blocks: f.blocks, MCS: f.mcs,
			}}
		}
	}
	return nil
}

// Persistent returns the group's recurring assignment. Its RNTI is zero if there is none.
func (g *Group) Persistent() phy.Configured {
	if g.sps == nil {
		return phy.Configured{}
	}
	return g.sps.Configured
}

// Activate has the next recurring block come with its PDCCH, for new listeners.
func (g *Group) Activate() {
	if g.sps != nil {
		g.sps.announce = true
	}
}

// schedulePersistent sends the recurring blocks of s. A group with nothing to send
// leaves its resource blocks to others.
func (c *Cell) schedulePersistent(s lte.Subframe) {
	for _, g := range c.reserved[s%packetInterval] {
		p := g.sps
		if g.Bearers.Pending() == 0 {
			continue
		}
		a := phy.Assignment{RNTI: p.RNTI, Kind: phy.Group, Schedule: phy.Recurrence, Blocks: p.Blocks, MCS: p.MCS}
		if p.announce {
			if place, ok := g.place(); ok {
				a.Schedule, a.PDCCH, p.announce = phy.Activation, place, false
			}
		}
		c.grid.take(p.Blocks)
		g.transmit(a, p.size)
	}
}

// waitsForOccasion reports whether the next recurring block will take all that the group has.
func (g *Group) waitsForOccasion(pending int) bool {
	return g.sps != nil && !g.signalling() && pending <= g.sps.size
}

// unreserve ends the recurring assignment, and owes the listeners its release.
func (g *Group) unreserve() {
	if c, p := g.cell, g.sps; p != nil {
		offset := p.Occasions.Offset
		c.reserved[offset] = slices.DeleteFunc(c.reserved[offset], func(o *Group) bool { return o == g })
		c.rntis.free(p.RNTI)
		c.releases, g.sps = append(c.releases, p.RNTI), nil
		c.Wake()
	}
}

// scheduleReleases sends what the common search space has room for.
func (c *Cell) scheduleReleases() {
	for len(c.releases) > 0 {
		place, ok := c.region.common(4)
		if !ok {
			return
		}
		c.region.take(place)
		c.out.Releases = append(c.out.Releases, phy.Release{RNTI: c.releases[0], PDCCH: place})
		c.releases = c.releases[1:]
	}
}
