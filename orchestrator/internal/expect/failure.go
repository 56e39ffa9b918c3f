package expect

import (
	"fmt"
	"time"

	"trunklab/orchestrator/internal/fault"
)

// Failure says why the rule does not hold in a run that ends now, or is empty.
func (w *Watch) Failure(now time.Duration) string {
	failure := w.failure
	if !w.settled {
		failure = w.unsettled(now)
	}
	if failure == "" {
		return ""
	}
	if w.lost != nil && !w.Never {
		failure += fmt.Sprintf("; a step dropped %v", w.lost)
	}
	return failure
}

func (w *Watch) unsettled(now time.Duration) string {
	switch {
	case w.Playback != "":
		return "the scenario ended first: make it longer, and check that both nodes are on"
	case w.Sequence != nil:
		return w.brokenSequence()
	case w.After == nil && w.Never:
		return ""
	case w.After == nil:
		return "none was sent" + w.window(now)
	case len(w.waiting) == 0 && w.answered == 0:
		return "no " + fault.Describe(w.After) + " was sent" + w.window(now) + ", so there is nothing to judge"
	case w.Never, len(w.waiting) == 0:
		return ""
	case w.Within > 0 && now-w.waiting[0].at < w.Within && w.answered > 0:
		return "" // The scenario ended before their time was up.
	case w.answered > 0:
		return fmt.Sprintf("nothing followed %v, though %d before it had an answer", w.waiting[0], w.answered)
	}
	return fmt.Sprintf("nothing followed %v", w.waiting[0])
}

func (w *Watch) window(now time.Duration) string {
	if w.From == 0 && w.Until >= now {
		return ""
	}
	return fmt.Sprintf(" from %v to %v", w.From, w.Until)
}

func (w *Watch) brokenSequence() string {
	if f := w.fastest; f != nil {
		return fmt.Sprintf("it took %v at best, from %v to %v", f[1].at-f[0].at, f[0], f[1])
	}
	for n := len(w.runs) - 1; n > 0; n-- {
		if run := w.runs[n]; run != nil {
			return fmt.Sprintf("it got as far as %v, and no %s followed", run[n-1], fault.Describe(&w.Sequence[n]))
		}
	}
	return "no " + fault.Describe(&w.Sequence[0]) + " was sent"
}
