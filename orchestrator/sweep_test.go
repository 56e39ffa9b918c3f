package orchestrator

import (
	"context"
	"errors"
	"path/filepath"
	"testing"
)

const (
	driveLog    = "../examples/investigations/drive-log/lab.hcl"
	rareFailure = "../examples/investigations/rare-failure/lab.hcl"
)

func TestInterruptedSweepResumes(t *testing.T) {
	opts := SweepOptions{Seeds: "4", Jobs: 1, Out: t.TempDir()}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	opts.Progress = func(int, int, int) { interrupt() }
	if _, err := Sweep(ctx, rareFailure, opts); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	kept, made := 0, 0
	opts.Started, opts.Progress = func(_ string, _, done int) { kept = done }, func(int, int, int) { made++ }
	if _, err := Sweep(t.Context(), rareFailure, opts); err != nil || kept == 0 || kept+made != 4 {
		t.Fatalf("%d runs kept and %d made, %v", kept, made, err)
	}
	whole, err := Sweep(t.Context(), rareFailure, SweepOptions{Seeds: "4", Out: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"runs.jsonl", "runs.csv", "report.html"} {
		if readFile(t, filepath.Join(opts.Out, name)) != readFile(t, filepath.Join(whole.Out, name)) {
			t.Errorf("%s differs from that of an unbroken sweep", name)
		}
	}
}

func TestRareFailureShrinksToTwoKeyPresses(t *testing.T) {
	result, err := Sweep(t.Context(), rareFailure, SweepOptions{
		Seeds: "40", Vars: map[string]string{"contention_resolution": "64ms"}, Shrink: true, Out: t.TempDir(),
	})
	if err != nil {
		t.Fatal(err)
	}
	if n := len(result.Failures); n == 0 || n > 15 {
		t.Fatalf("%d of 40 runs fail, which is not rare", n)
	}
	if shrunk := result.Failures[0].Shrunk; len(shrunk.Steps) != 2 || shrunk.Steps[0][:3] != "ptt" || shrunk.Steps[1][:3] != "ptt" {
		t.Errorf("%+v", shrunk)
	}
}

func TestDriveLogNeedsAQuickHandover(t *testing.T) {
	result, err := Sweep(t.Context(), driveLog, SweepOptions{Seeds: "1", Vary: []string{"time_to_trigger=320ms,480ms"}, Out: t.TempDir()})
	if err != nil || result.Points[0].Passed != 1 || result.Points[1].Passed != 0 {
		t.Errorf("%+v, %v", result, err)
	}
}
