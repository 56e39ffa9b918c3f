// Package node is the interface between a network element and the runtime that
// hosts it. A node is a state machine without sockets, goroutines, wall clock or
// global randomness: it is handed inputs, one at a time, and acts through Env.
package node

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/phy"
)

// Node is a network element.
type Node interface {
	// Start is called at each power-on. The node forgets all but what real
	// equipment keeps without power. Timers of an earlier start never fire.
	Start(env Env)
	// Handle takes one input. The node ignores inputs that are not for its kind.
	Handle(in Input)
}

// Holder is a node that can count what it holds for UEs and calls, by kind. All
// of it is gone once the network has fallen quiet; what is not has leaked.
type Holder interface{ Held() map[string]int }

// Input is a phy.Indication, a *Packet, an Association or a Command.
type Input any

// Env is all that a node can do. No method calls back into the node.
type Env interface {
	// Now returns the time since the lab started.
	Now() time.Duration
	// NewTimer returns a stopped timer that calls fire when it expires.
	NewTimer(fire func()) Timer
	// Send puts something on the wired network.
	Send(out Output)
	// Radio hands a request to the node's physical layer.
	Radio(req phy.Request)
	// Emit reports an event.
	Emit(e event.Event)
	// Rand returns the node's own random stream.
	Rand() *rand.Rand
}

// Timer is a reusable timer. Timers fire after the inputs of the same instant.
type Timer interface {
	// At sets, or moves, the expiry. A time in the past fires at once.
	At(t time.Duration)
	// After is At, counted from now.
	After(d time.Duration)
	// Before is At, unless the timer already runs out no later than t.
	Before(t time.Duration)
	Stop()
	Running() bool
}

// NewRand returns the random stream of the named node. It depends on the seed
// and the name alone, so adding a node leaves the others' draws as they were.
func NewRand(seed uint64, name string) *rand.Rand {
	sum := sha256.Sum256(binary.BigEndian.AppendUint64([]byte("node "+name), seed))
	return rand.New(rand.NewPCG(binary.BigEndian.Uint64(sum[:8]), binary.BigEndian.Uint64(sum[8:16])))
}
