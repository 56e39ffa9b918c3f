package results

import (
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
)

// access times one key press, as TS 01.006, appendix 2, table 39 defines it:
// from the first preamble of an idle UE, or else from its request, to the grant.
type access struct {
	phase phase
	// group is the number that was dialled, in a private call.
	group   ident.GroupID
	private bool
	start   time.Duration
	took    time.Duration
}

type phase uint8

const (
	unmeasured phase = iota
	pressed
	running
	measured
)

func (a *access) preamble(now time.Duration, connected bool) {
	if a.phase == pressed && !connected {
		a.phase, a.start = running, now
	}
}

// sent starts the clock of a UE that needs no preamble: it is connected, or the
// key was pressed while a connection was being set up.
func (a *access) sent(now time.Duration, m event.Message, connected bool) {
	if a.phase != pressed || !connected || m.Protocol != "nas" {
		return
	}
	if a.private && m.Name == "PrivateCallRequest" || !a.private && (m.Name == "CallRequest" || m.Name == "FloorRequest") {
		a.phase, a.start = running, now
	}
}

func (a *access) granted(now time.Duration, group ident.GroupID) (time.Duration, bool) {
	if a.phase != running || a.group != group {
		a.phase = unmeasured
		return 0, false
	}
	a.phase, a.took = measured, now-a.start
	return a.took, true
}

func (a *access) cancel(group ident.GroupID) {
	if a.group == group {
		a.phase = unmeasured
	}
}

// AccessTime returns how long the UE's latest grant took, if it was measured.
func (c *Collector) AccessTime(ue string) (time.Duration, bool) {
	n := c.nodes[ue]
	if n == nil || n.access.phase != measured {
		return 0, false
	}
	return n.access.took, true
}
