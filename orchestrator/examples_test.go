package orchestrator

import (
	"bytes"
	"io/fs"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"trunklab/internal/testtool"
)

// pass runs the scenarios of a file, and reports each assertion that fails.
func pass(t *testing.T, path string, vars map[string]string, opts Options) {
	t.Helper()
	labs, err := Load([]string{path}, vars)
	if err != nil {
		t.Fatal(err)
	}
	// A lab with a front end needs its other half, with which the command's tests run it.
	if len(labs[0].Scenarios()) == 0 || len(labs[0].plan.Radio.FrontEnds()) > 0 {
		return
	}
	results, err := Test(t.Context(), labs, opts)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		if !r.Passed || len(r.Assertions) == 0 {
			t.Errorf("%s fails, or asserts nothing: %+v %q", r.Scenario, r.Assertions, r.Notes)
		}
	}
}

func TestEveryExample(t *testing.T) {
	found := 0
	err := filepath.WalkDir("../examples", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".hcl" {
			found++
			t.Run(strings.TrimPrefix(filepath.ToSlash(path), "../examples/"), func(t *testing.T) {
				t.Parallel()
				pass(t, path, nil, Options{})
			})
		}
		return err
	})
	if err != nil || found == 0 {
		t.Fatalf("%d examples, %v", found, err)
	}
}

func TestCalleeNegotiatesWithIPHeaders(t *testing.T) {
	pass(t, "../examples/services/codecs.hcl", map[string]string{"negotiation": "callee", "over_pdcp": "false"}, Options{})
}

// decoded returns what ffmpeg makes of a file: samples or pixels.
func decoded(t *testing.T, path, format string) []byte {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), testtool.Require(t, "ffmpeg"), "-v", "quiet", "-i", path, "-f", format, "-").Output()
	if err != nil {
		t.Fatalf("ffmpeg cannot play %s: %v", path, err)
	}
	return out
}

func TestSavedMedia(t *testing.T) {
	const examples = "../examples/services/"
	out := t.TempDir()
	for range 2 { // the second run must not add to the files of the first
		pass(t, examples+"real-media.hcl", nil, Options{Out: out, NoCapture: true})
	}
	saved := func(scenario, name string) string { return filepath.Join(out, "real-media", scenario, "media", name) }
	for path, sent := range map[string]string{
		saved("group-call", "ue.near.1.amr"): "report.amr", saved("group-call", "dispatcher.desk.1.amr"): "report.amr",
		saved("group-call", "ue.near.1.h264"): "scene.h264", saved("pull", "dispatcher.desk.1.h264"): "scene.h264",
	} {
		if readFile(t, path) != readFile(t, examples+sent) {
			t.Errorf("%s is not %s", path, sent)
		}
	}
	t.Run("ffmpeg", func(t *testing.T) {
		clean, damaged := decoded(t, saved("group-call", "ue.near.1.amr"), "s16le"), decoded(t, saved("group-call", "ue.far.1.amr"), "s16le")
		if len(clean) != 100*160*2 || len(damaged) != len(clean) || bytes.Equal(clean, damaged) {
			t.Errorf("%d octets of clean speech and %d of damaged: want 2 s of each, and a difference", len(clean), len(damaged))
		}
		clean, damaged = decoded(t, saved("group-call", "ue.near.1.h264"), "rawvideo"), decoded(t, saved("group-call", "ue.far.1.h264"), "rawvideo")
		if len(clean) != 30*176*144*3/2 || len(damaged) == 0 || bytes.Equal(clean, damaged) {
			t.Errorf("%d octets of clean video and %d of damaged: want 30 pictures, and fewer or others", len(clean), len(damaged))
		}
	})
}

func TestCallRecordsOfARun(t *testing.T) {
	out := t.TempDir()
	pass(t, "../examples/services/private-calls.hcl", nil, Options{Out: out, NoCapture: true, Scenario: "busy-and-pre-emption"})
	var got []string
	for line := range strings.Lines(readFile(t, filepath.Join(out, "private-calls", "busy-and-pre-emption", "calls.csv"))) {
		cells := strings.Split(strings.TrimSpace(line), ",")
		ms, _ := strconv.Atoi(cells[13])
		got = append(got, strings.Join([]string{cells[4], cells[7], cells[9], strconv.Itoa((ms + 250) / 500), cells[14]}, " "))
	}
	// The fourth is the duration in half seconds.
	want := "caller called_number priority 0 cause; ue.bo tel:70000000001 129 0 busy; ue.chief tel:70000000001 2 5 preempted; ue.bo tel:70000000001 1 4 normal"
	if strings.Join(got, "; ") != want {
		t.Errorf("got %q\nwant %s", got, want)
	}
}
