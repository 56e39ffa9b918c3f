package plan

import (
	"time"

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
}
