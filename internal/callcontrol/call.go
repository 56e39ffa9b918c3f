package callcontrol

import (
	"slices"

	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/timers"
)

// Call is a group call. The host only reads it.
type Call struct {
	ID    uint32
	Group plan.Group
	// Sequence counts the group's calls, modulo 8.
	Sequence uint8
	// Priority never changes during a call (TS 01.006, 9.1.2.5.5).
	Priority uint8
	Caller   *User
	// Broadcast is set in a call that only its caller talks in, and that ends with that turn.
	Broadcast bool

	// Superseded is set in a call that ends to make way for an emergency call of its group.
	Superseded bool

	// held is set while video keeps the call without a talker.
	held   bool
	ready  bool
	holder *Claim
	queue  []*Claim
	idle   node.Timer
}

// Ready reports whether the listeners' side is set up.
func (call *Call) Ready() bool { return call.ready }

// Holder returns the user who has the floor or is about to get it, or nil.
func (call *Call) Holder() *User {
	if call.holder == nil {
		return nil
	}
	return call.holder.User
}

// Talker returns the number of the user who has been granted the floor, or "".
func (call *Call) Talker() string {
	if call.holder == nil || !call.holder.granted() {
		return ""
	}
	return call.holder.User.Number
}

// Request handles a request for a call or for the floor alike: it starts the
// group's call if there is none. A repeated request gets the present answer again.
func (c *Controller) Request(req Request) {
	if old := c.claims[req.User]; old != nil {
		switch {
		case old.Press == req.Press:
			c.repeat(old)
			return
		case old.state == draining:
			old.next = &req
			return
		}
		c.end(old, trunking.CauseNormal, false) // a new press implies the release of the last
	}
	g := c.groups[req.Group]
	switch {
	case g == nil:
		c.net.Reject(req, trunking.CauseUnknownGroup)
	case !slices.Contains(req.User.Groups, req.Group):
		c.net.Reject(req, trunking.CauseNotMember)
	case g.call != nil && g.call.Broadcast && g.call.holder != nil && !req.Barge && !req.Emergency:
		c.net.Deny(req, trunking.CauseBroadcast)
	case g.call != nil && g.call.yieldsTo(req):
		c.supersede(g.call, req)
	default:
		if g.call == nil {
			c.start(g, req, req.service())
		}
		if g.call.holder == nil {
			g.call.Broadcast = req.Broadcast || g.AllCall
		}
		c.contend(&Claim{Request: req, Call: g.call})
	}
}

// yieldsTo reports whether a request is an emergency that takes the floor of an ordinary call.
func (call *Call) yieldsTo(req Request) bool {
	return req.Emergency && call.Priority != EmergencyPriority && (call.holder == nil || req.rank() < call.holder.rank())
}

// supersede replaces a call by an emergency call, since a call's priority cannot
// change (TS 01.006, 6.2 and 9.1.2.5.5). Those who wait keep their order.
func (c *Controller) supersede(call *Call, req Request) {
	requests := []Request{req}
	if h := call.holder; h != nil && h.state == preparing { // it has not been told to talk
		requests = append(requests, h.Request)
		c.remove(h, trunking.CausePreempted, false)
	}
	for len(call.queue) > 0 {
		requests = append(requests, call.queue[0].Request)
		c.remove(call.queue[0], trunking.CausePreempted, false)
	}
	if h := call.holder; h != nil && h.next != nil {
		requests, h.next = append(requests, *h.next), nil
	}
	call.Superseded = true
	c.EndCall(call, trunking.CausePreempted)
	for _, r := range requests {
		c.Request(r)
	}
}

// Hold keeps a known group's call up without a talker, until Unhold. It starts the call if there is none.
func (c *Controller) Hold(u *User, id ident.GroupID) *Call {
	g := c.groups[id]
	if g.call == nil {
		c.start(g, Request{User: u}, plan.Video)
	}
	g.call.held = true
	g.call.idle.Stop()
	return g.call
}

// Unhold lets a call end when it is idle.
func (c *Controller) Unhold(call *Call) {
	call.held = false
	c.rest(call)
}

// rest starts the idle timer, if nothing keeps the call (TS 01.006, table 35).
func (c *Controller) rest(call *Call) {
	switch {
	case call.holder != nil:
	case call.held:
		call.Broadcast = false
	case call.Broadcast:
		call.idle.After(c.Timers.Of(timers.FloorDrain)) // the last frames are still on their way to the listeners
	default:
		call.idle.After(call.Group.IdleTimeout)
	}
}

func (c *Controller) start(g *group, req Request, service string) {
	call := &Call{ID: c.NewID(), Group: g.Group, Sequence: g.sequence, Caller: req.User}
	call.Priority, call.Broadcast = c.Priority(req.User, &g.Group, service, req.Emergency), req.Broadcast || g.AllCall
	call.idle = c.clock.NewTimer(func() {
		if call.Broadcast {
			c.EndCall(call, trunking.CauseNormal)
		} else {
			c.EndCall(call, trunking.CauseIdle)
		}
	})
	g.call, g.sequence = call, (g.sequence+1)%8
	c.net.StartCall(call)
}

// CallReady reports that the listeners' side of a call is set up.
func (c *Controller) CallReady(call *Call) {
	if call.ready || c.groups[call.Group.ID].call != call {
		return
	}
	call.ready = true
	if call.holder != nil {
		c.grantIfReady(call.holder)
	} else {
		c.net.Inform(call)
	}
}

// EndCall releases a call, and tells its talker and those who wait.
func (c *Controller) EndCall(call *Call, cause trunking.Cause) {
	g := c.groups[call.Group.ID]
	if g.call != call {
		return
	}
	g.call = nil
	call.idle.Stop()
	for len(call.queue) > 0 {
		c.remove(call.queue[0], cause, true)
	}
	holder := call.holder
	if holder != nil {
		c.remove(holder, cause, true)
	}
	c.net.EndCall(call, cause)
	if holder != nil && holder.next != nil {
		c.Request(*holder.next)
	}
}
