// Package gotest shows how a Go test drives a lab.
package gotest

import (
	"strconv"
	"testing"
	"time"

	"trunklab/orchestrator"
)

// The lab's own assertions check that the call is heard. The test adds what is
// easier in Go: a table of cases, and a check on a figure.
func TestCallsAtEveryDistance(t *testing.T) {
	for _, metres := range []int{100, 800, 1500} {
		t.Run(strconv.Itoa(metres), func(t *testing.T) {
			labs, err := orchestrator.Load([]string{"range.hcl"}, map[string]string{"distance": strconv.Itoa(metres)})
			if err != nil {
				t.Fatal(err)
			}
			// With go test -artifacts, the reports and captures are kept.
			results, err := orchestrator.Test(t.Context(), labs, orchestrator.Options{Out: t.ArtifactDir()})
			if err != nil {
				t.Fatal(err)
			}
			for _, a := range results[0].Assertions {
				if !a.Passed {
					t.Errorf("%s:%d: %s does not hold: %v", a.File, a.Line, a.Condition, a.Values)
				}
			}
			var setup time.Duration
			for _, kpi := range results[0].KPIs {
				if kpi.Name == "group_call_setup_ms" {
					setup = kpi.Max
				}
			}
			if setup == 0 || setup > 280*time.Millisecond {
				t.Errorf("the call was set up in %v of lab time; TS 01.006 allows 280 ms", setup)
			}
		})
	}
}
