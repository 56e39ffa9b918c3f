package fault

import (
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/node"
)

// silent is a host and a node that do nothing.
type silent struct{ node.Env }

func (silent) Emit(event.Event)  {}
func (silent) Send(node.Output)  {}
func (silent) Start(node.Env)    {}
func (silent) Handle(node.Input) {}

func TestAnIdleTapAllocatesNothing(t *testing.T) {
	tap := Wrap("n", silent{}, NewJudge(1, nil))
	tap.Start(silent{})
	m, p := event.Message{Protocol: "s1ap", Data: []byte{1}}, &node.Packet{Data: []byte{1}}
	var boxed event.Event = m
	cost := func(env node.Env) float64 {
		return testing.AllocsPerRun(100, func() {
			env.Emit(boxed)
			env.Send(p)
			tap.Handle(p)
			node.Transmit(env, node.Enclose(env, m), func([]byte) {})
			node.InSlot(env, m)
		})
	}
	if with, without := cost(tap), cost(silent{}); with > without {
		t.Errorf("%v allocations with a tap, and %v without", with, without)
	}
}
