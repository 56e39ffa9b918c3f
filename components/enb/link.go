package enb

import (
	"cmp"
	"errors"
	"net/netip"
	"time"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/event"
	"trunklab/internal/exchange"
	"trunklab/internal/node"
)

// link is the signalling association of S1 or T1, with its set-up procedure.
type link struct {
	*station
	name   string
	port   uint16
	ppid   uint32
	encode func(ap.Message) ([]byte, error)
	decode func([]byte) (ap.Message, error)

	// setupRetry separates unanswered set-up requests, and patience holds for the other procedures.
	setupRetry time.Duration
	patience   exchange.Patience

	request func() ap.Message
	// outcome takes a message, and reports whether it answers the set-up.
	outcome func(*link, ap.Message) bool
	handle  func(ap.Message)
	faulty  func(*ap.Error)
	// lost drops whatever depended on the link.
	lost func()

	local, remote netip.AddrPort
	// stream is that of the latest message received.
	stream uint16
	// inside is the eNB's own core, if the link leads there.
	inside *island
	// associated is set while SCTP is up, and up once the set-up has succeeded too.
	associated, up  bool
	retry           node.Timer
	resets, updates *exchange.Queue
}

func (l *link) open(core netip.Addr) *link {
	l.local, l.remote = netip.AddrPortFrom(l.Address, l.port), netip.AddrPortFrom(core, l.port)
	l.retry = l.env.NewTimer(l.setUp)
	l.resets = exchange.New(l.env, l.patience, func() { l.warn("the PDS does not acknowledge a reset on %s", l.name) })
	l.updates = exchange.New(l.env, l.patience, func() { l.warn("the PDS does not accept a configuration update on %s", l.name) })
	return l
}

func (l *link) association(up bool) {
	l.retry.Stop()
	l.resets.Stop()
	l.updates.Stop()
	if l.associated = up; l.up {
		l.up = false
		l.report()
		l.lost()
	}
	if up {
		l.setUp()
	}
}

func (l *link) report() {
	if l.inside == nil {
		l.env.Emit(event.Interface{Name: l.name, Up: l.up})
	}
}

func (l *link) setUp() {
	l.retry.After(l.setupRetry)
	l.sendCommon(l.request())
}

func (l *link) accepted() {
	l.retry.Stop()
	if l.up {
		return
	}
	if l.inside == nil {
		l.leaveFailSoft()
	}
	l.up = true
	l.report()
}

// refused takes a set-up failure with its Time to Wait, which may be zero.
func (l *link) refused(cause string, wait time.Duration) {
	if !l.up {
		l.warn("the PDS refused the %s set-up: %s", l.name, cause)
		l.retry.After(cmp.Or(wait, l.setupRetry))
	}
}

// sendCommon sends on the stream of signalling that concerns no one UE or group.
func (l *link) sendCommon(m ap.Message) { l.transmit(0, m) }

// streamFor returns one of the other streams, always the same for a key.
func streamFor(key uint64) uint16 { return uint16(1 + key%(node.Streams-1)) }

// send sends on the stream of the UE with that identifier.
func (l *link) send(id int, m ap.Message) { l.sendOn(streamFor(uint64(id)), m) }

// reply sends on the stream of the message being handled.
func (l *link) reply(m ap.Message) { l.sendOn(l.stream, m) }

func (l *link) sendOn(stream uint16, m ap.Message) {
	if l.up {
		l.transmit(stream, m)
	}
}

func (l *link) transmit(stream uint16, m ap.Message) {
	data, err := l.encode(m)
	if err != nil {
		l.warn("a message on %s could not be encoded: %v", l.name, err)
		return
	}
	p := &node.Packet{Transport: node.SCTP, From: l.local, To: l.remote, Stream: stream, PPID: l.ppid, Data: data}
	if l.inside != nil {
		l.inside.deliver(p)
		return
	}
	l.env.Emit(event.Message{Protocol: l.name + "ap", Name: m.MessageName(), Peer: l.Core.String(), Data: data})
	l.env.Send(p)
}

// receive drops all that comes before the set-up has succeeded.
func (l *link) receive(p *node.Packet) {
	l.stream = p.Stream
	m, err := l.decode(p.Data)
	if fault, ok := errors.AsType[*ap.Error](err); ok {
		if l.env.Emit(event.BadPDU{Protocol: l.name + "ap", Cause: fault.Cause, Data: p.Data}); l.up {
			l.faulty(fault)
		}
	} else if !l.outcome(l, m) && l.up {
		l.handle(m)
	}
}

// links are the two associations with one core.
type links struct{ s1, t1 *link }

func (s *station) newLinks(core netip.Addr) links {
	return links{s.newS1().open(core), s.newT1().open(core)}
}

func (ls links) both() [2]*link { return [...]*link{ls.s1, ls.t1} }

func (ls links) to(remote netip.AddrPort) *link {
	for _, l := range ls.both() {
		if l.remote == remote {
			return l
		}
	}
	return nil
}
