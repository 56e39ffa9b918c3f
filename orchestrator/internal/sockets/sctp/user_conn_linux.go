package sctp

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"slices"
	"time"

	"github.com/pion/logging"
	pion "github.com/pion/sctp"

	"trunklab/internal/node"
)

const (
	// A peer is dead when that many heartbeats in a row go unanswered. Counting
	// them, not time, keeps a stall of this process from looking like one.
	heartbeatInterval = 500 * time.Millisecond
	lostHeartbeats    = 6
	// packetSize fits Ethernet under either IP version.
	packetSize = 1460
)

type userConn struct {
	link    *link
	streams [node.Streams]*pion.Stream
	buffer  []byte
}

// handshake runs pion's client or server on a new link.
func (l *link) handshake(run func([]pion.AssociationOption) (*pion.Association, error)) (Conn, error) {
	timeout := time.AfterFunc(handshakeTime, func() { _ = l.Close() })
	a, err := run([]pion.AssociationOption{
		pion.WithNetConn(l),
		pion.WithLoggerFactory(&logging.DefaultLoggerFactory{Writer: io.Discard}),
		pion.WithMTU(packetSize),
		pion.WithMaxMessageSize(maxMessage),
		pion.WithEnableInterleaving(false),
		pion.WithBlockWrite(true),
		pion.WithRTOMin(float64(rtoMin.Milliseconds())),
		pion.WithRTOMax(float64(rtoMax.Milliseconds())),
	})
	timeout.Stop()
	if err != nil {
		_ = l.Close()
		return nil, err
	}
	c := &userConn{link: l, buffer: make([]byte, maxMessage)}
	go c.watch(a)
	for id := range c.streams {
		if c.streams[id], err = a.OpenStream(uint16(id), 0); err != nil {
			_ = l.Close()
			return nil, err
		}
	}
	if !l.establish() {
		return nil, net.ErrClosed
	}
	return c, nil
}

// establish makes l the only link of its path.
func (l *link) establish() bool {
	u := l.stack
	u.mu.Lock()
	defer u.mu.Unlock()
	if l.dropped {
		return false
	}
	l.up = true
	u.handshakes--
	for _, other := range slices.Clone(u.links[l.path]) {
		if other != l && other.up {
			other.drop()
		}
	}
	return true
}

// watch sends heartbeats (RFC 9260, 8.3), and ends the link and the association together.
func (c *userConn) watch(a *pion.Association) {
	l := c.link
	go func() {
		for { // it fails when the peer aborts or shuts down
			if _, err := a.AcceptStream(); err != nil {
				_ = l.Close()
				return
			}
		}
	}()
	ticker := time.NewTicker(heartbeatInterval)
	defer ticker.Stop()
	for {
		select {
		case <-l.gone:
			_ = a.Close()
			return
		case <-ticker.C:
		}
		l.stack.mu.Lock()
		if l.unanswered++; l.unanswered > lostHeartbeats {
			l.abort()
		} else if !l.dropped {
			l.stack.send(l.path, heartbeat(l.peerTag))
		}
		l.stack.mu.Unlock()
	}
}

func (c *userConn) Read() (Message, error) {
	stream, ok := c.link.nextStream()
	if !ok {
		return Message{}, io.EOF
	}
	n, ppid, err := c.streams[stream].ReadSCTP(c.buffer)
	if err != nil {
		return Message{}, err
	}
	return Message{stream, uint32(ppid), bytes.Clone(c.buffer[:n])}, nil
}

// nextStream waits for a whole message. Those that came before the end are still read.
func (l *link) nextStream() (uint16, bool) {
	l.stack.mu.Lock()
	defer l.stack.mu.Unlock()
	for len(l.ready) == 0 {
		if l.dropped {
			return 0, false
		}
		l.stack.mu.Unlock()
		select {
		case <-l.arrived:
		case <-l.gone:
		}
		l.stack.mu.Lock()
	}
	stream := l.ready[0]
	l.ready = l.ready[1:]
	return stream, true
}

func (c *userConn) Write(m Message) error {
	if m.Stream >= node.Streams {
		return fmt.Errorf("stream %d is not one of the association's %d", m.Stream, node.Streams)
	}
	_, err := c.streams[m.Stream].WriteSCTP(m.Data, pion.PayloadProtocolIdentifier(m.PPID))
	return err
}

func (c *userConn) Close() {
	c.link.stack.mu.Lock()
	defer c.link.stack.mu.Unlock()
	c.link.abort()
}
