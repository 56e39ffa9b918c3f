package containers

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/containerd/containerd/v2/client"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/internal/testtool"
	"trunklab/orchestrator/internal/distributed"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/lang"
)

// TestMain also lets the test program be a container's process, or an orchestrator.
func TestMain(m *testing.M) {
	var err error
	switch role := os.Args[min(1, len(os.Args)-1)]; role {
	case NodeCommand:
		if name, _ := os.Hostname(); name == "ue-broken" {
			err = errors.New("my USIM is missing")
		} else {
			err = distributed.Serve(context.Background(), os.Args[2])
		}
	case "idle":
		time.Sleep(time.Hour)
	case "orchestrate":
		err = orchestrate(os.Args[2], os.Args[3], os.Args[4])
	default:
		// No test may use the containerd of the machine that it runs on.
		if err = os.Setenv(daemonVariable, private); err == nil {
			os.Exit(m.Run())
		}
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func orchestrate(daemon, dir, file string) error {
	loaded, err := lang.Load(file, lang.Options{})
	if err != nil {
		return err
	}
	l, err := startOn(context.Background(), daemon, dir, loaded.Plan, hosting.Options{})
	if err != nil {
		return err
	}
	return errors.Join(os.WriteFile(filepath.Join(dir, "running"), nil, 0o600), l.RunUntil(5*time.Minute), l.Close())
}

const site = `
lab "site" {}
pds "core" {
  multicast = true
}
enb "north" {
  pds      = pds.core
  position = [0, 0]
  cell "a" {
    bandwidth_mhz = 5
    tdd_config    = 1
  }
}
group "fire" {}
ue "a" {
  position = [100, 0]
  groups   = [group.fire]
}
`

// The gateway's route to secondUE also covers the wired addresses.
const secondUE = `
ue "b" {
  address  = "10.201.0.7"
  position = [0, 100]
  groups   = [group.fire]
}
`

func require(t testing.TB) {
	t.Helper()
	testtool.RequireRoot(t)
	testtool.Require(t, "containerd")
	testtool.Require(t, "runc")
}

func write(t testing.TB, source string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "lab.hcl")
	must(t, os.WriteFile(path, []byte(source), 0o600))
	return path
}

func load(t testing.TB, source string) *plan.Lab {
	t.Helper()
	loaded, err := lang.Load(write(t, source), lang.Options{})
	must(t, err)
	return loaded.Plan
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eventually waits for a condition, generously.
func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	for tick := time.Tick(10 * time.Millisecond); !holds(); {
		select {
		case <-tick:
		case <-ctx.Done():
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// hostDaemon starts a containerd that stands for the host's, and returns its
// socket. In the end it must be as empty as it began.
func hostDaemon(t testing.TB) string {
	t.Helper()
	r, err := newRecord("")
	must(t, err)
	must(t, os.Mkdir(r.Work, 0o700))
	t.Cleanup(func() {
		defer func() { must(t, r.remove()) }()
		c, err := client.New(r.socket())
		must(t, err)
		defer func() { _ = c.Close() }()
		if names, err := c.NamespaceService().List(context.Background()); err != nil || len(names) > 0 {
			t.Errorf("the host's containerd has namespaces %v: %v", names, err)
		}
		must(t, filepath.WalkDir(r.path("root"), func(path string, d fs.DirEntry, err error) error {
			if err == nil && d.Type().IsRegular() && filepath.Ext(path) != ".db" {
				t.Errorf("the host's containerd keeps %s", path)
			}
			return ignore(err, os.ErrNotExist)
		}))
	})
	must(t, startDaemon(t.Context(), r.Work))
	return r.socket()
}

// traces lists all on this machine that carries a lab's ID.
func traces(r *record) (found []string) {
	for _, pattern := range []string{r.Work, r.shimSocket("0-medium"), r.shimSocket("1-pds-core"), "/sys/fs/cgroup/" + r.ID + "*", "/sys/fs/cgroup/*/" + r.ID + "*"} {
		paths, _ := filepath.Glob(pattern)
		found = append(found, paths...)
	}
	lines, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	for _, path := range append(lines, "/proc/self/mountinfo") {
		if data, _ := os.ReadFile(path); strings.Contains(string(data), r.ID) {
			found = append(found, fmt.Sprintf("%s: %.200q", path, data))
		}
	}
	return found
}

// liveLab runs on a goroutine of its own until the test ends.
type liveLab struct {
	*lab
	t testing.TB

	mu      sync.Mutex
	now     time.Duration
	events  []event.Record
	actions []plan.Action
	err     error
}

func newLive(t testing.TB) *liveLab { return &liveLab{t: t} }

func (l *liveLab) start(daemon string, p *plan.Lab) (err error) {
	l.lab, err = startOn(l.t.Context(), daemon, l.t.TempDir(), p, hosting.Options{Seed: 1, Observe: func(r event.Record) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.events = append(l.events, r)
	}})
	if err != nil {
		return err
	}
	stopped := make(chan struct{})
	l.t.Cleanup(func() {
		<-stopped
		must(l.t, l.Close())
		if left := traces(l.record); len(left) > 0 {
			l.t.Errorf("the lab left %q", left)
		}
	})
	go func() {
		defer close(stopped)
		for err := error(nil); err == nil; {
			l.mu.Lock()
			for _, a := range l.actions {
				l.Schedule(a)
			}
			next := l.now + 20*time.Millisecond
			l.actions = nil
			l.mu.Unlock()
			err = l.RunUntil(next)
			l.mu.Lock()
			l.now, l.err = next, err
			l.mu.Unlock()
		}
	}()
	return nil
}

func up(t testing.TB, daemon string, p *plan.Lab) *liveLab {
	t.Helper()
	l := newLive(t)
	must(t, l.start(daemon, p))
	return l
}

// do schedules actions, and returns the lab's time.
func (l *liveLab) do(actions ...plan.Action) time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.actions = append(l.actions, actions...)
	return l.now
}

func (l *liveLab) find(match func(event.Record) bool) []event.Record {
	l.mu.Lock()
	defer l.mu.Unlock()
	must(l.t, l.err)
	return slices.DeleteFunc(slices.Clone(l.events), func(r event.Record) bool { return !match(r) })
}

// await returns the time of a node's nth event of a kind.
func (l *liveLab) await(name, kind string, n int) time.Duration {
	l.t.Helper()
	var found []event.Record
	eventually(l.t, fmt.Sprintf("%s number %d of %s", kind, n, name), func() bool {
		found = l.find(func(r event.Record) bool { return r.Node == name && r.Event.Kind() == kind })
		return len(found) >= n
	})
	return found[n-1].Time
}

func (l *liveLab) pid(name string) int {
	l.t.Helper()
	all, err := l.client.Containers(l.ctx, fmt.Sprintf(`labels."trunklab.node"==%q`, name))
	must(l.t, err)
	task, err := all[0].Task(l.ctx, nil)
	must(l.t, err)
	return int(task.Pid())
}

// spawn starts a program in a node's network. The function waits for its end.
func (l *liveLab) spawn(name, program string, args ...string) (*exec.Cmd, func() (string, error)) {
	l.t.Helper()
	ctx, cancel := context.WithTimeout(l.t.Context(), 3*time.Minute)
	cmd := exec.CommandContext(ctx, testtool.Require(l.t, program), args...)
	var out strings.Builder
	cmd.Stdout, cmd.Stderr = &out, &out
	wait := sync.OnceValues(func() (string, error) {
		defer cancel()
		err := cmd.Wait()
		return out.String(), err
	})
	must(l.t, StartIn(l.dir, name, cmd))
	l.t.Cleanup(func() { _, _ = wait() })
	return cmd, wait
}

func (l *liveLab) exec(name, program string, args ...string) string {
	l.t.Helper()
	_, wait := l.spawn(name, program, args...)
	out, err := wait()
	if err != nil {
		l.t.Fatalf("%s %v in %s: %v\n%s", program, args, name, err, out)
	}
	return out
}

// status returns a field of a process's status.
func status(t testing.TB, pid int, field string) string {
	t.Helper()
	data, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	must(t, err)
	_, rest, _ := strings.Cut(string(data), "\n"+field+":")
	return strings.Fields(rest)[0]
}
