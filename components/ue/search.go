package ue

import (
	"fmt"
	"math"
	"slices"
	"time"

	"trunklab/components/ue/internal/sap"
	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/phy"
)

const (
	// acquireTime is how long a cell has to deliver its system information.
	acquireTime = time.Second
	// searchPause separates searches that found nothing suitable.
	searchPause = 500 * time.Millisecond
)

// search is cell selection (TS 36.304, 5.2.3): the strongest suitable cell wins.
type search struct {
	// candidates are the cells not yet tried. With none left, timer starts a new search.
	candidates []phy.Found
	timer      node.Timer
	// problem is why this round has failed so far, and reported the last cause reported.
	problem  event.AttachFailed
	reported string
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
	if len(s.candidates) > 0 {
		a.camp(s.candidates[0])
		s.candidates = s.candidates[1:]
		return
	}
	a.leaveCell()
	if s.reported != s.problem.Cause {
		s.reported = s.problem.Cause
		a.env.Emit(s.problem)
	}
	s.timer.After(searchPause)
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
	a.cell = &cell{Found: f}
	a.env.Radio(&phy.Camp{Carrier: f.Carrier, PCI: f.PCI})
	a.listen()
	a.search.timer.After(acquireTime)
}

func (a *access) leaveCell() {
	if a.cell != nil {
		a.cell = nil
		a.env.Radio(&phy.Camp{})
	}
}

// selected makes the cell the serving cell.
func (a *access) selected() {
	c, info := a.cell, &a.cell.sib1.CellAccessRelatedInfo
	c.ready = true
	a.search.timer.Stop()
	a.search.reported = ""
	a.listen()
	a.env.Emit(event.CellSelected{CellID: uint32(info.CellIdentity), PCI: c.PCI, RSRPdBm: int(math.Round(c.RSRPdBm))})
	a.upper.InService(sap.Cell{PLMN: a.Home, TAC: uint16(info.TrackingAreaCode)})
}

// lost takes the loss of synchronisation.
func (a *access) lost() {
	c := a.cell
	if c == nil {
		return
	}
	if !c.ready {
		a.unreadable()
		return
	}
	const cause = "the cell can no longer be heard"
	a.cell = nil
	a.endDying()
	a.endConnection(cause)
	a.endGroup(cause)
	a.env.Emit(event.CellLost{Cause: cause})
	a.upper.OutOfService()
	a.startSearch()
}
