package event

// MeshState reports all that a mesh node knows of its place, whenever some of it changes.
type MeshState struct {
	Connected bool `json:"connected"`
	Master    bool `json:"master"`
	// NodeID is its fixed frame, or -1.
	NodeID       int     `json:"node_id"`
	SubnetSize   int     `json:"subnet_size"`
	PCI          int     `json:"pci"`
	FrequencyMHz float64 `json:"frequency_mhz"`
	// Neighbours and Frames, the dynamic ones, have a bit for each node ID and frame.
	Neighbours uint32 `json:"neighbours"`
	Frames     uint32 `json:"frames"`
	// AwaitsMerge is set once it has overheard another subnet, while T_SubnetStable runs.
	AwaitsMerge bool `json:"awaits_merge,omitempty"`
}

// MeshJoined reports that a node has joined a network, or deployed one.
type MeshJoined struct {
	Deployed bool `json:"deployed"`
	// Via is the ID of the node that it joined through, and NodeID its own.
	Via    int `json:"via"`
	NodeID int `json:"node_id"`
}

// MeshJoinFailed reports an attempt to join that came to nothing.
type MeshJoinFailed struct {
	Cause string `json:"cause"`
}

// MeshLeft reports that a node has left its network, and searches again.
type MeshLeft struct {
	Cause string `json:"cause"`
}

func (MeshState) Kind() string      { return "mesh_state" }
func (MeshJoined) Kind() string     { return "mesh_joined" }
func (MeshJoinFailed) Kind() string { return "mesh_join_failed" }
func (MeshLeft) Kind() string       { return "mesh_left" }
