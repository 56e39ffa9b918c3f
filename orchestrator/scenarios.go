package orchestrator

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"trunklab/orchestrator/internal/lang"
)

// Test runs each selected scenario on a fresh lab, as fast as it can. A failed
// assertion is not an error: see [Result.Passed]. An error ends the test, and
// comes with the results of the scenarios that finished before it.
func Test(ctx context.Context, labs []*Lab, opts Options) ([]Result, error) {
	launch, err := findRuntime(opts)
	if err != nil {
		return nil, err
	}
	return test(ctx, labs, opts, launch)
}

func test(ctx context.Context, labs []*Lab, opts Options, launch launcher) ([]Result, error) {
	jobs, err := selectJobs(labs, opts.Scenario)
	if err != nil {
		return nil, err
	}
	var out *store
	if opts.Out != "" {
		if out, err = openStore(opts, jobs); err != nil {
			return nil, err
		}
	}
	var all []Result
	for _, j := range jobs {
		r := newRun(j.lab, j.scenario.Name, opts)
		if err = j.execute(ctx, r, launch, out); err != nil {
			err = fmt.Errorf("%s/%s: %w", r.id.Lab, r.id.Scenario, err)
			break
		}
		all = append(all, r.finish())
	}
	if out != nil {
		err = cmp.Or(err, out.close())
	}
	return all, err
}

// job is a scenario to run.
type job struct {
	lab      *Lab
	scenario *lang.Scenario
}

func selectJobs(labs []*Lab, name string) ([]job, error) {
	var jobs []job
	var paths, others []string
	for _, lab := range labs {
		paths = append(paths, lab.path)
		for i := range lab.scenarios {
			if s := &lab.scenarios[i]; name == "" || s.Name == name {
				jobs = append(jobs, job{lab, s})
			} else if !slices.Contains(others, s.Name) {
				others = append(others, s.Name)
			}
		}
	}
	switch {
	case len(jobs) > 0:
		return jobs, nil
	case len(labs) == 0:
		return nil, badInput("there is no lab to run")
	case len(others) > 0:
		return nil, badInput("no scenario is named %q: choose from %s", name, strings.Join(others, ", "))
	}
	return nil, badInput("there is no scenario in %s: add a scenario block", strings.Join(paths, ", "))
}

// execute runs the job, and stores what it gives if out is not nil.
func (j job) execute(ctx context.Context, r *run, launch launcher, out *store) error {
	var files runFiles
	r.before = func(_ context.Context, next time.Duration) (time.Duration, error) {
		if r.opts.Progress != nil {
			r.opts.Progress(r.now, j.scenario.Duration)
		}
		return next, files.err()
	}
	play := func() error { return r.play(ctx, j.scenario) }
	if out == nil {
		return r.host(ctx, launch, play)
	}
	err := out.begin(r, &files)
	if err == nil {
		err = r.host(ctx, launch, play)
	}
	return out.end(r, &files, err)
}
