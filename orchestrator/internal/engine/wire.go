package engine

import (
	"maps"
	"net/netip"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/timeq"
	"trunklab/orchestrator/internal/hosting"
)

// wireDelay is the one-way delay between any two wired nodes.
const wireDelay = time.Millisecond

// wire is the wired network: lossless, in order, and of unlimited rate.
type wire struct {
	queue     *timeq.Queue
	capture   hosting.Recorder
	listeners map[node.Listen]*host
	ends      map[path]*end
	// owned lists each host's ends in the order they were made.
	owned map[*host][]*end
}

func newWire(q *timeq.Queue, c hosting.Recorder) wire {
	return wire{q, c, map[node.Listen]*host{}, map[path]*end{}, map[*host][]*end{}}
}

func (w *wire) after(d time.Duration, f func()) { w.queue.NewTimer(rankWire, f).After(d) }

func (w *wire) output(h *host, out node.Output) {
	switch out := out.(type) {
	case node.Listen:
		w.listeners[out] = h
	case node.Dial:
		w.dial(w.newEnd(h, path{out.Local, out.Remote}, true))
	case *node.Packet:
		if p := *out; p.Transport == node.SCTP {
			w.sendMessage(&p)
		} else {
			w.sendDatagram(&p)
		}
	}
}

func (w *wire) listener(t node.Transport, at netip.AddrPort) *host {
	return w.listeners[node.Listen{Transport: t, Local: at}]
}

func (w *wire) sendDatagram(p *node.Packet) {
	w.record(p)
	w.after(wireDelay, func() {
		if h := w.listener(node.UDP, p.To); h != nil {
			h.handle(p)
		}
	})
}

func (w *wire) record(p *node.Packet) {
	if w.capture != nil {
		w.capture.Packet(w.queue.Now(), p)
	}
}

// unplug removes a host without a word to its peers.
func (w *wire) unplug(h *host) {
	maps.DeleteFunc(w.listeners, func(_ node.Listen, l *host) bool { return l == h })
	for _, e := range w.owned[h] {
		w.vanish(e)
	}
	delete(w.owned, h)
}
