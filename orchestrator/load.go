package orchestrator

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/lang/expr"
	"trunklab/topologies"
)

// Lab is a file that has been loaded and checked. It can be run any number of
// times, also at once.
type Lab struct {
	path      string
	source    *lang.Lab
	plan      *plan.Lab
	scenarios []lang.Scenario
	// vars has those of its variables that were set.
	vars map[string]string
}

// Load reads labs. A path is a file, the name of a built-in topology, or a folder,
// which means each .hcl file in it. vars sets variables, as --var does. An error
// matches [ErrInput], and lists the mistakes of all the files.
func Load(paths []string, vars map[string]string) ([]*Lab, error) {
	files, err := expand(paths)
	if err != nil {
		return nil, err
	}
	var labs []*Lab
	var errs []error
	var included, declared []string
	fragments := map[string]error{}
	for _, f := range files {
		lab, err := lang.Load(f.path, lang.Options{Vars: vars})
		switch bad, _ := errors.AsType[*lang.Error](err); {
		case err == nil:
			labs = append(labs, newLab(f.path, lab, vars))
			declared = append(declared, lab.Variables()...)
			for _, path := range lab.Files {
				included = append(included, absolute(path))
			}
		case bad != nil && bad.Fragment:
			fragments[f.key] = err
		default:
			errs = append(errs, err)
		}
	}
	// A file without a lab block is fine as a part of another lab, which may
	// be one that failed to load.
	if len(errs) == 0 {
		for _, key := range slices.Sorted(maps.Keys(fragments)) {
			if !slices.Contains(included, key) {
				errs = append(errs, fragments[key])
			}
		}
	}
	if len(errs) > 0 {
		return nil, inputError{errors.Join(errs...)}
	}
	for _, name := range slices.Sorted(maps.Keys(vars)) {
		if !slices.Contains(declared, name) {
			return nil, badInput("--var %s: there is no such variable. %s", name, expr.Suggest(name, declared))
		}
	}
	return labs, nil
}

func newLab(path string, source *lang.Lab, vars map[string]string) *Lab {
	lab := &Lab{path, source, source.Plan, source.Scenarios, map[string]string{}}
	for _, name := range source.Variables() {
		if value, ok := vars[name]; ok {
			lab.vars[name] = value
		}
	}
	return lab
}

// loadStored loads a scenario from inputs that were kept. As they may be someone
// else's, and may run many times at once, the lab pushes no logs and publishes no ports.
func loadStored(path string, inputs []lang.Input, vars map[string]string, scenario string) (job, error) {
	source, err := lang.Load(path, lang.Options{Vars: vars, Inputs: inputs})
	if err != nil {
		return job{}, inputError{err}
	}
	if err := selfContained(source.Plan); err != nil {
		return job{}, err
	}
	source.Plan.Logs, source.Plan.Published = nil, nil
	jobs, err := selectJobs([]*Lab{newLab(path, source, vars)}, scenario)
	if err != nil {
		return job{}, err
	}
	return jobs[0], nil
}

// file is a path, and a form of it that is the same however it was written.
type file struct{ path, key string }

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}

// expand replaces each folder with its lab files, and drops repetitions.
func expand(paths []string) (files []file, err error) {
	add := func(path string) {
		if key := absolute(path); !slices.ContainsFunc(files, func(f file) bool { return f.key == key }) {
			files = append(files, file{path, key})
		}
	}
	for _, path := range paths {
		if path == "" {
			return nil, badInput("a path is empty: name a file, a folder or a built-in topology")
		}
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			add(path)
			continue
		}
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, inputError{err}
		}
		// Editors and archives leave hidden files such as ._lab.hcl.
		entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool {
			return e.IsDir() || strings.HasPrefix(e.Name(), ".") || !strings.EqualFold(filepath.Ext(e.Name()), ".hcl")
		})
		for _, e := range entries {
			add(filepath.Join(path, e.Name()))
		}
		if len(entries) == 0 {
			if !slices.Contains(topologies.Names(), path) {
				return nil, badInput("the folder %s has no .hcl file: create one with 'trunklab init'", path)
			}
			add(path)
		}
	}
	return files, nil
}

// Name returns the name of the lab block.
func (l *Lab) Name() string { return l.plan.Name }

// Path returns the lab's file, or its built-in name.
func (l *Lab) Path() string { return l.path }

// Scenarios returns the names of the scenarios, as they are written.
func (l *Lab) Scenarios() []string {
	names := make([]string, len(l.scenarios))
	for i, s := range l.scenarios {
		names[i] = s.Name
	}
	return names
}

// Summary counts the nodes and groups, in words for people.
func (l *Lab) Summary() string {
	count := func(n int, noun string) string {
		if n != 1 {
			noun += "s"
		}
		return fmt.Sprintf("%d %s", n, noun)
	}
	p := l.plan
	parts := []string{count(len(p.PDSs), "core"), count(len(p.ENBs), "eNB"), count(len(p.UEs), "UE"), count(len(p.Groups), "group")}
	if n := len(p.Dispatchers); n > 0 {
		parts = append(parts, count(n, "dispatcher"))
	}
	if n := len(p.MeshNodes); n > 0 {
		if len(p.PDSs)+len(p.UEs) == 0 {
			parts = nil
		}
		parts = append(parts, count(n, "mesh node"))
	}
	return strings.Join(parts, ", ")
}

// relative names one of the lab's files without telling where the lab is.
func (l *Lab) relative(path string) string {
	if rel, err := filepath.Rel(absolute(filepath.Dir(l.path)), absolute(path)); err == nil {
		return filepath.ToSlash(rel)
	}
	return filepath.Base(path)
}

func evaluate(a lang.Assert, results cty.Value) Assertion {
	v := a.Evaluate(results)
	return Assertion{
		File: a.File, Line: a.Line, At: a.At, Condition: a.Condition,
		Passed: v.Passed, Message: v.Message, Problem: v.Problem, Values: v.Values,
	}
}
