package containers

import (
	"context"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"trunklab/orchestrator/internal/hosting"
)

const lone = `
lab "lone" {}
pds "core" {}
`

// stages are points in a start, as seen from outside.
var stages = []struct {
	name    string
	reached func(dir string, r *record) bool
}{
	{"recorded", func(string, *record) bool { return true }},
	{"importing", func(_ string, r *record) bool {
		parts, _ := filepath.Glob(filepath.Join(filepath.Dir(r.socket()), "root/*content/ingest/*/data"))
		return len(parts) > 0 || r.Networks != nil
	}},
	{"launching", func(_ string, r *record) bool {
		shims, _ := r.findProcesses("containerd-shim-runc-v2", "-namespace", r.ID)
		return len(shims) > 0
	}},
	{"running", func(dir string, _ *record) bool { _, err := os.Stat(filepath.Join(dir, "running")); return err == nil }},
}

func awaitStage(t *testing.T, dir string, stage int) (r *record) {
	t.Helper()
	eventually(t, stages[stage].name, func() bool {
		r, _ = readRecord(dir)
		return r != nil && stages[stage].reached(dir, r)
	})
	return r
}

func checkRemoved(t *testing.T, when, dir string, r *record) {
	t.Helper()
	if left, err := readRecord(dir); left != nil || err != nil {
		t.Errorf("%s: the record remains: %v", when, err)
	}
	if left := traces(r); len(left) > 0 {
		t.Errorf("%s: the lab left %q", when, left)
	}
}

// Each start follows the removal of a lab that was killed earlier in its own.
func TestRemoveAfterTheOrchestratorIsKilled(t *testing.T) {
	require(t)
	for _, kind := range []string{private, "host"} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			daemon := kind
			if kind != private {
				daemon = hostDaemon(t)
			}
			for i, stage := range stages {
				dir, file := t.TempDir(), write(t, lone)
				t.Cleanup(func() { _ = Remove(dir) })
				cmd := exec.CommandContext(t.Context(), "/proc/self/exe", "orchestrate", daemon, dir, file)
				cmd.Stderr = os.Stderr
				must(t, cmd.Start())
				r := awaitStage(t, dir, i)
				must(t, cmd.Process.Kill())
				_ = cmd.Wait()
				must(t, os.Remove(file))
				if stage.name == "running" {
					_, err := os.Stat(r.shimSocket("0-medium"))
					must(t, err)
					if err := StartIn(dir, "pds.core", nil); err == nil || !strings.Contains(err.Error(), "no longer running") {
						t.Errorf("entering a dead lab: %v", err)
					}
				}
				must(t, errors.Join(Remove(dir), Remove(dir)))
				checkRemoved(t, stage.name, dir, r)
			}
		})
	}
}

func TestFailedAndInterruptedStartsLeaveNothing(t *testing.T) {
	require(t)
	t.Parallel()
	daemon := hostDaemon(t)
	for _, c := range []struct {
		source    string
		interrupt bool
		want      string
	}{
		{lone + `ue "broken" { position = [0, 0] }`, false, "ue.broken did not start (exit status 1): my USIM is missing"},
		{lone + `interface "x" { host = "no-such-thing" }`, false, "interface.x: the host has no interface no-such-thing"},
		{lone + `ue "a" { position = [0, 0] }`, true, context.Canceled.Error()},
	} {
		dir, p := t.TempDir(), load(t, c.source)
		ctx, cancel := context.WithCancel(t.Context())
		failed := make(chan error)
		go func() {
			l, err := startOn(ctx, daemon, dir, p, hosting.Options{})
			if err == nil {
				err = errors.Join(l.RunUntil(time.Minute), l.Close())
			}
			failed <- err
		}()
		r := awaitStage(t, dir, 0)
		if c.interrupt {
			awaitStage(t, dir, 2)
			cancel()
		}
		if err := <-failed; err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
		cancel()
		checkRemoved(t, c.want, dir, r)
	}
}

func TestChoiceOfContainerd(t *testing.T) {
	dir := t.TempDir()
	running, absent := filepath.Join(dir, "on"), filepath.Join(dir, "off")
	listener, err := net.Listen("unix", running)
	must(t, err)
	defer func() { _ = listener.Close() }()
	t.Setenv("PATH", dir)
	expect := func(setting, usual, want string) {
		t.Helper()
		got, err := chooseDaemon(setting, usual)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) || (got == "") != (want == "") || strings.Contains(got, "\n") {
			t.Errorf("with %q and %s: got %q, want %q", setting, usual, got, want)
		}
	}
	expect("", running, running)
	expect(running, absent, running)
	expect(absent, running, "no containerd listens on "+absent)
	expect("", absent, "containerd is not installed: install")
	for _, program := range []string{"containerd", "containerd-shim-runc-v2", "runc"} {
		must(t, os.WriteFile(filepath.Join(dir, program), nil, 0o700))
	}
	expect("", absent, "")
	expect(private, running, "")
	if _, err := check(1000, private); err == nil || !strings.Contains(err.Error(), "sudo") {
		t.Errorf("without root: %v", err)
	}
}

func TestRemoveRefusesARecordThatIsNotALabs(t *testing.T) {
	dir, precious := t.TempDir(), t.TempDir()
	must(t, Remove(dir))
	for text, want := range map[string]string{
		`{"format":1,"id":"trunklab-0123456789ab","work":"` + precious + `"}`: "does not describe a lab",
		`{"format":1,"id":"","work":"` + precious + `"}`:                      "does not describe a lab",
		`{"format":2}`: "newer trunklab",
		`{"format":`:   "damaged",
	} {
		must(t, os.WriteFile(filepath.Join(dir, recordFile), []byte(text), 0o600))
		if err := Remove(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
	_, err := os.Stat(precious)
	must(t, err)
}

func FuzzParseRecord(f *testing.F) {
	f.Add(`{"format":1,"id":"trunklab-0123456789ab","work":"/tmp/trunklab-0123456789ab","networks":{"a":{"path":"p","inode":1}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		if r, err := parseRecord([]byte(text)); err == nil && !validID.MatchString(filepath.Base(filepath.Clean(r.Work))) {
			t.Errorf("%s would be removed", r.Work)
		}
	})
}
