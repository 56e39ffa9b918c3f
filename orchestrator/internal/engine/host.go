package engine

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/fault"
)

const noRadio = -1

// host is the node.Env of one node.
type host struct {
	engine *Engine
	name   string
	// number counts the engine's hosts from 1.
	number int
	// boot changes with the power, which silences the timers of an earlier life.
	boot int
	on   bool
	// indications counts those of its radio, in a crowd.
	indications uint8
	// deliver, unless nil, takes the inputs of a node that is hosted elsewhere.
	deliver func(node.Input)
	node    fault.Tap
	radio   int
	rand    *rand.Rand
	// port is a UDP port that the host is known to listen on, or zero.
	port netip.AddrPort
	// plug is set if the node is plugged into a mesh node.
	plug *plug
	// relays is set on a mesh node that something is plugged into.
	relays bool
}

func (h *host) act(a plan.Action) {
	switch {
	case a.PowerOn:
		h.powerOn()
	case a.PowerOff:
		h.powerOff()
	case a.Move != nil:
		h.move(*a.Move)
	case a.Path != nil:
		h.setPath(*a.Path)
	case a.Fault != nil:
		h.Emit(h.engine.judge.Add(h.Now(), *a.Fault))
	case h.on:
		h.node.Handle(fault.InputOf(h.engine.judge.Address(a)))
	default:
		h.Emit(event.Warning{Text: "a step had no effect, because the node is powered off"})
	}
}

func (h *host) move(move plan.Move) {
	if h.radio == noRadio {
		h.engine.fail(fmt.Errorf("%s has no antenna to move", h.name))
		return
	}
	from := h.engine.medium.Move(h.Now(), h.radio, move)
	h.engine.followMedium()
	if moved, ok := move.Event(from); ok {
		h.Emit(moved)
	}
}

// setPath changes whatever joins two nodes: the wire, the air, or both.
func (h *host) setPath(change plan.Path) {
	e, peer := h.engine, h.engine.hosts[change.Peer]
	if peer == nil {
		e.fail(fmt.Errorf("the lab has no node %s", change.Peer))
		return
	}
	e.wire.setPath(h, peer, change)
	if h.radio != noRadio && peer.radio != noRadio {
		e.medium.Path(h.Now(), h.radio, peer.radio, change)
		e.followMedium()
	}
	h.Emit(change.Event())
}

func (h *host) powerOn() {
	if h.on {
		return
	}
	h.on = true
	h.Emit(event.Power{On: true})
	h.node.Start(h)
}

func (h *host) powerOff() {
	if !h.on {
		return
	}
	h.on = false
	h.boot++
	h.engine.wire.unplug(h)
	if h.radio != noRadio {
		h.engine.medium.Reset(h.Now(), h.radio)
		h.engine.followMedium()
	}
	h.Emit(event.Power{On: false})
}

func (h *host) handle(in node.Input) {
	switch {
	case !h.on:
	case h.deliver != nil:
		h.deliver(in)
	default:
		h.node.Handle(in)
	}
}

func (h *host) Now() time.Duration { return h.engine.queue.Now() }

func (h *host) Rand() *rand.Rand { return h.rand }

func (h *host) NewTimer(fire func()) node.Timer {
	return h.engine.queue.NewMortalTimer(rankTimer, &h.boot, fire)
}

func (h *host) Send(out node.Output) { h.engine.wire.output(h, out) }

func (h *host) Radio(req phy.Request) {
	h.engine.judge.Follow(h.name, req)
	if err := h.engine.medium.Submit(h.Now(), h.radio, req); err != nil {
		h.engine.fail(fmt.Errorf("%s broke a rule of the radio, which is a bug in trunklab: %w", h.name, err))
	}
	h.engine.followMedium()
}

func (h *host) Emit(e event.Event) {
	if observe := h.engine.opts.Observe; observe != nil {
		observe(event.Record{Time: h.Now(), Node: h.name, Event: e, Number: h.number})
	}
}
