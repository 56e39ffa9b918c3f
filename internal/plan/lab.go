// Package plan describes a lab after loading: every default filled in, every
// identity allocated and every value checked. It is plain data. Each node is
// given only its own part.
package plan

import "trunklab/internal/ident"

// Lab is a whole network. Node names are references such as "ue.crew[0]".
type Lab struct {
	Name      string
	Seed      uint64
	PLMN      ident.PLMN
	Radio     Radio
	PDSs      []PDS
	ENBs      []ENB
	UEs       []UE
	Groups    []Group
	MeshNodes []MeshNode
	// Dispatchers includes the external ones, which are not nodes.
	Dispatchers []Dispatcher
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
	// ShadowingDistanceM is where the correlation of shadowing has fallen to 1/e.
	ShadowingDistanceM float64
	// Fading is "none", "epa", "eva" or "etu".
	Fading string
	Links  []Link
	// Antennas has an entry for each eNB, then each UE, then each mesh node, in the lab's order.
	Antennas []Antenna
	// IQ is nil at block fidelity.
	IQ *IQ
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
	// Sectors has an entry for each cell of an eNB, or none if all are omnidirectional.
	Sectors []Sector
}

// Sector is the horizontal pattern of a cell's antenna, in degrees.
type Sector struct {
	// Azimuth is clockwise from north, which is the y axis.
	Azimuth float64
	// Beamwidth is between the half-power points, or zero for no pattern.
	Beamwidth float64
}
