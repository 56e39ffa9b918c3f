package engine

import (
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/timeq"
	"trunklab/orchestrator/internal/hosting"
)

// Network is the wired network alone, for nodes that are hosted elsewhere.
type Network struct {
	wire  wire
	hosts map[string]*host
}

// NewNetwork returns a network without nodes. It runs on q, and uses the seed and the recorder of opts.
func NewNetwork(q *timeq.Queue, opts hosting.Options) *Network {
	return &Network{newWire(q, opts), map[string]*host{}}
}

// Add connects a node that is still off. deliver is called only from the queue's timers.
func (n *Network) Add(name string, deliver func(node.Input)) {
	n.hosts[name] = &host{name: name, deliver: deliver}
}

// Plug puts a wired node on a port of a mesh node.
func (n *Network) Plug(relay string, a plan.Attachment) {
	n.hosts[a.Node].plug, n.hosts[relay].relays = &plug{a, n.hosts[relay]}, true
}

// Power follows a node's power.
func (n *Network) Power(name string, on bool) {
	h := n.hosts[name]
	if h.on = on; !on {
		n.wire.unplug(h)
	}
}

// Send takes a node's output.
func (n *Network) Send(name string, out node.Output) { n.wire.output(n.hosts[name], out) }

// SetPath replaces the fault between a node and the peer of change.
func (n *Network) SetPath(name string, change plan.Path) {
	n.wire.setPath(n.hosts[name], n.hosts[change.Peer], change)
}
