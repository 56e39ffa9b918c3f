package distributed

import (
	"bytes"
	"errors"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/hosting"
)

func TestEachProcessGetsOnlyItsOwnPart(t *testing.T) {
	lab := load(t).Plan
	processes, err := Split(lab, 1, Endpoint{})
	if err != nil {
		t.Fatal(err)
	}
	var names, holders []string
	for _, p := range processes {
		names = append(names, p.Name)
		if bytes.Contains(p.Config, []byte(lab.UEs[0].IMSI)) {
			holders = append(holders, p.Name)
		}
	}
	if want := []string{"medium", "pds.core", "enb.north", "ue.chief", "ue.crew"}; !slices.Equal(names, want) {
		t.Errorf("the processes are %v, want %v", names, want)
	}
	// An eNB has the subscribers for fail-soft.
	if holders = slices.DeleteFunc(holders, func(n string) bool { return n == "enb.north" }); !slices.Equal(holders, []string{"pds.core", "ue.chief"}) {
		t.Errorf("%v know the IMSI of ue.chief", holders)
	}
}

func TestSlowNetworkSlowsLabTimeAndChangesNothing(t *testing.T) {
	t.Parallel()
	lab := load(t)
	talk := lab.Scenarios[0]
	fast, slow := start(t, lab.Plan, 0), start(t, lab.Plan, 60*time.Millisecond)
	began := time.Now()
	fast.run(talk.Duration, talk.Actions...)
	if took := time.Since(began); took < talk.Duration {
		t.Errorf("%v of lab time took only %v", talk.Duration, took)
	}
	slow.run(talk.Duration, talk.Actions...)
	if len(slow.times(MediumName, "warning")) == 0 {
		t.Error("the slowing was not reported")
	}
	for _, l := range []*testLab{fast, slow} {
		l.events = slices.DeleteFunc(l.events, func(r event.Record) bool { return r.Node == MediumName })
	}
	if !reflect.DeepEqual(fast.events, slow.events) {
		t.Errorf("the runs differ: they have %d and %d events", len(fast.events), len(slow.events))
	}

	embedded := &testLab{}
	e := engine.New(lab.Plan, hosting.Options{Seed: 1, Observe: func(r event.Record) { embedded.events = append(embedded.events, r) }})
	for _, a := range talk.Actions {
		e.Schedule(a)
	}
	if err := e.RunUntil(talk.Duration); err != nil {
		t.Fatal(err)
	}
	got, want := slow.times("ue.crew[1]", "voice_received"), embedded.times("ue.crew[1]", "voice_received")
	if len(want) < 10 || !slices.Equal(got, want) {
		t.Errorf("voice arrives at %v, and on the embedded runtime at %v", got, want)
	}
}

func TestKilledHostRejoinsWithTheStateOfItsSteps(t *testing.T) {
	t.Parallel()
	l := start(t, load(t).Plan, 0)
	l.run(time.Second)
	l.kill["ue.crew"]()
	l.run(1500*time.Millisecond, plan.Action{At: 1400 * time.Millisecond, Node: "ue.crew[1]", PowerOff: true})
	l.spawn("ue.crew")
	for now := 2 * time.Second; len(l.times("ue.crew[0]", "registered")) < 2; now += 100 * time.Millisecond {
		if l.run(now); now > time.Minute {
			t.Fatal("ue.crew[0] does not register again")
		}
	}
	for name, want := range map[string]int{"ue.crew[0]": 3, "ue.crew[1]": 2, "ue.chief": 1, "enb.north": 1} {
		if got := l.times(name, "power"); len(got) != want {
			t.Errorf("the power of %s changed at %v, want %d times", name, got, want)
		}
	}
}

func TestStepsBetweenNodes(t *testing.T) {
	t.Parallel()
	lab := load(t).Plan
	l := start(t, lab, 0)
	const ms = time.Millisecond
	wired := func(at time.Duration, p plan.Path) plan.Action {
		p.Peer = "pds.core"
		return plan.Action{At: at, Node: "enb.north", Path: &p}
	}
	send := func(at time.Duration) plan.Action {
		return plan.Action{At: at, Node: "ue.chief", Command: node.SendTraffic{To: lab.PDSs[0].Gateway, Packets: 1, Size: 10, Interval: ms}}
	}
	l.run(3*time.Second,
		// Signalling gets through a lossy path, late.
		wired(0, plan.Path{Impair: &plan.Impairment{Loss: 0.1, Delay: 5 * ms}}),
		wired(1900*ms, plan.Path{Impair: &plan.Impairment{Delay: 100 * ms}}), send(2000*ms),
		wired(2200*ms, plan.Path{Cut: true}), send(2200*ms),
		wired(2300*ms, plan.Path{}), send(2300*ms),
		plan.Action{At: 2000 * ms, Node: "ue.crew[0]", Move: &plan.Move{To: [2]float64{90_000, 0}}},
		plan.Action{At: 2000 * ms, Node: "ue.crew[1]", Path: &plan.Path{Peer: "enb.north", Cut: true}},
	)
	got := l.times("pds.core", "packet_received")
	if len(got) != 2 || got[0] < 2100*ms || got[0] > 2160*ms || got[1] > 2360*ms {
		t.Errorf("packets arrived at %v", got)
	}
	if want := []severance{{"enb.north", "pds.core", true}, {"enb.north", "pds.core", false}}; !slices.Equal(l.severed, want) {
		t.Errorf("the real network was told %v, want %v", l.severed, want)
	}
	for now := 3 * time.Second; len(l.times("ue.crew[0]", "cell_lost"))*len(l.times("ue.crew[1]", "cell_lost")) == 0; now += 100 * ms {
		if l.run(now); now > 10*time.Second {
			t.Fatal("a UE that is far away or cut off keeps its cell")
		}
	}
}

func TestFailuresEndTheLabWithTheirCause(t *testing.T) {
	t.Parallel()
	lab := load(t).Plan
	l := start(t, lab, 0)
	l.net.ports[node.Listen{Local: netip.AddrPortFrom(lab.ENBs[0].Address, 2152)}] = &memoryWire{}
	if err := l.RunUntil(time.Second); err == nil || !strings.Contains(err.Error(), "enb.north failed: file already exists") {
		t.Errorf("with a port taken: %v", err)
	}
	l = start(t, lab, 0)
	l.Schedule(plan.Action{Node: "ue.nobody", PowerOn: true})
	if err := l.RunUntil(time.Second); err == nil || !strings.Contains(err.Error(), "no node ue.nobody") {
		t.Errorf("with an unknown node: %v", err)
	}
	l = start(t, lab, 0)
	l.kill[MediumName]()
	if err := l.RunUntil(time.Second); !errors.Is(err, ErrMediumLost) {
		t.Errorf("without a medium: %v", err)
	}
}

func TestWaitForALostPacketIsBounded(t *testing.T) {
	t.Parallel()
	b := newInbox()
	first, second := &node.Packet{Data: []byte{1}}, &node.Packet{Transport: node.SCTP, Data: []byte{2}}
	b.add(0, 0, second)
	b.add(0, 0, first)
	got := b.take(t.Context(), []arrival{{0, digest(first)}, {0, 99}, {0, digest(second)}})
	if len(got) != 2 || got[0].input != first || got[1].input != second || !b.empty() {
		t.Errorf("took %v", got)
	}
}

func TestClockReportsOnlyTimeThatTheHostLost(t *testing.T) {
	var c clock
	wall := time.Unix(1, 0)
	c.resume(wall, 0)
	c.paused, wall = wall, wall.Add(time.Hour)
	c.resume(wall, 0)
	if text := c.reach(wall, 0); text != "" {
		t.Errorf("after a pause: %s", text)
	}
	if text := c.reach(wall.Add(2*time.Second+slack/2), 0); !strings.Contains(text, "2.0 s behind") {
		t.Errorf("after a stall: %q", text)
	}
	if text := c.reach(wall.Add(3*time.Second), 0); text != "" {
		t.Errorf("reported again at once: %s", text)
	}
}

func FuzzParseConfig(f *testing.F) {
	processes, err := Split(load(f).Plan, 1, Endpoint{})
	if err != nil {
		f.Fatal(err)
	}
	for _, p := range processes {
		f.Add(p.Config)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if c, err := parseConfig(data); (c == nil) == (err == nil) {
			t.Errorf("%v, %v", c, err)
		}
	})
}
