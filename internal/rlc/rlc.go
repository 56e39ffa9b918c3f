// Package rlc is radio link control in its transparent, unacknowledged and
// acknowledged modes (TS 36.322 release 9).
//
// An entity has no clock and calls nobody: time is an argument, results are
// appended to an Output, and Deadline says when Expire is due. It never changes
// a slice it is given but may keep it, so the caller must not change it either.
// Delivered SDUs may be parts of received PDUs.
package rlc

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// Mode is the kind of an RLC entity.
type Mode uint8

// The modes of TS 36.322, 4.2.1.
const (
	TM Mode = iota
	UM
	AM
)

const (
	// Never is the deadline of an entity with no timer running.
	Never = time.Duration(math.MaxInt64)
	// MaxSDU is the largest PDCP PDU: 8188 bytes (TS 36.323, 4.3.1), a header and a MAC-I.
	MaxSDU = 8188 + 5
	// DefaultQueueLimit is the QueueLimit of a Config that sets none.
	DefaultQueueLimit = 512 << 10
)

// ErrQueueFull is returned by Write for an SDU that would exceed the QueueLimit.
var ErrQueueFull = errors.New("the RLC transmit queue is full")

// Config describes an entity. Fields that do not apply to its Mode are ignored.
type Config struct {
	Mode Mode

	// TxSNBits and RxSNBits are the SN lengths in UM: 5, 10, or 0 for a direction
	// that is not used.
	TxSNBits, RxSNBits int
	// Join has a UM receiver start at the first SN it sees rather than at 0, as
	// one that tunes in to a running stream must.
	Join bool
	// Window is AM_Window_Size or UM_Window_Size. Zero means half the SN space.
	Window int
	// Reordering is t-Reordering. With zero a gap is given up, or reported, at once.
	Reordering time.Duration

	// PollRetransmit is t-PollRetransmit and StatusProhibit is t-StatusProhibit.
	PollRetransmit, StatusProhibit time.Duration
	// PollPDU and PollByte are how many PDUs or bytes call for a poll; zero is infinity.
	PollPDU, PollByte int
	// MaxRetx is maxRetxThreshold.
	MaxRetx int

	// QueueLimit bounds the bytes of SDUs waiting for their first transmission.
	QueueLimit int
	// MaxAge, if not zero, discards an SDU that has waited so long without any of
	// it being sent (TS 36.322, 5.3; the discardTimer of TS 36.323, 5.4).
	MaxAge time.Duration
	// Framer, if set, is applied to each SDU as its transmission starts.
	Framer Framer
}

// Framer lets the layer above number and cipher an SDU at the last moment, so
// that discarded SDUs leave no gap in its sequence numbers.
type Framer interface {
	// Overhead is how many bytes Frame adds.
	Overhead() int
	Frame(sdu []byte) []byte
}

// Output collects what an entity has for the layer above.
type Output struct {
	// SDUs are those received, in order.
	SDUs [][]byte
	// Discarded are written SDUs that reached MaxAge.
	Discarded [][]byte
	// MaxRetx is set when a PDU reaches maxRetxThreshold (TS 36.322, 5.2.1).
	MaxRetx bool
}

// Entity is one end of an RLC link.
type Entity interface {
	// Write queues an SDU.
	Write(now time.Duration, sdu []byte) error
	// Pending returns the bytes that could be sent now, with an estimate of their
	// headers (TS 36.322, 4.5).
	Pending() int
	// Head returns the size of the smallest next PDU that cuts nothing in two.
	Head() int
	// Pull appends one PDU of at most limit bytes to dst, or nothing.
	Pull(now time.Duration, dst []byte, limit int) []byte
	// Drained reports whether all that was written has been discarded or sent
	// and, in AM, acknowledged.
	Drained() bool
	// Receive takes a PDU from the peer. An error means that it was invalid and
	// has been dropped (5.5.1); a duplicate is no error.
	Receive(now time.Duration, pdu []byte, out *Output) error
	// Deadline returns when Expire is next due, or Never. Any other call may move it.
	Deadline() time.Duration
	// Expire acts on the timers that have run out by now.
	Expire(now time.Duration, out *Output)
}

// New returns an entity in its initial state.
func New(c Config) (Entity, error) {
	if min(c.Window, c.PollPDU, c.PollByte, c.QueueLimit) < 0 || min(c.Reordering, c.StatusProhibit, c.MaxAge) < 0 {
		return nil, errors.New("RLC: sizes, counts and timers must not be negative")
	}
	switch c.Mode {
	case TM:
		return &tm{queue: newQueue(c)}, nil
	case UM:
		return newUM(c)
	case AM:
		return newAM(c)
	}
	return nil, fmt.Errorf("RLC: mode %d is unknown; use TM, UM or AM", c.Mode)
}

// windowSize returns the configured window for SNs of the given length.
func (c Config) windowSize(snBits int) (int64, error) {
	half := 1 << snBits / 2
	if c.Window > half {
		return 0, fmt.Errorf("RLC: a window of %d is too large for %d-bit SNs; use at most %d", c.Window, snBits, half)
	}
	if c.Window == 0 {
		return int64(half), nil
	}
	return int64(c.Window), nil
}

// unwrap returns the first count from base whose low bits are sn. State
// variables are such counts, so they compare without modular arithmetic.
func unwrap(sn, base int64, bits int) int64 { return base + (sn-base)&(1<<bits-1) }
