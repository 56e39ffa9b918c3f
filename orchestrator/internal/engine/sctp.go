package engine

import (
	"net/netip"
	"time"

	"trunklab/internal/node"
)

// The embedded runtime does not run SCTP. It keeps what the protocols above can
// observe: the four-way handshake's delay, whole messages in order, and the time
// it takes to notice a dead peer.
const (
	// redial is the pause between attempts at an association.
	redial = time.Second
	// deadPeer is how long heartbeats go unanswered before the peer is given up.
	deadPeer = 3 * time.Second
)

type path struct{ local, remote netip.AddrPort }

// end is one side of an association.
type end struct {
	path
	host   *host
	dialer bool
	gone   bool
	// current is the association that this end holds to be up, or nil.
	current *association
}

type association struct{ client, server *end }

func (a *association) peerOf(e *end) *end {
	if e == a.client {
		return a.server
	}
	return a.client
}

func (w *wire) newEnd(h *host, p path, dialer bool) *end {
	e := &end{path: p, host: h, dialer: dialer}
	w.ends[p] = e
	w.owned[h] = append(w.owned[h], e)
	return e
}

// dial makes one attempt. The server is up with the third chunk of the
// handshake and the client with the fourth (RFC 9260, 5.1).
func (w *wire) dial(client *end) {
	w.after(3*wireDelay, func() {
		if client.gone {
			return
		}
		h := w.listener(node.SCTP, client.remote)
		if h == nil {
			w.after(redial, func() { w.dial(client) })
			return
		}
		back := path{client.remote, client.local}
		server := w.ends[back]
		if server == nil {
			server = w.newEnd(h, back, false)
		}
		w.down(server, server.current)
		if w.capture != nil {
			w.capture.Associate(w.queue.Now(), client.local, client.remote)
		}
		a := &association{client, server}
		w.after(wireDelay, func() { w.up(client, a) })
		w.up(server, a)
	})
}

func (w *wire) up(e *end, a *association) {
	if !e.gone {
		e.current = a
		e.host.handle(node.Association{Local: e.local, Remote: e.remote, Up: true})
	}
}

// down ends a at e, unless e has already moved on from it.
func (w *wire) down(e *end, a *association) {
	if a == nil || e.current != a {
		return
	}
	e.current = nil
	e.host.handle(node.Association{Local: e.local, Remote: e.remote})
	if e.dialer {
		w.dial(e)
	}
}

func (w *wire) vanish(e *end) {
	if a := e.current; a != nil {
		w.after(deadPeer, func() { w.down(a.peerOf(e), a) })
	}
	e.gone, e.current = true, nil
	delete(w.ends, e.path)
}

func (w *wire) sendMessage(p *node.Packet) {
	from := w.ends[path{p.From, p.To}]
	if from == nil || from.current == nil {
		return
	}
	a := from.current
	to := a.peerOf(from)
	w.record(p)
	w.after(wireDelay, func() {
		switch {
		case to.current == a:
			to.host.handle(p)
		case to.host.on:
			// A restarted peer answers with ABORT (RFC 9260, 8.4).
			if w.capture != nil {
				w.capture.Abort(w.queue.Now(), p.To, p.From)
			}
			w.after(wireDelay, func() { w.down(from, a) })
		}
	})
}
