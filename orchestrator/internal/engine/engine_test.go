package engine

import (
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/lang"
)

const ms = time.Millisecond

var (
	ports = map[string]netip.AddrPort{
		"server": netip.MustParseAddrPort("10.0.0.1:1"),
		"client": netip.MustParseAddrPort("10.0.0.2:1"),
		"other":  netip.MustParseAddrPort("10.0.0.3:1"),
	}
	group = netip.MustParseAddrPort("239.0.0.1:1")
)

// probe is a node that notes what reaches it.
type probe struct {
	name string
	env  node.Env
	log  []string
	data []string
	up   bool
}

func (p *probe) Start(env node.Env) {
	p.env, p.up = env, false
	env.Send(node.Listen{Local: ports[p.name]})
	env.Send(node.Listen{Local: group})
	switch p.name {
	case "server":
		env.Send(node.Listen{Transport: node.SCTP, Local: ports[p.name]})
	case "client":
		env.Send(node.Dial{Local: ports[p.name], Remote: ports["server"]})
	}
}

func (p *probe) Handle(in node.Input) {
	var what string
	switch in := in.(type) {
	case node.Association:
		if in.Up == p.up {
			panic(fmt.Sprintf("%s is told %+v twice", p.name, in))
		}
		p.up, what = in.Up, map[bool]string{true: "up", false: "down"}[in.Up]
	case *node.Packet:
		what = string(in.Data)
		p.data = append(p.data, what)
	}
	p.log = append(p.log, fmt.Sprint(p.env.Now().Milliseconds(), " ", what))
}

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

// bench is three probes on a wire. The client has dialled the server.
type bench struct {
	*Engine
	t      failer
	probes map[string]*probe
}

func newBench(t failer) *bench {
	b := &bench{New(&plan.Lab{}, hosting.Options{Seed: 1}), t, map[string]*probe{}}
	for _, name := range []string{"server", "client", "other"} {
		b.probes[name] = &probe{name: name}
		b.add(name, b.probes[name], true)
	}
	b.wait(time.Second)
	b.expect("server", "3 up")
	b.expect("client", "4 up")
	return b
}

func (b *bench) wait(d time.Duration) {
	if err := b.RunUntil(b.Now() + d); err != nil {
		b.t.Fatalf("%v", err)
	}
}

func (b *bench) do(a plan.Action, then time.Duration) {
	b.Schedule(a)
	b.wait(then)
}

func (b *bench) fault(p plan.Path, then time.Duration) {
	p.Peer = "server"
	b.do(plan.Action{Node: "client", Path: &p}, then)
}

func (b *bench) send(transport node.Transport, from string, to netip.AddrPort, text string) {
	b.probes[from].env.Send(&node.Packet{Transport: transport, From: ports[from], To: to, Data: []byte(text)})
}

func (b *bench) expect(name, want string) {
	b.t.Helper()
	p := b.probes[name]
	if got := strings.Join(p.log, ", "); got != want {
		b.t.Fatalf("%s got %q, want %q", name, got, want)
	}
	p.log = nil
}

func TestLongCutTakesSCTPDownAtBothEnds(t *testing.T) {
	b := newBench(t)
	b.fault(plan.Path{Cut: true}, 0)
	b.send(node.SCTP, "client", ports["server"], "lost")
	b.wait(5500 * ms)
	b.fault(plan.Path{}, 10*time.Second)
	b.expect("server", "4000 down, 7003 up")
	b.expect("client", "4000 down, 7004 up")
	if _, busy := b.queue.Next(); busy {
		t.Error("a timer runs on a sound wire")
	}
}

func TestShortCutDelaysSCTPAndLosesUDP(t *testing.T) {
	b := newBench(t)
	b.fault(plan.Path{Cut: true}, 0)
	b.send(node.SCTP, "client", ports["server"], "first")
	b.send(node.UDP, "client", ports["server"], "lost")
	b.send(node.UDP, "server", ports["client"], "lost")
	b.send(node.UDP, "other", ports["server"], "elsewhere")
	b.wait(time.Second)
	b.fault(plan.Path{}, 0)
	b.send(node.SCTP, "client", ports["server"], "second")
	b.send(node.UDP, "client", ports["server"], "datagram")
	b.wait(10 * time.Second)
	b.expect("server", "1001 elsewhere, 2001 datagram, 2401 first, 2401 second")
	b.expect("client", "")
}

func TestDelayAndRate(t *testing.T) {
	b := newBench(t)
	// 30 bytes take 10 ms.
	b.fault(plan.Path{Impair: &plan.Impairment{Delay: 50 * ms, Rate: 24000}}, 0)
	b.send(node.UDP, "server", ports["client"], "aa")
	b.send(node.UDP, "server", ports["client"], "bb")
	b.wait(time.Minute)
	b.expect("client", "1061 aa, 1071 bb")
}

func TestSCTPSurvivesLossInOrder(t *testing.T) {
	b := newBench(t)
	b.fault(plan.Path{Impair: &plan.Impairment{Delay: 20 * ms, Jitter: 20 * ms, Loss: 0.3}}, 0)
	var sent []string
	for i := range 500 {
		sent = append(sent, fmt.Sprint(i))
		b.send(node.SCTP, "client", ports["server"], sent[i])
		b.wait(10 * ms)
	}
	b.wait(time.Minute)
	if got := b.probes["server"].data; !slices.Equal(got, sent) {
		t.Errorf("the server got %v", got)
	}
	b.expect("client", "")
}

func TestPeerLosesPower(t *testing.T) {
	b := newBench(t)
	b.do(plan.Action{Node: "server", PowerOff: true}, 3500*ms)
	b.do(plan.Action{Node: "server", PowerOn: true}, 1500*ms)
	b.expect("client", "4000 down, 5007 up")

	// A quick restart is noticed by the first message.
	b.do(plan.Action{Node: "server", PowerOff: true}, 0)
	b.do(plan.Action{Node: "server", PowerOn: true}, 0)
	b.send(node.SCTP, "client", ports["server"], "stale")
	b.wait(time.Minute)
	b.expect("client", "6002 down, 6006 up")
	b.expect("server", "5006 up, 6005 up")
}

func TestMulticast(t *testing.T) {
	b := newBench(t)
	b.send(node.UDP, "server", group, "all")
	b.fault(plan.Path{Cut: true}, 0)
	b.send(node.UDP, "server", group, "cut")
	b.fault(plan.Path{}, 10*ms)
	b.probes["other"].env.Send(node.Unlisten{Local: group})
	b.probes["client"].env.Send(node.Listen{Local: group})
	b.probes["client"].env.Send(node.Unlisten{Local: ports["client"]})
	b.send(node.UDP, "server", group, "left")
	b.send(node.UDP, "server", ports["client"], "closed")
	b.wait(time.Second)
	b.expect("server", "")
	b.expect("client", "1001 all, 1011 left")
	b.expect("other", "1001 all, 1001 cut")
}

func TestAssociationReturnsAfterAnyFaults(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := newBench(t)
		for range rapid.IntRange(1, 30).Draw(t, "steps") {
			pause := rapid.SampledFrom([]time.Duration{0, ms, 2 * ms, 3 * ms, 300 * ms, time.Second, 3 * time.Second}).Draw(t, "pause")
			name := rapid.SampledFrom([]string{"client", "server"}).Draw(t, "node")
			switch rapid.IntRange(0, 5).Draw(t, "what") {
			case 0:
				b.fault(plan.Path{Cut: true}, pause)
			case 1:
				b.fault(plan.Path{Impair: &plan.Impairment{Delay: pause, Jitter: pause, Loss: rapid.Float64Range(0, 1).Draw(t, "loss")}}, pause)
			case 2:
				b.fault(plan.Path{}, pause)
			case 3:
				b.do(plan.Action{Node: name, PowerOff: true}, pause)
			case 4:
				b.do(plan.Action{Node: name, PowerOn: true}, pause)
			default:
				b.send(node.SCTP, name, ports[map[string]string{"client": "server", "server": "client"}[name]], "noise")
			}
		}
		b.do(plan.Action{Node: "client", PowerOn: true}, 0)
		b.do(plan.Action{Node: "server", PowerOn: true}, 0)
		b.fault(plan.Path{}, time.Minute)
		b.probes["client"].log, b.probes["server"].log = nil, nil
		b.send(node.SCTP, "client", ports["server"], "ping")
		b.send(node.SCTP, "server", ports["client"], "pong")
		b.wait(ms)
		b.expect("server", fmt.Sprint(b.Now().Milliseconds(), " ping"))
		b.expect("client", fmt.Sprint(b.Now().Milliseconds(), " pong"))
		if _, busy := b.queue.Next(); busy {
			t.Fatalf("a timer runs on a sound wire")
		}
	})
}

func TestMovesAndCutsReachTheRadioAndRepeat(t *testing.T) {
	lab, err := lang.Load("single-site", lang.Options{})
	if err != nil {
		t.Fatal(err)
	}
	run := func() (all []event.Record) {
		e := New(lab.Plan, hosting.Options{Seed: 1, Observe: func(r event.Record) { all = append(all, r) }})
		e.Schedule(plan.Action{At: 1000 * ms, Node: "ue.radio[0]", Move: &plan.Move{To: [2]float64{200, 0}, Speed: 10}})
		e.Schedule(plan.Action{At: 2000 * ms, Node: "ue.radio[0]", Move: &plan.Move{To: [2]float64{1e5, 0}}})
		e.Schedule(plan.Action{At: 2100 * ms, Node: "enb.site", Path: &plan.Path{Peer: "ue.radio[1]", Cut: true}})
		if err := e.RunUntil(6 * time.Second); err != nil {
			t.Fatal(err)
		}
		return all
	}
	records := run()
	var got []string
	for _, r := range records {
		switch e := r.Event.(type) {
		case event.Moved:
			got = append(got, fmt.Sprint(r.Node, " ", e))
		case event.PathChanged:
			got = append(got, r.Node+" "+e.State+" "+e.Peer)
		case event.CellLost:
			got = append(got, r.Node+" lost")
		}
	}
	want := []string{"ue.radio[0] {[100 0] [200 0] 10}", "ue.radio[0] {[110 0] [100000 0] 0}", "enb.site cut ue.radio[1]", "ue.radio[0] lost", "ue.radio[1] lost"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if !reflect.DeepEqual(records, run()) {
		t.Error("a second run differs")
	}
}
