package distributed

import (
	"context"
	"errors"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/hosting"
)

// testCluster has every service as a goroutine.
type testCluster struct {
	Cluster
	t       *testing.T
	running sync.WaitGroup
	kill    map[string]func()
}

func newCluster(t *testing.T, hosts ...string) *testCluster {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	c := &testCluster{Cluster: Cluster{listener.Addr().String(), "token", func(string) {}}, t: t, kill: map[string]func(){}}
	t.Cleanup(c.running.Wait)
	for _, name := range hosts {
		c.spawnHost(name)
	}
	c.spawn(MediumName, func(ctx context.Context) error { return c.serveLobby(ctx, listener) })
	return c
}

func (c *testCluster) spawnHost(name string) {
	c.spawn(name, func(ctx context.Context) error { return c.ServeHost(ctx, name) })
}

func (c *testCluster) spawn(name string, serve func(context.Context) error) {
	ctx, cancel := context.WithCancel(c.t.Context())
	ended := make(chan struct{})
	c.kill[name] = func() {
		cancel()
		<-ended
	}
	c.running.Go(func() {
		defer close(ended)
		if err := serve(ctx); err != nil {
			c.t.Errorf("%s: %v", name, err)
		}
	})
}

func (c *testCluster) start(lab *plan.Lab, terms Terms) *testLab {
	c.t.Helper()
	l := &testLab{t: c.t}
	rt, err := c.Start(c.t.Context(), lab, hosting.Options{Seed: 1, Observe: func(r event.Record) { l.events = append(l.events, r) }}, terms)
	if err != nil {
		c.t.Fatal(err)
	}
	l.Controller = rt.(tenancy).Controller
	return l
}

var pairHosts = []string{"pds.core", "enb.north", "ue.chief", "ue.crew"}

func TestClusterGivesEachNodeTheEventsOfTheEmbeddedRuntime(t *testing.T) {
	t.Parallel()
	lab := load(t)
	talk := lab.Scenarios[0]
	talk.Actions = append(talk.Actions, plan.Action{At: 100 * time.Millisecond, Node: "enb.north", Path: &plan.Path{Peer: "pds.core", Impair: &plan.Impairment{Delay: 3 * time.Millisecond}}})
	c := newCluster(t, pairHosts...)
	standby, apart := c.start(lab.Plan, Terms{Standby: true}), c.start(lab.Plan, Terms{})
	if err := standby.RunUntil(time.Second); !errors.Is(err, ErrMediumLost) {
		t.Errorf("the lab on standby has not given way: %v", err)
	}
	apart.run(talk.Duration, talk.Actions...)

	together := &testLab{}
	e := engine.New(lab.Plan, hosting.Options{Seed: 1, Observe: func(r event.Record) { together.events = append(together.events, r) }})
	for _, a := range talk.Actions {
		e.Schedule(a)
	}
	if err := e.RunUntil(talk.Duration); err != nil || len(together.times("ue.crew[1]", "voice_received")) < 10 {
		t.Fatalf("no speech arrives: %v", err)
	}
	seen := map[[2]string]bool{}
	for _, r := range together.events {
		seen[[2]string{r.Node, r.Event.Kind()}] = true
	}
	for key := range seen {
		if got, want := apart.times(key[0], key[1]), together.times(key[0], key[1]); !slices.Equal(got, want) {
			t.Errorf("%s comes at %v, and on the embedded runtime at %v", key, got, want)
		}
	}
}

func TestClusterOutlivesAHostButNotItsMedium(t *testing.T) {
	t.Parallel()
	c := newCluster(t, pairHosts...)
	l := c.start(load(t).Plan, Terms{})
	l.run(time.Second)
	c.kill["ue.chief"]()
	c.spawnHost("ue.chief")
	for now := time.Second; len(l.times("ue.chief", "registered")) < 2; now += 100 * time.Millisecond {
		if l.run(now); now > time.Minute {
			t.Fatal("ue.chief does not register again")
		}
	}
	if lost, other := l.times("ue.chief", "power"), l.times("enb.north", "power"); len(lost) != 3 || len(other) != 1 {
		t.Errorf("the power of ue.chief changed at %v, and that of the eNB at %v", lost, other)
	}
	c.kill[MediumName]()
	if err := l.RunUntil(time.Hour); !errors.Is(err, ErrMediumLost) {
		t.Errorf("without a medium: %v", err)
	}
}

func TestClusterSaysWhatHoldsALabUp(t *testing.T) {
	t.Parallel()
	c, lab := newCluster(t, pairHosts[1:]...), load(t).Plan
	stranger := c.Cluster
	stranger.Token = "other"
	if _, err := stranger.Start(t.Context(), lab, hosting.Options{}, Terms{}); err == nil || !strings.Contains(err.Error(), "the token is wrong") {
		t.Errorf("a lab with another token: %v", err)
	}
	if err := stranger.ServeHost(t.Context(), "pds.core"); err == nil || !strings.Contains(err.Error(), "the token is wrong") {
		t.Errorf("a host with another token: %v", err)
	}

	told, client := false, c.Cluster
	client.Say = func(text string) {
		if text == "waiting for pds.core" {
			told = true
			c.spawnHost("pds.core")
		}
	}
	if _, err := client.Start(t.Context(), lab, hosting.Options{}, Terms{}); err != nil || !told {
		t.Errorf("with a late host: %v; it was named: %v", err, told)
	}
}
