// Package radio is the medium between a lab's antennas. It realises the boundary
// of package phy at block fidelity; docs/radio.md describes the models.
package radio

import (
	"time"

	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/radio/internal/adhoc"
	"trunklab/radio/internal/block"
)

// Medium carries every radio's transmissions. It has no clock: its owner passes
// the time, and calls Advance when Next says so.
type Medium struct {
	air  *block.Medium
	mesh *adhoc.Medium
}

// New returns a silent medium. A radio is an index into cfg.Antennas.
//
// deliver is given each indication, from within Advance, and may call Submit.
// tap, unless nil, is given each transport block at the end of its subframe,
// before any receiver.
func New(cfg plan.Radio, seed uint64, deliver func(radio int, ind phy.Indication), tap func(*phy.Block)) *Medium {
	air := block.New(cfg, seed, deliver, tap)
	field, queue := air.Shared()
	return &Medium{air, adhoc.New(cfg, seed, field, queue, deliver, tap)}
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
	return m.air.Submit(now, radio, req)
}

// Next returns when Advance next has something to do. Any other call may change it.
func (m *Medium) Next() (time.Duration, bool) { return m.air.Next() }

// Advance delivers all that is due up to and including now.
func (m *Medium) Advance(now time.Duration) { m.air.Advance(now) }

// Reset switches a radio off: its cells stop, it leaves its cell, and what it had
// yet to finish sending is lost. Its next request switches it on again.
func (m *Medium) Reset(now time.Duration, radio int) {
	m.air.Reset(now, radio)
	m.mesh.Reset(radio)
}

// Move sends a radio's antenna on its way, whether it is on or off, and returns
// where it starts from.
func (m *Medium) Move(now time.Duration, radio int, move plan.Move) (from [2]float64) {
	return m.air.Move(now, radio, move)
}

// Path cuts the path between two radios, or else restores it. The path's Peer and
// Impair are not looked at.
func (m *Medium) Path(now time.Duration, a, b int, path plan.Path) { m.air.Path(now, a, b, path) }
