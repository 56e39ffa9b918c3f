package rlc

import (
	"cmp"
	"fmt"
	"time"
)

// queue holds the SDUs that wait for their first transmission.
type queue struct {
	limit    int
	maxAge   time.Duration
	framer   Framer
	overhead int

	// rest is the unsent end of a segmented SDU, which is past discarding.
	rest []byte
	// items[first:] are whole SDUs. Once framed they come to bytes, and long of
	// them are too long for a length indicator.
	items              []queued
	first, bytes, long int
}

type queued struct {
	sdu []byte
	at  time.Duration
}

func newQueue(c Config) queue {
	q := queue{limit: cmp.Or(c.QueueLimit, DefaultQueueLimit), maxAge: c.MaxAge, framer: c.Framer}
	if c.Framer != nil {
		q.overhead = c.Framer.Overhead()
	}
	return q
}

func (q *queue) write(now time.Duration, sdu []byte) error {
	n := len(sdu) + q.overhead
	if len(sdu) == 0 || n > MaxSDU {
		return fmt.Errorf("RLC: an SDU of %d bytes is outside 1 to %d", len(sdu), MaxSDU-q.overhead)
	}
	if q.bytes+n > q.limit {
		return ErrQueueFull
	}
	q.items = append(q.items, queued{sdu, now})
	q.account(n, 1)
	return nil
}

func (q *queue) account(n, sign int) {
	q.bytes += sign * n
	if n > maxLI {
		q.long += sign
	}
}

func (q *queue) empty() bool { return q.bytes == 0 && len(q.rest) == 0 }

// pending returns the size of the queue as PDUs with the given fixed header.
func (q *queue) pending(header int) int {
	if q.empty() {
		return 0
	}
	pieces := len(q.items) - q.first
	if len(q.rest) > 0 {
		pieces++
	}
	return header*(1+q.long) + indicatorsSize(pieces) + q.bytes + len(q.rest)
}

// head returns the size of a PDU that holds just the next SDU or its rest.
func (q *queue) head(header int) int {
	switch {
	case len(q.rest) > 0:
		return header + len(q.rest)
	case q.bytes > 0:
		return header + len(q.items[q.first].sdu) + q.overhead
	}
	return 0
}

// shift removes the oldest whole SDU.
func (q *queue) shift() []byte {
	sdu := q.items[q.first].sdu
	q.account(len(sdu)+q.overhead, -1)
	q.items[q.first] = queued{}
	q.first++
	if 2*q.first >= len(q.items) {
		n := copy(q.items, q.items[q.first:])
		clear(q.items[n:])
		q.items, q.first = q.items[:n], 0
	}
	return sdu
}

// next removes the oldest whole SDU in order to send it.
func (q *queue) next() []byte {
	if q.framer != nil {
		return q.framer.Frame(q.shift())
	}
	return q.shift()
}

// take segments and concatenates SDUs into a field that, with its length
// indicators, is at most room bytes. The queue must not be empty nor room zero.
func (q *queue) take(pieces [][]byte, room int) field {
	f := field{pieces: pieces, continues: len(q.rest) > 0}
	for !q.empty() {
		free := room - indicatorsSize(len(f.pieces)+1)
		if free <= 0 {
			break
		}
		if len(q.rest) == 0 {
			q.rest = q.next()
		}
		n := min(free, len(q.rest))
		f.pieces = append(f.pieces, q.rest[:n])
		q.rest, room = q.rest[n:], room-n
		if n > maxLI {
			break
		}
	}
	f.unfinished = len(q.rest) > 0
	return f
}

func (q *queue) deadline() time.Duration {
	if q.maxAge == 0 || q.bytes == 0 {
		return Never
	}
	return q.items[q.first].at + q.maxAge
}

func (q *queue) expire(now time.Duration, out *Output) {
	for q.maxAge > 0 && q.bytes > 0 && q.deadline() <= now {
		out.Discarded = append(out.Discarded, q.shift())
	}
}
