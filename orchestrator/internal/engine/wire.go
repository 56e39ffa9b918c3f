package engine

import (
	"net/netip"
	"slices"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/timeq"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/impair"
)

// wireDelay is the one-way delay between any two wired nodes.
const wireDelay = time.Millisecond

// wire is the wired network. Until a path is given a fault, it is lossless, in
// order, and of unlimited rate.
type wire struct {
	queue   *timeq.Queue
	capture hosting.Recorder
	seed    uint64
	// listeners has one host for a port, or the members of a multicast group as they joined.
	listeners map[node.Listen][]*host
	// owners has the host that last used each unicast address.
	owners map[netip.Addr]*host
	// faults is indexed by sender and receiver.
	faults map[[2]*host]*impair.Path
	ends   map[path]*end
	// owned lists each host's ends in the order they were made.
	owned map[*host][]*end
	// afloat has what happens when each SCTP packet in a mesh arrives, and tag is the latest.
	afloat map[uint32]func()
	tag    uint32
	// outside, unless nil, takes the datagrams for addresses that no host owns.
	outside func(*node.Packet)
}

func newWire(q *timeq.Queue, opts hosting.Options) wire {
	return wire{
		queue: q, capture: opts.Recorder, seed: opts.Seed,
		listeners: map[node.Listen][]*host{}, owners: map[netip.Addr]*host{}, faults: map[[2]*host]*impair.Path{},
		ends: map[path]*end{}, owned: map[*host][]*end{}, afloat: map[uint32]func(){},
	}
}

func (w *wire) after(d time.Duration, f func()) { w.queue.NewTimer(rankWire, f).After(d) }

// carry takes size bytes from one host to another, and reports whether they will
// arrive. Of those that it gives to a mesh, it cannot tell, and reports false.
func (w *wire) carry(from, to *host, size int, arrive func()) bool {
	if w.severed(from, to) {
		if w.meshed(from, to) {
			w.carryOverMesh(from, to, size, arrive)
		}
		return false
	}
	delay, ok := w.faults[[2]*host{from, to}].Pass(w.queue.Now(), size)
	if ok {
		w.after(wireDelay+delay, arrive)
	}
	return ok
}

func (w *wire) sound(from, to *host) bool {
	return w.faults[[2]*host{from, to}].Sound() && !w.severed(from, to)
}

// setPath replaces the fault between two hosts.
func (w *wire) setPath(a, b *host, change plan.Path) {
	for _, way := range [][2]*host{{a, b}, {b, a}} {
		if w.faults[way] == nil {
			w.faults[way] = impair.New(w.seed, way[0].name, way[1].name)
		}
		w.faults[way].Set(change)
		for _, e := range w.owned[way[1]] {
			w.watch(e)
		}
	}
}

func (w *wire) output(h *host, out node.Output) {
	switch out := out.(type) {
	case node.Listen:
		if addr := out.Local.Addr(); !addr.IsMulticast() {
			w.owners[addr], w.listeners[out] = h, []*host{h}
		} else if !slices.Contains(w.listeners[out], h) {
			w.listeners[out] = append(w.listeners[out], h)
		}
	case node.Unlisten:
		w.unlisten(h, node.Listen{Transport: node.UDP, Local: out.Local})
	case node.IPPacket:
		if h.relays {
			w.fromMesh(h, out)
		}
	case node.Dial:
		w.dial(w.newEnd(h, path{out.Local, out.Remote}, true))
	case *node.Packet:
		if p := *out; p.Transport == node.SCTP {
			w.sendMessage(&p)
		} else {
			w.sendDatagram(h, &p)
		}
	}
}

func (w *wire) unlisten(h *host, port node.Listen) {
	if w.listeners[port] = slices.DeleteFunc(w.listeners[port], func(l *host) bool { return l == h }); len(w.listeners[port]) == 0 {
		delete(w.listeners, port)
	}
}

func (w *wire) listens(h *host, t node.Transport, at netip.AddrPort) bool {
	return slices.Contains(w.listeners[node.Listen{Transport: t, Local: at}], h)
}

// sendDatagram gives each member of a multicast group, but the sender, a copy of its own.
func (w *wire) sendDatagram(from *host, p *node.Packet) {
	w.record(p)
	send := func(to *host, p *node.Packet) {
		if w.meshed(from, to) {
			w.sendOverMesh(from, p.From, p.To, p.Data)
		} else {
			w.carry(from, to, impair.Size(p), func() { w.deliver(to, p) })
		}
	}
	if w.outside != nil && !p.To.Addr().IsMulticast() && w.owners[p.To.Addr()] == nil {
		w.outside(p)
		return
	}
	if !p.To.Addr().IsMulticast() {
		send(w.owners[p.To.Addr()], p)
		return
	}
	for _, to := range w.listeners[node.Listen{Transport: node.UDP, Local: p.To}] {
		if own := *p; to != from {
			send(to, &own)
		}
	}
}

func (w *wire) deliver(to *host, p *node.Packet) {
	if w.listens(to, node.UDP, p.To) {
		to.handle(p)
	}
}

func (w *wire) record(p *node.Packet) {
	if w.capture != nil {
		w.capture.Packet(w.queue.Now(), p)
	}
}

// unplug removes a host without a word to its peers.
func (w *wire) unplug(h *host) {
	for port := range w.listeners {
		w.unlisten(h, port)
	}
	for _, e := range w.owned[h] {
		e.gone = true
		w.leave(e)
		delete(w.ends, e.path)
	}
	delete(w.owned, h)
}
