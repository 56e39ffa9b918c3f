package systemtest

import (
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/results"
)

const (
	ms = time.Millisecond
	s  = time.Second
)

// tester is what testing.T and rapid.T have in common.
type tester interface {
	Helper()
	Fatalf(string, ...any)
	Errorf(string, ...any)
}

// rig is a running lab, with all that it has emitted and sent.
type rig struct {
	*engine.Engine
	t       tester
	lab     *lang.Lab
	results *results.Collector
	events  []event.Record
	blocks  []phy.Block
	packets []node.Packet
	// meshStates has the latest of each mesh node that is on.
	meshStates map[string]event.MeshState
}

// start runs a lab for as long as its UEs need to attach and register.
func start(t tester, source string, args ...any) *rig {
	t.Helper()
	r := load(t, 1, fmt.Sprintf(source, args...))
	r.run(2 * s)
	return r
}

func load(t tester, seed uint64, source string) *rig {
	t.Helper()
	dir, err := os.MkdirTemp("", "systemtest")
	if err != nil {
		t.Fatalf("%v", err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "lab.hcl")
	if err := os.WriteFile(path, []byte("lab \"test\" {}\n"+strings.ReplaceAll(source, ";", "\n")), 0o600); err != nil {
		t.Fatalf("%v", err)
	}
	lab, err := lang.Load(path, lang.Options{})
	if err != nil {
		t.Fatalf("%v", err)
	}
	r := &rig{t: t, lab: lab, results: results.New(lab.Plan), meshStates: map[string]event.MeshState{}}
	r.Engine = engine.New(lab.Plan, hosting.Options{Seed: seed, Recorder: r, Observe: func(e event.Record) {
		r.results.Observe(e)
		r.events = append(r.events, e)
		switch state := e.Event.(type) {
		case event.MeshState:
			r.meshStates[e.Node] = state
		case event.Power:
			delete(r.meshStates, e.Node)
		}
	}})
	return r
}

func (r *rig) Radio(_ time.Duration, b *phy.Block)                   { r.blocks = append(r.blocks, *b) }
func (r *rig) Packet(_ time.Duration, p *node.Packet)                { r.packets = append(r.packets, *p) }
func (*rig) Associate(time.Duration, netip.AddrPort, netip.AddrPort) {}
func (*rig) Abort(time.Duration, netip.AddrPort, netip.AddrPort)     {}

func (r *rig) run(d time.Duration) {
	r.t.Helper()
	if err := r.RunUntil(r.Now() + d); err != nil {
		r.t.Fatalf("%v", err)
	}
}

// do starts a step, written as on the command line.
func (r *rig) do(format string, args ...any) {
	r.t.Helper()
	words, attributes := strings.Fields(fmt.Sprintf(format, args...)), map[string]string{}
	for _, w := range words[1:] {
		name, value, _ := strings.Cut(w, "=")
		attributes[name] = value
	}
	actions, err := r.lab.Step(words[0], attributes)
	if err != nil {
		r.t.Fatalf("%v", err)
	}
	for _, a := range actions {
		a.At += r.Now()
		r.Schedule(a)
	}
}

// forget drops what has been seen so far.
func (r *rig) forget() { r.events, r.blocks, r.packets = nil, nil, nil }

// all returns the events of a type from the nodes whose names start with prefix.
func all[T event.Event](r *rig, prefix string) (found []T) {
	for _, e := range r.events {
		if v, ok := e.Event.(T); ok && strings.HasPrefix(e.Node, prefix) {
			found = append(found, v)
		}
	}
	return found
}

func (r *rig) heard(ue string) int { return len(all[event.VoiceReceived](r, ue)) }

func (r *rig) changes(ue, how string) (n int) {
	for _, c := range all[event.CellChanged](r, ue) {
		if c.How == how {
			n++
		}
	}
	return n
}

func (r *rig) messages(prefix, name string) []event.Message {
	return slices.DeleteFunc(all[event.Message](r, prefix), func(m event.Message) bool { return m.Protocol+"."+m.Name != name })
}

func (r *rig) sent(prefix, name string) int { return len(r.messages(prefix, name)) }

// decoded returns the RRC messages of a type that the nodes sent.
func decoded[T rrc.Message](r *rig, prefix string) (found []T) {
	for _, m := range all[event.Message](r, prefix) {
		if m.Protocol == "rrc" {
			if v, err := rrc.Decode(rrc.Channel(m.Channel), m.Data); err != nil {
				r.t.Fatalf("%s: %v", m.Name, err)
			} else if v, ok := v.(T); ok {
				found = append(found, v)
			}
		}
	}
	return found
}

// elements returns the uplink MAC elements of one kind.
func (r *rig) elements(id mac.LCID) (found []mac.Element) {
	for _, b := range r.blocks {
		if b.Uplink {
			elements, _ := mac.ULSCH.Parse(nil, b.Data)
			found = append(found, slices.DeleteFunc(elements, func(e mac.Element) bool { return e.LCID != id })...)
		}
	}
	return found
}

func (r *rig) kpi(name string) results.KPI {
	r.t.Helper()
	for _, k := range r.results.KPIs() {
		if k.Name == name && k.Count > 0 {
			return k
		}
	}
	r.t.Fatalf("%s has no samples", name)
	return results.KPI{}
}

func (r *rig) equal(what string, got, want any) {
	r.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		r.t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func within[T int | time.Duration](r *rig, what string, got, least, most T) {
	r.t.Helper()
	if got < least || got > most {
		r.t.Errorf("%s: got %v, want %v to %v", what, got, least, most)
	}
}

func (r *rig) some(what string, got int) {
	r.t.Helper()
	within(r, what, got, 1, 1<<30)
}

// clean fails on an undecodable PDU or a warning.
func (r *rig) clean() {
	r.t.Helper()
	for _, e := range r.events {
		switch e.Event.(type) {
		case event.BadPDU, event.Warning:
			r.t.Fatalf("at %v %s reports %+v", e.Time, e.Node, e.Event)
		}
	}
}

// quiet lets calls and connections time out, and fails if any node still holds something.
func (r *rig) quiet(d time.Duration) {
	r.t.Helper()
	r.run(d)
	for _, n := range r.networkNodes() {
		for kind, count := range r.Held(n) {
			if count != 0 {
				r.t.Errorf("at %v %s still holds %d %s", r.Now(), n, count, kind)
			}
		}
	}
}

func (r *rig) networkNodes() (names []string) {
	for _, n := range r.lab.Plan.ENBs {
		names = append(names, n.Name)
	}
	for _, n := range r.lab.Plan.PDSs {
		names = append(names, n.Name)
	}
	return names
}

// twoSites has a talker and a listener in the west, and the given extra attributes
// for the core, both eNBs, the western and the eastern cell, the group and the listener.
func twoSites(o options) string {
	return fmt.Sprintf(`
pds "core" {;%s;}
enb "west" {;position = [0, 0];inactivity = "1s";%s;cell "a" {;%s;};}
enb "east" {;position = [1000, 0];inactivity = "1s";%s;cell "a" {;%s;};}
group "g" {;idle_timeout = "2s";%s;}
ue "talker" {;position = [100, 0];groups = [group.g];%s;}
ue "listener" {;position = [400, 0];groups = [group.g];%s;}
%s`, o.pds, o.west, o.cell, o.east, o.cell+";"+o.eastCell, o.group, o.talker, o.listener, o.more)
}

type options struct{ pds, west, east, cell, eastCell, group, talker, listener, more string }

func startTwo(t tester, o options) *rig {
	t.Helper()
	r := start(t, "%s", twoSites(o))
	r.run(1500 * ms) // both UEs fall idle
	return r
}

func (r *rig) talk(hold time.Duration) { r.do("ptt ue=ue.talker group=group.g hold=%v", hold) }

// keepConnected gives a UE a trickle of packets.
func (r *rig) keepConnected(ue string, d time.Duration) {
	r.do("send from=%s to=pds.core packets=%d interval=200ms", ue, d/(200*ms))
}

// clear fails unless the listener heard all but a few of the frames sent.
func (r *rig) clear(listener string, lost int) {
	r.t.Helper()
	sent := len(all[event.VoiceSent](r, "ue.talker"))
	r.some("frames sent", sent)
	within(r, listener+"'s frames", r.heard(listener), sent-lost, sent)
}
