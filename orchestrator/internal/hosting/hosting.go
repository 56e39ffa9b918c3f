// Package hosting is the boundary between the orchestrator and the runtimes that
// host a lab's nodes.
package hosting

import (
	"net/netip"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/sdr"
	"trunklab/internal/warm"
)

// Runtime hosts the nodes of one lab. It is used from one goroutine.
type Runtime interface {
	// Schedule arranges an action. One in the past happens at once.
	Schedule(plan.Action)
	// RunUntil runs everything up to and including t. An error ends the lab.
	RunUntil(t time.Duration) error
	// Close ends the lab and removes all that it made.
	Close() error
}

// Options are what a run needs besides the lab. Observe and Recorder are called
// from within RunUntil, in the order of lab time.
type Options struct {
	Seed uint64
	// Observe is given every event.
	Observe func(event.Record)
	// Note, unless nil, adds what Observe touches for the node with an event.Record.Number.
	Note func(number int, s *warm.Set)
	// Recorder may be nil.
	Recorder Recorder
	// FrontEnds has a stream for each of the plan's. They are used only within RunUntil.
	FrontEnds []sdr.Stream
}

// Recorder is given all that crosses the air and the wires. A capture.Writer is one.
type Recorder interface {
	Radio(now time.Duration, b *phy.Block)
	Packet(now time.Duration, p *node.Packet)
	Associate(now time.Duration, client, server netip.AddrPort)
	Abort(now time.Duration, from, to netip.AddrPort)
}
