package console

import (
	"cmp"
	"fmt"

	"trunklab/orchestrator"
)

// mostDifferences is how many of those in the outcome are shown.
const mostDifferences = 12

// Comparison shows whether a replay was the same as its recording.
func (c *Console) Comparison(rec *orchestrator.Recording, found orchestrator.Comparison) {
	s := c.out
	if found.Error != "" {
		c.line(s, s.paint(bad, "The replay stopped: "+found.Error))
	}
	verdict, detail := s.paint(good.Bold(true), "SAME"), Count(found.Events, "event")+" and the outcome are as stored"
	switch {
	case !found.Same:
		verdict, detail = s.paint(bad.Bold(true), "DIFF"), "the outcome differs"
		if first := found.First; first != nil {
			detail = fmt.Sprintf("the first event that differs is at %v, on line %d of events.jsonl", first.At, first.Line)
		}
	case !found.Exact:
		detail = "the verdicts are as stored; only the embedded runtime repeats events"
	}
	c.line(s, verdict, "  ", s.paint(bold, rec.Dir), "  ", detail)
	if first := found.First; first != nil {
		c.line(s, indent, s.paint(faint, "before:   "+cmp.Or(first.Before, "no event")))
		c.line(s, indent, s.paint(plain, "stored:   "+cmp.Or(first.Stored, "no more events")))
		c.line(s, indent, s.paint(plain, "replayed: "+cmp.Or(first.Replayed, "no more events")))
	}
	for i, difference := range found.Differences {
		if i == mostDifferences {
			c.line(s, indent, fmt.Sprintf("and %d more", len(found.Differences)-i))
			break
		}
		c.line(s, indent, clean(difference))
	}
	c.Caveats(rec)
}

// Caveats shows why a replay may differ from its recording.
func (c *Console) Caveats(rec *orchestrator.Recording) {
	for _, caveat := range rec.Caveats {
		c.line(c.out, indent, c.out.paint(notice, "note: "+caveat))
	}
}
