// Package expect judges the order and timing of messages, as a scenario's expect
// blocks state them. It keeps no history: only the messages that still wait for an answer.
package expect

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/fault"
)

// Rule is an expect block. It has a Message, a Sequence or a Playback.
type Rule struct {
	Message, After *plan.Selector
	Sequence       []plan.Selector
	Never          bool
	// Within is zero for no limit.
	Within, NotBefore time.Duration
	// From and Until bound the messages that count or, with After, those that need an answer.
	From, Until time.Duration
	// Playback is the label of a play step that must reach its end without a difference.
	Playback string
}

// String words the rule as a statement.
func (r Rule) String() string {
	var text string
	switch {
	case r.Playback != "":
		return "the lab does as in " + r.Playback
	case r.Sequence != nil:
		var names []string
		for i := range r.Sequence {
			names = append(names, fault.Describe(&r.Sequence[i]))
		}
		text = strings.Join(names, ", then ")
	case r.After == nil && r.Never:
		text = fault.Describe(r.Message) + " is never sent"
	case r.After == nil:
		text = fault.Describe(r.Message) + " is sent"
	case r.Never:
		text = fault.Describe(r.Message) + " never follows " + fault.Describe(r.After)
	default:
		text = fault.Describe(r.Message) + " follows each " + fault.Describe(r.After)
	}
	if r.NotBefore > 0 {
		text += fmt.Sprintf(" no sooner than %v", r.NotBefore)
	}
	if r.Within > 0 {
		text += fmt.Sprintf(" within %v", r.Within)
	}
	return text
}

// sighting is a message that was sent.
type sighting struct {
	at         time.Duration
	node, name string
}

func (s sighting) String() string { return fmt.Sprintf("%s from %s at %v", s.name, s.node, s.at) }

// Watch follows one rule through a run.
type Watch struct {
	Rule
	// settled is set once the outcome is certain, and failure is then empty or final.
	settled bool
	failure string
	// waiting has the After messages yet to be answered, oldest first.
	waiting  []sighting
	answered int
	// runs has, for each length, the latest start of the Sequence that got that far.
	runs [][]sighting
	// fastest has the ends of the quickest whole Sequence, which was still too slow.
	fastest *[2]sighting
	// lost is the latest message that would have counted, had a step not dropped it.
	lost *sighting
}

// Observe takes the next event.
func (w *Watch) Observe(rec event.Record) {
	if w.settled {
		return
	}
	switch e := rec.Event.(type) {
	case event.Played:
		if e.Label == w.Playback {
			w.settle(e.Difference)
		}
	case event.Message:
		if rec.Time < w.From || w.Playback != "" {
			return
		}
		is := func(s *plan.Selector) bool { return s != nil && fault.Selects(s, rec.Node, e) }
		counts := is(w.Message) || slices.ContainsFunc(w.Sequence, func(s plan.Selector) bool { return is(&s) })
		if !counts && !is(w.After) {
			return
		}
		s := sighting{rec.Time, rec.Node, e.Protocol + "." + e.Name}
		switch {
		case strings.Contains(e.Faults, plan.Drop):
			if counts {
				w.lost = &s
			}
		case w.After != nil:
			w.follow(s, counts, is(w.After))
		case s.at > w.Until:
		case w.Sequence != nil:
			w.extend(s, is)
		default:
			w.single(s)
		}
	}
}

func (w *Watch) settle(failure string) { w.settled, w.failure, w.waiting = true, failure, nil }

func (w *Watch) late(since, at time.Duration) bool { return w.Within > 0 && at-since > w.Within }

func (w *Watch) single(s sighting) {
	switch {
	case w.Never && !w.late(w.From, s.at):
		w.settle(fmt.Sprintf("%s sent %s at %v", s.node, s.name, s.at))
	case !w.Never && w.late(w.From, s.at):
		w.settle(fmt.Sprintf("the first was %v, which is %v too late", s, s.at-w.From-w.Within))
	case !w.Never && s.at-w.From < w.NotBefore:
		w.settle(fmt.Sprintf("the first was %v, which is %v too soon", s, w.From+w.NotBefore-s.at))
	default:
		w.settle("")
	}
}

// follow pairs each After message with the first Message that no earlier one has taken.
func (w *Watch) follow(s sighting, answers, asks bool) {
	if answers && len(w.waiting) > 0 {
		first := w.waiting[0]
		gap := s.at - first.at
		switch late := w.late(first.at, s.at); {
		case w.Never && late:
		case w.Never, late, gap < w.NotBefore:
			w.settle(fmt.Sprintf("%v came %v after %v", s, gap, first))
			return
		default:
			w.waiting, w.answered = w.waiting[1:], w.answered+1
		}
	}
	switch {
	case !asks || s.at > w.Until:
	case w.Never:
		w.waiting = append(w.waiting[:0], s)
	case len(w.waiting) < mostWaiting:
		w.waiting = append(w.waiting, s)
	default:
		w.settle(fmt.Sprintf("nothing followed %v, nor the %d after it", w.waiting[0], mostWaiting))
	}
}

// mostWaiting is more than a lab has nodes.
const mostWaiting = 100_000

// extend lets a message lengthen each run that waits for it. Of two runs of one length
// the later is kept, which has more time left.
func (w *Watch) extend(s sighting, is func(*plan.Selector) bool) {
	if w.runs == nil {
		w.runs = make([][]sighting, len(w.Sequence)+1)
	}
	for n := len(w.Sequence) - 1; n >= 0; n-- {
		if (n == 0 || w.runs[n] != nil) && is(&w.Sequence[n]) {
			w.runs[n+1] = append(slices.Clip(w.runs[n]), s)
		}
	}
	if whole := w.runs[len(w.Sequence)]; whole != nil {
		if took := s.at - whole[0].at; w.fastest == nil || took < w.fastest[1].at-w.fastest[0].at {
			w.fastest = &[2]sighting{whole[0], s}
		}
		if w.runs[len(w.Sequence)] = nil; !w.late(whole[0].at, s.at) {
			w.settle("")
		}
	}
}
