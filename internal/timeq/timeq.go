// Package timeq is a queue of timers on a clock that its owner advances.
//
// Timers that expire at the same instant fire by rank, then in the order in
// which they were set.
package timeq

import "time"

// Queue holds the running timers. The zero value is an empty queue at time zero.
type Queue struct {
	now  time.Duration
	heap []*Timer
	sets uint64
}

// Timer is a reusable entry of a Queue.
type Timer struct {
	queue *Queue
	fire  func()
	rank  int
	at    time.Duration
	set   uint64
	// index is the place in the heap, or -1 when stopped.
	index int
}

// Now returns the queue's time.
func (q *Queue) Now() time.Duration { return q.now }

// NewTimer returns a stopped timer.
func (q *Queue) NewTimer(rank int, fire func()) *Timer {
	return &Timer{queue: q, fire: fire, rank: rank, index: -1}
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
	t := q.heap[0]
	t.Stop()
	q.now = t.at
	t.fire()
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
	q := t.queue
	q.sets++
	t.at, t.set = max(at, q.now), q.sets
	if t.index < 0 {
		t.index = len(q.heap)
		q.heap = append(q.heap, t)
	}
	q.settle(t)
}

// After is At, counted from now.
func (t *Timer) After(d time.Duration) { t.At(t.queue.now + d) }

// Before sets the expiry unless the timer already runs out no later than that.
func (t *Timer) Before(at time.Duration) {
	if t.index < 0 || at < t.at {
		t.At(at)
	}
}

// Stop cancels the timer if it is running.
func (t *Timer) Stop() {
	if t.index < 0 {
		return
	}
	q := t.queue
	n := len(q.heap) - 1
	last := q.heap[n]
	q.heap[n] = nil
	q.heap = q.heap[:n]
	if last != t {
		last.index = t.index
		q.settle(last)
	}
	t.index = -1
}

// Running reports whether the timer is set and has not fired.
func (t *Timer) Running() bool { return t.index >= 0 }

func (t *Timer) precedes(o *Timer) bool {
	if t.at != o.at {
		return t.at < o.at
	}
	if t.rank != o.rank {
		return t.rank < o.rank
	}
	return t.set < o.set
}

// settle moves t from the slot t.index to its place in the heap.
func (q *Queue) settle(t *Timer) {
	i := t.index
	for i > 0 && t.precedes(q.heap[(i-1)/2]) {
		q.put(i, q.heap[(i-1)/2])
		i = (i - 1) / 2
	}
	for {
		child := 2*i + 1
		if child+1 < len(q.heap) && q.heap[child+1].precedes(q.heap[child]) {
			child++
		}
		if child >= len(q.heap) || !q.heap[child].precedes(t) {
			break
		}
		q.put(i, q.heap[child])
		i = child
	}
	q.put(i, t)
}

func (q *Queue) put(i int, t *Timer) { q.heap[i], t.index = t, i }
