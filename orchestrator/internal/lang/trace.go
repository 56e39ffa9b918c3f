package lang

import (
	"cmp"
	"math"
	"slices"
	"time"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/fielddata"
)

// maxTraced bounds the moves that the traces of a lab give.
const maxTraced = 2_000_000

var moveStep = defineStep[move]("move", slices.Concat([]attribute{
	field("node", reference("ue", "enb", "mesh_node"), required, func(s *move) **instance { return &s.node }),
	field("to", position(), automatic, func(s *move) *[2]float64 { return &s.To }),
	field("speed", number(0, 1000), "0", func(s *move) *float64 { return &s.Speed }),
	field("trace", text(), automatic, func(s *move) *string { return &s.file }),
	field("ignore", listOf(text()), "[]", func(s *move) *[]string { return &s.reading.Ignore }),
}, readingRows(func(s *move) *fielddata.Options { return &s.reading.Options }))...)

type move struct {
	timed
	plan.Move
	node    *instance
	file    string
	reading fielddata.TraceOptions
	traced  []plan.Action
}

func (m *move) load(s *scope, in *instance) bool {
	if !in.has("to") && !in.has("trace") {
		s.errorf(in.at, `This move step needs the attribute "to": %s. Or give it a "trace".`, position().want)
		return false
	}
	others, problem := []string{"ignore", "headers", "decimal"}, "%s tells how to read a trace, and this step has none. Remove it."
	if in.has("trace") {
		others, problem = []string{"to", "speed"}, "The trace says where the node goes, and how fast. Remove %s."
	}
	if i := slices.IndexFunc(others, in.has); i >= 0 {
		s.errorf(in.where(others[i]), problem, others[i])
		return false
	}
	return !in.has("trace") || m.loadTrace(s, in)
}

func (m *move) loadTrace(s *scope, in *instance) (ok bool) {
	if m.reading.Origin, ok = s.origin(); !ok {
		return false
	}
	m.reading.Cells = tracedCells(s.lab.Plan)
	at := in.where("trace")
	shown, data, err := s.readFile(at, m.file, maxTableSize)
	var trace *fielddata.Trace
	if err == nil {
		trace, err = fielddata.ReadTrace(data, m.reading)
	}
	if err != nil {
		s.errorf(at, "%s cannot be read: %v.", shown, err)
		return false
	}
	if _, handset := m.node.spec.(*ueSpec); trace.HasLevels() && !handset {
		s.errorf(at, "%s has RSRP, which only a ue measures. Name a ue, or add those headings to ignore.", shown)
		return false
	}
	m.traced = trace.Actions(m.node.name)
	if s.traced += len(m.traced); s.traced > maxTraced {
		s.errorf(at, "This is too many: the traces of a lab have at most %d rows in all. Shorten them.", maxTraced)
	}
	return s.traced <= maxTraced
}

func (m *move) actions() ([]plan.Action, string) {
	if m.traced != nil {
		return m.traced, ""
	}
	return []plan.Action{{Node: m.node.name, Move: &m.Move}}, ""
}

func tracedCells(lab *plan.Lab) (all []fielddata.Cell) {
	for _, e := range lab.ENBs {
		for i, c := range e.Cells {
			all = append(all, fielddata.Cell{
				Name: c.Name, PCI: c.PCI, EARFCN: c.Carrier.EARFCN, Node: e.Name, Index: i, ReferenceDBm: float64(c.ReferenceDBm()),
			})
		}
	}
	return all
}

// endTraces cuts each trace off at the node's next move step, and at the
// scenario's end. The actions are still as their steps gave them.
func endTraces(actions []plan.Action, end time.Duration) (kept []plan.Action) {
	var starts []int
	for i, a := range actions {
		if a.Move != nil && !a.Move.Continues {
			starts = append(starts, i)
		}
	}
	slices.SortStableFunc(starts, func(i, j int) int { return cmp.Compare(actions[i].At, actions[j].At) })
	latest, replaced := map[string]int{}, map[int]time.Duration{}
	for _, i := range starts {
		if earlier, ok := latest[actions[i].Node]; ok {
			replaced[earlier] = actions[i].At
		}
		latest[actions[i].Node], replaced[i] = i, math.MaxInt64
	}
	var until time.Duration
	for i, a := range actions {
		if t, starting := replaced[i]; starting {
			until = min(t, end)
		} else if a.Move != nil && a.At >= until {
			continue
		}
		kept = append(kept, a)
	}
	return kept
}
