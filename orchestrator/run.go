package orchestrator

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/labstate"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/logpush"
	"trunklab/orchestrator/internal/report"
	"trunklab/orchestrator/internal/report/narrate"
	"trunklab/orchestrator/internal/results"
	"trunklab/orchestrator/internal/view"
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
	// hold, unless nil, is the time up to which a live lab runs at once, and where it pauses.
	hold *time.Duration
	// before is called ahead of each stride with the time it leads to, and may
	// return an earlier one.
	before func(ctx context.Context, next time.Duration) (time.Duration, error)

	results      *results.Collector
	notes        narrate.Notes
	verdicts     []Assertion
	expectations expectations
	// hostNotes depend on the host, so the stored results leave them out.
	hostNotes []string

	// Each of these may be nil.
	narrator *narrate.Narrator
	events   *report.EventWriter
	archive  *archive
	view     *view.View
	logs     *logpush.Pusher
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
	return r
}

func (r *run) observe(rec event.Record) {
	if r.view != nil {
		r.view.Observe(rec)
	}
	r.results.Observe(rec)
	r.notes.Observe(rec)
	r.expectations.observe(rec)
	if r.events != nil {
		r.events.Observe(rec)
	}
	if r.archive != nil {
		r.archive.observe(rec)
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
	r.expectations = expectationsOf(s)
	asserts := slices.Clone(s.Asserts)
	slices.SortStableFunc(asserts, func(a, b lang.Assert) int { return cmp.Compare(a.At, b.At) })
	for len(asserts) > 0 {
		at := asserts[0].At
		if err := r.advance(ctx, at); err != nil {
			return err
		}
		for value := r.results.Value(); len(asserts) > 0 && asserts[0].At == at; asserts = asserts[1:] {
			verdict := evaluate(asserts[0], value)
			if !verdict.Passed && r.view != nil {
				r.view.Failed(len(r.verdicts), slices.Collect(maps.Keys(verdict.Values))...)
			}
			r.verdicts = append(r.verdicts, verdict)
		}
	}
	if err := r.advance(ctx, s.Duration); err != nil {
		return err
	}
	r.judgeExpectations()
	r.recordVerdicts()
	return nil
}

// advance runs the lab up to and including time t.
func (r *run) advance(ctx context.Context, t time.Duration) error {
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		next, err := r.before(ctx, min(r.now+stride, t))
		if err != nil {
			return err
		}
		if err := r.runtime.RunUntil(next); err != nil {
			return fmt.Errorf("the lab could not run: %w", err)
		}
		r.now = next
		if r.narrator != nil {
			r.narrator.Advance(next)
		}
		if r.view != nil {
			r.view.Advance(next)
		}
		if r.logs != nil {
			r.checkLogs(r.logs)
		}
		if next == t {
			return nil
		}
	}
}

// finish returns the result of a scenario that reached its end, and announces it.
func (r *run) finish() Result {
	result := Result{
		Lab:        r.id.Lab,
		Scenario:   r.id.Scenario,
		Duration:   r.now,
		Passed:     !slices.ContainsFunc(r.verdicts, func(a Assertion) bool { return !a.Passed }),
		Assertions: r.verdicts,
		Notes:      append(r.notes.Lines(), r.hostNotes...),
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
