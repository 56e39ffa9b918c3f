// Package modem realises the boundary of package phy over sample streams alone: Cell
// for an eNB, and Terminal for a UE. Neither knows of any other radio.
//
// A modem has no clock. Its owner calls Send for each subframe once the requests for it
// are in, and Receive for each subframe once its samples are due.
package modem

import (
	"fmt"
	"math"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/ofdm"
	"trunklab/radio/internal/stream"
)

// Host is who a modem works for.
type Host struct {
	// Deliver is given each indication, from within Receive, and may make requests.
	Deliver func(phy.Indication)
	// Observe is given warnings, and looks at the signal.
	Observe func(event.Event)
	// Sent and Received, unless nil, are shown transport blocks.
	Sent, Received func(*phy.Block)
	// Remote is set if the other end is not in this lab. Its clock and frequency are
	// then unknown, and the modem keeps reading when it has nothing to receive.
	Remote bool
}

// A request may be made up to earliest subframes ahead. horizon is how many a modem
// remembers: those, and the longest HARQ timing both ways, in whole frames.
const earliest, horizon = 30, 60

// ring has an entry for each of the subframes about the present.
type ring[T any] struct {
	entries [horizon]T
	// stamps has each entry's subframe plus one.
	stamps [horizon]lte.Subframe
}

// find returns the entry of s, or nil.
func (r *ring[T]) find(s lte.Subframe) *T {
	if s < 0 || r.stamps[s%horizon] != s+1 {
		return nil
	}
	return &r.entries[s%horizon]
}

// claim returns the entry of s. One that is fresh still holds an older subframe, whose
// memory can be reused.
func (r *ring[T]) claim(s lte.Subframe) (entry *T, fresh bool) {
	fresh = r.find(s) == nil
	r.stamps[s%horizon] = s + 1
	return &r.entries[s%horizon], fresh
}

func (r *ring[T]) forget() { clear(r.stamps[:]) }

// arena hands out the memory of received blocks, which their receivers may keep.
type arena struct{ free []byte }

// next returns room for a block. It is handed out again unless keep follows.
func (a *arena) next(n int) []byte {
	if len(a.free) < n {
		a.free = make([]byte, max(n, 1<<14))
	}
	return a.free[:n:n]
}

func (a *arena) keep(block []byte) []byte {
	a.free = a.free[len(block):]
	return block
}

// checkTime checks that a request for s is neither late nor too early.
func checkTime(now time.Duration, s lte.Subframe) error {
	switch {
	case s.Start() < now:
		return fmt.Errorf("subframe %d has already begun", s)
	case s > lte.SubframeAt(now)+earliest:
		return fmt.Errorf("subframe %d is more than %d ahead", s, earliest)
	}
	return nil
}

func checkPUSCH(b lte.Blocks, mcs, prbs int) error {
	if !lte.ValidUplinkCount(b.Count) || b.First < 0 || b.First+b.Count > prbs || mcs < 0 || mcs > lte.MaxMCS {
		return fmt.Errorf("a cell of %d resource blocks has no PUSCH of %d from %d at MCS %d", prbs, b.Count, b.First, mcs)
	}
	return nil
}

// uplinkModulation allows for no UE having 64QAM (TS 36.213, 8.6.1).
func uplinkModulation(mcs int) int {
	bits, _ := lte.UplinkMCS(mcs)
	return min(bits, 4)
}

// advance returns, in samples, how far an uplink subframe starts before the downlink's
// timing: a timing advance in units of 16 Ts, and TDD's 624 Ts (TS 36.211, 8.1).
func advance(size ofdm.Size, steps int) int64 { return int64((steps + 624/16) * int(size) / 128) }

// amplitude returns the gain that gives a resource element of power 1 a power in dBm.
func amplitude(p *stream.Port, dbm float64) complex64 {
	return complex(float32(math.Sqrt(errormodel.Ratio(dbm-p.TransmitDBm)*float64(p.Size))), 0)
}

// levelDBm returns the power at the antenna of a received resource element.
func levelDBm(p *stream.Port, power float64) float64 {
	return errormodel.DB(power/float64(p.Size)) + p.ReceiveDBm
}
