package view

import (
	"math"
	"slices"
	"sort"
	"strings"
	"time"
)

// Format is the version of Document. A new field leaves it alone.
const Format = 1

const (
	// keptFailures have their last failureEvents each, and namedEvents before those.
	keptFailures  = 50
	failureEvents = 100
	namedEvents   = 30
	// explainedMessages bounds the size of a Document: see worthExplaining.
	explainedMessages = 2_000
)

// Document is a run as a report draws it. The same run gives the same bytes.
type Document struct {
	Format int `json:"format"`
	Update
	// Explained has the contents of some of Messages: see worthExplaining.
	Explained map[uint64]Contents `json:"explained"`
	Details   []Detail            `json:"details"`
	// History has each node's earliest state that is kept, and then the states
	// that the nodes went through, in the order of time.
	History     []Node       `json:"history"`
	PathHistory []PathChange `json:"path_history,omitempty"`
	// Grids has, by ID of a call, its caller's cell as it began.
	Grids    map[int]*Grid `json:"grids"`
	Failures []Failure     `json:"failures"`
}

// PathChange is a path's being cut, impaired or restored.
type PathChange struct {
	TimeUS int64 `json:"time_us"`
	Path
}

// remember adds a node's present state to the history.
func (v *View) remember(n *member) {
	if v.history.len() == v.history.size {
		oldest := v.history.at(0).item
		v.byName[oldest.Name].earliest = oldest
	}
	v.history.add(n.changed, n.Node)
}

// Failure is what led up to a failed assertion.
type Failure struct {
	// Assertion is its index among the run's verdicts.
	Assertion int   `json:"assertion"`
	TimeUS    int64 `json:"time_us"`
	// Events leaves out speech frames, test packets and periodic repetitions.
	Events []Event `json:"events"`
}

// Failed keeps the latest events, for an assertion that has just failed. In a busy
// lab those say little, so it adds earlier ones of the nodes that the assertion's
// references, such as "ue.anna.attached", lead to.
func (v *View) Failed(assertion int, references ...string) {
	if len(v.failures) >= keptFailures {
		return
	}
	named := map[string]bool{}
	for _, r := range references {
		if parts := strings.SplitN(r, ".", 3); len(parts) > 1 {
			named[parts[0]+"."+parts[1]] = true
		}
	}
	var events []Event
	for i := v.events.len() - 1; i >= 0 && len(events) < failureEvents+namedEvents; i-- {
		if s := v.events.at(i); len(events) < failureEvents || named[s.item.Node] {
			events = append(events, showEvent(s.seq, s.item))
		}
	}
	slices.Reverse(events)
	v.failures = append(v.failures, Failure{assertion, v.now.Microseconds(), events})
}

// Finish ends the run: it publishes the last second of each series. Frames that
// may still be on their way are left out.
func (v *View) Finish() {
	const never = time.Duration(math.MaxInt64)
	v.settleVoice(v.now - voiceDeadline)
	v.closeVoice(never)
	v.closeSample(never)
}

// Document returns all that the view has kept.
func (v *View) Document() Document {
	parts := slices.DeleteFunc(slices.Clone(Parts), func(p string) bool { return p == "events" || p == "signals" })
	d := Document{
		Format: Format, Update: v.Since(0, parts, keptMessages),
		Explained: map[uint64]Contents{}, Grids: map[int]*Grid{}, Failures: append([]Failure{}, v.failures...),
	}
	changes, gap := latest(&v.history, 0, keptHistory, itself)
	if gap {
		d.Gaps = append(d.Gaps, "history")
	}
	d.PathHistory, _ = latest(&v.paths.history, 0, keptHistory, itself)
	for _, m := range v.worthExplaining(d.Messages) {
		if _, done := d.Explained[m.ID]; !done {
			d.Explained[m.ID] = v.explain(m)
		}
	}
	for _, n := range v.nodes {
		detail, _ := v.Node(n.Name)
		d.Details, d.History = append(d.Details, detail), append(d.History, n.earliest)
	}
	d.History = append(d.History, changes...)
	for _, c := range v.calls {
		if c.grid != nil {
			d.Grids[c.ID] = c.grid
		}
	}
	return d
}

// worthExplaining returns the latest messages, the first that belong to calls,
// and those just before each failure. Some may come twice.
func (v *View) worthExplaining(all []Message) (chosen []Message) {
	for _, m := range all {
		if m.Call != 0 && len(chosen) < explainedMessages {
			chosen = append(chosen, m)
		}
	}
	for _, f := range v.failures {
		end := sort.Search(len(all), func(i int) bool { return all[i].TimeUS > f.TimeUS })
		chosen = append(chosen, all[max(0, end-failureEvents):end]...)
	}
	return append(chosen, all[max(0, len(all)-explainedMessages):]...)
}
