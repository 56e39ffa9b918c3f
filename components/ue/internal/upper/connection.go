package upper

import (
	"time"

	"trunklab/components/ue/internal/sap"
	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/timers"
)

type connectionState uint8

const (
	idle connectionState = iota
	connecting
	connected
	// spent waits for the network's release, and closing for the end of our own Abort.
	spent
	closing
)

// procedure is the EMM procedure that opened the connection, until it has its answer.
type procedure uint8

const (
	none procedure = iota
	attaching
	updating
	requestingService
)

// connection is the NAS signalling connection (TS 24.301, 5.3.1).
type connection struct {
	state     connectionState
	procedure procedure
	// initial is reported once it leaves the UE.
	initial event.Message
	// established is set from Connected on, and secured once the network has
	// shown that it holds the keys.
	established, secured bool
	// guard limits the procedure, or the wait for a release.
	guard node.Timer
	// backoff holds back the next connection, after failures in a row.
	backoff  node.Timer
	failures int
}

func (u *Upper) connect(p procedure, limit time.Duration, cause sap.Cause, initial event.Message, pdu []byte) {
	c := &u.conn
	c.state, c.procedure, c.initial = connecting, p, initial
	c.established, c.secured = false, false
	c.guard.After(limit)
	u.access.Connect(cause, pdu)
}

// canSignal reports whether trunking messages can be sent. They follow a SERVICE
// REQUEST at once, which saves call set-up the wait for the radio bearers.
func (u *Upper) canSignal() bool {
	return u.emm.attached && u.conn.state == connected && u.conn.procedure != updating
}

// Connected implements sap.Upper.
func (u *Upper) Connected() {
	if c := &u.conn; c.state == connecting {
		c.state, c.established = connected, true
		u.emm.periodic.Stop()
		u.env.Emit(c.initial)
		u.poke()
	}
}

// patience is how many failures pass before the UE reports that it cannot attach, or drops the packets that wait for a connection.
const patience = 5

func (u *Upper) procedureSucceeded() {
	u.conn.procedure, u.conn.failures = none, 0
	u.conn.guard.Stop()
}

// awaitRelease ends the procedure, and leaves the connection for the network to release.
func (u *Upper) awaitRelease() {
	c := &u.conn
	if c.procedure = none; c.state == connected {
		c.state = spent
		c.guard.After(u.timers.Of(timers.T3440))
	}
}

func (u *Upper) guardExpired() {
	if u.conn.procedure == attaching {
		u.reportNoAccess("no answer in " + u.timers.Of(timers.T3410).String())
	}
	u.conn.state = closing
	u.access.Abort()
}

// Released implements sap.Upper.
func (u *Upper) Released(cause string) {
	c := &u.conn
	if c.state == idle {
		return
	}
	failed := c.procedure
	c.state, c.procedure = idle, none
	c.guard.Stop()
	u.session.dedicated = nil
	if c.established {
		u.startPeriodicTimer()
		u.connectionLost()
	}
	if failed != none {
		u.backOff()
	}
	if failed == attaching && c.failures >= patience {
		u.reportNoAccess(cause)
	}
	u.poke()
}

// backOff delays the next connection after one that came to nothing.
func (u *Upper) backOff() {
	c := &u.conn
	c.backoff.After(u.spread(min(u.timers.Of(timers.NASBackoff)<<min(c.failures, 10), u.timers.Of(timers.T3411))))
	if c.failures++; c.failures >= patience {
		u.dropQueued("no_connection")
	}
}
