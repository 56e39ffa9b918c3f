package client

// State is the part of the API's state, or of an update, that commands show.
type State struct {
	Clock Clock
	Nodes []Node
	Calls []Call
	Paths []Path
	Log   []Line
	Gaps  []string
}

// Clock is how lab time runs.
type Clock struct {
	TimeUS int64 `json:"time_us"`
	Paused bool
	Speed  float64
}

// Node is the state of a node.
type Node struct {
	Name                            string
	Powered                         bool
	Cell                            string
	RSRPdBm                         int `json:"rsrp_dbm"`
	Attached, Registered, Connected bool
	Problem                         string
	Key, Floor, Listening, Hearing  string
	S1Up                            bool `json:"s1_up"`
	T1Up                            bool `json:"t1_up"`
	FailSoft                        bool `json:"fail_soft"`
	// Mesh is nil unless it is a mesh node in a network.
	Mesh *MeshPlace
}

// MeshPlace is a mesh node's place in its network.
type MeshPlace struct {
	Master     bool
	NodeID     int `json:"node_id"`
	SubnetSize int `json:"subnet_size"`
	PCI        int
	MHz        float64
	Neighbours []string
	Frames     []int
}

// Call is a group call.
type Call struct{ Group, Caller, State, Talker string }

// Path is cut or impaired.
type Path struct{ Node, Peer, State string }

// Line is a line of the commentary.
type Line struct {
	TimeUS int64  `json:"time_us"`
	Topic  string `json:"topic"`
	Text   string `json:"text"`
}
