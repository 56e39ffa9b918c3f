package orchestrator

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	"trunklab/orchestrator/internal/bundle"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/sweep"
)

// Shrunk is a scenario that has been cut down to the steps that a failure needs.
type Shrunk struct {
	// Steps describes those that are left, of so many.
	Steps []string
	Of    int
	// Contrast says in words what passes with these steps. It is empty if nothing
	// was found that does.
	Contrast string
	// Dir has the results of the shorter scenario, and File is the file with it.
	Dir, File string
}

// shrinker looks for the fewest steps with which a run fails as it did.
//
// Failing is not enough: an assertion that someone was heard also fails once
// nobody talks. So each candidate must still pass where the whole scenario does:
// in a passing run of the sweep or, for want of one, without the culprit.
type shrinker struct {
	*sweeper
	run     int
	outline *lang.Outline
	// want is how the run failed.
	want trial
	// witness is a run that passed, or 0. culprit is a step without which the
	// failing run passes, or -1.
	witness, culprit int
}

// trial is the outcome of a run.
type trial struct {
	verdicts []Assertion
	// stopped says why it did not load, or did not reach its end.
	stopped string
}

func sameCheck(a, b Assertion) bool { return a.Condition == b.Condition && a.At == b.At }

// verdict returns that on the first assertion that failed in the original run.
func (sh *shrinker) verdict(t trial) (got, want Assertion, ok bool) {
	want = sh.want.verdicts[slices.IndexFunc(sh.want.verdicts, func(a Assertion) bool { return !a.Passed })]
	if i := slices.IndexFunc(t.verdicts, func(a Assertion) bool { return sameCheck(a, want) }); i >= 0 && t.stopped == "" {
		return t.verdicts[i], want, true
	}
	return got, want, false
}

func (sh *shrinker) failsAlike(t trial) bool {
	if sh.want.stopped != "" {
		return t.stopped == sh.want.stopped
	}
	got, want, ok := sh.verdict(t)
	return ok && !got.Passed && (got.Problem == "") == (want.Problem == "")
}

func (sh *shrinker) holds(t trial) bool {
	got, _, _ := sh.verdict(t)
	return got.Passed
}

// try makes a run of the sweep from other inputs.
func (s *sweeper) try(ctx context.Context, inputs []lang.Input, run int) trial {
	j, err := s.jobAt(inputs, s.spec.Point(run))
	if err != nil {
		return trial{stopped: headline(err)}
	}
	r, err := j.runSeed(ctx, s.spec.Seed(run))
	return trial{r.verdicts, headline(err)}
}

func (sh *shrinker) with(ctx context.Context, steps []int, run int) trial {
	return sh.try(ctx, sh.outline.Keep(sh.inputs, steps), run)
}

func without(steps []int, step int) []int {
	return slices.DeleteFunc(slices.Clone(steps), func(s int) bool { return s == step })
}

func (sh *shrinker) reproduces(ctx context.Context, steps []int) bool {
	switch {
	case sh.culprit >= 0 && !slices.Contains(steps, sh.culprit), !sh.failsAlike(sh.with(ctx, steps, sh.run)):
		return false
	case sh.witness > 0:
		return sh.holds(sh.with(ctx, steps, sh.witness))
	case sh.culprit >= 0:
		return sh.holds(sh.with(ctx, without(steps, sh.culprit), sh.run))
	}
	return true
}

// first returns the lowest i below n that fits, or -1, trying several at once.
func (sh *shrinker) first(ctx context.Context, n, steps int, fits func(i int) bool) (int, error) {
	for start := 0; start < n; start += sh.jobs() {
		if sh.opts.Shrinking != nil {
			sh.opts.Shrinking(sh.run, steps)
		}
		found := make([]bool, min(sh.jobs(), n-start))
		var tries sync.WaitGroup
		for i := range found {
			tries.Go(func() { found[i] = fits(start + i) })
		}
		tries.Wait()
		if err := ctx.Err(); err != nil {
			return -1, err
		} else if i := slices.Index(found, true); i >= 0 {
			return start + i, nil
		}
	}
	return -1, nil
}

// nearestPass returns the run that passed with the most like values, or 0.
func (s *sweeper) nearestPass(run int) (best int) {
	distance := func(other int) int {
		d := s.spec.Point(other) - s.spec.Point(run)
		return max(d, -d)
	}
	for _, r := range s.records {
		if r.Passed && (best == 0 || distance(r.Run) < distance(best)) {
			best = r.Run
		}
	}
	return best
}

// findContrast sets the witness or the culprit if it can, and says which.
func (sh *shrinker) findContrast(ctx context.Context, all []int) (text string, err error) {
	// A run that stops early does not do so for lack of steps.
	if sh.want.stopped != "" {
		return "", nil
	}
	if w := sh.nearestPass(sh.run); w > 0 && sh.holds(sh.with(ctx, all, w)) {
		sh.witness = w
		return fmt.Sprintf("the assertion still holds in run %d", w), nil
	}
	sh.culprit, err = sh.first(ctx, len(all), len(all), func(i int) bool { return sh.holds(sh.with(ctx, without(all, i), sh.run)) })
	if sh.culprit >= 0 {
		text = fmt.Sprintf("the assertion holds without the %v", sh.outline.Steps[sh.culprit])
	}
	return text, err
}

func (s *sweeper) shrink(ctx context.Context, run int) (*Shrunk, error) {
	j, err := s.jobAt(s.inputs, s.spec.Point(run))
	if err != nil {
		return nil, err
	}
	sh := &shrinker{sweeper: s, run: run, outline: j.lab.source.Outline(s.spec.Scenario), want: s.try(ctx, s.inputs, run), culprit: -1}
	if err := ctx.Err(); err != nil {
		return nil, err
	} else if sh.want.stopped == "" && !slices.ContainsFunc(sh.want.verdicts, func(a Assertion) bool { return !a.Passed }) {
		return nil, errors.New("it passes here: use the trunklab that made the sweep, " + s.spec.Trunklab)
	}
	steps := make([]int, len(sh.outline.Steps))
	for i := range steps {
		steps[i] = i
	}
	shrunk := &Shrunk{Of: len(steps)}
	if shrunk.Contrast, err = sh.findContrast(ctx, steps); err != nil {
		return nil, err
	}
	left := len(steps)
	steps, err = sweep.Minimise(steps, func(candidates [][]int) (int, error) {
		i, err := sh.first(ctx, len(candidates), left, func(i int) bool { return sh.reproduces(ctx, candidates[i]) })
		if i >= 0 {
			left = len(candidates[i])
		}
		return i, err
	})
	if err != nil {
		return nil, err
	}
	for _, i := range steps {
		shrunk.Steps = append(shrunk.Steps, sh.outline.Steps[i].String())
	}
	return shrunk, sh.keep(ctx, sh.outline.Keep(s.inputs, steps), shrunk)
}

// keep stores the results of the shorter scenario, less the assertions that fail
// only because their steps are gone.
func (sh *shrinker) keep(ctx context.Context, inputs []lang.Input, shrunk *Shrunk) error {
	var orphans []int
	for _, a := range sh.try(ctx, inputs, sh.run).verdicts {
		if !a.Passed && !slices.ContainsFunc(sh.want.verdicts, func(b Assertion) bool { return !b.Passed && sameCheck(a, b) }) {
			orphans = append(orphans, a.Line)
		}
	}
	j, err := sh.jobAt(inputs, sh.spec.Point(sh.run))
	if err == nil {
		j, err = sh.jobAt(j.lab.source.Outline(sh.spec.Scenario).DropChecks(inputs, orphans), sh.spec.Point(sh.run))
	}
	if err != nil {
		return err
	}
	seed, out := sh.spec.Seed(sh.run), filepath.Join(sh.dir, fmt.Sprintf("shrunk-%d", sh.run))
	shrunk.Dir = filepath.Join(out, sh.spec.Lab, sh.spec.Scenario)
	for _, e := range bundle.List(j.lab.source.Inputs) {
		if e.Name == sh.outline.Input() {
			shrunk.File = filepath.Join(shrunk.Dir, filepath.FromSlash(e.File))
		}
	}
	_, err = Test(ctx, []*Lab{j.lab}, Options{Scenario: sh.spec.Scenario, Seed: &seed, Out: out})
	if sh.want.stopped != "" {
		return ctx.Err()
	}
	return err
}
