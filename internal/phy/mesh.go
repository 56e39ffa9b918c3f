package phy

import "trunklab/internal/lte"

// The mesh's physical layer is project-defined. A node sends one burst in a subframe,
// over its whole band, or else listens and can follow one burst.

// Channel is what a mesh burst is sent on.
type Channel struct {
	// Frequency is ten times that in MHz.
	Frequency int
	PRBs      int
	PCI       int
}

// Tune sets a mesh node's receiver. Of the bursts on the frequency it follows the
// strongest with that PCI; if there is none, it reads only the MIB of the strongest other.
type Tune struct {
	Channel
	// Any follows every PCI and bandwidth, and Foreign prefers the other PCIs.
	Any, Foreign bool
	// RNTI is monitored beside those of system information, broadcast and random access.
	RNTI lte.RNTI
}

// Burst is all that a mesh node sends in one subframe.
type Burst struct {
	Subframe lte.Subframe
	Channel
	PowerDBm float64
	// Preamble is 1 to 64. A burst that has one has nothing else.
	Preamble int
	Payload
}

// Payload is a burst's control information and blocks.
type Payload struct {
	// From is the sender's node ID.
	From    int
	MIB     []byte
	Reports []Report
	Blocks  []MeshBlock
}

// MeshProcesses is the number of HARQ processes between two nodes (YJ/T 42.3, 9.2.3.1.1).
const MeshProcesses = 16

// Report tells a neighbour how it is heard. It stays true if it is repeated or lost.
type Report struct {
	To  int
	CQI int
	// Decoded has the Sequence of each process's last block that was.
	Decoded [MeshProcesses]uint8
}

// MeshBlock is a transport block with its control information.
type MeshBlock struct {
	RNTI   lte.RNTI
	Blocks lte.Blocks
	MCS    int
	// Sequence stands for the NDI: it changes with each new block, and is never zero.
	Process, Sequence, Attempt uint8
	// Data is nil at a receiver when the CRC failed.
	Data []byte
}

// Heard is what a mesh node received in one subframe.
type Heard struct {
	Subframe  lte.Subframe
	Preambles []Detected
	// Channel is zero unless a burst was found. Its Payload may be empty.
	Channel
	// PowerDBm is the burst's total, as it arrived.
	PowerDBm float64
	CQI      int
	Payload
}

func (*Tune) request()     {}
func (*Burst) request()    {}
func (*Heard) indication() {}
