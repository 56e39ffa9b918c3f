package view

import (
	"cmp"
	"slices"

	"trunklab/internal/event"
)

// Update is what changed after a cursor; after cursor 0, that is everything.
// Nodes and Calls replace those of the same name or ID, Paths and Timings replace
// all before them, and the other lists continue.
type Update struct {
	Cursor   uint64    `json:"cursor"`
	TimeUS   int64     `json:"time_us"`
	Topology *Topology `json:"topology,omitempty"`
	Nodes    []Node    `json:"nodes,omitempty"`
	Paths    []Path    `json:"paths,omitzero"`
	Calls    []Call    `json:"calls,omitempty"`
	Timings  []Timing  `json:"timings,omitempty"`
	Samples  []Sample  `json:"samples,omitempty"`
	Voice    []Voice   `json:"voice,omitempty"`
	Messages []Message `json:"messages,omitempty"`
	Log      []Line    `json:"log,omitempty"`
	Events   []Event   `json:"events,omitempty"`
	Dispatch *Dispatch `json:"dispatch,omitempty"`
	Health   *Health   `json:"health,omitempty"`
	// Gaps names the parts from which older items are missing.
	Gaps []string `json:"gaps,omitempty"`
}

// Event is a line of events.jsonl.
type Event struct {
	TimeUS int64       `json:"time_us"`
	Node   string      `json:"node"`
	Kind   string      `json:"kind"`
	Event  event.Event `json:"event"`
}

func showEvent(_ uint64, r event.Record) Event {
	return Event{r.Time.Microseconds(), r.Node, r.Event.Kind(), r.Event}
}

// Parts are what an Update can have. "signals" adds protocol detail to its Log.
var Parts = []string{"topology", "nodes", "paths", "calls", "timings", "samples", "voice", "messages", "log", "signals", "events", "dispatch", "health"}

// Since returns the named parts of what changed after a cursor, with at most limit
// items of each list that continues. A cursor of another run counts as 0.
func (v *View) Since(cursor uint64, parts []string, limit int) Update {
	if cursor > v.seq {
		cursor = 0
	}
	u := Update{Cursor: v.seq, TimeUS: v.now.Microseconds()}
	for _, part := range Parts {
		if slices.Contains(parts, part) && (v.continued(&u, part, cursor, limit) || v.replaced(&u, part, cursor)) {
			u.Gaps = append(u.Gaps, part)
		}
	}
	return u
}

func (v *View) replaced(u *Update, part string, cursor uint64) (gap bool) {
	switch {
	case part == "topology" && cursor == 0:
		u.Topology = v.topology()
	case part == "paths" && v.paths.changed > cursor:
		u.Paths = append([]Path{}, v.paths.all...)
	case part == "timings" && v.timings.changed > cursor:
		u.Timings = v.summaries()
	case part == "dispatch" && v.services.dispatchChanged > cursor:
		u.Dispatch = v.dispatch()
	case part == "health" && v.services.healthChanged > cursor:
		u.Health = v.Health()
	case part == "nodes":
		for _, n := range v.nodes {
			if n.changed > cursor {
				u.Nodes = append(u.Nodes, n.Node)
			}
		}
	case part == "calls":
		for _, c := range v.calls {
			if c.changed > cursor {
				u.Calls = append(u.Calls, c.Call)
			}
		}
		return v.forgotten > cursor
	}
	return false
}

func (v *View) continued(u *Update, part string, cursor uint64, limit int) (gap bool) {
	switch part {
	case "samples":
		seconds, older := latest(&v.timings.seconds, cursor, limit, itself)
		u.Samples, gap = latest(&v.timings.samples, cursor, limit, itself)
		u.Samples = append(u.Samples, seconds...)
		return gap || older
	case "voice":
		u.Voice, gap = latest(&v.voice.points, cursor, limit, itself)
	case "messages":
		u.Messages, gap = latest(&v.messages, cursor, limit, showMessage)
	case "events":
		u.Events, gap = latest(&v.events, cursor, limit, showEvent)
	case "log", "signals":
		from := &v.lines
		if part == "signals" {
			from = &v.signals
		}
		var lines []Line
		lines, gap = latest(from, cursor, limit, itself)
		u.Log = append(u.Log, lines...)
		slices.SortFunc(u.Log, func(a, b Line) int { return cmp.Compare(a.ID, b.ID) })
	}
	return gap
}
