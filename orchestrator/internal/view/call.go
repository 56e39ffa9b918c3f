package view

import (
	"math"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
)

// Call is a group call, from the key press that asks for it.
type Call struct {
	// ID counts the lab's calls from 1. CallID is the core's own number.
	ID     int    `json:"id"`
	CallID uint32 `json:"call_id,omitempty"`
	Group  string `json:"group"`
	Caller string `json:"caller"`
	// State is "requested", "active", "ended" or "failed".
	State   string `json:"state"`
	Talker  string `json:"talker,omitempty"`
	Cause   string `json:"cause,omitempty"`
	StartUS int64  `json:"start_us"`
	EndUS   int64  `json:"end_us,omitempty"`
}

// The states of a call. A key press is also requested, and then perhaps granted.
const (
	requested = "requested"
	active    = "active"
	ended     = "ended"
	failed    = "failed"
	granted   = "granted"
)

type call struct {
	Call
	changed uint64
	// host is the core that runs it.
	host *member
	// grid is the caller's cell as the call began.
	grid *Grid
}

func (c *call) open() bool { return c != nil && (c.State == requested || c.State == active) }

type group struct {
	name string
	// calls has the latest call at each core. A UE without a cell has a nil core.
	calls     map[*member]*call
	listeners map[*member]bool
}

// home returns the PDS whose calls the node takes part in.
func (n *member) home() *member {
	if n.info.Kind == "pds" {
		return n
	}
	return n.core
}

func (v *View) group(id ident.GroupID) *group {
	if g := v.groups[id]; g != nil {
		return g
	}
	return &group{name: string(id), listeners: map[*member]bool{}}
}

func (v *View) newCall(g *group, n *member, caller string) *call {
	v.totals.calls++
	c := &call{changed: v.next(), Call: Call{
		ID: v.totals.calls, Group: g.name, Caller: caller, State: requested, StartUS: v.now.Microseconds(),
	}}
	if g.calls == nil {
		g.calls = map[*member]*call{}
	}
	g.calls[n.home()] = c
	v.keepCall(c)
	return c
}

// keepCall adds a call, and forgets the oldest that is over if there are too many.
func (v *View) keepCall(c *call) {
	if len(v.calls) >= keptCalls {
		if i := slices.IndexFunc(v.calls, func(old *call) bool { return !old.open() }); i >= 0 {
			v.forgotten = max(v.forgotten, v.calls[i].changed)
			v.calls = slices.Delete(v.calls, i, i+1)
		}
	}
	v.calls = append(v.calls, c)
}

func (v *View) endCall(c *call, state, cause string) {
	c.State, c.Cause, c.Talker, c.EndUS, c.changed = state, cause, "", v.now.Microseconds(), v.next()
}

// endCalls ends the active calls of a core that match.
func (v *View) endCalls(host *member, cause string, match func(*call) bool) {
	for _, c := range v.calls {
		if c.State == active && c.host == host && match(c) {
			v.endCall(c, ended, cause)
		}
	}
}

// giveUp ends a call that no core has started, when its caller stops asking.
func (v *View) giveUp(n *member, cause string) {
	if c := n.call; c != nil && c.State == requested && c.Caller == n.Name {
		v.endCall(c, failed, cause)
	}
}

// afterRelease is how long a UE's signalling still belongs to the call it talked in.
const afterRelease = 500 * time.Millisecond

func (v *View) callEvent(n *member, ev event.Event) {
	switch e := ev.(type) {
	case event.CallStarted:
		g, caller := v.group(e.Group), v.known[e.Caller]
		c := g.calls[n.home()]
		if c == nil || c.State != requested {
			c = v.newCall(g, n, e.Caller)
		}
		c.State, c.CallID, c.host, c.changed = active, e.CallID, n, v.next()
		if caller != nil {
			c.Caller, caller.call = caller.Name, c
		}
	case event.CallEnded:
		v.endCalls(n, e.Cause, func(c *call) bool { return c.CallID == e.CallID })
	case event.FloorChanged:
		if c := v.group(e.Group).calls[n.home()]; c.open() {
			c.Talker, c.changed = v.known[e.Talker].name(), v.next()
		}
	case event.Power:
		if !e.On {
			const cause = "power_off"
			v.giveUp(n, cause)
			v.endCalls(n, cause, func(*call) bool { return true })
			n.call = nil
			for _, g := range v.groups {
				delete(g.listeners, n)
			}
		}
	default:
		v.userEvent(n, ev)
	}
}

func (v *View) userEvent(n *member, ev event.Event) {
	switch e := ev.(type) {
	case event.KeyPressed:
		g := v.group(e.Group)
		if !g.calls[n.home()].open() {
			v.giveUp(n, "key_released")
			v.newCall(g, n, n.Name)
		}
		n.Key, n.Floor, n.call, n.engagedUntil = g.name, requested, g.calls[n.home()], math.MaxInt64
	case event.KeyReleased:
		if n.Key == v.group(e.Group).name {
			v.giveUp(n, "key_released")
			n.Key, n.Floor, n.engagedUntil = "", "", v.now+afterRelease
		}
	case event.FloorGranted:
		v.answer(n, e.Group, granted)
	case event.FloorQueued:
		v.answer(n, e.Group, "queued")
	case event.FloorRevoked:
		v.answer(n, e.Group, "revoked")
	case event.FloorDenied:
		if v.answer(n, e.Group, "denied") {
			v.giveUp(n, e.Cause)
		}
	case event.CallJoined:
		g := v.group(e.Group)
		n.Listening, g.listeners[n] = g.name, true
	case event.CallLeft:
		g := v.group(e.Group)
		if delete(g.listeners, n); n.Listening == g.name {
			n.Listening, n.Hearing = "", ""
		}
	default:
		return
	}
	v.touch(n)
}

// answer records what came of a key press, unless the key is no longer held.
func (v *View) answer(n *member, id ident.GroupID, floor string) bool {
	if n.Key != v.group(id).name {
		return false
	}
	n.Floor = floor
	return true
}
