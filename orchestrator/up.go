package orchestrator

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"
	"time"

	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/live"
	"trunklab/orchestrator/internal/report/narrate"
)

// Up runs a lab in step with the wall clock and serves its API, until ctx ends or
// the lab is told to stop, and then returns nil. If opts selects a scenario, the
// lab plays it first.
func Up(ctx context.Context, lab *Lab, opts Options) error {
	launch, err := findRuntime(opts)
	if err != nil {
		return err
	}
	return up(ctx, lab, opts, launch)
}

func up(ctx context.Context, lab *Lab, opts Options, launch launcher) error {
	return newRun(lab, opts.Scenario, opts).up(ctx, launch)
}

func (r *run) up(ctx context.Context, launch launcher) (err error) {
	lab, opts := r.lab, r.opts
	speed, adjustable := cmp.Or(opts.Speed, 1), r.id.Runtime == defaultRuntime && len(lab.plan.Radio.FrontEnds()) == 0
	if err := live.CheckSpeed(speed); err != nil {
		return inputError{err}
	} else if speed != 1 && !adjustable {
		return inputError{live.ErrRealTime}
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

	door, err := listen(opts.Listen, opts.Token)
	if err != nil {
		return err
	}
	defer door.close()
	if r.folder, err = newFolder(r.id); err != nil {
		return err
	}
	var will testament
	defer func() { err = will.settle(r.folder, err) }()

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	r.watch()
	running := live.New(live.Config{View: r.view, Speed: speed, Paused: r.hold != nil, Adjustable: adjustable, Unpaced: lab.plan.Radio.KeepsTime(), NewCapture: newCapture, Lagging: func() {
		r.announce(narrate.Problem, "this host cannot keep up, so lab time runs slower; what happens in the lab is the same")
	}})
	defer running.Close()
	r.recorder = running
	announce := sync.OnceFunc(func() {
		if opts.Serving != nil {
			opts.Serving(instanceOf(r.folder))
		}
	})
	r.before = func(ctx context.Context, next time.Duration) (time.Duration, error) {
		if r.hold != nil && r.now < *r.hold {
			return min(next, *r.hold), nil
		}
		announce()
		return running.Pace(ctx, r.runtime, r.now, next)
	}
	err = r.host(ctx, bridged(launch), func() error {
		if err := door.open(r, running, stop); err != nil {
			return err
		}
		if opts.Unattended {
			if err := will.open(r.folder); err != nil {
				return err
			}
		}
		return r.stayUp(ctx, scenario)
	})
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil
	}
	return err
}

// stayUp runs until there is an error. The scenario may be nil.
func (r *run) stayUp(ctx context.Context, s *lang.Scenario) error {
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
