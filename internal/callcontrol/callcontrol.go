// Package callcontrol decides group calls and their floor (TS 01.006, 9.1.2.5.3
// to 9.1.2.5.5). It knows no signalling or transport protocol: its host turns
// messages into calls on a Controller, and the Network's methods into messages.
//
// A request becomes a Claim, which moves through these states:
//
//	queued     the floor is taken; → preparing when its turn comes
//	preparing  the floor is reserved; → talking once the call and the uplink are ready,
//	           → queued if it is pre-empted first
//	talking    → draining on a release that overtook the last frame
//	draining   ends with that frame, or after timers.FloorDrain
//
// Any state ends on release or failure; talking also on pre-emption, the talk
// limit or silence.
package callcontrol

import (
	"time"

	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/timers"
)

// Clock is the part of node.Env that a Controller needs.
type Clock interface {
	Now() time.Duration
	NewTimer(fire func()) node.Timer
}

// Network carries out a Controller's decisions. No method may call the
// Controller's methods before it returns.
type Network interface {
	// StartCall sets up the listeners' side. The host answers with CallReady, or
	// fails each holder in turn.
	StartCall(call *Call)
	EndCall(call *Call, cause trunking.Cause)
	// OpenUplink sets up a talker's path. The host answers with UplinkReady or Fail.
	OpenUplink(claim *Claim)
	// CloseUplink follows each OpenUplink, once.
	CloseUplink(claim *Claim)
	// Grant tells a user to talk. It may be repeated.
	Grant(claim *Claim)
	// Queued tells a user that it waits; position 1 is next.
	Queued(claim *Claim, position int)
	// Reject tells a user that its call cannot be set up.
	Reject(req Request, cause trunking.Cause)
	// Deny tells a user that it will not get the floor.
	Deny(req Request, cause trunking.Cause)
	// Revoke tells the talker to stop.
	Revoke(req Request, cause trunking.Cause)
	// Inform tells the group that Call.Talker changed.
	Inform(call *Call)
}

// User is a subscriber or a dispatcher. A Controller tells users apart by pointer.
type User struct {
	Number string
	// Priority is the floor priority: 1, the highest, to 255.
	Priority             int
	OrganisationPriority int
	Groups               []ident.GroupID
}

// Request is a user's wish to talk to a group, whether or not its call exists.
type Request struct {
	User *User
	trunking.Request
	// Barge is a dispatcher's barge-in, which takes the floor from anyone.
	Barge bool
}

// Controller runs the group calls of one core.
type Controller struct {
	// Policy and Timers may be set before the first request.
	Policy plan.Priorities
	Timers timers.Set

	clock  Clock
	net    Network
	groups map[ident.GroupID]*group
	// A user has one key, so at most one claim.
	claims map[*User]*Claim
	lastID uint32
}

type group struct {
	plan.Group
	call     *Call
	sequence uint8
}

// New returns a Controller with no calls.
func New(clock Clock, net Network, groups []plan.Group) *Controller {
	c := &Controller{clock: clock, net: net, groups: map[ident.GroupID]*group{}, claims: map[*User]*Claim{}}
	for _, g := range groups {
		c.groups[g.ID] = &group{Group: g}
	}
	return c
}

// NewID returns a call ID that no other call has (TS 01.006, 9.1.2.1).
func (c *Controller) NewID() uint32 {
	c.lastID++
	return c.lastID
}

// Claim returns a user's claim, or nil.
func (c *Controller) Claim(u *User) *Claim { return c.claims[u] }
