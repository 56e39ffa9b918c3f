package fielddata

import (
	"maps"
	"slices"
	"time"

	"trunklab/internal/plan"
)

// bridged is the longest that a cell may be missing from the measurements and
// still count as heard. Tools do not log every cell in every row.
const bridged = 2 * time.Second

// Actions returns the moves that take a node along the trace, in order of time.
func (tr *Trace) Actions(node string) []plan.Action {
	moves := map[time.Duration]*plan.Move{}
	at := func(t time.Duration) *plan.Move {
		if moves[t] == nil {
			moves[t] = &plan.Move{Stay: true, Continues: true}
		}
		return moves[t]
	}
	// The trace ends any move under way at once, and puts the node at its first place.
	all := []plan.Action{{Node: node, Move: &plan.Move{Stay: true}}}
	if len(tr.points) > 0 {
		all[0].Move = &plan.Move{To: tr.points[0].position}
	}
	for i := 1; i < len(tr.points); i++ {
		if from, to := tr.points[i-1], tr.points[i]; from.position != to.position {
			m := at(from.at)
			m.Stay, m.To, m.Speed = false, to.position, from.speedTo(to)
		}
	}
	for _, cell := range slices.Sorted(maps.Keys(tr.series)) {
		tr.ramps(cell, func(t time.Duration, loss plan.Loss) { at(t).Losses = append(at(t).Losses, loss) })
	}
	for _, t := range slices.Sorted(maps.Keys(moves)) {
		all = append(all, plan.Action{At: t, Node: node, Move: moves[t]})
	}
	return all
}

// ramps tells how the loss to a cell goes from each sample to the next.
func (tr *Trace) ramps(cell int, set func(time.Duration, plan.Loss)) {
	c, samples := tr.cells[cell], tr.series[cell]
	unheard := plan.Loss{Node: c.Node, Cell: c.Index, Unheard: true}
	ramp := func(from, to sample) plan.Loss {
		return plan.Loss{Node: c.Node, Cell: c.Index, FromDB: c.ReferenceDBm - from.dbm, ToDB: c.ReferenceDBm - to.dbm, Over: to.at - from.at}
	}
	if first := samples[0]; first.at-tr.measured[0] > bridged {
		set(0, unheard)
	} else if first.at > 0 {
		set(0, ramp(first, first))
	}
	for i, s := range samples {
		next := sample{at: tr.measured[len(tr.measured)-1], dbm: s.dbm}
		if i+1 < len(samples) {
			next = samples[i+1]
		}
		j, _ := slices.BinarySearch(tr.measured, s.at+1)
		missed := j < len(tr.measured) && (tr.measured[j] < next.at || i+1 == len(samples))
		if missed && next.at-s.at > bridged {
			set(s.at, ramp(s, s))
			set(tr.measured[j], unheard)
		} else {
			set(s.at, ramp(s, next))
		}
	}
}
