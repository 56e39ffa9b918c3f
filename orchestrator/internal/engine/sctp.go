package engine

import (
	"net/netip"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/timeq"
	"trunklab/orchestrator/internal/impair"
)

// The embedded runtime does not run SCTP. It keeps what the protocols above can
// observe: the four-way handshake's delay, whole messages in order, the delay of
// retransmissions, and the time it takes to notice a dead peer.
const (
	// redial is the pause between attempts at an association.
	redial = time.Second
	// deadPeer is how long nothing is heard of a peer before it is given up.
	deadPeer  = 3 * time.Second
	heartbeat = 250 * time.Millisecond
	// The retransmission timeout doubles from minRTO to maxRTO (RFC 9260, 6.3.3).
	minRTO, maxRTO = 200 * time.Millisecond, time.Second
	// controlSize is the length of a packet with a control chunk.
	controlSize = 64
)

type path struct{ local, remote netip.AddrPort }

// end is one side of an association.
type end struct {
	path
	host   *host
	dialer bool
	gone   bool
	// current is the association that this end holds to be up, or nil. awaited is
	// the one whose COOKIE ACK it waits for.
	current, awaited *association
	// silence and pulse run only while the peer's heartbeats are in doubt.
	silence, pulse *timeq.Timer
}

type association struct {
	client, server *end
	// toClient and toServer have what is yet to be delivered, in order.
	toClient, toServer []*chunk
}

type chunk struct {
	size    int
	arrived bool
	deliver func()
}

func (a *association) peerOf(e *end) *end {
	if e == a.client {
		return a.server
	}
	return a.client
}

func (w *wire) newEnd(h *host, p path, dialer bool) *end {
	e := &end{path: p, host: h, dialer: dialer}
	e.silence = w.queue.NewTimer(rankWire, func() { w.down(e, e.current) })
	e.pulse = w.queue.NewTimer(rankWire, func() { w.beat(e) })
	w.ends[p] = e
	w.owned[h] = append(w.owned[h], e)
	return e
}

// dial makes one attempt: INIT, INIT ACK and COOKIE ECHO (RFC 9260, 5.1).
func (w *wire) dial(client *end) { w.shake(client, 0) }

func (w *wire) redial(client *end) { w.after(redial, func() { w.dial(client) }) }

func (w *wire) shake(client *end, leg int) {
	if client.gone {
		return
	}
	from, to := client.host, w.owners[client.remote.Addr()]
	if leg == 3 && w.listens(to, node.SCTP, client.remote) {
		w.accept(client, to)
		return
	}
	if leg == 1 {
		from, to = to, from
	}
	// A mesh may lose a packet or be slow, so the first of its arrival and a timeout counts.
	meshed, settled := w.meshed(from, to), false
	once := func(f func()) func() {
		return func() {
			if !settled {
				settled = true
				f()
			}
		}
	}
	if leg < 3 && w.carry(from, to, controlSize, once(func() { w.shake(client, leg+1) })) {
		return
	}
	if meshed {
		w.after(deadPeer, once(func() { w.dial(client) }))
	} else {
		w.redial(client)
	}
}

// accept brings the server up, and sends the COOKIE ACK that does so for the client.
func (w *wire) accept(client *end, h *host) {
	back := path{client.remote, client.local}
	server := w.ends[back]
	if server == nil {
		server = w.newEnd(h, back, false)
	}
	w.down(server, server.current)
	if w.capture != nil {
		w.capture.Associate(w.queue.Now(), client.local, client.remote)
	}
	a := &association{client: client, server: server}
	client.awaited = a
	w.transfer(a, server, controlSize, func() {
		if client.awaited == a {
			w.up(client, a)
		}
	})
	w.up(server, a)
}

func (w *wire) up(e *end, a *association) {
	e.current, e.awaited = a, nil
	w.watch(e)
	w.watch(a.peerOf(e))
	e.host.handle(node.Association{Local: e.local, Remote: e.remote, Up: true})
}

// down ends a at e, unless e has already moved on from it.
func (w *wire) down(e *end, a *association) {
	if a == nil || e.current != a {
		return
	}
	w.leave(e)
	e.host.handle(node.Association{Local: e.local, Remote: e.remote})
	if e.dialer {
		w.dial(e)
	}
}

// leave has e forget its association, without a word to the peer.
func (w *wire) leave(e *end) {
	a := e.current
	e.current, e.awaited = nil, nil
	if w.watch(e); a == nil {
		return
	}
	peer := a.peerOf(e)
	if w.watch(peer); peer.awaited == a {
		peer.awaited = nil
		w.redial(peer)
	}
}

// watch starts or stops e's count-down to giving its peer up. A live peer on a
// sound path needs no heartbeats.
func (w *wire) watch(e *end) {
	a := e.current
	if a == nil || a.peerOf(e).current == a && w.sound(a.peerOf(e).host, e.host) {
		e.silence.Stop()
		e.pulse.Stop()
	} else if !e.silence.Running() {
		e.silence.After(deadPeer)
		e.pulse.After(heartbeat)
	}
}

// beat has e's peer send it a heartbeat.
func (w *wire) beat(e *end) {
	a := e.current
	if peer := a.peerOf(e); peer.current == a {
		w.carry(peer.host, e.host, controlSize, func() { e.hear(a) })
	}
	e.pulse.After(heartbeat)
}

func (e *end) hear(a *association) {
	if e.current == a && e.silence.Running() {
		e.silence.After(deadPeer)
	}
}

func (w *wire) sendMessage(p *node.Packet) {
	from := w.ends[path{p.From, p.To}]
	if from == nil || from.current == nil {
		return
	}
	a := from.current
	to := a.peerOf(from)
	w.record(p)
	w.transfer(a, from, impair.Size(p), func() {
		switch {
		case to.current == a:
			to.host.handle(p)
		case to.host.on:
			// A restarted peer answers with ABORT (RFC 9260, 8.4).
			if w.capture != nil {
				w.capture.Abort(w.queue.Now(), p.To, p.From)
			}
			w.carry(to.host, from.host, controlSize, func() { w.down(from, a) })
		}
	})
}

// transfer calls deliver once size bytes, and all that went before, have arrived.
func (w *wire) transfer(a *association, from *end, size int, deliver func()) {
	c, queue := &chunk{size: size, deliver: deliver}, &a.toClient
	if from == a.client {
		queue = &a.toServer
	}
	*queue = append(*queue, c)
	w.transmit(a, from, queue, c, minRTO)
}

func (w *wire) transmit(a *association, from *end, queue *[]*chunk, c *chunk, rto time.Duration) {
	to := a.peerOf(from)
	arrive := func() {
		to.hear(a)
		for c.arrived = true; len(*queue) > 0 && (*queue)[0].arrived; {
			next := (*queue)[0]
			(*queue)[0], *queue = nil, (*queue)[1:]
			next.deliver()
		}
	}
	if w.meshed(from.host, to.host) {
		rto = maxRTO
	}
	if !w.carry(from.host, to.host, c.size, arrive) {
		w.after(rto, func() {
			if from.current == a && !c.arrived {
				w.transmit(a, from, queue, c, min(2*rto, maxRTO))
			}
		})
	}
}
