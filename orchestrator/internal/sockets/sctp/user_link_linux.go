package sctp

import (
	"net"
	"slices"
	"time"

	"trunklab/internal/node"
)

const (
	// pionPort is the only port that pion dials from and to.
	pionPort = 5000
	// maxAhead is how far past a gap DATA is taken, in TSNs.
	maxAhead = 1 << 15
)

// link is the net.Conn under one pion association.
type link struct {
	stack *userStack
	path
	in chan packet
	// arrived signals a change of ready, and gone is closed at the end.
	arrived, gone chan struct{}

	up, dropped     bool
	ownTag, peerTag uint32
	// unanswered counts heartbeats since the last acknowledgement.
	unanswered int

	// pion has a queue for each stream. ready lists the streams of whole messages
	// in the order of their TSNs, so that one reader gets them as they were sent.
	ready   []uint16
	nextTSN uint32
	ahead   map[uint32]fragment
}

type fragment struct {
	stream uint16
	ending bool
}

// These methods need the stack's lock.

func (u *userStack) newLink(on path) *link {
	l := &link{
		stack: u, path: on, ahead: map[uint32]fragment{},
		in: make(chan packet, 1024), arrived: make(chan struct{}, 1), gone: make(chan struct{}),
	}
	u.links[on] = append(u.links[on], l)
	u.handshakes++
	return l
}

func (l *link) established() bool { return l.up }

// owns checks the verification tag (RFC 9260, 8.5).
func (l *link) owns(p packet) bool {
	switch first := p.first(); {
	case first.kind() == chunkInit:
		return p.tag() == 0 && l.peerTag != 0 && first.initiateTag() == l.peerTag
	case first.reflected():
		return l.peerTag != 0 && p.tag() == l.peerTag
	}
	return l.ownTag != 0 && p.tag() == l.ownTag
}

func (l *link) receive(p packet) {
	for c := range p.chunks() {
		switch c.kind() {
		case chunkInit, chunkInitAck:
			if l.peerTag == 0 {
				l.peerTag, l.nextTSN = c.initiateTag(), c.initialTSN()
			}
		case chunkHeartbeatAck:
			l.unanswered = 0
		case chunkData:
			if c.stream() >= node.Streams {
				l.abort()
				return
			}
			l.note(c)
		}
	}
	// pion cannot read a HEARTBEAT ACK, and would drop what is bundled with it.
	if p = p.plain(chunkHeartbeatAck); len(p) == commonHeader {
		return
	}
	p.address(pionPort, pionPort)
	select {
	case l.in <- p:
	default: // the peer will repeat it
	}
}

func (l *link) note(data chunk) {
	if data.tsn()-l.nextTSN < maxAhead {
		l.ahead[data.tsn()] = fragment{data.stream(), data.ending()}
	}
	for f, ok := l.ahead[l.nextTSN]; ok; f, ok = l.ahead[l.nextTSN] {
		delete(l.ahead, l.nextTSN)
		l.nextTSN++
		if f.ending {
			l.ready = append(l.ready, f.stream)
		}
	}
	signal(l.arrived)
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (l *link) abort() {
	if l.up && !l.dropped {
		l.stack.send(l.path, bare(l.peerTag, chunkAbort, 0))
	}
	l.drop()
}

// drop ends the link without a word.
func (l *link) drop() {
	if l.dropped {
		return
	}
	l.dropped = true
	close(l.gone)
	u := l.stack
	if !l.up {
		u.handshakes--
	}
	if u.links[l.path] = slices.DeleteFunc(u.links[l.path], func(other *link) bool { return other == l }); len(u.links[l.path]) == 0 {
		delete(u.links, l.path)
	}
}

// These are pion's to call.

func (l *link) Read(b []byte) (int, error) {
	select {
	case p := <-l.in:
		return copy(b, p), nil
	case <-l.gone:
		return 0, net.ErrClosed
	}
}

func (l *link) Write(b []byte) (int, error) {
	l.stack.mu.Lock()
	defer l.stack.mu.Unlock()
	if l.dropped {
		return 0, net.ErrClosed
	}
	// pion's own HEARTBEAT lacks its parameter, for which a kernel aborts.
	p := packet(b).plain(chunkHeartbeat)
	if len(p) == commonHeader {
		return len(b), nil
	}
	if first := p.first(); first.initiates() {
		l.ownTag = first.initiateTag()
		first.limitStreams(node.Streams)
	}
	l.stack.send(l.path, p)
	return len(b), nil
}

func (l *link) Close() error {
	l.stack.mu.Lock()
	defer l.stack.mu.Unlock()
	l.drop()
	return nil
}

func (l *link) LocalAddr() net.Addr            { return &net.IPAddr{IP: l.local.Addr().AsSlice()} }
func (l *link) RemoteAddr() net.Addr           { return &net.IPAddr{IP: l.remote.Addr().AsSlice()} }
func (*link) SetDeadline(time.Time) error      { return nil }
func (*link) SetReadDeadline(time.Time) error  { return nil }
func (*link) SetWriteDeadline(time.Time) error { return nil }
