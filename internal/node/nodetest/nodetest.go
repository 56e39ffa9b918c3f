// Package nodetest runs one node by hand in a test.
package nodetest

import (
	"math/rand/v2"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/timeq"
)

// Env is a node.Env that records what the node does.
type Env struct {
	// Sent and Events grow until the test empties them.
	Sent   []node.Output
	Events []event.Record
	// OnRadio, if set, is given each request. It must copy what it keeps.
	OnRadio func(phy.Request)

	queue timeq.Queue
	rand  *rand.Rand
}

// New returns an Env at time zero.
func New() *Env { return &Env{rand: node.NewRand(1, "test")} }

// Run lets time pass, firing timers on the way.
func (e *Env) Run(d time.Duration) { e.queue.RunUntil(e.queue.Now() + d) }

// TakePackets returns the packets sent since the last call, and empties Sent.
func (e *Env) TakePackets() []*node.Packet {
	var packets []*node.Packet
	for _, out := range e.Sent {
		if p, ok := out.(*node.Packet); ok {
			packets = append(packets, p)
		}
	}
	e.Sent = nil
	return packets
}

// Events returns the recorded events of one type.
func Events[T event.Event](e *Env) []T {
	var found []T
	for _, r := range e.Events {
		if v, ok := r.Event.(T); ok {
			found = append(found, v)
		}
	}
	return found
}

// Now implements node.Env.
func (e *Env) Now() time.Duration { return e.queue.Now() }

// NewTimer implements node.Env.
func (e *Env) NewTimer(fire func()) node.Timer { return e.queue.NewTimer(0, fire) }

// Send implements node.Env.
func (e *Env) Send(out node.Output) { e.Sent = append(e.Sent, out) }

// Radio implements node.Env.
func (e *Env) Radio(req phy.Request) {
	if e.OnRadio != nil {
		e.OnRadio(req)
	}
}

// Emit implements node.Env.
func (e *Env) Emit(ev event.Event) {
	e.Events = append(e.Events, event.Record{Time: e.Now(), Event: ev})
}

// Rand implements node.Env.
func (e *Env) Rand() *rand.Rand { return e.rand }
