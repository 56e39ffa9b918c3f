package plan

import (
	"net/netip"
	"time"

	"trunklab/internal/event"
)

// Selector chooses messages.
type Selector struct {
	// Name is "*" for every message of the protocol.
	Protocol, Name string
	// From and To have the nodes that may send and receive it. Empty allows any.
	From, To []string
	// Peers are the ways in which senders name the nodes of To, as far as they are fixed.
	Peers []string
	// Where has the values that fields must have.
	Where []Field
	// Numbers has the T1AP numbers of the nodes that override any.
	Numbers map[string]T1
}

// Field is a field of a message, and a value for it.
type Field struct {
	// Path is as package decode reads it.
	Path string
	// Value is JSON.
	Value string
}

// The kinds of Fault.
const (
	Drop      = "drop"
	Delay     = "delay"
	Duplicate = "duplicate"
	Reorder   = "reorder"
	Corrupt   = "corrupt"
	Change    = "change"
)

// Fault is what happens to the next messages that match. It holds for the whole lab;
// the action's node only reports it.
type Fault struct {
	Kind string
	Selector
	// Skip messages pass, and then Times are hit. Zero Times has no limit.
	Skip, Times int
	// Duration ends the fault, unless it is zero.
	Duration time.Duration

	// By is the length of a delay, the gap before each copy, or the longest that a
	// reordered message waits to be overtaken.
	By     time.Duration
	Copies int
	// Flips is how many bits are inverted at random. Mask is instead laid over the
	// octets from Offset on. Truncate is how many octets are kept, unless it is zero.
	Flips, Offset, Truncate int
	Mask                    []byte
	// Set changes fields, and Data replaces the whole message.
	Set  []Field
	Data []byte
}

// Route is how a message crosses the wired network.
type Route struct {
	From, To netip.AddrPort
	SCTP     bool
	Stream   uint16
	PPID     uint32
}

// Injection is a message that the action's node sends besides its own.
type Injection struct {
	Message event.Message
	// Route is zero for a message that crosses the air.
	Route Route
	// UE is the receiver of an RRC message from an eNB, whose RNTI only the run can tell.
	UE string
}

// Playback has the action's node give up one association, and act on it as one side
// of a captured exchange did.
type Playback struct {
	// Label names it in events.
	Label    string
	Protocol string
	Numbers  T1
	Route    Route
	Turns    []Turn
	// Ignore has the paths of fields that may differ, and NamesOnly lets all of them.
	Ignore    []string
	NamesOnly bool
	// Unheeded has the names of the peer's messages that are passed over.
	Unheeded []string
	// Patience is how much later than in the capture a message may come.
	Patience time.Duration
}

// Turn is a message of a captured exchange.
type Turn struct {
	Frame int
	// Gap is the time since the turn before.
	Gap time.Duration
	// Ours is set if the played side sent it.
	Ours   bool
	Stream uint16
	Data   []byte
}
