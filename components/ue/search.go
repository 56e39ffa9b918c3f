package ue

import (
	"fmt"
	"slices"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/timers"
)

// search is cell selection (TS 36.304, 5.2.3): the strongest suitable cell wins.
type search struct {
	// candidates are the cells not yet tried. With none left, timer starts a new search.
	candidates []phy.Found
	timer      node.Timer
	// problem is why this round has failed so far, and reported the last cause reported.
	problem  event.AttachFailed
	reported string
	// inService is set while the non-access stratum believes that it has a cell.
	inService bool
}

func (a *access) startSearch() {
	a.search.problem = event.AttachFailed{}
	a.env.Radio(&phy.Search{})
}

func (a *access) found(cells []phy.Found) {
	a.search.candidates = slices.Clone(cells)
	a.unsuitable("no_cell", "no cell is in range: move the UE closer to an eNB, power one on, or add a link")
}

// unsuitable gives up the cell being tried, if any, for the next.
func (a *access) unsuitable(cause, format string, args ...any) {
	s := &a.search
	if s.problem.Cause != "plmn" {
		s.problem = event.AttachFailed{Cause: cause, Detail: fmt.Sprintf(format, args...)}
	}
	if a.cell != nil && s.inService {
		a.bar(a.cell.Found)
	}
	if len(s.candidates) > 0 {
		a.camp(s.candidates[0])
		s.candidates = s.candidates[1:]
		return
	}
	a.outOfService("no suitable cell is in range")
	if s.reported != s.problem.Cause {
		s.reported = s.problem.Cause
		a.env.Emit(s.problem)
	}
	if s.timer.After(a.Timers.Of(timers.SearchPause)); a.conn != nil {
		s.timer.After(0) // T311 is running
	}
}

func (a *access) nextCandidate() {
	if a.cell == nil {
		a.startSearch()
		return
	}
	a.unreadable()
}

func (a *access) unreadable() {
	a.unsuitable("no_cell", "the system information of the cell with PCI %d cannot be read at %.0f dBm: "+
		"move the UE closer, or reduce the interference", a.cell.PCI, a.cell.RSRPdBm)
}

func (a *access) camp(f phy.Found) {
	a.tune(&cell{Found: f})
	a.listen()
	a.search.timer.After(a.Timers.Of(timers.Acquisition))
}

// tune leaves the cell for another, or for none. A group call goes adrift.
func (a *access) tune(c *cell) {
	a.endDying()
	a.answer.stop()
	a.endBulletins()
	a.reread.Stop()
	a.search.timer.Stop()
	a.meter.restart(a.env.Now())
	if a.group != nil {
		a.group.drift()
	}
	if a.cell = c; c == nil {
		a.env.Radio(&phy.Camp{})
	} else {
		a.env.Radio(&phy.Camp{Carrier: c.Carrier, PCI: c.PCI})
	}
}

// outOfService leaves the cell. Only a connection that may be re-established outlasts
// that, and with it the group call.
func (a *access) outOfService(cause string) {
	if c := a.conn; c == nil || c.mac != nil {
		a.endConnection(cause)
		a.endGroup(cause)
	}
	if a.tune(nil); a.search.inService {
		a.search.inService = false
		a.env.Emit(event.CellLost{Cause: cause})
		a.upper.OutOfService()
	}
}

// lost takes the loss of synchronisation.
func (a *access) lost() {
	const cause = "the cell can no longer be heard"
	switch {
	case a.cell == nil:
	case !a.cell.ready:
		a.unreadable()
	case a.connected() && a.conn.suspend(cause):
	default:
		a.outOfService(cause)
		a.startSearch()
	}
}
