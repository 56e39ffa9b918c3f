package modem

import (
	"fmt"
	"math"
	"slices"

	"trunklab/radio/internal/stream"
)

// tape is a port with its latest samples, so that a modem can look at some of them
// twice while the stream is read strictly in order.
type tape struct {
	stream.Port
	start   int64
	samples []complex64
	// hold is the earliest sample that is kept however far the tape is read.
	hold int64
	// err is the first error of the stream. The tape is silent from then on.
	err error
}

const noHold = math.MaxInt64

func newTape(p stream.Port) *tape { return &tape{Port: p, hold: noHold} }

func (t *tape) end() int64 { return t.start + int64(len(t.samples)) }

// subframe returns the length of one in samples.
func (t *tape) subframe() int64 { return int64(t.Size.Subframe()) }

// margin is how far a look may start before the previous one: 0.2 ms, or 60 km.
func (t *tape) margin() int64 { return t.subframe() / 5 }

// span returns n samples, valid until the next call. Those that were skipped are zero.
func (t *tape) span(at, n int64) []complex64 {
	switch keep := min(at-t.margin(), t.hold); {
	case min(at, t.hold) > t.end():
		t.start, t.samples = min(at, t.hold), t.samples[:0]
	case keep > t.start:
		t.start, t.samples = keep, t.samples[:copy(t.samples, t.samples[keep-t.start:])]
	case at < t.start:
		missing, held := int(t.start-at), len(t.samples)
		t.start, t.samples = at, slices.Grow(t.samples, missing)[:missing+held]
		copy(t.samples[missing:], t.samples[:held])
		clear(t.samples[:missing])
	}
	if end, held := t.end(), len(t.samples); at+n > end {
		t.samples = slices.Grow(t.samples, int(at+n-end))[:at+n-t.start]
		if t.err == nil {
			t.fail("receiving", t.Read(end, t.samples[held:]))
		}
		if t.err != nil {
			clear(t.samples[held:])
		}
	}
	return t.samples[at-t.start:][:n]
}

// keepUp reads at least as far as a sample, for a stream that must flow and that sets the pace.
func (t *tape) keepUp(at int64) {
	if at >= t.end() {
		t.span(at, 1)
	}
}

// send writes samples. Those before the stream's start are left out.
func (t *tape) send(at int64, samples []complex64) {
	if early := min(max(-at, 0), int64(len(samples))); t.err == nil && early < int64(len(samples)) {
		t.fail("transmitting", t.Write(at+early, samples[early:]))
	}
}

func (t *tape) fail(what string, err error) {
	if err != nil {
		t.err = fmt.Errorf("%s on EARFCN %d: %w", what, t.Carrier.EARFCN, err)
	}
}
