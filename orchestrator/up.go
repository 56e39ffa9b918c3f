package orchestrator

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/report/narrate"
)

// The range of Options.Speed.
const (
	slowest = 0.001
	fastest = 1000
)

// Up runs a lab in step with the wall clock until ctx ends, and then returns
// nil. If opts selects a scenario, the lab plays it first.
func Up(ctx context.Context, lab *Lab, opts Options) error {
	launch, err := findRuntime(opts.Runtime)
	if err != nil {
		return err
	}
	return up(ctx, lab, opts, launch)
}

func up(ctx context.Context, lab *Lab, opts Options, launch launcher) error {
	speed := cmp.Or(opts.Speed, 1)
	if !(speed >= slowest && speed <= fastest) {
		return badInput("speed %v is out of range: use %v to %v", speed, slowest, fastest)
	}
	var scenario *lang.Scenario
	if opts.Scenario != "" {
		jobs, err := selectJobs([]*Lab{lab}, opts.Scenario)
		if err != nil {
			return err
		}
		scenario = jobs[0].scenario
	} else if opts.Repeat {
		return badInput("there is nothing to repeat: name a scenario")
	}
	r := newRun(lab, opts.Scenario, opts)
	return r.host(ctx, launch, func() error {
		r.before = (&pacer{run: r, speed: speed, origin: time.Now()}).wait
		if err := r.live(ctx, scenario); !errors.Is(err, ctx.Err()) {
			return err
		}
		return nil
	})
}

// live runs until there is an error. The scenario may be nil.
func (r *run) live(ctx context.Context, s *lang.Scenario) error {
	for r.opts.Repeat {
		r.schedule(s)
		if err := r.advance(ctx, r.now+s.Duration); err != nil {
			return err
		}
	}
	if s != nil {
		if err := r.play(ctx, s); err != nil {
			return err
		}
		r.finish()
	}
	return r.advance(ctx, math.MaxInt64)
}

// mostLag is how far a lab may fall behind the wall clock and still catch up.
const mostLag = time.Second

// pacer holds lab time back to the wall clock.
type pacer struct {
	run   *run
	speed float64
	// origin is the wall-clock time of lab time zero.
	origin time.Time
	warned bool
}

func (p *pacer) wait(ctx context.Context, next time.Duration) error {
	early := time.Until(p.origin.Add(time.Duration(float64(next) / p.speed)))
	if early < -mostLag {
		// Give up the lost time, so that a suspended host does not race afterwards.
		p.origin = p.origin.Add(-early)
		p.warn()
	}
	if early <= 0 {
		return nil
	}
	timer := time.NewTimer(early)
	defer timer.Stop()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-timer.C:
		return nil
	}
}

func (p *pacer) warn() {
	if r := p.run; !p.warned && r.opts.Narrate != nil {
		r.flush()
		r.opts.Narrate(r.now, narrate.Problem, "this host cannot keep up, so lab time runs slower; what happens in the lab is the same")
	}
	p.warned = true
}
