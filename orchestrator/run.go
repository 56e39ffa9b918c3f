package orchestrator

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/labstate"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/report"
	"trunklab/orchestrator/internal/report/narrate"
	"trunklab/orchestrator/internal/results"
)

// stride is the lab time between looks at the context and the result files.
const stride = 20 * time.Millisecond

// run is one lab in a runtime, with everything that observes it.
type run struct {
	lab  *Lab
	id   report.Run
	opts Options

	runtime runtime
	// folder is nil while the run has no state on disk.
	folder *labstate.Lab
	// recorder may be nil.
	recorder hosting.Recorder
	now      time.Duration
	// before is called ahead of each stride with the time it leads to.
	before func(ctx context.Context, next time.Duration) error

	results  *results.Collector
	notes    narrate.Notes
	narrator *narrate.Narrator
	events   *report.EventWriter
	verdicts []Assertion
}

func newRun(lab *Lab, scenario string, opts Options) *run {
	r := &run{
		lab:     lab,
		id:      report.Run{Lab: lab.Name(), Scenario: scenario, Runtime: cmp.Or(opts.Runtime, defaultRuntime), Seed: lab.plan.Seed},
		opts:    opts,
		results: results.New(lab.plan),
	}
	if opts.Seed != nil {
		r.id.Seed = *opts.Seed
	}
	if opts.Narrate != nil {
		r.narrator = narrate.New(lab.plan, r.results, opts.Narrate)
	}
	return r
}

func (r *run) observe(rec event.Record) {
	r.results.Observe(rec)
	r.notes.Observe(rec)
	if r.events != nil {
		r.events.Observe(rec)
	}
	if r.narrator != nil {
		r.narrator.Observe(rec)
	}
}

// schedule hands a scenario's steps to the runtime, counted from now.
func (r *run) schedule(s *lang.Scenario) {
	for _, a := range s.Actions {
		a.At += r.now
		r.runtime.Schedule(a)
	}
}

// play runs a scenario from time zero, evaluating each assertion at its time.
func (r *run) play(ctx context.Context, s *lang.Scenario) error {
	r.schedule(s)
	asserts := slices.Clone(s.Asserts)
	slices.SortStableFunc(asserts, func(a, b lang.Assert) int { return cmp.Compare(a.At, b.At) })
	for len(asserts) > 0 {
		at := asserts[0].At
		if err := r.advance(ctx, at); err != nil {
			return err
		}
		for value := r.results.Value(); len(asserts) > 0 && asserts[0].At == at; asserts = asserts[1:] {
			r.verdicts = append(r.verdicts, evaluate(asserts[0], value))
		}
	}
	return r.advance(ctx, s.Duration)
}

// advance runs the lab up to and including time t.
func (r *run) advance(ctx context.Context, t time.Duration) error {
	for {
		next := min(r.now+stride, t)
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := r.before(ctx, next); err != nil {
			return err
		}
		if err := r.runtime.RunUntil(next); err != nil {
			return fmt.Errorf("the lab could not run: %w", err)
		}
		r.now = next
		if r.narrator != nil {
			r.narrator.Advance(next)
		}
		if next == t {
			return nil
		}
	}
}

func (r *run) flush() {
	if r.narrator != nil {
		r.narrator.Flush()
	}
}

// finish returns the result of a scenario that reached its end, and announces it.
func (r *run) finish() Result {
	r.flush()
	result := Result{
		Lab:        r.id.Lab,
		Scenario:   r.id.Scenario,
		Duration:   r.now,
		Passed:     !slices.ContainsFunc(r.verdicts, func(a Assertion) bool { return !a.Passed }),
		Assertions: r.verdicts,
		Notes:      r.notes.Lines(),
	}
	for _, k := range r.results.KPIs() {
		if k.Count > 0 {
			result.KPIs = append(result.KPIs, KPI(k))
		}
	}
	if r.opts.Finished != nil {
		r.opts.Finished(result)
	}
	return result
}
