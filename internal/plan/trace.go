package plan

import (
	"math"
	"time"

	"trunklab/internal/event"
)

// Loss is a measured loss between a UE and a cell, antennas included, which takes
// the place of the propagation model. It runs from FromDB to ToDB, and stays there.
type Loss struct {
	// Node is an eNB, and Cell an index into its cells.
	Node string
	Cell int

	FromDB, ToDB float64
	Over         time.Duration
	// Unheard means that there is no path.
	Unheard bool
}

// Event returns what a runtime emits for a node that was at from, if anything.
func (m Move) Event(from [2]float64) (e event.Moved, ok bool) {
	if m.Stay {
		return event.Moved{From: from, To: from}, !m.Continues
	}
	return event.Moved{From: from, To: m.To, Speed: m.Speed}, true
}

// ReferenceDBm is the power of one of a cell's reference signals, in the whole
// decibels of SIB2.
func (c Cell) ReferenceDBm() int {
	return int(math.Floor(c.PowerDBm - 10*math.Log10(float64(12*c.PRBs))))
}
