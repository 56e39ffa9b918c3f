package enb

import (
	"slices"

	"trunklab/components/enb/internal/sched"
)

const (
	// mostLoad is the share of either direction that guaranteed bit rates may take.
	// The rest is for signalling, repetitions and retransmissions.
	mostLoad = 0.9
	// noPriority neither pre-empts nor is pre-empted (TS 36.413, 9.2.1.60).
	noPriority = 15
)

// arp is an allocation and retention priority. Level 1 is the highest.
type arp struct {
	level                   int
	mayPreempt, preemptable bool
}

func arpOf(level int, mayPreempt, preemptable bool) arp {
	if level == 0 || level == noPriority {
		return arp{level: noPriority}
	}
	return arp{level, mayPreempt, preemptable}
}

// holding is the share of a cell that one bearer has been promised.
type holding struct {
	arp
	sched.Load
	cell *cell
	// evict releases the bearer, once the cell has taken the holding back.
	evict func()
}

// admit gives the holding its share, if need be from bearers of lower priority:
// the lowest first, and of those the newest. It pre-empts none unless that is enough.
func (c *cell) admit(h *holding) bool {
	total := h.Load
	for _, o := range c.holdings {
		total.Down, total.Up = total.Down+o.Down, total.Up+o.Up
	}
	short := func() (down, up bool) { return h.Down > 0 && total.Down > mostLoad, h.Up > 0 && total.Up > mostLoad }
	if down, up := short(); down || up {
		c.congested()
	}
	var victims []*holding
	for level := noPriority - 1; h.mayPreempt && level > h.level; level-- {
		for _, o := range slices.Backward(c.holdings) {
			if down, up := short(); o.level == level && o.preemptable && (down && o.Down > 0 || up && o.Up > 0) {
				victims, total.Down, total.Up = append(victims, o), total.Down-o.Down, total.Up-o.Up
			}
		}
	}
	if down, up := short(); down || up {
		return false
	}
	for _, o := range victims {
		// One eviction can end another victim's bearer.
		if o.cell != nil {
			o.free()
			o.evict()
		}
	}
	c.hold(h)
	return true
}

// hold gives the holding its share, whatever the load.
func (c *cell) hold(h *holding) {
	h.cell = c
	if h.Load != (sched.Load{}) {
		c.holdings = append(c.holdings, h)
	}
}

func (h *holding) free() {
	if c := h.cell; c != nil {
		c.holdings, h.cell = slices.DeleteFunc(c.holdings, func(o *holding) bool { return o == h }), nil
	}
}
