package plan

import "time"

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
