package frontend

import (
	"cmp"
	"context"
	"errors"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/hosting"
)

// Options say how a lab begins.
type Options struct {
	// Punctual makes time zero wait for ZeroMQ peers, as a scenario needs. Otherwise they
	// may come at any time.
	Punctual bool
	// Waiting is told, from within Start, what the lab is waiting for.
	Waiting func(text string)
}

// runtime is another one with its front ends.
type runtime struct {
	hosting.Runtime
	ctx     context.Context
	cancel  context.CancelFunc
	links   []*link
	observe func(event.Record)
}

// Start launches a lab that has front ends. They are opened last, so that no peer or device
// waits for containers to start.
func Start(ctx context.Context, all []plan.FrontEnd, o Options, host hosting.Options, launch func(hosting.Options) (hosting.Runtime, error)) (hosting.Runtime, error) {
	r := &runtime{observe: host.Observe}
	r.ctx, r.cancel = context.WithCancel(ctx)
	for _, f := range all {
		l := &link{FrontEnd: f, ctx: r.ctx, waiting: o.Waiting}
		r.links, host.FrontEnds = append(r.links, l), append(host.FrontEnds, l)
	}
	var err error
	if r.Runtime, err = launch(host); err != nil {
		r.cancel()
		return nil, err
	}
	for _, l := range r.links {
		if err == nil {
			err = l.open()
		}
	}
	for _, l := range r.links {
		if err == nil && (o.Punctual || l.ZeroMQ == nil) {
			err = l.use(transport.meet)
		}
	}
	if err != nil {
		return nil, errors.Join(cmp.Or(ctx.Err(), err), r.Close())
	}
	return r, nil
}

// RunUntil implements hosting.Runtime.
func (r *runtime) RunUntil(t time.Duration) error {
	if err := r.Runtime.RunUntil(t); err != nil {
		// An interrupted wait has lost its cause if it crossed a process.
		return cmp.Or(r.ctx.Err(), err)
	}
	for _, l := range r.links {
		for _, record := range l.news(t) {
			r.observe(record)
		}
	}
	return nil
}

// Close implements hosting.Runtime. The front ends go first, so that peers learn of it at once.
func (r *runtime) Close() (err error) {
	r.cancel()
	for _, l := range r.links {
		err = errors.Join(err, l.close())
	}
	return errors.Join(err, r.Runtime.Close())
}
