package view

import (
	"maps"
	"slices"
	"time"

	"trunklab/internal/node"
)

// totals count from the start of the run.
type totals struct {
	messages  map[MessageName]int
	events    map[string]int
	wireBytes [2]int
	calls     int

	voiceSent, voiceReceived, voiceExpected, voiceLost int
}

func newTotals() totals {
	// A series that starts at zero shows its first increase.
	t := totals{messages: map[MessageName]int{}, events: map[string]int{}}
	for name := range clauses {
		t.messages[name] = 0
	}
	for _, kind := range []string{
		"call_started", "call_rejected", "floor_granted", "floor_queued", "floor_denied", "floor_revoked",
		"attach_failed", "cell_lost", "cell_changed", "bad_pdu", "discarded", "warning",
	} {
		t.events[kind] = 0
	}
	return t
}

// Figures are the numbers that metrics are made of. None is kept for each UE or group.
type Figures struct {
	Time time.Duration
	// Nodes and Powered count by kind, and UEs by each state that they are in.
	Nodes, Powered, UEs map[string]int
	Sites               []Node
	Cells               []CellFigures
	Meshes              []MeshFigures
	ActiveCalls         int
	Messages            map[MessageName]int
	Events              map[string]int
	Timings             []Histogram

	VoiceSent, VoiceReceived, VoiceExpected, VoiceLost int
	UDPBytes, SCTPBytes                                int
}

// CellFigures are the numbers of one cell.
type CellFigures struct {
	CellInfo
	Idle, Connected  int
	Downlink, Uplink Load
}

// Figures returns the present numbers.
func (v *View) Figures() Figures {
	t := &v.totals
	f := Figures{
		Time: v.now, Nodes: map[string]int{}, Powered: map[string]int{}, UEs: map[string]int{},
		Messages: maps.Clone(t.messages), Events: maps.Clone(t.events), Timings: slices.Clone(v.timings.histograms),
		VoiceSent: t.voiceSent, VoiceReceived: t.voiceReceived, VoiceExpected: t.voiceExpected, VoiceLost: t.voiceLost,
		UDPBytes: t.wireBytes[node.UDP], SCTPBytes: t.wireBytes[node.SCTP], Meshes: v.meshes.figures(),
	}
	idle, connected := map[string]int{}, map[string]int{}
	for _, n := range v.nodes {
		f.Nodes[n.info.Kind]++
		f.Powered[n.info.Kind] += count(n.Powered)
		if n.cells != nil {
			f.Sites = append(f.Sites, n.Node)
		}
		if n.info.Kind == "ue" {
			f.UEs["attached"] += count(n.Attached)
			f.UEs["registered"] += count(n.Registered)
			f.UEs["connected"] += count(n.Connected)
			f.UEs["talking"] += count(n.Floor == granted)
			f.UEs["hearing"] += count(n.Hearing != "")
			idle[n.Cell] += count(!n.Connected)
			connected[n.Cell] += count(n.Connected)
		}
	}
	for _, c := range v.cells.all {
		f.Cells = append(f.Cells, CellFigures{c.info, idle[c.info.Name], connected[c.info.Name], c.load[0], c.load[1]})
	}
	for _, c := range v.calls {
		f.ActiveCalls += count(c.State == active)
	}
	return f
}

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}
