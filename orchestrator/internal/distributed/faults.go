package distributed

import (
	"net/netip"
	"slices"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/impair"
)

// Faults of a path are applied where packets are received, in lab time. By then
// the real SCTP has done its work, so a loss is the delay of a retransmission,
// whose timeout doubles (RFC 9260, 6.3.3).
const minRTO, maxRTO = 200 * time.Millisecond, time.Second

type heldMessage struct {
	*node.Packet
	arrived bool
}

func (g *guest) changePath(c pathChange) {
	if g.paths == nil {
		g.paths, g.held = map[netip.Addr]*impair.Path{}, map[node.Dial][]*heldMessage{}
	}
	if g.paths[c.Peer] == nil {
		g.paths[c.Peer] = impair.New(g.host.seed, c.PeerName, g.Name)
	}
	if c.Meshed {
		c.Path = plan.Path{}
	}
	g.paths[c.Peer].Set(c.Path)
}

// receive takes an input from the sockets.
func (g *guest) receive(in node.Input) {
	switch in := in.(type) {
	case node.Association:
		delete(g.held, node.Dial{Local: in.Local, Remote: in.Remote})
		g.report(in)
		g.handle(in)
	case *node.Packet:
		end := node.Dial{Local: in.To, Remote: in.From}
		switch {
		case g.paths[in.From.Addr()].Sound() && len(g.held[end]) == 0:
			g.handle(in)
		case in.Transport == node.UDP:
			g.carry(in, func() { g.handle(in) })
		default:
			m := &heldMessage{Packet: in}
			g.held[end] = append(g.held[end], m)
			g.transmit(end, m, minRTO)
		}
	default:
		g.handle(in)
	}
}

// carry reports whether a packet will arrive.
func (g *guest) carry(p *node.Packet, arrive func()) bool {
	delay, ok := g.paths[p.From.Addr()].Pass(g.Now(), impair.Size(p))
	if ok {
		g.newTimer(rankWire, arrive).After(delay)
	}
	return ok
}

func (g *guest) transmit(end node.Dial, m *heldMessage, rto time.Duration) {
	arrive := func() {
		for m.arrived = true; len(g.held[end]) > 0 && g.held[end][0].arrived; {
			next := g.held[end][0]
			g.held[end] = g.held[end][1:]
			g.handle(next.Packet)
		}
	}
	if !g.carry(m.Packet, arrive) {
		g.newTimer(rankWire, func() {
			if slices.Contains(g.held[end], m) {
				g.transmit(end, m, min(2*rto, maxRTO))
			}
		}).After(rto)
	}
}
