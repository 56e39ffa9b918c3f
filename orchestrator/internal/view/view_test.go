package view

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/results"
)

// rig is a view of a lab on the embedded runtime.
type rig struct {
	*View
	t      testing.TB
	loaded *lang.Lab
	engine *engine.Engine
	at     time.Duration
}

// start takes a built-in name, or the text of a file.
func start(t testing.TB, source string) *rig {
	t.Helper()
	if strings.Contains(source, "{") {
		path := filepath.Join(t.TempDir(), "lab.hcl")
		if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
		source = path
	}
	lab, err := lang.Load(source, lang.Options{})
	if err != nil {
		t.Fatal(err)
	}
	collector := results.New(lab.Plan)
	r := &rig{View: New(lab.Plan, collector), t: t, loaded: lab}
	r.engine = engine.New(lab.Plan, hosting.Options{Seed: 1, Recorder: r.View, Observe: func(rec event.Record) {
		r.Observe(rec)
		collector.Observe(rec)
	}})
	for _, s := range lab.Scenarios {
		for _, a := range s.Actions {
			r.engine.Schedule(a)
		}
	}
	return r
}

func (r *rig) run(d time.Duration) {
	r.t.Helper()
	for end := r.at + d; r.at < end; r.Advance(r.at) {
		r.at += 20 * time.Millisecond
		if err := r.engine.RunUntil(r.at); err != nil {
			r.t.Fatal(err)
		}
	}
}

// do takes a step's kind, then NAME=VALUE for each attribute.
func (r *rig) do(step string) {
	r.t.Helper()
	words, attributes := strings.Fields(step), map[string]string{}
	for _, w := range words[1:] {
		name, value, _ := strings.Cut(w, "=")
		attributes[name] = value
	}
	actions, err := r.loaded.Step(words[0], attributes)
	if err != nil {
		r.t.Fatal(err)
	}
	for _, a := range actions {
		a.At += r.at + time.Millisecond
		r.engine.Schedule(a)
	}
}

func (r *rig) state(name string) Node {
	d, _ := r.Node(name)
	return d.State
}

// crowd is a lab of n UEs in one group.
func crowd(n int) string {
	return fmt.Sprintf(`lab "crowd" {}
pds "core" {}
enb "a" {
  position = [0, 0]
  cell "a" {}
}
group "all" {}
ue "u" {
  count    = %d
  position = [100 + count.index / 10, 0]
  groups   = [group.all]
}
`, n)
}

func TestEveryMessageHasAClause(t *testing.T) {
	known := start(t, "starter").results.Value().GetAttr("messages").AsValueMap()
	total := 0
	for protocol, names := range known {
		for name := range names.AsValueMap() {
			total++
			if c := clauses[MessageName{protocol, name}]; c.Document == "" || c.Clause == "" {
				t.Errorf("%s.%s needs a row in clause.go", protocol, name)
			}
		}
	}
	if total != len(clauses) {
		t.Errorf("%d rows for %d messages", len(clauses), total)
	}
}

func TestWhoTalksAndWhoHears(t *testing.T) {
	r := start(t, "demo")
	r.run(5 * time.Second)
	for name, want := range map[string][3]string{
		"ue.crew[0]": {"granted", "", "west.a"}, "ue.crew[2]": {"queued", "ue.crew[0]", "east.a"},
		"ue.chief": {"", "ue.crew[0]", "west.a"}, "ue.medic[0]": {"", "", "west.a"},
	} {
		if n := r.state(name); [3]string{n.Floor, n.Hearing, n.Cell} != want || !n.Registered {
			t.Errorf("%+v", n)
		}
	}
	if c := r.Since(0, Parts, 0).Calls; len(c) != 1 || c[0].State != "active" || c[0].Talker != "ue.crew[0]" {
		t.Errorf("%+v", c)
	}
	cursor := r.Since(0, nil, 0).Cursor
	r.run(19 * time.Second)
	u := r.Since(cursor, Parts, 1000)
	if len(u.Calls) != 3 || u.Topology != nil || slices.ContainsFunc(u.Calls, func(c Call) bool { return c.State != "ended" }) {
		t.Errorf("%+v", u.Calls)
	}
	if n := r.state("ue.chief"); n.Hearing != "" || n.Listening != "" {
		t.Errorf("%+v", n)
	}
	i := slices.IndexFunc(u.Samples, func(s Sample) bool { return s.Timing == "floor_grant_ms" })
	if i < 0 || u.Samples[i].Node != "ue.chief" || u.Timings[0].Limit.MS != 280 || u.Timings[0].Count != 3 {
		t.Errorf("%+v, %+v", u.Samples, u.Timings)
	}
	if again, _ := json.Marshal(r.Since(u.Cursor, Parts, 1000)); len(again) > 50 {
		t.Errorf("nothing changed, but: %s", again)
	}
}

func TestMessagesOfACall(t *testing.T) {
	r := start(t, "demo")
	r.run(24 * time.Second)
	var chart []string
	for _, m := range r.Messages(Filter{Call: 1}, keptMessages) {
		chart = append(chart, fmt.Sprintf("%s>%s %s.%s", m.From, m.To, m.Protocol, m.Name))
		if strings.Contains(m.From+m.To+m.UE+m.Group, "medic") {
			t.Errorf("of another call: %+v", m)
		}
	}
	for _, want := range []string{
		"ue.crew[0]>enb.west rrc.RRCConnectionRequest", "enb.west>ue.crew[0] rrc.RRCConnectionSetup",
		"enb.west>pds.core s1ap.InitialUEMessage", "ue.crew[0]>pds.core nas.CallRequest", "pds.core>enb.east t1ap.GroupPaging",
		"enb.east> rrc.TrunkingPaging", "enb.east>pds.core t1ap.InitialGroupContextSetupResponse", "enb.west> rrc.GroupCallConfig",
		"pds.core>ue.crew[0] nas.CallAccept", "enb.east>pds.core t1ap.GroupContextReleaseComplete",
	} {
		if !slices.Contains(chart, want) {
			t.Errorf("no %s in\n%s", want, strings.Join(chart, "\n"))
		}
	}
	all := r.Messages(Filter{}, keptMessages)
	for _, m := range all {
		if x, ok := r.Message(m.ID); !ok || x.Error != "" || !json.Valid(x.Decoded) || x.Clause.Document == "" {
			t.Errorf("%+v", x)
		}
	}
	if page := r.Messages(Filter{Before: all[5].ID}, 2); len(page) != 2 || page[1].ID != all[4].ID {
		t.Errorf("%+v", page)
	}
}

// UEs that start together contend for RNTIs, and each must still get its own messages.
func TestReceiversUnderContention(t *testing.T) {
	r := start(t, crowd(60))
	r.run(4 * time.Second)
	sent := map[string]int{}
	for _, m := range r.Messages(Filter{}, keptMessages) {
		switch m.Protocol + "." + m.Name {
		case "rrc.SecurityModeCommand":
			sent[m.To]++
		case "rrc.SecurityModeComplete":
			sent[m.From] += 10
		case "s1ap.InitialContextSetupRequest":
			sent[m.UE] += 100
		}
	}
	for i := range 60 {
		if name := fmt.Sprintf("ue.u[%d]", i); sent[name] != 111 {
			t.Errorf("%s: %d", name, sent[name])
		}
	}
}

func TestMessagesFollowAHandover(t *testing.T) {
	r := start(t, `lab "x" { include = ["demo"] }`)
	r.run(2 * time.Second)
	r.do("ptt ue=ue.patrol[0] group=group.traffic hold=9s")
	r.do("move node=ue.patrol[0] to=100,0 speed=200")
	r.run(10 * time.Second)
	var chart []string
	for _, m := range r.Messages(Filter{Node: "ue.patrol[0]"}, keptMessages) {
		chart = append(chart, fmt.Sprintf("%s>%s %s", m.From, m.To, m.Name))
	}
	for _, want := range []string{
		"enb.east>pds.core HandoverRequired", "pds.core>enb.west HandoverRequest", "enb.west>pds.core HandoverNotify",
		"ue.patrol[0]>enb.west RRCConnectionReconfigurationComplete", "enb.west>ue.patrol[0] DLInformationTransfer",
	} {
		if !slices.Contains(chart, want) {
			t.Errorf("no %s in %q", want, chart)
		}
	}
}

func TestGridShowsGroupAndTalker(t *testing.T) {
	r := start(t, "demo")
	r.run(3500 * time.Millisecond)
	for cell, talker := range map[string]bool{"west.a": true, "east.a": false} {
		g, _ := r.Grid(cell, 200)
		group, uplink := 0, 0
		for _, a := range g.Allocations {
			group += count(a.Kind == "group")
			uplink += count(a.Uplink && a.Node == "ue.crew[0]")
			if a.Subframe < g.From || a.Subframe > g.To || a.Count == 0 {
				t.Errorf("%+v", a)
			}
		}
		if g.To-g.From != 199 || group < 10 || uplink >= 10 != talker {
			t.Errorf("%s: %d group blocks, %d from the talker", cell, group, uplink)
		}
	}
}

func TestCoverageIsWhereACellCanBeSelected(t *testing.T) {
	r := start(t, crowd(2))
	radius := r.cells.all[0].info.CoverageM
	r = start(t, strings.Replace(crowd(2), "100 + count.index / 10", fmt.Sprintf("%v * (0.9 + count.index / 5)", radius), 1))
	r.run(3 * time.Second)
	if in, out := r.state("ue.u[0]"), r.state("ue.u[1]"); in.Cell != "a.a" || out.Cell != "" {
		t.Errorf("radius %v: %+v, %+v", radius, in, out)
	}
}

func TestMovesPathsAndLoss(t *testing.T) {
	r := start(t, crowd(3))
	r.run(2 * time.Second)
	r.do("ptt ue=ue.u[0] group=group.all hold=2s")
	r.do("move node=ue.u[0] to=100,200 speed=100")
	r.run(time.Second)
	if n := r.state("ue.u[0]"); math.Abs(n.Position[1]-100) > 11 || n.Heading == nil {
		t.Errorf("at %v", n.Position)
	}
	r.do("cut between=ue.u[1],enb.a")
	r.run(200 * time.Millisecond)
	cut := r.Since(0, Parts, 0)
	r.do("restore between=enb.a,ue.u[1]")
	r.run(3 * time.Second)
	u := r.Since(cut.Cursor, Parts, 100)
	if len(cut.Paths) != 1 || cut.Paths[0].State != "cut" || u.Paths == nil || len(u.Paths) != 0 {
		t.Errorf("%+v, then %+v", cut.Paths, u.Paths)
	}
	lost := 0
	for _, p := range r.Since(0, Parts, 100).Voice {
		lost += p.Lost
	}
	deaf, _ := r.Node("ue.u[1]")
	if lost < 9 || lost != deaf.VoiceFramesLost || *r.state("ue.u[0]").Position != [2]float64{100, 200} {
		t.Errorf("%d lost, %+v", lost, deaf)
	}
}

func TestDocumentIsRepeatableAndHasNoKeys(t *testing.T) {
	var dumps [2][]byte
	for i := range dumps {
		r := start(t, "demo")
		r.run(3 * time.Second)
		r.Failed(2)
		r.run(2 * time.Second)
		r.Finish()
		d := r.Document()
		f := d.Failures[0]
		if len(f.Events) != failureEvents || f.Events[failureEvents-1].TimeUS > f.TimeUS || len(d.Explained) != len(d.Messages) || d.Grids[1] == nil {
			t.Errorf("%+v", f)
		}
		dumps[i], _ = json.Marshal(d)
		if bytes.Contains(dumps[i], fmt.Appendf(nil, "%x", r.lab.UEs[0].K[:])) {
			t.Error("a key is shown")
		}
	}
	if len(dumps[0]) == 0 || !bytes.Equal(dumps[0], dumps[1]) {
		t.Error("the documents differ")
	}
}

func TestOldItemsGiveWay(t *testing.T) {
	r := start(t, "starter")
	id := r.lab.Groups[0].ID
	for i := range 2 * keptMessages {
		for _, e := range []event.Event{event.Message{Protocol: "x"}, event.KeyPressed{Group: id}, event.KeyReleased{Group: id}} {
			r.Observe(event.Record{Time: time.Duration(i), Node: "ue.leader", Event: e})
		}
		r.Say(0, "call", "text")
	}
	u := r.Since(1, Parts, math.MaxInt32)
	if len(u.Messages) != keptMessages || len(u.Log) != keptLines || len(u.Calls) != keptCalls ||
		!slices.Equal(u.Gaps, []string{"calls", "messages", "log", "events"}) {
		t.Errorf("%d messages, %d lines, %d calls, gaps %v", len(u.Messages), len(u.Log), len(u.Calls), u.Gaps)
	}
	if _, ok := r.Message(2); ok {
		t.Error("the first message is still there")
	}
}

func FuzzMessage(f *testing.F) {
	r := start(f, "starter")
	r.run(3 * time.Second)
	r.do("ptt ue=ue.leader group=" + groupName(r.lab.Groups[0]) + " hold=100ms")
	r.run(time.Second)
	seen := map[MessageName]bool{}
	for i := range r.events.len() {
		rec := r.events.at(i).item
		if m, ok := rec.Event.(event.Message); ok && !seen[MessageName{m.Protocol, m.Name}] {
			seen[MessageName{m.Protocol, m.Name}] = true
			f.Add(rec.Node, m.Protocol, m.Name, m.Channel, m.Peer, []byte(m.Data))
		}
	}
	f.Fuzz(func(t *testing.T, from, protocol, name, channel, peer string, data []byte) {
		if r.byName[from] == nil {
			return
		}
		r.Observe(event.Record{Time: r.at, Node: from, Event: event.Message{Protocol: protocol, Name: name, Channel: channel, Peer: peer, Data: data}})
		if x, ok := r.Message(r.Messages(Filter{}, 1)[0].ID); !ok || (x.Error == "") != json.Valid(x.Decoded) {
			t.Errorf("%+v", x)
		}
	})
}

// BenchmarkUpdate is what one client costs the lab for each update, while 2,000 UEs are in a call.
func BenchmarkUpdate(b *testing.B) {
	r := start(b, crowd(2000))
	r.run(40 * time.Second)
	r.do("ptt ue=ue.u[0] group=group.all hold=30s")
	r.run(2 * time.Second)
	cursor := r.seq
	r.run(100 * time.Millisecond)
	for b.Loop() {
		r.Since(cursor, Parts, 500)
	}
	delta, _ := json.Marshal(r.Since(cursor, Parts, 500))
	whole, _ := json.Marshal(r.Since(0, []string{"topology", "nodes"}, 0))
	b.ReportMetric(float64(len(whole)), "map-bytes")
	b.ReportMetric(float64(len(delta)), "bytes")
	b.ReportMetric(float64(r.Figures().UEs["hearing"]), "hearing")
}

func TestFailureKeepsEarlierEventsOfItsNodes(t *testing.T) {
	r := start(t, "demo")
	r.Observe(event.Record{Node: "ue.crew[1]", Event: event.Warning{Text: "the cause"}})
	for range 2 * failureEvents {
		r.Observe(event.Record{Node: "ue.chief", Event: event.Warning{Text: "noise"}})
	}
	r.Failed(0, "ue.crew[1].attached", "kpi")
	events := r.Document().Failures[0].Events
	if len(events) <= failureEvents || events[len(events)-failureEvents-1].Event != (event.Warning{Text: "the cause"}) {
		t.Errorf("%+v", events)
	}
}

func TestHistoryStartsWhereItsOldestChangeEnded(t *testing.T) {
	r := start(t, "demo")
	move := func(name string, x float64) {
		r.Observe(event.Record{Time: r.now, Node: name, Event: event.Moved{To: [2]float64{x, 0}}})
		r.Advance(r.now)
	}
	move("ue.chief", 77)
	for i := range keptHistory {
		move("ue.crew[0]", float64(i))
	}
	d := r.Document()
	i := slices.IndexFunc(d.History, func(n Node) bool { return n.Name == "ue.chief" })
	if len(d.History) != len(d.Nodes)+keptHistory || i >= len(d.Nodes) || d.History[i].Position[0] != 77 || !slices.Contains(d.Gaps, "history") {
		t.Errorf("%d states, gaps %v, %+v", len(d.History), d.Gaps, d.History[i])
	}
}

func TestConstellationStaysUntilTheNextBlock(t *testing.T) {
	r := start(t, "demo")
	r.Observe(event.Record{Time: time.Second, Node: "ue.chief", Event: event.Baseband{Channel: "pdsch", Constellation: [][2]int{{71, -71}}}})
	r.Observe(event.Record{Time: 2 * time.Second, Node: "ue.chief", Event: event.Baseband{SpectrumDBm: []int{-120}}})
	n, _ := r.Node("ue.chief")
	if b := n.Baseband; b.TimeUS != 2e6 || b.BlockUS != 1e6 || len(b.Constellation) != 1 || len(b.SpectrumDBm) != 1 {
		t.Errorf("%+v", b)
	}
	if slices.ContainsFunc(r.Since(0, Parts, keptEvents).Events, func(e Event) bool { return e.Kind == "baseband" }) {
		t.Error("samples crowd the events")
	}
}
