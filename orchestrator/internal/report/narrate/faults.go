package narrate

import (
	"fmt"
	"slices"

	"trunklab/internal/event"
)

// fault narrates what steps do to messages.
func (n *Narrator) fault(node string, ev event.Event) bool {
	switch e := ev.(type) {
	case event.FaultSet:
		n.one(Network, fmt.Sprintf("a %s step waits for %s", e.Step, e.Messages))
	case event.FaultHit:
		n.many(Problem, node, fmt.Sprintf(": a %s step hit %s", e.Step, e.Message))
	case event.Played:
		if e.Difference != "" {
			n.one(Problem, fmt.Sprintf("the lab differs from %s, at %s", e.Label, e.Difference))
		} else {
			n.one(Network, fmt.Sprintf("the lab did as in %s, for all %s", e.Label, count(e.Messages, "message")))
		}
	default:
		return false
	}
	return true
}

// waitingFaults are the faults that have not yet hit all that they were set for.
type waitingFaults []waitingFault

type waitingFault struct {
	event.Record
	set  event.FaultSet
	hits int
}

func (w *waitingFaults) observe(r event.Record) {
	switch e := r.Event.(type) {
	case event.FaultSet:
		*w = append(*w, waitingFault{Record: r, set: e})
	case event.FaultHit:
		if at := slices.IndexFunc(*w, func(f waitingFault) bool { return f.set.ID == e.ID }); at >= 0 {
			f := &(*w)[at]
			if f.hits++; f.hits >= f.set.Times {
				*w = slices.Delete(*w, at, at+1)
			}
		}
	}
}

func (w waitingFaults) lines() (lines []string) {
	for _, f := range w[:min(len(w), mostFaults)] {
		step := fmt.Sprintf("the %s step at %v", f.set.Step, f.Time)
		if f.hits == 0 {
			lines = append(lines, fmt.Sprintf("%s never matched: it waited in vain for %s", step, f.set.Messages))
		} else {
			lines = append(lines, fmt.Sprintf("%s hit only %d of %d %s", step, f.hits, f.set.Times, f.set.Messages))
		}
	}
	if len(w) > mostFaults {
		lines = append(lines, "and "+count(len(w)-mostFaults, "other step")+" hit too few messages")
	}
	return lines
}
