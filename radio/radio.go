// Package radio is the medium between a lab's antennas. It realises the boundary
// of package phy at block fidelity, which docs/radio.md describes, or over baseband
// samples, which docs/iq.md does.
package radio

import (
	"time"

	"trunklab/internal/event"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/sdr"
	"trunklab/internal/warm"
	"trunklab/radio/internal/adhoc"
	"trunklab/radio/internal/block"
	"trunklab/radio/internal/iq"
)

// Medium carries every radio's transmissions. It has no clock: its owner passes
// the time, and calls Advance when Next says so.
type Medium struct {
	air  *block.Medium
	mesh *adhoc.Medium
	// samples is nil at block fidelity. Otherwise it has the LTE radios, and air only moves them.
	samples *iq.Medium
	observe func(radio int, e event.Event)
}

// New returns a silent medium. A radio is an index into cfg.Antennas.
//
// deliver is given each indication, from within Advance, and may call Submit.
// tap, unless nil, is given each transport block at the end of its subframe,
// before any receiver.
func New(cfg plan.Radio, seed uint64, deliver func(radio int, ind phy.Indication), tap func(*phy.Block)) *Medium {
	air := block.New(cfg, seed, deliver, tap)
	field, queue := air.Shared()
	m := &Medium{air: air, mesh: adhoc.New(cfg, seed, field, queue, deliver, tap), observe: func(int, event.Event) {}}
	if cfg.IQ != nil {
		m.samples = iq.New(cfg, seed, air, iq.Options{Deliver: deliver, Tap: tap, Observe: func(radio int, e event.Event) { m.observe(radio, e) }})
	}
	return m
}

// Observe has the radios' own events passed to a function, from within Submit and Advance.
func (m *Medium) Observe(to func(radio int, e event.Event)) { m.observe = to }

// Connect gives the medium a stream for each front end of its plan, before any request.
// Advance then waits for their samples.
func (m *Medium) Connect(frontEnds []sdr.Stream) {
	if len(frontEnds) > 0 {
		m.samples.Connect(frontEnds)
	}
}

// Err returns what has stopped the medium for good, or nil. Submit and Advance may set it.
func (m *Medium) Err() error {
	if m.samples == nil {
		return nil
	}
	return m.samples.Err()
}

// Submit takes a radio's request. One that LTE does not allow is an error, and
// has no effect.
func (m *Medium) Submit(now time.Duration, radio int, req phy.Request) error {
	switch r := req.(type) {
	case *phy.Tune:
		return m.mesh.Tune(now, radio, r)
	case *phy.Burst:
		return m.mesh.Send(now, radio, r)
	}
	if m.samples != nil {
		return m.samples.Submit(now, radio, req)
	}
	return m.air.Submit(now, radio, req)
}

// Footprint returns the memory that the medium fetches shortly before it delivers
// to a radio, for its owner to fill in.
func (m *Medium) Footprint(radio int) *warm.Set { return m.air.Footprint(radio) }

// Next returns when Advance next has something to do. Any other call may change it.
func (m *Medium) Next() (time.Duration, bool) { return m.air.Next() }

// Advance delivers all that is due up to and including now.
func (m *Medium) Advance(now time.Duration) { m.air.Advance(now) }

// Reset switches a radio off: its cells stop, it leaves its cell, and what it had
// yet to finish sending is lost. Its next request switches it on again.
func (m *Medium) Reset(now time.Duration, radio int) {
	m.air.Reset(now, radio)
	m.mesh.Reset(radio)
	if m.samples != nil {
		m.samples.Reset(radio)
	}
}

// Move sends a radio's antenna on its way, whether it is on or off, and returns
// where it starts from.
func (m *Medium) Move(now time.Duration, radio int, move plan.Move) (from [2]float64) {
	return m.air.Move(now, radio, move)
}

// Path cuts the path between two radios, or else restores it. The path's Peer and
// Impair are not looked at.
func (m *Medium) Path(now time.Duration, a, b int, path plan.Path) { m.air.Path(now, a, b, path) }
