package orchestrator

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"trunklab/internal/version"
	"trunklab/orchestrator/internal/bundle"
	"trunklab/orchestrator/internal/report"
)

// Recording is the folder of results of one scenario, loaded from its own inputs.
type Recording struct {
	// Dir is the folder.
	Dir string
	// Caveats are sentences on why a replay may differ.
	Caveats []string

	run bundle.Run
	job job
	// outcome is nil if the run was cut off.
	outcome *outcome
}

// outcome is the part of report.json that a replay must repeat.
type outcome struct {
	Passed     bool   `json:"passed"`
	Error      string `json:"error"`
	Assertions []struct {
		Condition string `json:"condition"`
		Passed    bool   `json:"passed"`
	} `json:"assertions"`
	Results json.RawMessage `json:"results"`
}

// LoadRecordings reads the folder of a scenario's results, or all those in the
// folder of a lab or of a whole [Test]. An error matches [ErrInput].
func LoadRecordings(dir string) (all []*Recording, err error) {
	var found []string
	for _, depth := range []string{"", "*/", "*/*/"} {
		if found == nil && dir != "" {
			found, _ = fs.Glob(os.DirFS(dir), depth+bundle.RunFile)
		}
	}
	if found == nil {
		return nil, badInput("there is no %s in %q: name a folder that 'trunklab test --out' wrote", bundle.RunFile, dir)
	}
	for _, file := range found {
		rec := &Recording{Dir: filepath.Join(dir, filepath.Dir(filepath.FromSlash(file)))}
		if err := rec.load(); err != nil {
			return nil, inputError{err}
		}
		all = append(all, rec)
	}
	return all, nil
}

func (rec *Recording) load() (err error) {
	if rec.run, err = bundle.ReadRun(rec.Dir); err != nil {
		return err
	}
	inputs, edited, err := bundle.Read(rec.Dir, rec.run.Inputs)
	if err != nil {
		return err
	}
	if rec.job, err = loadStored(bundle.Main(rec.Dir, rec.run.Inputs), inputs, rec.run.Variables, rec.run.Scenario); err != nil {
		return err
	}
	note := func(format string, args ...any) { rec.Caveats = append(rec.Caveats, fmt.Sprintf(format, args...)) }
	for _, file := range edited {
		note("%s has been edited since the run", file)
	}
	if rec.run.Trunklab != version.String() {
		note("the run was made by trunklab %s, and this is %s", rec.run.Trunklab, version.String())
	}
	err = report.ReadJSON(filepath.Join(rec.Dir, report.ReportFile), report.Format, &rec.outcome)
	if errors.Is(err, fs.ErrNotExist) || err == nil && rec.outcome.Error == headline(context.Canceled) {
		rec.outcome, err = nil, nil
		note("the run did not reach its end, so only the events that it has are compared")
	}
	return err
}

// Comparison is what a replay found.
type Comparison struct {
	// Result is that of the replay, and Error says why it stopped early, if it did.
	Result Result
	Error  string
	// Same is set if nothing that was compared differs.
	Same bool
	// Exact is set if events and results were compared, and not only verdicts. It
	// needs the embedded runtime for both runs.
	Exact bool
	// Events counts those that were the same.
	Events int
	// First is nil unless an event differs.
	First *Divergence
	// Differences are phrases on the verdicts and the results.
	Differences []string
}

// Divergence is the first event in which a replay differs from its recording.
type Divergence struct {
	// Line is that of events.jsonl, and At the time of the earlier of the two events.
	Line int
	At   time.Duration
	// Before is the last event in common. Each of the three is a line of
	// events.jsonl, or empty where a run has no such event.
	Before, Stored, Replayed string
}

// options returns those that repeat the run.
func (rec *Recording) options(opts Options) Options {
	opts.Scenario, opts.Seed, opts.Repeat = rec.job.scenario.Name, &rec.run.Seed, false
	return opts
}

// Replay runs the scenario again, as [Test] would, and compares. It writes
// nothing. The scenario and the seed of opts are not looked at.
func (rec *Recording) Replay(ctx context.Context, opts Options) (c Comparison, err error) {
	launch, err := findRuntime(opts)
	if err != nil {
		return c, err
	}
	r := newRun(rec.job.lab, rec.job.scenario.Name, rec.options(opts))
	var checker *report.EventChecker
	if c.Exact = rec.run.Runtime == defaultRuntime && r.id.Runtime == defaultRuntime; c.Exact {
		stored, err := os.Open(filepath.Join(rec.Dir, report.EventsFile))
		if err != nil {
			return c, badInput("%w: copy the whole folder", err)
		}
		defer func() { _ = stored.Close() }()
		if checker, err = report.NewEventChecker(stored.Name(), stored, rec.outcome == nil); err != nil {
			return c, inputError{err}
		}
		r.events = report.NewEventWriter(checker, r.id)
	} else if rec.outcome == nil {
		return c, badInput("%s has no verdicts to compare, and only the embedded runtime repeats events", rec.Dir)
	}
	failure := rec.job.execute(ctx, r, launch, nil)
	if failure != nil && (ctx.Err() != nil || rec.outcome == nil || rec.outcome.Error == "") {
		return c, failure
	}
	if c.Error = headline(failure); failure == nil {
		c.Result = r.finish()
	}
	if c.Exact {
		var first *report.Divergence
		c.Events, first, err = checker.End()
		c.First = (*Divergence)(first)
	}
	differences, other := rec.compareOutcome(r.report(failure), c.Exact)
	c.Differences, c.Same = differences, c.First == nil && differences == nil
	return c, cmp.Or(err, other)
}

func (rec *Recording) compareOutcome(rep *report.Report, exact bool) ([]string, error) {
	if rec.outcome == nil {
		return nil, nil
	}
	var text bytes.Buffer
	was, is := *rec.outcome, outcome{}
	if err := cmp.Or(rep.WriteJSON(&text), json.Unmarshal(text.Bytes(), &is)); err != nil {
		return nil, err
	}
	if !exact {
		was.Results, is.Results = nil, nil
	}
	return report.Differences(report.Indented(was), report.Indented(is)), nil
}

// Up is like the function [Up] on the embedded runtime, but runs the scenario at
// once up to a time, and pauses there. opts.Serving is called when it has.
func (rec *Recording) Up(ctx context.Context, until time.Duration, opts Options) error {
	if end := rec.job.scenario.Duration; until < 0 || until > end {
		return badInput("the scenario runs from 0s to %v: choose a time in between", end)
	}
	opts = rec.options(opts)
	opts.Runtime = defaultRuntime
	r := newRun(rec.job.lab, opts.Scenario, opts)
	r.hold = &until
	return r.up(ctx, launchEmbedded)
}
