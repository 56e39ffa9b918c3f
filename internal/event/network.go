package event

import "trunklab/internal/ident"

// Interface reports that an eNB's S1 or T1 completed its set-up, or went down.
type Interface struct {
	// Name is "s1" or "t1".
	Name string `json:"name"`
	Up   bool   `json:"up"`
}

// GroupContext reports that an eNB created or removed a group's context.
type GroupContext struct {
	Group  ident.GroupID `json:"group"`
	Active bool          `json:"active"`
}

// Registration reports that a PDS gained or lost a trunking registration.
type Registration struct {
	IMSI       string `json:"imsi"`
	Registered bool   `json:"registered"`
}

// CallStarted reports that a PDS began to set up a group call.
type CallStarted struct {
	Group     ident.GroupID `json:"group"`
	CallID    uint32        `json:"call_id"`
	Caller    string        `json:"caller"`
	Priority  int           `json:"priority"`
	Broadcast bool          `json:"broadcast,omitempty"`
}

// CallEnded reports the end of a call that CallStarted announced.
type CallEnded struct {
	Group  ident.GroupID `json:"group"`
	CallID uint32        `json:"call_id"`
	Cause  string        `json:"cause"`
}

// CallRejected reports that a PDS refused a call request.
type CallRejected struct {
	Group  ident.GroupID `json:"group"`
	Caller string        `json:"caller"`
	Cause  string        `json:"cause"`
}

// FloorChanged reports who now holds a call's floor.
type FloorChanged struct {
	Group ident.GroupID `json:"group"`
	// Talker is a user number, or empty when the floor is free.
	Talker string `json:"talker"`
}

func (Interface) Kind() string    { return "interface" }
func (GroupContext) Kind() string { return "group_context" }
func (Registration) Kind() string { return "registration" }
func (CallStarted) Kind() string  { return "call_started" }
func (CallEnded) Kind() string    { return "call_ended" }
func (CallRejected) Kind() string { return "call_rejected" }
func (FloorChanged) Kind() string { return "floor_changed" }
