package orchestrator

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// What version 1 of the formats stored. These files are never regenerated.
const format1 = "testdata/format1"

func TestResultsOfFormat1Replay(t *testing.T) {
	all, err := LoadRecordings(format1 + "/result")
	if err != nil {
		t.Fatal(err)
	}
	if caveats := all[0].Caveats; len(caveats) != 1 || !strings.Contains(caveats[0], "was made by trunklab") {
		t.Errorf("caveats: %q", caveats)
	}
	// A corrected protocol may change later events, but not the first ones.
	c, err := all[0].Replay(t.Context(), Options{})
	if err != nil || !c.Exact || !c.Result.Passed || c.Events < 3 {
		t.Errorf("%+v, %v", c, err)
	}
}

func TestShardsOfFormat1Merge(t *testing.T) {
	out := t.TempDir()
	merged, err := MergeSweep(t.Context(), []string{format1 + "/sweep"}, SweepOptions{Out: out})
	if err != nil {
		t.Fatal(err)
	}
	if merged.Runs != 4 || len(merged.Failures) != 2 {
		t.Errorf("%+v", merged)
	}
	got, _ := os.ReadFile(filepath.Join(out, "runs.csv"))
	if want, err := os.ReadFile(format1 + "/merged-runs.csv"); err != nil || string(got) != string(want) {
		t.Errorf("runs.csv is\n%s\nand was\n%s\n%v", got, want, err)
	}
}
