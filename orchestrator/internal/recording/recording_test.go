package recording

import (
	"archive/tar"
	"bytes"
	"io"
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

const meta = `{"global": {"core:version": "1.2.0", "core:datatype": "ci8", "core:sample_rate": 2e6}}`

func write(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, content := range files {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestEveryNameOfARecordingOpensIt(t *testing.T) {
	var archive bytes.Buffer
	if err := tar.NewWriter(&archive).AddFS(fstest.MapFS{
		"b/._b.sigmf-meta": {}, "b/b.sigmf-data": {Data: []byte("samples")}, "b/b.sigmf-meta": {Data: []byte(meta)},
	}); err != nil {
		t.Fatal(err)
	}
	write(t, map[string]string{
		"a.sigmf-meta": "\ufeff" + meta, "a.sigmf-data": "samples", "b.sigmf": archive.String(),
		"python.sigmf-meta": strings.Replace(meta, "2e6", `"2e6", "core:num_channels": 1.0, "a": "\"NaN", "snr": [NaN, -Infinity]`, 1),
		"python.sigmf-data": "samples", "raw": "samples", "alone.sigmf-data": "samples",
	})
	for path, rate := range map[string]float64{"a": 2e6, "a.sigmf-meta": 2e6, "a.sigmf-data": 2e6, "b.sigmf": 2e6, "python": 2e6, "raw": 0, "alone.sigmf-data": 0} {
		r, err := Open(path)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(r); err != nil || string(got) != "samples" || r.RateHz != rate || r.Close() != nil {
			t.Errorf("%s: %q at %v Hz, %v", path, got, r.RateHz, err)
		}
	}
}

func TestWhatCannotBeReadIsExplained(t *testing.T) {
	write(t, map[string]string{
		"new.sigmf-meta": strings.Replace(meta, "1.2.0", "2.0.0", 1), "empty.sigmf-meta": "{}", "text.sigmf-meta": "rate 2e6",
		"two.sigmf-meta": strings.Replace(meta, "2e6", `2e6, "core:num_channels": 2`, 1), "lost.sigmf-meta": meta, "bad.sigmf": "x",
		"blank.sigmf-meta": "\n", "comma.sigmf-meta": "{\n\"global\": {},\n}\n", "list.sigmf-meta": "\n[]",
		"unit.sigmf-meta": strings.Replace(meta, "2e6", `"2 MHz"`, 1), "nan.sigmf-meta": strings.Replace(meta, "2e6", "NaN", 1),
	})
	for path, want := range map[string]string{
		"new": "newer than", "empty": "core:datatype", "text": "not SigMF", "two": "2 channels",
		"lost": "lost.sigmf-data", "bad.sigmf": "no SigMF archive", ".": "is a folder", "absent": "open absent:",
		"blank": "is empty", "comma": "line 3: ", "list": "line 2: this array", "unit": `"core:sample_rate" is "2 MHz"`, "nan": `is "NaN"`,
		"a.sigmf.gz": "unpack it",
	} {
		if _, err := Open(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", path, err)
		}
	}
}
