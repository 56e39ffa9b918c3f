package view

import (
	"math"
	"slices"
	"time"
)

// Format is the version of Document. A new field leaves it alone.
const Format = 1

const (
	// keptFailures have their last failureEvents each.
	keptFailures  = 50
	failureEvents = 100
	// explainedMessages bounds the size of a Document.
	explainedMessages = 2_000
)

// Document is a run as a report draws it. The same run gives the same bytes.
type Document struct {
	Format int `json:"format"`
	Update
	// Explained has the contents of the latest of Messages.
	Explained map[uint64]Contents `json:"explained"`
	Details   []Detail            `json:"details"`
	// History has the states that the nodes went through, in the order of time.
	History []Node `json:"history"`
	// Grids has, by ID of a call, its caller's cell as it began.
	Grids    map[int]*Grid `json:"grids"`
	Failures []Failure     `json:"failures"`
}

// Failure is what led up to a failed assertion.
type Failure struct {
	// Assertion is its index among the run's verdicts.
	Assertion int   `json:"assertion"`
	TimeUS    int64 `json:"time_us"`
	// Events leaves out speech frames, test packets and periodic repetitions.
	Events []Event `json:"events"`
}

// Failed keeps the latest events, for an assertion that has just failed.
func (v *View) Failed(assertion int) {
	if len(v.failures) < keptFailures {
		events, _ := latest(&v.events, 0, failureEvents, showEvent)
		v.failures = append(v.failures, Failure{assertion, v.now.Microseconds(), events})
	}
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
	var gap bool
	if d.History, gap = latest(&v.history, 0, keptHistory, itself); gap {
		d.Gaps = append(d.Gaps, "history")
	}
	for _, m := range d.Messages[max(0, len(d.Messages)-explainedMessages):] {
		d.Explained[m.ID] = v.explain(m)
	}
	for _, n := range v.nodes {
		detail, _ := v.Node(n.Name)
		d.Details = append(d.Details, detail)
	}
	for _, c := range v.calls {
		if c.grid != nil {
			d.Grids[c.ID] = c.grid
		}
	}
	return d
}
