package distributed

import (
	"context"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/lang"
)

const source = `
lab "pair" {}
pds "core" {}
enb "north" {
  pds      = pds.core
  position = [0, 0]
  cell "a" {}
}
group "fire" {}
ue "chief" {
  position = [200, 0]
  groups   = [group.fire]
}
ue "crew" {
  count    = 2
  position = [250 + 50 * count.index, 100]
  groups   = [group.fire]
  tun      = false
}
scenario "talk" {
  duration = "1500ms"
  step "ptt" {
    at    = "1s"
    ue    = ue.chief
    group = group.fire
    hold  = "400ms"
  }
}`

func load(t testing.TB) *lang.Lab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "pair.hcl")
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	lab, err := lang.Load(path, lang.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return lab
}

// testLab has every process as a goroutine, and a wired network in memory.
type testLab struct {
	*Controller
	t       *testing.T
	net     *memoryNet
	configs map[string]*config
	kill    map[string]func()
	running sync.WaitGroup
	events  []event.Record
	severed []severance
}

func start(t *testing.T, lab *plan.Lab, delay time.Duration) *testLab {
	t.Helper()
	// The path of t.TempDir can be too long for a socket.
	dir, err := os.MkdirTemp("", "medium") //nolint:usetesting // See above.
	if err != nil {
		t.Fatal(err)
	}
	at := Endpoint{"unix", filepath.Join(dir, "socket")}
	processes, err := Split(lab, 1, at)
	if err != nil {
		t.Fatal(err)
	}
	l := &testLab{t: t, net: &memoryNet{delay: delay, ports: map[node.Listen]*memoryWire{}}, configs: map[string]*config{}, kill: map[string]func(){}}
	t.Cleanup(func() {
		l.running.Wait()
		_ = os.RemoveAll(dir)
	})
	for _, p := range processes {
		if l.configs[p.Name], err = parseConfig(p.Config); err != nil {
			t.Fatal(err)
		}
		l.spawn(p.Name)
	}
	opts := hosting.Options{Observe: func(r event.Record) { l.events = append(l.events, r) }}
	l.Controller, err = Connect(t.Context(), at, lab, opts, func(a, b string, cut bool) error {
		l.severed = append(l.severed, severance{a, b, cut})
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func (l *testLab) spawn(name string) {
	ctx, cancel := context.WithCancel(l.t.Context())
	c, ended := l.configs[name], make(chan struct{})
	l.kill[name] = func() {
		cancel()
		<-ended
	}
	l.running.Go(func() {
		defer close(ended)
		if name == MediumName {
			_ = serveMedium(ctx, c)
		} else {
			_ = serveHost(ctx, c, l.net.wire)
		}
	})
}

func (l *testLab) run(until time.Duration, actions ...plan.Action) {
	l.t.Helper()
	for _, a := range actions {
		l.Schedule(a)
	}
	if err := l.RunUntil(until); err != nil {
		l.t.Fatal(err)
	}
}

func (l *testLab) times(name, kind string) (at []time.Duration) {
	for _, r := range l.events {
		if r.Node == name && r.Event.Kind() == kind {
			at = append(at, r.Time)
		}
	}
	return at
}

// memoryNet delivers in order, each input after a delay on the wall clock.
type memoryNet struct {
	delay time.Duration
	mu    sync.Mutex
	ports map[node.Listen]*memoryWire
}

type memoryWire struct {
	net     *memoryNet
	deliver func(node.Input)
	// last is closed when the latest input has been delivered.
	last chan struct{}
}

func (n *memoryNet) wire(deliver func(node.Input)) wire {
	w := &memoryWire{n, deliver, make(chan struct{})}
	close(w.last)
	return w
}

func (w *memoryWire) Send(out node.Output) error {
	n := w.net
	n.mu.Lock()
	defer n.mu.Unlock()
	switch out := out.(type) {
	case node.Listen:
		if n.ports[out] != nil && !out.Local.Addr().IsMulticast() {
			return os.ErrExist
		}
		n.ports[out] = w
	case node.Dial:
		n.ports[node.Listen{Transport: node.SCTP, Local: out.Local}] = w
		n.ports[node.Listen{Transport: node.SCTP, Local: out.Remote}].post(node.Association{Local: out.Remote, Remote: out.Local, Up: true})
		w.post(node.Association{Local: out.Local, Remote: out.Remote, Up: true})
	case *node.Packet:
		p := *out
		n.ports[node.Listen{Transport: p.Transport, Local: p.To}].post(&p)
	}
	return nil
}

func (w *memoryWire) post(in node.Input) {
	if w == nil {
		return
	}
	previous, done := w.last, make(chan struct{})
	w.last = done
	time.AfterFunc(w.net.delay, func() {
		<-previous
		w.deliver(in)
		close(done)
	})
}

func (*memoryWire) Unplug() {}
func (*memoryWire) Close()  {}
