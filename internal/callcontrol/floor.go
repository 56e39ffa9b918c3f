package callcontrol

import (
	"slices"
	"time"

	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/timers"
)

type state uint8

const (
	queued state = iota
	preparing
	talking
	draining
)

// Claim is an accepted request, from then until its turn to talk is over. The host only reads it.
type Claim struct {
	Request
	Call *Call
	// Setup is set when the grant is also the news that the call is set up.
	Setup bool

	state  state
	uplink bool
	// timer runs from the grant on.
	timer              node.Timer
	grantedAt, heardAt time.Duration
	// heard is set once a frame has come; newest is then the highest sequence number.
	heard  bool
	newest uint16
	// last is the frame that draining waits for, and next the press that came meanwhile.
	last uint16
	next *Request
}

func (cl *Claim) granted() bool { return cl.state >= talking }

// contend grants, pre-empts or queues (TS 01.006, 9.1.2.5.4).
func (c *Controller) contend(cl *Claim) {
	c.claims[cl.User] = cl
	holder := cl.Call.holder
	switch {
	case holder == nil:
		c.reserve(cl)
	case holder.state == draining || cl.rank() >= holder.rank():
		c.enqueue(cl, false)
	case holder.state == preparing:
		// It has not been told to talk, so it loses only its place.
		c.net.CloseUplink(holder)
		holder.state, holder.uplink, holder.Setup = queued, false, false
		c.reserve(cl)
		c.enqueue(holder, true)
	default:
		c.remove(holder, trunking.CausePreempted, true)
		c.net.Inform(cl.Call)
		c.reserve(cl)
	}
}

// enqueue orders by rank, then by arrival. A full queue loses its last.
func (c *Controller) enqueue(cl *Claim, beforeEquals bool) {
	call := cl.Call
	at := slices.IndexFunc(call.queue, func(q *Claim) bool {
		return q.rank() > cl.rank() || beforeEquals && q.rank() == cl.rank()
	})
	if at < 0 {
		at = len(call.queue)
	}
	call.queue = slices.Insert(call.queue, at, cl)
	limit := call.Group.QueueLimit
	if call.holder.state == draining {
		limit++ // the first in line is as good as the holder
	}
	if at < limit {
		c.net.Queued(cl, at+1)
	}
	if len(call.queue) > limit {
		c.remove(call.queue[limit], trunking.CauseQueueFull, true)
	}
}

func (c *Controller) reserve(cl *Claim) {
	call := cl.Call
	call.idle.Stop()
	call.holder, cl.state, cl.Setup = cl, preparing, !call.ready
	c.net.OpenUplink(cl)
}

func (c *Controller) repeat(cl *Claim) {
	switch cl.state {
	case queued:
		c.net.Queued(cl, slices.Index(cl.Call.queue, cl)+1)
	case talking:
		c.net.Grant(cl)
	case preparing, draining:
	}
}

// UplinkReady reports that the path which OpenUplink asked for is set up.
func (c *Controller) UplinkReady(cl *Claim) {
	if cl.Call.holder == cl {
		cl.uplink = true
		c.grantIfReady(cl)
	}
}

func (c *Controller) grantIfReady(cl *Claim) {
	if cl.state != preparing || !cl.uplink || !cl.Call.ready {
		return
	}
	cl.state = talking
	cl.grantedAt, cl.heardAt = c.clock.Now(), c.clock.Now()
	cl.timer = c.clock.NewTimer(func() { c.supervise(cl) })
	cl.timer.After(min(c.Timers.Of(timers.GrantRepeat), cl.Call.Group.TalkLimit))
	c.net.Grant(cl)
	c.net.Inform(cl.Call)
}

// supervise runs at the talker's next deadline, so that a frame need not move a timer.
func (c *Controller) supervise(cl *Claim) {
	now := c.clock.Now()
	limit, silence := cl.grantedAt+cl.Call.Group.TalkLimit, cl.heardAt+c.Timers.Of(timers.FloorSilence)
	switch {
	case cl.state == draining:
		c.end(cl, trunking.CauseNormal, false)
	case now >= limit:
		c.end(cl, trunking.CauseTalkLimit, true)
	case now >= silence:
		c.end(cl, trunking.CauseNoSpeech, true)
	case cl.heard:
		cl.timer.At(min(limit, silence))
	default:
		cl.timer.At(min(limit, silence, now+c.Timers.Of(timers.GrantRepeat)))
		c.net.Grant(cl)
	}
}

// Speech reports a frame by its RTP sequence number, and says whether it may go to the group.
func (c *Controller) Speech(cl *Claim, seq uint16) bool {
	if cl.Call.holder != cl || !cl.granted() {
		return false
	}
	if !cl.heard || int16(seq-cl.newest) > 0 {
		cl.newest = seq
	}
	cl.heard, cl.heardAt = true, c.clock.Now()
	if cl.state == draining && cl.heardUpTo(cl.last) {
		cl.timer.After(0) // after the host has forwarded this frame
	}
	return true
}

func (cl *Claim) heardUpTo(seq uint16) bool { return cl.heard && int16(cl.newest-seq) >= 0 }

// Release ends a press. Signalling can overtake speech, so the floor is kept
// until lastFrame, if given, has come.
func (c *Controller) Release(u *User, press trunking.Press, lastFrame *uint16) {
	cl := c.claims[u]
	switch {
	case cl == nil:
	case cl.next != nil && cl.next.Press == press:
		cl.next = nil
	case cl.Press != press || cl.state == draining:
	case cl.state == talking && lastFrame != nil && !cl.heardUpTo(*lastFrame):
		cl.state, cl.last = draining, *lastFrame
		cl.timer.After(c.Timers.Of(timers.FloorDrain))
	default:
		c.end(cl, trunking.CauseNormal, false)
	}
}

// Fail ends a user's claim, if it has one, because the user or its path is gone.
// A call that was being set up for that user alone ends too.
func (c *Controller) Fail(u *User, cause trunking.Cause) {
	cl := c.claims[u]
	if cl == nil {
		return
	}
	cl.next = nil
	if cl.state == preparing && cl.Setup && len(cl.Call.queue) == 0 && !cl.Call.held {
		c.EndCall(cl.Call, cause)
	} else {
		c.end(cl, cause, true)
	}
}

// end removes a claim and passes the floor on.
func (c *Controller) end(cl *Claim, cause trunking.Cause, tell bool) {
	call := cl.Call
	c.remove(cl, cause, tell)
	if cl.granted() {
		c.net.Inform(call)
	}
	switch {
	case call.holder != nil:
	case len(call.queue) > 0:
		first := call.queue[0]
		call.queue = slices.Delete(call.queue, 0, 1)
		c.reserve(first)
	default:
		c.rest(call)
	}
	if cl.next != nil {
		c.Request(*cl.next)
	}
}

func (c *Controller) remove(cl *Claim, cause trunking.Cause, tell bool) {
	delete(c.claims, cl.User)
	switch {
	case !tell || cl.state == draining:
	case cl.state == talking:
		c.net.Revoke(cl.Request, cause)
	case cl.Setup:
		c.net.Reject(cl.Request, cause)
	default:
		c.net.Deny(cl.Request, cause)
	}
	if cl.state == queued {
		cl.Call.queue = slices.DeleteFunc(cl.Call.queue, func(q *Claim) bool { return q == cl })
		return
	}
	if cl.timer != nil {
		cl.timer.Stop()
	}
	cl.Call.holder = nil
	c.net.CloseUplink(cl)
}
