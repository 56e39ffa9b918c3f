// Package mesh is a node of the emergency mesh of YJ/T 42.3. This package is its
// RRC and its scheduler; docs/mesh.md has what the standard leaves to us.
//
//	searching  → joining on a network's SIB2, → connected by deploying one
//	joining    → connected on SonRRCConnectionConfirm, → searching on any failure
//	connected  → searching without neighbours, when struck off, or to merge
package mesh

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/security"
	"trunklab/internal/son"
	"trunklab/internal/traffic"
	"trunklab/internal/uu"
)

const (
	multiframe = son.Multiframe * time.Millisecond
	// mtu is Ethernet's, so that what a wired node sends crosses whole.
	mtu = 1500
)

// New returns a mesh node.
func New(config plan.MeshNode) node.Node {
	// The frequency list outlasts the power, and a parameter change adds to it.
	config.Mesh.Frequencies = slices.Clone(config.Mesh.Frequencies)
	return &relay{MeshNode: config}
}

type relay struct {
	plan.MeshNode
	env  node.Env
	keys *uu.Keys
	macI son.Bits10
	// Exactly one of search and net is set. A node that is joining already has a net.
	search *search
	net    *network
	// failures counts the joins that have failed in a row.
	failures int
	reported event.MeshState
	// warned is set once the user has been told of a network with another key.
	warned  bool
	closing bool
}

func (r *relay) Start(env node.Env) {
	m := &r.Mesh
	*r = relay{MeshNode: r.MeshNode, env: env, keys: &uu.Keys{KeNB: m.Key, Cipher: m.Cipher, Integrity: m.Integrity}, macI: macI(m)}
	if r.TUN {
		// Every address is looked for in the mesh, which also has those of the wired nodes.
		env.Send(node.Interface{
			Addresses: []netip.Prefix{netip.PrefixFrom(r.Address, r.Address.BitLen())},
			Routes:    []netip.Prefix{netip.PrefixFrom(netip.IPv4Unspecified(), 0)}, MTU: mtu,
		})
	}
	r.startSearch(nil, 0)
}

// macI is 6.2.1.3. EIA1 takes 16 bytes of key and gives 32 bits, so we fold the
// key's halves together and keep the first ten bits.
func macI(m *plan.Mesh) son.Bits10 {
	var key security.Key
	for i := range key {
		key[i] = m.Key[i] ^ m.Key[len(key)+i]
	}
	mac := security.NewIntegrity(security.SNOW3G, key).MAC(0, 0, security.Uplink, m.Pattern[:])
	return son.Bits10(binary.BigEndian.Uint16(mac[:]) >> 6)
}

func (r *relay) Handle(in node.Input) {
	switch in := in.(type) {
	case *phy.Heard:
		if r.search != nil {
			r.search.heard(in)
		} else if r.net != nil {
			r.net.heard(in)
		}
	case node.IPPacket:
		r.originate(in)
	case node.SendTraffic:
		traffic.Start(r.env, r.Address, in, r.originate)
	case node.Inject:
		r.inject(in.Message)
	case node.Retune:
		if r.connected() {
			r.net.requestChange(in)
		} else {
			r.warn("the parameters were not changed: the node is in no network")
		}
	case node.Shutdown:
		if r.closing = true; r.connected() {
			r.net.changed()
		}
	}
}

func (r *relay) connected() bool { return r.net != nil && r.net.join == nil }

// report emits the node's state, if it has changed.
func (r *relay) report() {
	state := event.MeshState{NodeID: -1}
	if n := r.net; r.connected() {
		state = event.MeshState{
			Connected: true, Master: n.isMaster(), NodeID: n.id, SubnetSize: n.size(), PCI: n.channel.PCI,
			FrequencyMHz: float64(n.channel.Frequency) / 10, Frames: uint32(n.dynamic), AwaitsMerge: n.overheard,
		}
		for id := range n.neighbours() {
			state.Neighbours |= 1 << id
		}
	}
	if state != r.reported {
		r.reported = state
		r.env.Emit(state)
	}
}

func (r *relay) subframe() lte.Subframe { return lte.SubframeAt(r.env.Now()) }

// upTo returns a random whole number of milliseconds below d.
func (r *relay) upTo(d time.Duration) time.Duration {
	return time.Duration(r.env.Rand().Int64N(d.Milliseconds())) * time.Millisecond
}

func (r *relay) warn(format string, args ...any) {
	r.env.Emit(event.Warning{Text: fmt.Sprintf(format, args...)})
}

func (r *relay) badPDU(protocol string, data []byte, err error) {
	r.env.Emit(event.BadPDU{Protocol: protocol, Cause: err.Error(), Data: data})
}

// prepare encodes a message, and returns the event that reports it once it is sent.
func (r *relay) prepare(c son.Channel, m son.Message, peer string) event.Message {
	data, err := son.Encode(m)
	if err != nil {
		r.warn("%s could not be encoded: %v", m.MessageName(), err)
	}
	return event.Message{Protocol: "son", Name: m.MessageName(), Channel: string(c), Peer: peer, Data: data}
}

func (r *relay) decode(c son.Channel, pdu []byte) son.Message {
	m, err := son.Decode(c, pdu)
	if err != nil {
		r.badPDU("son", pdu, err)
	}
	return m
}

// masterBlock returns a MIB if it is of a network that this node belongs with (6.2.1.3 and 6.2.2.1).
func (r *relay) masterBlock(pdu []byte) *son.MasterInformationBlock {
	if pdu == nil {
		return nil
	}
	m, _ := r.decode(son.BCH, pdu).(*son.MasterInformationBlock)
	if m == nil || m.SonId != r.Mesh.SonID {
		return nil
	}
	if e := m.NonCriticalExtension; m.MACI != r.macI || e != nil && e.SecArith != nil && *e.SecArith != r.secArith() {
		if !r.warned && !r.connected() {
			r.warned = true
			r.warn("a network in range has another key or cipher, so the node will not join it")
		}
		return nil
	}
	return m
}

func (r *relay) secArith() son.SecArith {
	if r.Mesh.Cipher == security.ZUC {
		return son.SecArithZuc
	}
	return son.SecArithNone
}

func address(serial uint32) son.NodeAddressIdentity {
	return son.NodeAddressIdentity{NodeSN: binary.BigEndian.AppendUint32(nil, serial)}
}

func serialOf(sn []byte) uint32 { return binary.BigEndian.Uint32(sn) }

func flag(set bool) son.Flag {
	if set {
		return son.FlagTrue
	}
	return son.FlagFalse
}
