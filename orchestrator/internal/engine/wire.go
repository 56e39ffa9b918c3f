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
	// landed has the flights to be reused.
	landed []*flight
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
	if w.meshed(from, to) {
		w.carryOverMesh(from, to, size, arrive)
		return false
	}
	delay, ok := w.pass(from, to, size)
	if ok {
		w.after(delay, arrive)
	}
	return ok
}

// pass returns how long size bytes take over the wire between two hosts, if they arrive.
func (w *wire) pass(from, to *host, size int) (time.Duration, bool) {
	if w.severed(from, to) {
		return 0, false
	}
	delay, ok := w.fault(from, to).Pass(w.queue.Now(), size)
	return wireDelay + delay, ok
}

// fault returns that of a path, or nil.
func (w *wire) fault(from, to *host) *impair.Path {
	if len(w.faults) == 0 {
		return nil
	}
	return w.faults[[2]*host{from, to}]
}

func (w *wire) sound(from, to *host) bool {
	return w.fault(from, to).Sound() && !w.severed(from, to)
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
			for _, old := range w.listeners[out] {
				old.port = netip.AddrPort{}
			}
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
		if out.Transport == node.SCTP {
			w.sendMessage(out)
		} else {
			w.sendDatagram(h, out)
		}
	}
}

func (w *wire) unlisten(h *host, port node.Listen) {
	h.port = netip.AddrPort{}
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
		} else if delay, ok := w.pass(from, to, impair.Size(p)); ok {
			w.fly(to, p, delay)
		}
	}
	if !p.To.Addr().IsMulticast() {
		if to := w.owners[p.To.Addr()]; to != nil || w.outside == nil {
			send(to, p)
		} else {
			w.outside(p)
		}
		return
	}
	for _, to := range w.listeners[node.Listen{Transport: node.UDP, Local: p.To}] {
		if own := *p; to != from {
			send(to, &own)
		}
	}
}

func (w *wire) deliver(to *host, p *node.Packet) {
	if to != nil && (to.port == p.To && p.To.IsValid() || w.listens(to, node.UDP, p.To)) {
		to.port = p.To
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
