//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"trunklab/orchestrator"
)

type lab struct {
	name, path, scenario string
	// small has the variables of a quick run, and full those of the benchmark.
	small, full map[string]string
}

var labs = []lab{
	{"unicast", "labs/sites.hcl", "unicast", map[string]string{"ues_per_site": "1", "seconds": "22"}, nil},
	{"group", "labs/sites.hcl", "group", map[string]string{"ues_per_site": "2", "seconds": "25"}, map[string]string{"ues_per_site": "300"}},
	{"city", "city", "rush-hour", map[string]string{"sites": "2", "ues": "20", "calls": "3", "talk_seconds": "1"}, nil},
	{"mesh", "labs/mesh.hcl", "busy", map[string]string{"busy_seconds": "5"}, nil},
}

func (l lab) run(t testing.TB, vars map[string]string) {
	loaded, err := orchestrator.Load([]string{l.path}, vars)
	if err != nil {
		t.Fatal(err)
	}
	results, err := orchestrator.Test(t.Context(), loaded, orchestrator.Options{Scenario: l.scenario})
	if err != nil || !results[0].Passed {
		t.Fatalf("%+v, %v", results, err)
	}
}

func TestSmallVersionsOfTheLabsPass(t *testing.T) {
	for _, l := range labs {
		t.Run(l.name, func(t *testing.T) { l.run(t, l.small) })
	}
}

// BenchmarkLab runs the labs within the process, for -cpuprofile and -memprofile.
func BenchmarkLab(b *testing.B) {
	for _, l := range labs {
		b.Run(l.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				l.run(b, l.full)
			}
		})
	}
}

func TestAFailedRunIsAnErrorAndNoFigure(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "trunklab")
	if err := os.WriteFile(binary, []byte("#!/bin/sh\necho \"failed: $*\"\nexit 1\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	b := bench{binary: binary, repeats: 1, out: &out}
	if err := b.run([]string{"group"}); err == nil || !strings.Contains(err.Error(), "--scenario group --var ues_per_site=300") {
		t.Errorf("the error is %v", err)
	}
	if strings.Contains(out.String(), "`group`") {
		t.Errorf("it printed %s", &out)
	}
	if err := b.run([]string{"town"}); err == nil || !strings.Contains(err.Error(), "choose from capture, city") {
		t.Errorf("the error is %v", err)
	}
}

func TestAMissedTargetIsMarked(t *testing.T) {
	var out strings.Builder
	rows := table{&out, "x"}
	rows.atLeast("Speed", 4.5, 5, " ×")
	rows.atMost("Memory", 1234.5, 2000, " MB")
	if want := "| `x` | Speed | 4.5 × | at least 5 ×: **missed** |\n| `x` | Memory | 1234 MB | at most 2000 MB |\n"; out.String() != want {
		t.Errorf("got\n%s", &out)
	}
}
