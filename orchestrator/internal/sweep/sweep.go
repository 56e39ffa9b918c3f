// Package sweep holds what a sweep over seeds and variables is, apart from running
// labs: its runs, its journal, its statistics and its files. Nothing in those
// depends on the order, the time or the place in which the runs were made.
package sweep

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"trunklab/orchestrator/internal/bundle"
	"trunklab/orchestrator/internal/report"
)

// Format is the version of sweep.json, the journals and the tables.
const Format = 1

// The files of a sweep's folder, besides the inputs and the journals of shards.
const (
	SpecFile    = "sweep.json"
	journalFile = "runs.jsonl"
	runsFile    = "runs.csv"
	summaryFile = "summary.csv"
	PageFile    = "report.html"
	plotFolder  = "plots"
)

// The most runs, and the most combinations of values.
const (
	MaxRuns   = 1_000_000
	MaxPoints = 10_000
)

// Spec is all that a sweep depends on.
type Spec struct {
	Format   int    `json:"format"`
	Trunklab string `json:"trunklab"`
	Lab      string `json:"lab"`
	Scenario string `json:"scenario"`
	Seeds    Seeds  `json:"seeds"`
	// Variables are the same in all runs.
	Variables map[string]string `json:"variables"`
	Vary      []Axis            `json:"vary"`
	Metrics   []Metric          `json:"metrics"`
	Inputs    []bundle.Entry    `json:"inputs"`
}

// Axis is a variable and its values.
type Axis struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
}

// Metric is a number to take from each run.
type Metric struct {
	Name       string `json:"name"`
	Expression string `json:"expression"`
}

// Points counts the combinations of values, up to one more than MaxPoints.
func (s *Spec) Points() int {
	n := 1
	for _, a := range s.Vary {
		n = min(n*len(a.Values), MaxPoints+1)
	}
	return n
}

// Runs counts the runs. They are numbered from 1, through the seeds of each point in turn.
func (s *Spec) Runs() int { return s.Points() * s.Seeds.Len() }

// Check refuses a sweep that is empty or too large.
func (s *Spec) Check() error {
	switch points := s.Points(); {
	case points > MaxPoints:
		return fmt.Errorf("a sweep has at most %d combinations of values: use fewer, or larger steps", MaxPoints)
	case s.Seeds.Len() > MaxRuns/max(points, 1):
		return fmt.Errorf("a sweep has at most %d runs: use fewer seeds or values", MaxRuns)
	case s.Runs() == 0:
		return errors.New("the sweep has no runs: give it seeds, and each variable a value")
	}
	return nil
}

// Point returns the combination of a run, counted from 0.
func (s *Spec) Point(run int) int { return (run - 1) / s.Seeds.Len() }

// Seed returns that of a run.
func (s *Spec) Seed(run int) uint64 { return s.Seeds.At((run - 1) % s.Seeds.Len()) }

// Values returns that of each axis at a point. The last axis changes fastest.
func (s *Spec) Values(point int) []string {
	values := make([]string, len(s.Vary))
	for i := len(s.Vary) - 1; i >= 0; i-- {
		n := len(s.Vary[i].Values)
		values[i], point = s.Vary[i].Values[point%n], point/n
	}
	return values
}

// Vars returns all the variables of a point.
func (s *Spec) Vars(point int) map[string]string {
	vars := map[string]string{}
	maps.Copy(vars, s.Variables)
	for i, value := range s.Values(point) {
		vars[s.Vary[i].Name] = value
	}
	return vars
}

// Label names a point, as in "loss=0.1 model=urban".
func (s *Spec) Label(point int) string { return strings.Join(s.pairs(point), " ") }

func (s *Spec) pairs(point int) []string {
	pairs := s.Values(point)
	for i := range pairs {
		pairs[i] = s.Vary[i].Name + "=" + pairs[i]
	}
	return pairs
}

// ReadSpec reads the sweep.json of a folder.
func ReadSpec(dir string) (*Spec, error) {
	s := &Spec{}
	if err := report.ReadJSON(filepath.Join(dir, SpecFile), Format, s); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s has no %s: name the folder of a sweep (%w)", dir, SpecFile, fs.ErrNotExist)
	} else if err != nil {
		return nil, err
	}
	return s, s.Check()
}

// Admits checks that a folder has this sweep, or nothing that it would overwrite.
func (s *Spec) Admits(dir string) error {
	// Another shard writes sweep.json before the rest, so that is looked for last.
	var inTheWay string
	for _, name := range []string{journalFile, runsFile, summaryFile, PageFile, plotFolder, bundle.Folder} {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			inTheWay = name
		}
	}
	old, err := ReadSpec(dir)
	switch absent := errors.Is(err, fs.ErrNotExist); {
	case absent && inTheWay != "":
		return fmt.Errorf("%s has %s, which no sweep made: choose another folder", dir, inTheWay)
	case absent:
		return nil
	case err != nil:
		return err
	case old.digest() != s.digest():
		return fmt.Errorf("%s has another sweep (%s): choose another folder, or remove this one", dir, s.difference(old))
	}
	return nil
}

func (s *Spec) digest() string { return bundle.Digest(string(report.Indented(s))) }

func (s *Spec) difference(old *Spec) string {
	for i, e := range s.Inputs {
		if i < len(old.Inputs) && old.Inputs[i].Name == e.Name && old.Inputs[i] != e {
			return e.Name + " has changed"
		}
	}
	return report.Differences(report.Indented(old), report.Indented(s))[0]
}
