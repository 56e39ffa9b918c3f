package orchestrator

import (
	"cmp"
	"context"
	"fmt"
	goruntime "runtime"
	"sync"
	"time"

	"trunklab/orchestrator/internal/bundle"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/sweep"
)

// SweepResult is the outcome of a sweep, or of one shard.
type SweepResult struct {
	// Out is the folder.
	Out  string
	Runs int
	// Points has each combination of values. A shard has none.
	Points []SweepPoint
	// Failures are in the order of the runs.
	Failures []SweepFailure
}

// SweepPoint is the outcome of all seeds at one combination of values.
type SweepPoint struct {
	// Values is such as "loss=0.1 model=urban".
	Values       string
	Runs, Passed int
	// Low and High bound the chance of passing, with 95 % confidence.
	Low, High float64
}

// SweepFailure is a run that did not pass.
type SweepFailure struct {
	Run    int
	Seed   uint64
	Values string
	// Cause is FILE:LINE of the first assertion that failed or, if Stopped, why the
	// run did not reach its end.
	Cause   string
	Stopped bool
	// Rerun is a shell command that repeats it.
	Rerun string
	// Shrunk is nil unless this failure was shrunk.
	Shrunk *Shrunk
}

func (s *sweeper) jobs() int { return cmp.Or(max(s.opts.Jobs, 0), goruntime.GOMAXPROCS(0)) }

// tally counts the shard's runs.
func (s *sweeper) tally() (runs, done, failed int) {
	for i, r := range s.records {
		if !s.shard.Has(i + 1) {
			continue
		}
		if runs++; r != nil {
			if done++; !r.Passed {
				failed++
			}
		}
	}
	return runs, done, failed
}

// runAll makes the runs that are missing, and keeps each in the journal as it ends.
func (s *sweeper) runAll(ctx context.Context) error {
	journal, err := s.spec.OpenJournal(s.dir, s.shard)
	if err != nil {
		return err
	}
	runs, done, failed := s.tally()
	if s.opts.Started != nil {
		s.opts.Started(s.dir, runs, done)
	}
	todo := make(chan int, runs-done)
	for i, r := range s.records {
		if r == nil && s.shard.Has(i+1) {
			todo <- i + 1
		}
	}
	close(todo)

	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	ended := make(chan *sweep.Record)
	var workers sync.WaitGroup
	for range min(s.jobs(), len(todo)) {
		workers.Go(func() {
			if err := s.work(ctx, todo, ended); err != nil {
				stop(err)
			}
		})
	}
	go func() { workers.Wait(); close(ended) }()
	for r := range ended {
		if err := journal.Add(r); err != nil {
			stop(fmt.Errorf("cannot write the results: %w", err))
		}
		if s.records[r.Run-1], done = r, done+1; !r.Passed {
			failed++
		}
		if s.opts.Progress != nil {
			s.opts.Progress(runs, done, failed)
		}
	}
	return cmp.Or(context.Cause(ctx), journal.Close())
}

func (s *sweeper) work(ctx context.Context, todo <-chan int, ended chan<- *sweep.Record) (err error) {
	loaded := -1
	var j job
	var metrics []lang.Metric
	for number := range todo {
		if point := s.spec.Point(number); point != loaded {
			if j, err = s.jobAt(s.inputs, point); err != nil {
				return err
			}
			if metrics, err = s.metrics(j.lab); err != nil {
				return err
			}
			loaded = point
		}
		r, failure := j.runSeed(ctx, s.spec.Seed(number))
		if err := ctx.Err(); err != nil {
			return err
		}
		ended <- s.record(number, r, failure, metrics)
	}
	return nil
}

func (s *sweeper) jobAt(inputs []lang.Input, point int) (job, error) {
	return loadStored(bundle.Main(s.dir, s.spec.Inputs), inputs, s.spec.Vars(point), s.spec.Scenario)
}

// runSeed runs the job on the embedded runtime, and stores nothing.
func (j job) runSeed(ctx context.Context, seed uint64) (*run, error) {
	r := newRun(j.lab, j.scenario.Name, Options{Seed: &seed})
	return r, j.execute(ctx, r, launchEmbedded, nil)
}

func (s *sweeper) record(number int, r *run, failure error, metrics []lang.Metric) *sweep.Record {
	rep := r.report(failure)
	record := &sweep.Record{Run: number, Passed: rep.Passed(), Error: rep.Error}
	for _, a := range rep.Assertions {
		if !a.Passed {
			record.Failed = append(record.Failed, fmt.Sprintf("%s:%d", a.File, a.Line))
		}
	}
	if failure != nil {
		return record
	}
	values := map[string]float64{}
	for i, m := range metrics {
		if v, ok := m.Evaluate(rep.Results); ok {
			values[s.spec.Metrics[i].Name] = v
		}
	}
	for _, k := range r.results.KPIs() {
		if k.Count > 0 {
			values["kpi."+k.Name+".count"] = float64(k.Count)
			for statistic, d := range map[string]time.Duration{"mean": k.Mean, "p95": k.P95, "max": k.Max} {
				values["kpi."+k.Name+"."+statistic] = float64(d.Microseconds()) / 1000
			}
		}
	}
	if len(values) > 0 {
		record.Values = values
	}
	return record
}

func (s *sweeper) result() *SweepResult {
	result := &SweepResult{Out: s.dir}
	result.Runs, _, _ = s.tally()
	for _, r := range s.records {
		if r != nil && !r.Passed && s.shard.Has(r.Run) {
			result.Failures = append(result.Failures, SweepFailure{
				Run: r.Run, Seed: s.spec.Seed(r.Run), Values: s.spec.Label(s.spec.Point(r.Run)),
				Cause: r.Cause(), Stopped: r.Error != "", Rerun: s.spec.Rerun(s.dir, r.Run),
			})
		}
	}
	return result
}

// finish writes the files of a sweep that has all its runs.
func (s *sweeper) finish(ctx context.Context) (*SweepResult, error) {
	summary, result := s.spec.Summarise(s.records), s.result()
	if err := summary.Write(s.dir); err != nil {
		return nil, err
	}
	for point := range s.spec.Points() {
		e := summary.Estimate(sweep.PassRate, point)
		result.Points = append(result.Points, SweepPoint{s.spec.Label(point), e.N, summary.Passed(point), e.Low, e.High})
	}
	causes := map[string]bool{}
	for i, f := range result.Failures {
		if s.opts.Shrink && !causes[f.Cause] {
			var err error
			if result.Failures[i].Shrunk, err = s.shrink(ctx, f.Run); err != nil {
				return nil, fmt.Errorf("shrinking run %d: %w", f.Run, err)
			}
		}
		causes[f.Cause] = true
	}
	return result, nil
}
