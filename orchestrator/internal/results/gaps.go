package results

import (
	"time"

	"trunklab/internal/event"
)

// change is a UE's latest handover or reselection.
type change struct {
	// number counts the UE's changes from 1.
	number int
	kpi    int
	at     time.Duration
}

// spurt is one talker's turn.
type spurt struct{ talker *nodeState }

// hearing is what a listener has of the spurt that it follows.
type hearing struct {
	spurt *spurt
	// last is when the latest frame arrived.
	last time.Duration
	// own and talker's measure the changes of the listener and of the talker.
	own, talkers gap
}

// gap measures the interruption that a change of cell causes at one receiver
// (TS 01.006, appendix 2, clause 1): the longest time between two frames, from the
// last one received before the change to the first one spoken after it.
type gap struct {
	change
	open    bool
	longest time.Duration
}

func (n *nodeState) cellChanged(now time.Duration, e event.CellChanged) {
	switch e.How {
	case "handover":
		n.handovers++
		n.change = change{n.change.number + 1, handoverGap, now}
	case "reselection":
		n.reselections++
		n.change = change{n.change.number + 1, reselectionGap, now}
	}
}

func (c *Collector) measureGaps(n *nodeState, now time.Duration, f frame) {
	h, talker := &n.hearing, f.spurt.talker
	if h.spurt != f.spurt {
		// The pause between two turns is no interruption.
		*h = hearing{spurt: f.spurt, own: gap{change: n.change}, talkers: gap{change: talker.change}}
	} else {
		c.extend(&h.own, n.change, now-h.last, f.at)
		c.extend(&h.talkers, talker.change, now-h.last, f.at)
	}
	h.last = now
}

// extend takes a frame that was spoken at a time, and followed the last after a pause.
func (c *Collector) extend(g *gap, latest change, pause, spoken time.Duration) {
	if !g.open && latest.number != g.number {
		*g = gap{change: latest, open: true}
	}
	if !g.open {
		return
	}
	if g.longest = max(g.longest, pause); spoken > g.at {
		c.sample(g.kpi, g.longest)
		// Changes that came before the voice was back are part of this gap.
		*g = gap{change: latest}
	}
}

// entry times a UE's late entry into a call.
type entry struct {
	// since is when the UE came into service, if it has joined no call yet.
	since   time.Duration
	pending bool
}

func (c *Collector) callJoined(n *nodeState, now time.Duration, e event.CallJoined) {
	if started, ok := c.callStarts[e.Group]; ok && n.entry.pending && started < n.entry.since {
		c.sample(lateEntry, now-n.entry.since)
	}
	n.entry.pending = false
}
