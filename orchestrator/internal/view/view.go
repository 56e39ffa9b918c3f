// Package view is the model that the dashboard and reports draw. It knows only
// the plan, the events and what a hosting.Recorder is given, and its memory does
// not grow with the length of a run. docs/api.md describes its JSON.
//
// A View is used from one goroutine. What its methods return is a copy, which
// any goroutine may keep.
package view

import (
	"net/netip"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/report/narrate"
	"trunklab/orchestrator/internal/results"
)

// How many of the latest items are kept.
const (
	keptMessages = 20_000
	keptEvents   = 10_000
	keptLines    = 5_000
	keptCalls    = 1_000
	keptSamples  = 5_000
	keptVoice    = 5_000
	keptHistory  = 20_000
	// keptBlocks is for each cell.
	keptBlocks = 4_096
)

// View follows one run of a lab.
type View struct {
	lab     *plan.Lab
	results *results.Collector
	now     time.Duration
	// source is the node of the latest event.
	source string
	// seq numbers every change. A cursor is a value that it once had.
	seq uint64

	nodes  []*member
	byName map[string]*member
	// known maps IMSIs, user numbers and wired addresses to nodes.
	known   map[string]*member
	dirty   []*member
	history ring[Node]
	paths   paths
	swept   time.Duration

	cells cells
	peers peers

	meshes meshes

	groups map[ident.GroupID]*group
	calls  []*call
	// forgotten is the latest change to a call that is no longer kept.
	forgotten uint64
	voice     voice

	timings  timings
	messages ring[message]
	events   ring[event.Record]
	// lines is the commentary, and signals its far more numerous protocol detail.
	lines, signals ring[Line]
	failures       []Failure
	totals         totals
	services       services
}

// New returns the view of a lab in which nothing has happened yet. It must be
// given each event before the collector is.
func New(lab *plan.Lab, collector *results.Collector) *View {
	v := &View{
		lab: lab, results: collector, seq: 1,
		byName: map[string]*member{}, known: map[string]*member{}, groups: map[ident.GroupID]*group{},
		history:  ring[Node]{size: keptHistory},
		messages: ring[message]{size: keptMessages}, events: ring[event.Record]{size: keptEvents},
		lines: ring[Line]{size: keptLines}, signals: ring[Line]{size: keptLines},
		paths: paths{changed: 1, history: ring[PathChange]{size: keptHistory}}, peers: newPeers(), voice: newVoice(), totals: newTotals(),
	}
	v.addNodes()
	v.addCells()
	for _, g := range lab.Groups {
		v.groups[g.ID] = &group{name: groupName(g), listeners: map[*member]bool{}}
	}
	v.addServices()
	for _, n := range v.nodes {
		n.earliest = n.Node
	}
	v.timings = newTimings(collector.KPIs())
	collector.Watch(v.sample)
	return v
}

func (v *View) next() uint64 {
	v.seq++
	return v.seq
}

// Observe takes the next event.
func (v *View) Observe(r event.Record) {
	v.now, v.source = r.Time, r.Node
	n := v.byName[r.Node]
	switch e := r.Event.(type) {
	case event.VoiceReceived:
		if n != nil {
			v.voiceReceived(n, e)
		}
		return
	case event.VoiceSent:
		if n != nil {
			v.voiceSent(n, e)
		}
		return
	case event.Baseband:
		if n != nil {
			v.looked(n, e)
		}
		return
	case event.Message:
		v.totals.messages[MessageName{e.Protocol, e.Name}]++
		if e.Repeat {
			return
		}
		if n != nil {
			v.message(n, e)
		}
	case event.PacketReceived, event.VideoSent, event.VideoReceived, event.Recorded:
		v.totals.events[e.Kind()]++
		return
	default:
		v.totals.events[e.Kind()]++
		if n != nil {
			v.nodeEvent(n, e)
			v.callEvent(n, e)
			v.serviceEvent(n, r)
		}
	}
	v.events.add(v.next(), r)
}

// sweepEvery is how often moving nodes and silent listeners are looked at.
const sweepEvery = 100 * time.Millisecond

// Advance tells the view that the lab has run up to now. Changes to nodes show
// only after it.
func (v *View) Advance(now time.Duration) {
	v.now = now
	if now-v.swept >= sweepEvery {
		v.swept = now
		for _, n := range v.nodes {
			v.sweep(n)
		}
		v.settleVoice(now - voiceDeadline)
		v.closeSample(now - bucket)
		v.keepGrids()
	}
	for _, n := range v.dirty {
		n.dirty, n.changed, n.TimeUS = false, v.next(), now.Microseconds()
		v.remember(n)
	}
	v.dirty = v.dirty[:0]
}

// Line is a line of the commentary.
type Line struct {
	ID     uint64 `json:"id"`
	TimeUS int64  `json:"time_us"`
	Topic  string `json:"topic"`
	Text   string `json:"text"`
}

// Say takes a line of the commentary.
func (v *View) Say(at time.Duration, topic, text string) {
	to, id := &v.lines, v.next()
	if topic == narrate.Signal {
		to = &v.signals
	}
	to.add(id, Line{id, at.Microseconds(), topic, text})
}

// Packet implements hosting.Recorder.
func (v *View) Packet(_ time.Duration, p *node.Packet) {
	v.totals.wireBytes[p.Transport] += len(p.Data)
}

// Associate implements hosting.Recorder. Events say all that is needed.
func (*View) Associate(time.Duration, netip.AddrPort, netip.AddrPort) {}

// Abort implements hosting.Recorder. Events say all that is needed.
func (*View) Abort(time.Duration, netip.AddrPort, netip.AddrPort) {}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
