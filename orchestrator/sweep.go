package orchestrator

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"trunklab/internal/version"
	"trunklab/orchestrator/internal/bundle"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/report"
	"trunklab/orchestrator/internal/sweep"
)

// SweepOptions adjust [Sweep] and [MergeSweep]. The texts are written as for the
// flags of the sweep command. The functions may be nil, and are called on the
// caller's goroutine.
type SweepOptions struct {
	// Scenario may be left out if the lab has only one.
	Scenario string
	// Seeds is such as "100" or "3,10..20".
	Seeds string
	// Vars are the same in all runs. Each of Vary is such as "loss=0..0.3:0.1".
	Vars map[string]string
	Vary []string
	// Metrics are such as "heard=ue.car.voice_frames_received".
	Metrics []string
	// Shard, such as "2/8", makes only a part of the runs, for MergeSweep.
	Shard string

	// MergeSweep looks at only the rest.

	// Out is the sweep's folder. The default of Sweep is sweep-LAB-SCENARIO, and
	// that of MergeSweep the first folder.
	Out string
	// Jobs is how many runs are made at once. Zero means one for each processor.
	Jobs int
	// Shrink cuts the scenario down for the first failure of each cause.
	Shrink bool

	// Started is told how many runs there are, and how many of them an earlier call made.
	Started func(out string, runs, done int)
	// Progress is called after each run.
	Progress func(runs, done, failed int)
	// Shrinking is called before each try.
	Shrinking func(run, steps int)
}

// Sweep runs a scenario of the lab at path for each seed and each combination
// of values, on the embedded runtime. If the folder has part of the same sweep,
// it makes only the other runs.
func Sweep(ctx context.Context, path string, opts SweepOptions) (*SweepResult, error) {
	s := &sweeper{opts: opts, dir: opts.Out}
	var err error
	if opts.Shard != "" {
		if s.shard, err = sweep.ParseShard(opts.Shard); err == nil && opts.Shrink {
			err = errors.New("a shard does not know the first failure: shrink when the shards are merged")
		}
	}
	if err == nil {
		s.spec, err = parseSweep(opts)
	}
	if err != nil {
		return nil, inputError{err}
	}
	if err := s.load(ctx, path); err != nil {
		return nil, err
	}
	if s.dir == "" {
		s.dir = fmt.Sprintf("sweep-%s-%s", s.spec.Lab, s.spec.Scenario)
	}
	if err := s.open(s.dir); err != nil {
		return nil, err
	}
	if err := s.runAll(ctx); err != nil {
		return nil, err
	}
	if s.shard.Of > 0 {
		return s.result(), nil
	}
	return s.finish(ctx)
}

// MergeSweep joins the shards in some folders into the files that one [Sweep] would have written.
func MergeSweep(ctx context.Context, dirs []string, opts SweepOptions) (*SweepResult, error) {
	if len(dirs) == 0 {
		return nil, badInput("there is no folder to merge")
	}
	s := &sweeper{opts: opts, dir: opts.Out}
	if s.dir == "" {
		s.dir = dirs[0]
	}
	var edited []string
	var err error
	if s.spec, err = sweep.ReadSpec(dirs[0]); err == nil {
		s.inputs, edited, err = bundle.Read(dirs[0], s.spec.Inputs)
	}
	switch {
	case err != nil:
		return nil, inputError{err}
	case edited != nil:
		return nil, badInput("%s has been edited since the sweep: put it back", filepath.Join(dirs[0], edited[0]))
	case slices.ContainsFunc(s.spec.Metrics, func(m sweep.Metric) bool { return !isMetricName(m.Name) }):
		return nil, badInput("the %s in %s has a metric without a valid name", sweep.SpecFile, dirs[0])
	}
	s.records = make(sweep.Records, s.spec.Runs())
	for _, dir := range dirs {
		if _, err := sweep.ReadSpec(dir); err != nil {
			return nil, inputError{err}
		}
		if err := s.gather(dir); err != nil {
			return nil, err
		}
	}
	if err := s.records.Complete(dirs); err != nil {
		return nil, inputError{err}
	}
	if err := s.open(s.dir); err != nil {
		return nil, err
	}
	return s.finish(ctx)
}

// A bounded repetition of these classes would cost every process megabytes to compile.
var metricForm = regexp.MustCompile(`^[\pL_][\pL\pN_-]*$`)

func isMetricName(name string) bool {
	return metricForm.MatchString(name) && utf8.RuneCountInString(name) <= 64
}

func parseSweep(opts SweepOptions) (spec *sweep.Spec, err error) {
	spec = &sweep.Spec{Format: sweep.Format, Trunklab: version.String(), Variables: map[string]string{}, Vary: []sweep.Axis{}, Metrics: []sweep.Metric{}}
	for name, value := range opts.Vars {
		spec.Variables[name] = value
	}
	if spec.Seeds, err = sweep.ParseSeeds(opts.Seeds); err != nil {
		return nil, err
	}
	for _, text := range opts.Vary {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			return nil, err
		}
		if _, fixed := opts.Vars[axis.Name]; fixed || slices.ContainsFunc(spec.Vary, func(a sweep.Axis) bool { return a.Name == axis.Name }) {
			return nil, fmt.Errorf("the variable %s is set twice: give all its values to one --vary", axis.Name)
		}
		spec.Vary = append(spec.Vary, axis)
	}
	taken := slices.Clone(sweep.Columns)
	for _, text := range opts.Metrics {
		name, expression, _ := strings.Cut(text, "=")
		if name = strings.TrimSpace(name); !isMetricName(name) || expression == "" {
			return nil, fmt.Errorf("--metric %q is not of the form NAME=EXPRESSION, such as heard=ue.car.voice_frames_received", text)
		} else if slices.Contains(taken, strings.ToLower(name)) {
			return nil, fmt.Errorf("there is a column called %s already: give the metric another name", name)
		}
		taken, spec.Metrics = append(taken, strings.ToLower(name)), append(spec.Metrics, sweep.Metric{Name: name, Expression: expression})
	}
	return spec, spec.Check()
}

// sweeper is the state of one sweep.
type sweeper struct {
	opts  SweepOptions
	spec  *sweep.Spec
	shard sweep.Shard
	dir   string
	// inputs has the files of all points. The runs read these, and not the disk.
	inputs  []lang.Input
	records sweep.Records
}

// load checks the lab at every point before anything runs, and keeps its files.
func (s *sweeper) load(ctx context.Context, path string) error {
	for point := range s.spec.Points() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.loadPoint(path, point); err != nil && len(s.spec.Vary) > 0 {
			return fmt.Errorf("with %s:\n%w", s.spec.Label(point), err)
		} else if err != nil {
			return err
		}
	}
	s.spec.Inputs = bundle.List(s.inputs)
	return nil
}

func (s *sweeper) loadPoint(path string, point int) error {
	labs, err := Load([]string{path}, s.spec.Vars(point))
	if err != nil {
		return err
	}
	if len(labs) != 1 {
		return badInput("a sweep has one lab, but the folder %s has %d: name a file", path, len(labs))
	}
	jobs, err := selectJobs(labs, s.opts.Scenario)
	if err != nil {
		return err
	} else if len(jobs) > 1 {
		return badInput("a sweep runs one scenario: choose with --scenario from %s", strings.Join(labs[0].Scenarios(), ", "))
	}
	s.spec.Lab, s.spec.Scenario = labs[0].Name(), jobs[0].scenario.Name
	for _, in := range labs[0].source.Inputs {
		if !slices.ContainsFunc(s.inputs, func(old lang.Input) bool { return old.Name == in.Name }) {
			s.inputs = append(s.inputs, in)
		}
	}
	_, err = s.metrics(labs[0])
	return err
}

func (s *sweeper) metrics(lab *Lab) (all []lang.Metric, err error) {
	for _, m := range s.spec.Metrics {
		metric, err := lab.source.Metric(m.Expression)
		if err != nil {
			return nil, inputError{err}
		}
		all = append(all, metric)
	}
	return all, nil
}

// gather takes in the runs that a folder has of this sweep.
func (s *sweeper) gather(dir string) error {
	if s.records == nil {
		s.records = make(sweep.Records, s.spec.Runs())
	}
	err := s.spec.Admits(dir)
	if err == nil {
		err = s.spec.Gather(dir, s.records)
	}
	if err != nil {
		return inputError{err}
	}
	return nil
}

// open makes a folder this sweep's. Several shards may do so at once.
func (s *sweeper) open(dir string) error {
	if err := s.gather(dir); err != nil {
		return err
	}
	if _, edited, _ := bundle.Read(dir, s.spec.Inputs); edited != nil {
		return badInput("%s has been edited, and the sweep would overwrite it: move it away", filepath.Join(dir, edited[0]))
	}
	if err := report.Replace(filepath.Join(dir, sweep.SpecFile), report.Indented(s.spec)); err != nil {
		return err
	}
	return bundle.Write(dir, s.inputs)
}
