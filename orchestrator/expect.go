package orchestrator

import (
	"time"

	"trunklab/internal/event"
	"trunklab/orchestrator/internal/expect"
	"trunklab/orchestrator/internal/lang"
)

// expectations follow the expect blocks of a scenario through its run.
type expectations []expectation

type expectation struct {
	block *lang.Expect
	watch *expect.Watch
}

func expectationsOf(s *lang.Scenario) (all expectations) {
	for i := range s.Expects {
		all = append(all, expectation{&s.Expects[i], &expect.Watch{Rule: s.Expects[i].Rule}})
	}
	return all
}

func (all expectations) observe(rec event.Record) {
	for _, e := range all {
		e.watch.Observe(rec)
	}
}

func (e expectation) verdict(now time.Duration) Assertion {
	a := Assertion{File: e.block.File, Line: e.block.Line, At: now, Condition: e.block.String(), Problem: e.watch.Failure(now)}
	if a.Passed = a.Problem == ""; !a.Passed {
		a.Message = e.block.ErrorMessage
	}
	return a
}

// judgeExpectations adds their verdicts to those of a scenario that has ended.
func (r *run) judgeExpectations() {
	for _, e := range r.expectations {
		verdict := e.verdict(r.now)
		if !verdict.Passed && r.view != nil {
			r.view.Failed(len(r.verdicts))
		}
		r.verdicts = append(r.verdicts, verdict)
	}
	r.expectations = nil
}
