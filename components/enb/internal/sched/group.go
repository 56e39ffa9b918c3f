package sched

import (
	"slices"
	"time"

	"trunklab/internal/bearer"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
	"trunklab/internal/uu"
)

// Group is a group call's share of a cell: its TCCH and TTCHs, sent once for all
// listeners under a G-RNTI and without HARQ (TS 02.004, 9.5; TS 01.006, 8.1.6).
type Group struct {
	RNTI    lte.RNTI
	Bearers *uu.Bearers
	// Gaps are kept free of the group's blocks.
	Gaps phy.Gaps

	cell     *Cell
	priority int
	sps      *persistent
	// The group keeps to the common search space until commonUntil, and while it
	// has limited listeners: connected UEs of blind-decoding type 2.
	commonUntil time.Duration
	limited     int
	// waiting is set while the group is in its cell's list.
	waiting bool
	removed bool
}

// AddGroup allocates a G-RNTI, or returns nil when none is left. Priority 1 is the highest.
func (c *Cell) AddGroup(priority int) *Group {
	rnti, ok := c.rntis.take()
	if !ok {
		return nil
	}
	g := &Group{RNTI: rnti, cell: c, priority: priority}
	g.Bearers = uu.NewBearers(c.env, bearer.Handler{}, g.want)
	c.byGRNTI[rnti] = g
	g.FirstPaged()
	return g
}

// FirstPaged starts the time in which listeners report their capability.
func (g *Group) FirstPaged() { g.commonUntil = g.cell.env.Now() + g.cell.CommonSpace }

// Remove forgets the group at once.
func (g *Group) Remove() {
	if !g.removed {
		g.removed = true
		g.unreserve()
		g.cell.rntis.free(g.RNTI)
		delete(g.cell.byGRNTI, g.RNTI)
		g.Bearers.Close()
	}
}

// groupReport takes a G-RNTI control element of either release (9.3.1 and 9.3.2).
func (u *UE) groupReport(e mac.Element) {
	r := e.GroupReport()
	if e.LCID == mac.LCIDGRNTI {
		r.Join, r.CommonSearchOnly = true, true
	}
	g := u.cell.byGRNTI[lte.RNTI(r.RNTI)]
	if r.Join || g == u.group {
		u.leaveGroup()
	}
	if r.Join && g != nil {
		u.group, u.limited, u.groupGaps = g, r.CommonSearchOnly, e.LCID == mac.LCIDGRNTIR2
		if u.limited {
			g.limited++
		}
	}
}

func (u *UE) leaveGroup() {
	if u.limited {
		u.group.limited--
	}
	u.group, u.limited, u.groupGaps = nil, false, false
}

// inGap reports whether the UE is away in s. Its group's gaps replace its own (12.5.2).
func (u *UE) inGap(s lte.Subframe) bool {
	if u.groupGaps && !u.group.removed && u.group.Gaps.Period > 0 {
		return u.group.Gaps.Has(s)
	}
	return u.Gaps.Has(s)
}

// want queues the group behind those of the same or a higher priority.
func (g *Group) want() {
	c := g.cell
	if !g.waiting {
		g.waiting = true
		i := len(c.groups)
		for i > 0 && c.groups[i-1].priority > g.priority {
			i--
		}
		c.groups = slices.Insert(c.groups, i, g)
	}
	c.Wake()
}

func (c *Cell) scheduleGroups(s lte.Subframe) {
	turn := c.groupsTurn(s)
	c.turns.behind = false
	c.groups = slices.DeleteFunc(c.groups, func(g *Group) bool {
		if !g.removed && g.due(s) && (turn || g.signalling()) {
			g.send(s)
			c.turns.behind = c.turns.behind || turn && g.Bearers.Pending() > 0
		}
		g.waiting = !g.removed && g.Bearers.Pending() > 0
		return !g.waiting
	})
}

// place finds the group a PDCCH in the search spaces that all its listeners watch.
func (g *Group) place() (lte.Candidate, bool) {
	c := g.cell
	if g.limited == 0 && c.env.Now() >= g.commonUntil {
		if place, ok := c.region.dedicated(g.RNTI, c.groupLevel); ok {
			return place, true
		}
	}
	return c.region.common(c.groupLevel)
}

// due reports whether the group has something that is not for its recurring block.
func (g *Group) due(s lte.Subframe) bool {
	want := g.Bearers.Pending()
	return want > 0 && !g.waitsForOccasion(want) && (g.sps == nil || !g.sps.Occasions.Has(s))
}

// signalling reports whether the TCCH has something to send.
func (g *Group) signalling() bool {
	channel, _ := g.Bearers.MostUrgent()
	return channel.LCID == mac.TCCH
}

// send sends what it can of the group's data.
func (g *Group) send(s lte.Subframe) {
	c := g.cell
	if g.Gaps.Has(s) {
		return
	}
	place, ok := g.place()
	if !ok {
		return
	}
	if f, ok := c.fitDownlink(s, c.formats.down[c.GroupMCS], g.Bearers.Pending()); ok {
		g.transmit(phy.Assignment{RNTI: g.RNTI, Kind: phy.Group, PDCCH: place, Blocks: f.blocks, MCS: f.mcs}, f.size)
	}
}

func (g *Group) transmit(a phy.Assignment, size int) {
	c := g.cell
	c.builder.Reset(size)
	if g.Bearers.Fill(&c.builder); !c.builder.Empty() {
		a.Data = c.builder.Finish()
		c.assign(a)
	}
}
