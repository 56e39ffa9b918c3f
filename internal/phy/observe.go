package phy

import "trunklab/internal/lte"

// Block is one transport block as transmitted, for captures and statistics. No
// node ever sees one.
type Block struct {
	Subframe lte.Subframe
	Cell     lte.Cell
	// CellNumber tells the cells of a lab apart, which PCIs need not.
	CellNumber int
	Uplink     bool
	// MIB marks a block of the broadcast channel; it has no RNTI and no Kind.
	MIB    bool
	RNTI   lte.RNTI
	Kind   Kind
	Blocks lte.Blocks
	MCS    int
	HARQ   HARQ
	Data   []byte
	// Mesh is nil unless a mesh node sent the block. It then has no Cell and no Kind.
	Mesh *MeshOrigin
}

// MeshOrigin is who sent a block of the mesh, and on what.
type MeshOrigin struct {
	Channel
	// Node is the sender's name, and From its node ID.
	Node string
	From int
}
