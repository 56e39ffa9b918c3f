package live

import (
	"context"
	"fmt"
	"slices"
	"time"

	"trunklab/orchestrator/internal/hosting"
)

const (
	subframe = time.Millisecond
	// beat is the wall-clock time that one stretch of a slowed lab aims at.
	beat = 20 * time.Millisecond
	// mostLag is how far a lab may fall behind the wall clock and still catch up.
	mostLag = time.Second

	slowest, fastest = 0.001, 1000
	longestStep      = time.Minute
)

// ErrRealTime refuses to change the pace of a runtime that has real sockets.
const ErrRealTime RefusedError = "only the embedded runtime can pause, step or change speed, and only in a lab without front ends"

// CheckSpeed returns a RefusedError for a speed that is out of range.
func CheckSpeed(speed float64) error {
	if !(speed >= slowest && speed <= fastest) {
		return RefusedError(fmt.Sprintf("speed %v is out of range: use %v to %v", speed, slowest, fastest))
	}
	return nil
}

// Clock is how lab time runs.
type Clock struct {
	TimeUS     int64   `json:"time_us"`
	Paused     bool    `json:"paused"`
	Speed      float64 `json:"speed"`
	Adjustable bool    `json:"adjustable"`
	// LostUS is the wall-clock time by which the host has failed to keep up.
	LostUS int64 `json:"lost_us"`
}

type clock struct {
	now    time.Duration
	speed  float64
	paused bool
	// rush is the lab time up to which nothing is paced.
	rush time.Duration
	// Lab time base is due at wall-clock time origin.
	base   time.Duration
	origin time.Time
	lost   time.Duration
}

func (c *clock) restart() { c.base, c.origin = max(c.now, c.rush), time.Now() }

func (l *Lab) state() Clock {
	c := &l.clock
	return Clock{c.now.Microseconds(), c.paused, c.speed, l.cfg.Adjustable, c.lost.Microseconds()}
}

// Pace serves requests until the lab, which has run up to now, may go on. It
// returns how far: at most to next.
func (l *Lab) Pace(ctx context.Context, rt hosting.Runtime, now, next time.Duration) (time.Duration, error) {
	c := &l.clock
	if c.now = now; l.runtime == nil {
		l.runtime = rt
		c.restart()
	}
	l.taps.flush()
	l.waiters = slices.DeleteFunc(l.waiters, func(w waiter) bool {
		if w.at <= now {
			w.reached <- l.state()
		}
		return w.at <= now
	})
	// Serving only what is queued keeps a stream of requests from halting a busy lab.
	for range len(l.requests) {
		(<-l.requests)()
	}
	for c.rush <= now {
		target := min(next, now+max(subframe, time.Duration(float64(beat)*c.speed).Truncate(subframe)))
		var due <-chan time.Time
		if !c.paused {
			early := l.early(target)
			if early <= 0 {
				return target, nil
			}
			due = time.After(early)
		}
		select {
		case <-ctx.Done():
			return now, ctx.Err()
		case <-due:
			return target, nil
		case request := <-l.requests:
			request()
		}
	}
	return min(next, c.rush), nil
}

// early returns how long it is until a lab time is due.
func (l *Lab) early(t time.Duration) time.Duration {
	if l.cfg.Unpaced {
		return 0
	}
	c := &l.clock
	early := time.Until(c.origin.Add(time.Duration(float64(t-c.base) / c.speed)))
	if early < -mostLag {
		if c.lost == 0 {
			l.cfg.Lagging()
		}
		// Give up the lost time, so that a suspended host does not race afterwards.
		c.origin, c.lost = c.origin.Add(-early), c.lost-early
	}
	return early
}

// Adjustment changes the clock. A nil field changes nothing.
type Adjustment struct {
	Paused *bool
	Speed  *float64
	// Step pauses the lab after running it this much further.
	Step *time.Duration
}

func (a Adjustment) check() error {
	switch {
	case a.Step != nil && (*a.Step < subframe || *a.Step > longestStep || *a.Step%subframe != 0):
		return RefusedError(fmt.Sprintf("a step of %v is out of range: use whole milliseconds up to %v", *a.Step, longestStep))
	case a.Step != nil && a.Paused != nil && !*a.Paused:
		return RefusedError("a step leaves the lab paused: resume it in a request of its own")
	case a.Speed != nil:
		return CheckSpeed(*a.Speed)
	}
	return nil
}

// Adjust changes the clock, and returns once any step has been run.
func (l *Lab) Adjust(ctx context.Context, a Adjustment) (Clock, error) {
	if !l.cfg.Adjustable {
		return Clock{}, ErrRealTime
	}
	if err := a.check(); err != nil {
		return Clock{}, err
	}
	c := &l.clock
	if a.Step != nil {
		return l.rush(ctx, func() (time.Duration, error) {
			c.adjust(a)
			return max(c.now, c.rush) + *a.Step, nil
		})
	}
	var state Clock
	err := l.call(ctx, func() error {
		c.adjust(a)
		state = l.state()
		return nil
	})
	return state, err
}

func (c *clock) adjust(a Adjustment) {
	if a.Paused != nil || a.Step != nil {
		c.paused = a.Step != nil || *a.Paused
	}
	if a.Speed != nil {
		c.speed = *a.Speed
	}
	c.restart()
}
