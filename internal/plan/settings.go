package plan

import (
	"trunklab/internal/asn1/per"
	"trunklab/internal/event"
	"trunklab/internal/timers"
)

// Settings returns what can be changed while the eNB runs (TS 01.006, 8.4.2), defaults included.
func (e *ENB) Settings() event.Configured {
	const longestName = 150
	c := event.Configured{Name: per.Printable(e.Name, longestName), TAC: e.TAC, Inactivity: e.Inactivity.String(), Timers: map[string]string{}}
	for _, name := range timers.Names(timers.ENB) {
		t := timers.Find(name)
		c.Timers[name] = t.Format(e.Timers.Of(t))
	}
	return c
}
