// Package sctp offers single-homed SCTP associations (RFC 9260) as IP protocol
// 132, from the kernel or from user space.
package sctp

import (
	"context"
	"errors"
	"net/netip"
	"time"
)

// Message is a whole user message.
type Message struct {
	Stream uint16
	PPID   uint32
	Data   []byte
}

// Conn is an established association, for one reader and one writer.
type Conn interface {
	// Read returns the next message. Any error but ErrRestarted is the end.
	Read() (Message, error)
	// Write waits while the peer is behind.
	Write(Message) error
	// Close aborts the association, unless its Stack is silent. It does not wait.
	Close()
}

// ErrRestarted says that the peer lost its state, and that the association goes on afresh.
var ErrRestarted = errors.New("the peer restarted")

// Stack is an implementation of SCTP, with all the sockets that one node has of it.
type Stack interface {
	// Listen passes each association that a peer sets up to accept, which must not wait.
	Listen(local netip.AddrPort, accept func(conn Conn, remote netip.AddrPort)) error
	// Dialer checks that local can be used, and returns a function that makes one
	// attempt at an association.
	Dialer(local, remote netip.AddrPort) (func(context.Context) (Conn, error), error)
	// Silence stops all sending and answering, but keeps the ports.
	Silence()
	// Close closes every association and port.
	Close()
}

const (
	// maxMessage is the longest message that either stack takes.
	maxMessage = 1 << 16
	// RFC 9260's defaults take minutes to find a dead peer. The minimum stays
	// above the 200 ms that a peer may delay its acknowledgement.
	rtoMin, rtoMax = 400 * time.Millisecond, 500 * time.Millisecond
	// handshakeTime is how long an attempt at an association may take.
	handshakeTime = 2 * time.Second
)
