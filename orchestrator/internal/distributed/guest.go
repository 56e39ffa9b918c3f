package distributed

import (
	"math/rand/v2"
	"net/netip"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/fault"
	"trunklab/orchestrator/internal/impair"
	"trunklab/orchestrator/internal/roster"
)

// guest is the node.Env of one node in a host.
type guest struct {
	roster.Entry
	host  *host
	index int
	node  node.Node
	rand  *rand.Rand
	wire  wire
	on    bool
	// boot changes with the power, which silences the timers and sockets of an earlier life.
	boot int
	// paths has those that a step has changed, by the peer's address.
	paths map[netip.Addr]*impair.Path
	// held has the messages that a faulty path delays, by association and in order.
	held map[node.Dial][]*heldMessage
}

func (g *guest) act(a plan.Action) {
	switch {
	case a.PowerOn:
		g.powerOn()
	case a.PowerOff:
		g.powerOff()
	case g.on:
		g.node.Handle(fault.InputOf(a))
	default:
		g.Emit(event.Warning{Text: "a step had no effect, because the node is powered off"})
	}
}

func (g *guest) powerOn() {
	if g.on {
		return
	}
	if g.wire != nil {
		g.wire.Close()
	}
	boot := g.boot
	g.on, g.wire = true, g.host.newWire(func(in node.Input) { g.host.inbox.add(g.index, boot, in) })
	g.Emit(event.Power{On: true})
	g.node.Start(g)
}

func (g *guest) powerOff() {
	if g.on {
		g.on = false
		g.boot++
		g.wire.Unplug()
		clear(g.held)
		g.Emit(event.Power{})
	}
}

func (g *guest) handle(in node.Input) {
	if g.on {
		g.node.Handle(in)
	}
}

func (g *guest) report(body any) { g.host.fail(g.host.medium.put(item{Node: g.index, Body: body})) }

func (g *guest) Now() time.Duration { return g.host.queue.Now() }

func (g *guest) Rand() *rand.Rand { return g.rand }

func (g *guest) NewTimer(fire func()) node.Timer { return g.newTimer(rankTimer, fire) }

func (g *guest) newTimer(rank int, fire func()) node.Timer {
	return g.host.queue.NewMortalTimer(rank, &g.boot, fire)
}

func (g *guest) Send(out node.Output) {
	if g.host.modelled {
		g.report(out)
		return
	}
	switch w := g.wire; out.(type) {
	case node.Interface, node.IPPacket:
		if g.TUN {
			g.host.fail(w.Send(out))
		}
		return
	case node.Dial:
		g.host.dials = append(g.host.dials, func() { g.host.fail(w.Send(out)) })
	default:
		g.host.fail(w.Send(out))
	}
	g.report(out)
}

func (g *guest) Radio(req phy.Request) { g.report(req) }

func (g *guest) Emit(e event.Event) { g.report(e) }
