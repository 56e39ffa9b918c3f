package distributed

import (
	"net/netip"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/hosting"
)

// A cluster's network has neither the lab's addresses nor multicast, and seldom SCTP. So
// there the medium, which is told of every packet anyway, also has the embedded runtime's wires.

// relay is a mesh node, and the wired nodes that are plugged into it.
type relay struct {
	Name     string
	Attached []plan.Attachment
}

func (m *medium) modelWires(c *config) {
	m.network = engine.NewNetwork(&m.queue, hosting.Options{Seed: c.Seed, Recorder: tap{m}})
	for _, n := range m.members {
		m.network.Add(n.Name, func(in node.Input) { m.tell(n, in) })
	}
	for _, r := range c.Relays {
		for _, a := range r.Attached {
			m.network.Plug(r.Name, a)
		}
	}
}

// tap is a hosting.Recorder that passes everything to the controller's.
type tap struct{ *medium }

func (t tap) Radio(_ time.Duration, b *phy.Block)    { t.capture(b) }
func (t tap) Packet(_ time.Duration, p *node.Packet) { t.capture(p) }

func (t tap) Associate(_ time.Duration, client, server netip.AddrPort) {
	t.capture(associated{Client: client, Server: server})
}

func (t tap) Abort(_ time.Duration, from, to netip.AddrPort) {
	t.capture(associated{Client: from, Server: to, Abort: true})
}

// noWire stands for the sockets of a node whose wire is modelled.
type noWire struct{}

func (noWire) Send(node.Output) error { return nil }
func (noWire) Unplug()                {}
func (noWire) Close()                 {}
