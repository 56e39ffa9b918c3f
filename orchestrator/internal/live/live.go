// Package live lets other goroutines see and drive a running lab. All that they
// ask for is done on the lab's own goroutine, between two stretches of lab time,
// and nothing there ever waits for them.
package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"trunklab/internal/capture"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/view"
)

// ErrStopped is returned for what is asked of a lab that has ended.
var ErrStopped = errors.New("the lab has stopped")

// RefusedError is an error that a different request would avoid.
type RefusedError string

func (r RefusedError) Error() string { return string(r) }

// Config is what a Lab needs.
type Config struct {
	View  *view.View
	Speed float64
	// Paused is how the clock starts.
	Paused bool
	// Adjustable is set if the runtime's time may be paused or scaled.
	Adjustable bool
	// Unpaced is set if a device's clock sets the pace, which the wall clock must not hold back.
	Unpaced bool
	// NewCapture starts a pcapng stream.
	NewCapture func(io.Writer) *capture.Writer
	// Lagging is called when the host first fails to keep up.
	Lagging func()
}

// Lab is a running lab. Pace, Close and the methods of hosting.Recorder are for
// the goroutine that runs it, and the rest for any other.
type Lab struct {
	cfg      Config
	requests chan func()
	done     chan struct{}
	// afterwards guards the view once the lab's goroutine has left it.
	afterwards sync.Mutex

	runtime hosting.Runtime
	clock   clock
	waiters []waiter
	// pending has the times of the actions that Apply scheduled and are yet to happen.
	pending []time.Duration
	taps    taps
}

// waiter waits for a lab time.
type waiter struct {
	at      time.Duration
	reached chan Clock
}

// New returns a lab at time zero.
func New(cfg Config) *Lab {
	const queued = 64
	return &Lab{cfg: cfg, requests: make(chan func(), queued), done: make(chan struct{}), clock: clock{speed: cfg.Speed, paused: cfg.Paused}}
}

// Close ends the lab's captures and refuses any further control.
func (l *Lab) Close() {
	l.taps.end()
	close(l.done)
}

// Done is closed when the lab has ended.
func (l *Lab) Done() <-chan struct{} { return l.done }

// call runs f on the lab's goroutine. Once f is queued it is waited for, so that
// it may write to the caller's variables.
func (l *Lab) call(ctx context.Context, f func() error) error {
	result := make(chan error, 1)
	request := func() {
		if err := ctx.Err(); err != nil {
			result <- err
			return
		}
		result <- f()
	}
	select {
	case l.requests <- request:
	case <-l.done:
		return ErrStopped
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case err := <-result:
		return err
	case <-l.done:
		return ErrStopped
	}
}

// Read gives f the view, also after the lab has ended. f must be quick.
func (l *Lab) Read(ctx context.Context, f func(*view.View, Clock)) error {
	read := func() error {
		f(l.cfg.View, l.state())
		return nil
	}
	if err := l.call(ctx, read); !errors.Is(err, ErrStopped) {
		return err
	}
	l.afterwards.Lock()
	defer l.afterwards.Unlock()
	return read()
}

// rush runs f, then the lab up to the time that f returns, without pacing.
func (l *Lab) rush(ctx context.Context, f func() (time.Duration, error)) (Clock, error) {
	reached := make(chan Clock, 1)
	err := l.call(ctx, func() error {
		at, err := f()
		if err == nil {
			l.clock.rush, l.waiters = max(l.clock.rush, at), append(l.waiters, waiter{at, reached})
		}
		return err
	})
	if err != nil {
		return Clock{}, err
	}
	select {
	case c := <-reached:
		return c, nil
	case <-l.done:
		return Clock{}, ErrStopped
	case <-ctx.Done():
		return Clock{}, ctx.Err()
	}
}

// mostPending bounds the actions that wait for their time.
const mostPending = 200_000

// Apply schedules actions, counting their times from the next subframe, and
// returns once that has begun. So even a paused lab moves on by a millisecond.
func (l *Lab) Apply(ctx context.Context, actions []plan.Action) (Clock, error) {
	return l.rush(ctx, func() (time.Duration, error) {
		l.pending = slices.DeleteFunc(l.pending, func(at time.Duration) bool { return at <= l.clock.now })
		if len(l.pending)+len(actions) > mostPending {
			return 0, RefusedError(fmt.Sprintf("more than %d actions would be waiting: let the earlier steps finish", mostPending))
		}
		start := l.clock.now.Truncate(subframe) + subframe
		for _, a := range actions {
			a.At += start
			l.pending = append(l.pending, a.At)
			l.runtime.Schedule(a)
		}
		return start, nil
	})
}
