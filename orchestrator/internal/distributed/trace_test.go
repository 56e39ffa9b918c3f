package distributed

import (
	"testing"
	"time"

	"trunklab/internal/plan"
)

func TestMeasuredLossesReachTheMedium(t *testing.T) {
	t.Parallel()
	l := start(t, load(t).Plan, 0)
	unheard := &plan.Move{Stay: true, Continues: true, Losses: []plan.Loss{{Node: "enb.north", Unheard: true}}}
	l.run(2*time.Second, plan.Action{At: time.Second, Node: "ue.crew[0]", Move: unheard})
	if lost, other := l.times("ue.crew[0]", "cell_lost"), l.times("ue.crew[1]", "cell_lost"); len(lost) != 1 || len(other) != 0 {
		t.Errorf("the traced UE lost its cell at %v, and the other at %v", lost, other)
	}
	if moved := l.times("ue.crew[0]", "moved"); len(moved) != 0 {
		t.Errorf("it moved at %v", moved)
	}
}
