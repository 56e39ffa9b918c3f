package plan

import (
	"net/netip"

	"trunklab/internal/security"
	"trunklab/internal/timers"
)

// Mesh is what the nodes of one mesh are preconfigured with (YJ/T 42.3).
type Mesh struct {
	Name  string
	SonID int
	// Frequencies are searched in turn, and a network is deployed on the first. Each is ten times that in MHz.
	Frequencies []int
	PRBs        int
	// Secondary is the frequency of the secondary carrier that is announced, or zero.
	Secondary int
	Key       [32]byte
	// Pattern is the stream of bytes from which macI is made.
	Pattern           [8]byte
	Cipher, Integrity security.Algorithm
	MaxNodes          int
	// Retransmissions is how often HARQ repeats a block, 0 to 3.
	Retransmissions int
}

// MeshNetwork has the addresses of all mesh nodes.
func MeshNetwork() netip.Prefix { return netip.MustParsePrefix("10.77.0.0/16") }

// MeshMulticast is the address of test traffic for every node of a mesh.
func MeshMulticast() netip.Addr { return netip.AddrFrom4([4]byte{239, 77, 0, 1}) }

// MeshNode configures one node of a mesh.
type MeshNode struct {
	Name    string
	Powered bool
	Mesh    Mesh
	// Serial is nodeSN.
	Serial uint32
	// Address is its own, in MeshNetwork.
	Address netip.Addr
	// Attached are the wired nodes that use it as their backhaul.
	Attached []Attachment
	PowerDBm int
	// MIMO and Aggregation are the capabilities that it announces.
	MIMO, Aggregation bool
	// TUN is always set if something is attached.
	TUN    bool
	Timers timers.Set
}

// Attachment is an eNB or a PDS on a mesh node's wired port.
type Attachment struct {
	Node    string
	Address netip.Addr
	// Wired is false if the mesh is its only path.
	Wired bool
}

// MaxAttached bounds the addresses that a mesh node announces.
const MaxAttached = 3
