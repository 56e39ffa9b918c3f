package plan

import (
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
)

// Action is one timed operation on one node. A scenario step becomes one or more.
type Action struct {
	At   time.Duration
	Node string
	// Exactly one of the following is set.
	Command  node.Command
	PowerOn  bool
	PowerOff bool
	Move     *Move
	Path     *Path
	Fault    *Fault
	Inject   *Injection
	Play     *Playback
}

// Move sends a node's antenna to a place in a straight line, and ends any move
// under way.
type Move struct {
	// To is in metres.
	To [2]float64
	// Speed is in m/s. Zero puts the node there at once.
	Speed float64

	// The rest is for a trace. Stay takes the place of To and Speed: the antenna
	// stops where it is or, with Continues, goes on as it was.
	Stay bool
	// Continues keeps the measured losses of earlier moves, which any other ends.
	Continues bool
	Losses    []Loss
}

// Path changes the wired or radio path between the action's node and another,
// in both directions. Without Cut or Impair it restores the path.
type Path struct {
	Peer string
	Cut  bool
	// Impair applies to wired paths.
	Impair *Impairment
}

// Event returns what a runtime emits for the action's node.
func (p Path) Event() event.PathChanged {
	e := event.PathChanged{Peer: p.Peer, State: "restored"}
	if i := p.Impair; p.Cut {
		e.State = "cut"
	} else if i != nil {
		e.State, e.DelayUS, e.JitterUS, e.Loss, e.RateKbps = "impaired", i.Delay.Microseconds(), i.Jitter.Microseconds(), i.Loss, i.Rate/1000
	}
	return e
}

// Impairment is what a wired path does to each packet.
type Impairment struct {
	Delay, Jitter time.Duration
	// Loss is a probability.
	Loss float64
	// Rate is in bit/s, or zero for no limit.
	Rate float64
}
