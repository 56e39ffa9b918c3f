// Package plan describes a lab after loading: every default filled in, every
// identity allocated and every value checked. It is plain data. Each node is
// given only its own part.
package plan

import "trunklab/internal/ident"

// Lab is a whole network. Node names are references such as "ue.crew[0]".
type Lab struct {
	Name   string
	Seed   uint64
	PLMN   ident.PLMN
	Radio  Radio
	PDSs   []PDS
	ENBs   []ENB
	UEs    []UE
	Groups []Group
	// Logs is nil unless the lab pushes its logs.
	Logs *Logs
	// Published and Interfaces matter only to the containerd runtime.
	Published  []Published
	Interfaces []Interface
}

// Radio describes what lies between the antennas.
type Radio struct {
	// Model is "free_space", "urban", "suburban", "rural" or "matrix".
	Model       string
	ShadowingDB float64
	Links       []Link
	// Antennas has an entry for each eNB, then for each UE, in the lab's order.
	Antennas []Antenna
}

// Link fixes the loss between two nodes' antenna ports, like a cable with an
// attenuator: no antenna gain and no shadowing apply.
type Link struct {
	Between [2]string
	LossDB  float64
}

// Antenna is where a node's radio is and how well it hears.
type Antenna struct {
	Node string
	// Position is in metres.
	Position      [2]float64
	HeightM       float64
	GainDBi       float64
	NoiseFigureDB float64
}
