// Package timeq is a queue of timers on a clock that its owner advances.
//
// Timers that expire at the same instant fire by rank, then in the order in
// which they were set.
package timeq

import "time"

// Queue holds the running timers. The zero value is an empty queue at time zero.
//
// Most timers of a lab expire with many others, at the start of a subframe. The
// queue therefore sorts batches of timers, and setting one is usually an append.
type Queue struct {
	now  time.Duration
	heap []*batch
	// open finds, by a hash of time and rank, the batches that still take timers.
	open  [1 << openBits]*batch
	spare []*batch
	made  uint64
}

const openBits = 10

// batch lists timers of one time and rank, in the order in which they were set.
type batch struct {
	at   time.Duration
	rank int
	// number orders the batches of one time and rank. Only the last may be open.
	number      uint64
	first, last *Timer
	// index is the place in the heap.
	index int
}

// Timer is a reusable entry of a Queue.
type Timer struct {
	queue *Queue
	fire  func()
	rank  int
	at    time.Duration
	// The timer does not fire once *life, unless nil, differs from born.
	life *int
	born int
	// batch is nil while the timer is stopped.
	batch      *batch
	prev, next *Timer
}

// Now returns the queue's time.
func (q *Queue) Now() time.Duration { return q.now }

// NewTimer returns a stopped timer.
func (q *Queue) NewTimer(rank int, fire func()) *Timer {
	return &Timer{queue: q, fire: fire, rank: rank}
}

// NewMortalTimer returns a stopped timer that falls silent for good when *life changes.
func (q *Queue) NewMortalTimer(rank int, life *int, fire func()) *Timer {
	return &Timer{queue: q, fire: fire, rank: rank, life: life, born: *life}
}

// Next returns the earliest expiry.
func (q *Queue) Next() (time.Duration, bool) {
	if len(q.heap) == 0 {
		return 0, false
	}
	return q.heap[0].at, true
}

// FireNext moves the clock to the earliest expiry and fires that timer.
func (q *Queue) FireNext() {
	t := q.heap[0].first
	t.unlink()
	if q.now = t.at; t.life == nil || *t.life == t.born {
		t.fire()
	}
}

// RunUntil fires every timer up to and including t, and moves the clock there.
func (q *Queue) RunUntil(t time.Duration) {
	for len(q.heap) > 0 && q.heap[0].at <= t {
		q.FireNext()
	}
	q.now = max(q.now, t)
}

// At sets or moves the expiry. A time in the past counts as now.
func (t *Timer) At(at time.Duration) {
	t.Stop()
	t.at = max(at, t.queue.now)
	b := t.queue.batchFor(t.at, t.rank)
	if t.batch, t.prev = b, b.last; b.last == nil {
		b.first = t
	} else {
		b.last.next = t
	}
	b.last = t
}

// After is At, counted from now.
func (t *Timer) After(d time.Duration) { t.At(t.queue.now + d) }

// Before sets the expiry unless the timer already runs out no later than that.
func (t *Timer) Before(at time.Duration) {
	if t.batch == nil || at < t.at {
		t.At(at)
	}
}

// Stop cancels the timer if it is running.
func (t *Timer) Stop() {
	if t.batch != nil {
		t.unlink()
	}
}

// Running reports whether the timer is set and has not fired.
func (t *Timer) Running() bool { return t.batch != nil }

func (t *Timer) unlink() {
	b := t.batch
	if t.prev == nil {
		b.first = t.next
	} else {
		t.prev.next = t.next
	}
	if t.next == nil {
		b.last = t.prev
	} else {
		t.next.prev = t.prev
	}
	if t.batch, t.prev, t.next = nil, nil, nil; b.first == nil {
		t.queue.remove(b)
	}
}

func (q *Queue) slot(at time.Duration, rank int) **batch {
	return &q.open[(uint64(at)+uint64(rank))*0x9e3779b97f4a7c15>>(64-openBits)]
}

// batchFor returns the open batch of a time and rank. A new one closes any other with its hash.
func (q *Queue) batchFor(at time.Duration, rank int) *batch {
	slot := q.slot(at, rank)
	if b := *slot; b != nil && b.at == at && b.rank == rank {
		return b
	}
	if len(q.spare) == 0 {
		q.spare = append(q.spare, new(batch))
	}
	b := q.spare[len(q.spare)-1]
	q.spare = q.spare[:len(q.spare)-1]
	q.made++
	b.at, b.rank, b.number, b.index = at, rank, q.made, len(q.heap)
	*slot, q.heap = b, append(q.heap, b)
	q.settle(b)
	return b
}

// remove takes an empty batch out of the queue.
func (q *Queue) remove(b *batch) {
	if slot := q.slot(b.at, b.rank); *slot == b {
		*slot = nil
	}
	last := q.heap[len(q.heap)-1]
	q.heap, q.spare = q.heap[:len(q.heap)-1], append(q.spare, b)
	if last != b {
		last.index = b.index
		q.settle(last)
	}
}

func (b *batch) precedes(o *batch) bool {
	if b.at != o.at {
		return b.at < o.at
	}
	if b.rank != o.rank {
		return b.rank < o.rank
	}
	return b.number < o.number
}

// settle moves b from the slot b.index to its place in the heap.
func (q *Queue) settle(b *batch) {
	i := b.index
	for i > 0 && b.precedes(q.heap[(i-1)/2]) {
		q.put(i, q.heap[(i-1)/2])
		i = (i - 1) / 2
	}
	for {
		child := 2*i + 1
		if child+1 < len(q.heap) && q.heap[child+1].precedes(q.heap[child]) {
			child++
		}
		if child >= len(q.heap) || !q.heap[child].precedes(b) {
			break
		}
		q.put(i, q.heap[child])
		i = child
	}
	q.put(i, b)
}

func (q *Queue) put(i int, b *batch) { q.heap[i], b.index = b, i }
