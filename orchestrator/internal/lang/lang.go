// Package lang turns HCL files into a plan and its scenarios, and judges
// assertions. docs/language.md describes the language.
//
// Loading reads the files (source.go), indexes their blocks (declare.go),
// evaluates each when it is first referred to (scope.go) by the tables in
// blocks.go and steps.go, and allocates what was left open (build.go).
package lang

import (
	"maps"
	"slices"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"trunklab/internal/plan"
	"trunklab/internal/timers"
)

// The limits, besides those of package expr.
const (
	maxFileSize  = 4 << 20
	maxTotalSize = 16 << 20
	maxFiles     = 200
	maxName      = 64
	maxChain     = 500
	maxCount     = 50_000
	// maxInstances leaves each UE an address in 10.45.0.0/16.
	maxInstances = 60_000
	maxCores     = 255
	maxCells     = 4096
	maxSteps     = 200_000
	maxDuration  = 720 * time.Hour
)

// Options adjust Load.
type Options struct {
	// Vars sets variables, as text. Those that the lab does not declare are
	// ignored, as they may be meant for another: see Lab.Variables.
	Vars map[string]string
	// Inputs, unless nil, are read in place of the disk.
	Inputs []Input
}

// Lab is a loaded file. It does not change, so goroutines may share it.
type Lab struct {
	Plan      *plan.Lab
	Scenarios []Scenario
	// Files are the paths of the lab's file and of those it includes.
	Files []string
	// Inputs are all the files that were read, the lab's own first.
	Inputs []Input

	// locations and sources are indexed by the paths in Files.
	locations map[string]location
	sources   map[string][]byte
	// origin is that of the last lab block that has one, or nil.
	origin hclsyntax.Expression
	// decls is indexed by the two parts of a reference such as ue.crew.
	decls map[string]map[string]*decl
	// order has all of them, as they are written.
	order []*decl
	// instances is indexed by names such as "ue.crew[0]".
	instances map[string]*instance
}

// Scenario is a run of a lab.
type Scenario struct {
	Name     string
	Duration time.Duration
	// Actions are in the order of their times.
	Actions []plan.Action
	Asserts []Assert
	Expects []Expect
}

// Load reads a file or a built-in topology. Any error is an *Error.
func Load(path string, opts Options) (*Lab, error) {
	l := newLoader(opts)
	l.read(path, nil)
	return l.finish()
}

// loader is the state of one Load.
type loader struct {
	*Lab
	*scope

	// reading is the chain of includes that leads to the current file.
	reading []source
	seen    []source
	size    int
	// lab, radio and logs gather the blocks of that type, included files first.
	lab, radio, logs []*decl
	scenarios        []*decl
	steps            int
	fragment         bool
	// timers are those of the lab block.
	timers timers.Set
}

func newLoader(opts Options) *loader {
	lab := &Lab{locations: map[string]location{}, sources: map[string][]byte{}, decls: map[string]map[string]*decl{}, instances: map[string]*instance{}}
	l := &loader{Lab: lab, scope: newScope(lab)}
	l.vars = opts.Vars
	if opts.Inputs != nil {
		l.inputs.stored = map[string]Input{}
		for _, in := range opts.Inputs {
			l.inputs.stored[in.Name] = in
		}
	}
	return l
}

func (l *loader) finish() (*Lab, error) {
	for _, stage := range []func(){l.evaluate, l.build, l.compileScenarios} {
		if len(l.diags) == 0 {
			stage()
		}
	}
	if len(l.diags) > 0 {
		return nil, &Error{Fragment: l.fragment, text: render(l.diags, l.sources)}
	}
	l.Inputs = l.inputs.read
	return l.Lab, nil
}

// evaluate gives every variable and block its value. Locals wait until they are
// used, as some make sense only in an assertion.
func (l *loader) evaluate() {
	for _, d := range l.order {
		if d.root != "local" {
			l.resolve(d, d.at)
		}
	}
}

// Variables returns the names of the lab's variables.
func (l *Lab) Variables() []string { return l.names("var") }

func (l *Lab) names(root string) []string { return slices.Sorted(maps.Keys(l.decls[root])) }
