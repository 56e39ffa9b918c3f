package distributed

import (
	"slices"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/hosting"
)

func TestIQRunsAsOnTheEmbeddedRuntime(t *testing.T) {
	t.Parallel()
	lab := load(t)
	cell := &lab.Plan.ENBs[0].Cells[0].Cell
	cell.Carrier, cell.PRBs = lte.Carrier{Band: 59, EARFCN: 54300}, 15
	lab.Plan.Radio.IQ = &plan.IQ{Cells: []lte.Cell{*cell}}
	talk := lab.Scenarios[0]
	apart := start(t, lab.Plan, 0)
	apart.run(talk.Duration, talk.Actions...)

	together := &testLab{}
	e := engine.New(lab.Plan, hosting.Options{Seed: 1, Observe: func(r event.Record) { together.events = append(together.events, r) }})
	for _, a := range talk.Actions {
		e.Schedule(a)
	}
	if err := e.RunUntil(talk.Duration); err != nil {
		t.Fatal(err)
	}
	for _, kind := range []string{"voice_received", "baseband"} {
		if got, want := apart.times("ue.crew[1]", kind), together.times("ue.crew[1]", kind); len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s comes at %v, and on the embedded runtime at %v", kind, got, want)
		}
	}
}
