// Package exchange repeats the request of a class 1 procedure until it is
// answered. T1AP allows one reset, and one configuration update, at a time.
package exchange

import (
	"time"

	"trunklab/internal/node"
	"trunklab/internal/timers"
)

// Patience is how long a request may go unanswered, and how often it is sent in
// all. The standards leave both open.
type Patience struct {
	Wait  time.Duration
	Tries int
}

// OnT1 returns a node's patience with T1AP's common procedures.
func OnT1(set timers.Set) Patience {
	return Patience{set.Of(timers.T1Retry), set.Count(timers.T1Tries)}
}

// Queue runs the requests of one procedure with one peer, in turn.
type Queue struct {
	// Patience may be changed at any time.
	Patience Patience
	timer    node.Timer
	giveUp   func()
	// waiting has the function that sends each request. The first is under way.
	waiting []func()
	tries   int
	// refused is set while the request waits out a Time to Wait.
	refused bool
}

// New returns an idle queue, which calls giveUp after a request's last try.
func New(env node.Env, p Patience, giveUp func()) *Queue {
	q := &Queue{Patience: p, giveUp: giveUp}
	q.timer = env.NewTimer(q.try)
	return q
}

// Start adds a request. send is called for each try.
func (q *Queue) Start(send func()) {
	if q.waiting = append(q.waiting, send); len(q.waiting) == 1 {
		q.try()
	}
}

// Busy reports whether a request is under way.
func (q *Queue) Busy() bool { return len(q.waiting) > 0 }

func (q *Queue) try() {
	if q.tries == q.Patience.Tries {
		q.next()
		q.giveUp()
		return
	}
	q.tries++
	q.refused = false
	q.timer.After(q.Patience.Wait)
	q.waiting[0]()
}

func (q *Queue) next() {
	q.timer.Stop()
	if q.waiting, q.tries = q.waiting[1:], 0; q.Busy() {
		q.try()
	}
}

// Answered ends the request under way, and reports whether there was one.
func (q *Queue) Answered() bool {
	if !q.Busy() || q.refused {
		return false
	}
	q.next()
	return true
}

// Refused takes a failure. With a Time to Wait the request is sent again after
// it; without one it is over.
func (q *Queue) Refused(wait time.Duration) {
	if wait == 0 {
		q.Answered()
	} else if q.Busy() {
		q.refused = true
		q.timer.After(wait)
	}
}

// Stop drops every request.
func (q *Queue) Stop() {
	q.timer.Stop()
	q.waiting, q.tries, q.refused = nil, 0, false
}

// Wait returns a Time to Wait as a duration, or zero if there is none.
func Wait[T interface{ Number() int }](t *T) time.Duration {
	if t == nil {
		return 0
	}
	return time.Duration(max((*t).Number(), 1)) * time.Second
}
