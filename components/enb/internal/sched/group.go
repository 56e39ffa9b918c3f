package sched

import (
	"slices"

	"trunklab/internal/bearer"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/uu"
)

// Group is a group call's share of a cell: its TCCH and TTCHs, sent once for all
// listeners under a G-RNTI and without HARQ (TS 02.004, 9.5; TS 01.006, 8.1.6).
type Group struct {
	RNTI    lte.RNTI
	Bearers *uu.Bearers

	cell     *Cell
	priority int
	// waiting is set while the group is in its cell's list.
	waiting bool
	removed bool
}

// AddGroup allocates a G-RNTI, or returns nil when none is left. Priority 1 is the highest.
func (c *Cell) AddGroup(priority int, h bearer.Handler) *Group {
	rnti, ok := c.rntis.take()
	if !ok {
		return nil
	}
	g := &Group{RNTI: rnti, cell: c, priority: priority}
	g.Bearers = uu.NewBearers(c.env, h, g.want)
	return g
}

// Remove forgets the group at once.
func (g *Group) Remove() {
	if !g.removed {
		g.removed = true
		g.cell.rntis.free(g.RNTI)
		g.Bearers.Close()
	}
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

// scheduleGroups serves the queue, and reports whether any group still waits.
func (c *Cell) scheduleGroups(s lte.Subframe) bool {
	c.groups = slices.DeleteFunc(c.groups, func(g *Group) bool {
		g.waiting = !g.removed && g.send(s)
		return !g.waiting
	})
	return len(c.groups) > 0
}

// send sends what it can of the group's data, and reports whether any is left.
func (g *Group) send(s lte.Subframe) bool {
	c := g.cell
	want := g.Bearers.Pending()
	if want == 0 {
		return false
	}
	f, ok := c.fitDownlink(s, c.formats.down[c.GroupMCS], want)
	if !ok {
		return true
	}
	c.builder.Reset(f.size)
	if g.Bearers.Fill(&c.builder); !c.builder.Empty() {
		c.out.Assignments = append(c.out.Assignments, phy.Assignment{
			RNTI: g.RNTI, Kind: phy.Group, Blocks: f.blocks, MCS: f.mcs, Data: c.builder.Finish(),
		})
	}
	return g.Bearers.Pending() > 0
}
