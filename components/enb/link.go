package enb

import (
	"errors"
	"net/netip"
	"time"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/event"
	"trunklab/internal/node"
)

// setupRetry is how long a set-up request may go unanswered. Both standards
// leave the value open.
const setupRetry = 2 * time.Second

// link is the signalling association of S1 or T1, with its set-up procedure.
type link struct {
	*station
	name          string
	local, remote netip.AddrPort
	ppid          uint32
	encode        func(ap.Message) ([]byte, error)
	decode        func([]byte) (ap.Message, error)

	request func() ap.Message
	handle  func(ap.Message)
	faulty  func(*ap.Error)
	// lost drops whatever depended on the link.
	lost func()

	// up is set once the set-up has succeeded.
	up    bool
	retry node.Timer
}

func (l *link) dial(port uint16) *link {
	l.local, l.remote = netip.AddrPortFrom(l.Address, port), netip.AddrPortFrom(l.Core, port)
	l.retry = l.env.NewTimer(l.setUp)
	l.env.Send(node.Dial{Local: l.local, Remote: l.remote})
	return l
}

func (l *link) association(up bool) {
	l.retry.Stop()
	if l.up {
		l.up = false
		l.env.Emit(event.Interface{Name: l.name})
		l.lost()
	}
	if up {
		l.setUp()
	}
}

func (l *link) setUp() {
	l.retry.After(setupRetry)
	l.sendCommon(l.request())
}

func (l *link) accepted() {
	l.retry.Stop()
	if !l.up {
		l.up = true
		l.env.Emit(event.Interface{Name: l.name, Up: true})
	}
}

// refused takes a set-up failure. seconds is its Time to Wait, or zero.
func (l *link) refused(cause string, seconds int) {
	if !l.up {
		l.warn("the PDS refused the %s set-up: %s", l.name, cause)
		l.retry.After(max(time.Duration(seconds)*time.Second, setupRetry))
	}
}

// sendCommon sends on the stream of signalling that concerns no one UE or group.
func (l *link) sendCommon(m ap.Message) { l.transmit(0, m) }

// send sends on the stream of the UE or group with that identifier.
func (l *link) send(id int, m ap.Message) {
	if l.up {
		l.transmit(uint16(1+id%(node.Streams-1)), m)
	}
}

func (l *link) transmit(stream uint16, m ap.Message) {
	data, err := l.encode(m)
	if err != nil {
		l.warn("a message on %s could not be encoded: %v", l.name, err)
		return
	}
	l.env.Emit(event.Message{Protocol: l.name + "ap", Name: m.MessageName(), Peer: l.Core.String(), Data: data})
	l.env.Send(&node.Packet{Transport: node.SCTP, From: l.local, To: l.remote, Stream: stream, PPID: l.ppid, Data: data})
}

func (l *link) receive(p *node.Packet) {
	m, err := l.decode(p.Data)
	if fault, ok := errors.AsType[*ap.Error](err); ok {
		l.env.Emit(event.BadPDU{Protocol: l.name + "ap", Cause: fault.Cause, Data: p.Data})
		l.faulty(fault)
		return
	}
	l.handle(m)
}
