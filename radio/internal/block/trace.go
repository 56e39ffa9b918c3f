package block

import (
	"math"
	"slices"
	"time"

	"trunklab/internal/plan"
	"trunklab/internal/timeq"
)

// strideDB is by how much a measured loss changes before it is worked out again.
const strideDB = 0.1

// tracing has the measured losses of a station that follows a trace.
type tracing struct {
	ramps   []ramp
	ramping *timeq.Timer
}

type ramp struct {
	plan.Loss
	site  int
	start time.Duration
}

// follow takes in the measured losses of a move.
func (m *Medium) follow(now time.Duration, st *station, move plan.Move) {
	if !move.Continues {
		for _, r := range st.ramps {
			m.field.Unmeasure(st.index, r.site, r.Cell)
		}
		st.ramps = nil
	}
	for _, loss := range move.Losses {
		if site, ok := m.field.Antenna(loss.Node); ok {
			st.ramps = slices.DeleteFunc(st.ramps, func(r ramp) bool { return r.site == site && r.Cell == loss.Cell })
			st.ramps = append(st.ramps, ramp{loss, site, now})
		}
	}
	if st.ramping == nil && len(st.ramps) > 0 {
		st.ramping = m.queue.NewTimer(rankMotion, func() {
			m.slide(m.queue.Now(), st)
			m.lossesChanged(m.queue.Now(), st)
		})
	}
	if st.ramping != nil {
		m.slide(now, st)
	}
}

// slide sets each measured loss to its present value, and arranges the next look.
func (m *Medium) slide(now time.Duration, st *station) {
	st.ramping.Stop()
	for _, r := range st.ramps {
		loss, end := r.ToDB, r.start+r.Over
		if r.Unheard {
			loss = math.Inf(1)
		} else if change := r.ToDB - r.FromDB; now < end && change != 0 {
			loss = r.FromDB + change*float64(now-r.start)/float64(r.Over)
			stride := time.Duration(float64(r.Over) * min(1, strideDB/math.Abs(change)))
			st.ramping.Before(min(end, now+max(time.Millisecond, stride)))
		}
		m.field.Measure(st.index, r.site, r.Cell, loss)
	}
}
