// Package orchestrator loads labs from HCL files and runs them. It is what the
// trunklab command is built on, and it can be used from a Go test: [Load] the
// files, [Test] them, and check that each [Result] passed.
package orchestrator

import (
	"errors"
	"fmt"
	"time"
)

// ErrInput matches, with [errors.Is], the errors that a change to the files or
// the options will cure. Nothing has run when one is returned.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error      { return e.error }

func badInput(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

// Options adjust [Test] and [Up]. The zero value is ready for use. The functions
// may be nil, and are called on the caller's goroutine.
type Options struct {
	// Runtime hosts the nodes: "embedded", the default; "containerd", which needs
	// [ServeNode]; or "cluster", the services of an [Export], found by the
	// variables TRUNKLAB_CLUSTER and TRUNKLAB_TOKEN.
	Runtime string
	// Scenario selects one scenario by name. Without it, Test runs all and Up none.
	Scenario string
	// Seed replaces the seed of each lab.
	Seed *uint64

	// Out is the folder in which Test stores its results. Without it nothing is written.
	Out string
	// NoCapture leaves capture.pcapng out of them.
	NoCapture bool

	// Speed is how many seconds of lab time Up runs in a second. Zero means 1.
	Speed float64
	// Repeat makes Up play the scenario again and again, without its assertions.
	Repeat bool
	// Listen is the HOST:PORT of Up's API. The default is 127.0.0.1:7460, or any
	// free port if that is taken.
	Listen string
	// Token is required by the API. Without one, Up makes one up unless it listens
	// on the loopback.
	Token string
	// Unattended makes Up keep the error or the crash of the process that ends the
	// lab, as [Instance.Problem]. It replaces the process's crash output.
	Unattended bool

	// Waiting is told what a front end or a cluster is waiting for, if that holds up the start.
	Waiting func(text string)
	// Started is called as each lab starts.
	Started func(lab, scenario string)
	// Serving is called when the API of Up is about to answer. It must not wait for it.
	Serving func(Instance)
	// Progress is called often while Test runs a scenario.
	Progress func(at, duration time.Duration)
	// Narrate is given a commentary in the order of lab time. Its topics are
	// "network", "attach", "call", "floor", "voice", "problem" and, for each
	// signalling message, "signal". The wording may change.
	Narrate func(at time.Duration, topic, text string)
	// Finished is called as each scenario reaches its end.
	Finished func(Result)
}

// Result is the outcome of one scenario.
type Result struct {
	Lab, Scenario string
	// Duration is in lab time.
	Duration time.Duration
	// Passed is set when all assertions held.
	Passed bool
	// Assertions are in the order of their times.
	Assertions []Assertion
	// KPIs has the timings that have samples.
	KPIs []KPI
	// Notes tell of UEs that could not attach, undecodable PDUs and warnings.
	Notes []string
}

// Assertion is the verdict on one assert block.
type Assertion struct {
	File string
	Line int
	At   time.Duration
	// Condition is the source text.
	Condition string
	Passed    bool
	// Message is the error_message of a failed assertion.
	Message string
	// Problem says why the condition has no value, as when a statistic has no samples.
	Problem string
	// Values maps each reference in a failed condition to its value as text.
	Values map[string]string
}

// KPI summarises the samples of one timing.
type KPI struct {
	// Name is as in assertions, such as "group_call_setup_ms".
	Name           string
	Count          int
	Min, Mean, Max time.Duration
	// P95 is the smallest sample that at least 95 % of the samples do not exceed.
	P95 time.Duration
}
