package node

import "trunklab/internal/event"

// A lab's message faults act between a message's encoding and its protection. On the
// wired network that is Env.Send. A message for the air passes one of the three
// functions below.

// Tamperer is an Env that applies message faults.
type Tamperer interface {
	Transmit(m event.Message, send func(data []byte))
	InSlot(m event.Message) []byte
	Enclose(m event.Message) event.Message
}

// Transmit reports a message and passes its bytes to send. Under a fault, send is
// called never, later, more than once or with other bytes.
func Transmit(env Env, m event.Message, send func(data []byte)) {
	if t, ok := env.(Tamperer); ok {
		t.Transmit(m, send)
		return
	}
	env.Emit(m)
	send(m.Data)
}

// InSlot reports a message that has a fixed place in the frame. It returns the
// bytes to put there, or nil if a fault loses them.
func InSlot(env Env, m event.Message) []byte {
	if t, ok := env.(Tamperer); ok {
		return t.InSlot(m)
	}
	env.Emit(m)
	return m.Data
}

// Enclose takes a NAS message that is about to travel inside the node's next
// message, and returns what to send and report in its place.
func Enclose(env Env, m event.Message) event.Message {
	if t, ok := env.(Tamperer); ok {
		return t.Enclose(m)
	}
	return m
}

// Inject has a node send bytes as an RRC, NAS or mesh message, under the protection
// that its connection has. Peer is as in the node's own messages.
type Inject struct{ event.Message }

func (Inject) command() {}
