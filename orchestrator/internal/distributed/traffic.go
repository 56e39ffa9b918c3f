package distributed

import (
	"maps"
	"slices"
	"time"

	"trunklab/internal/node"
)

// wireDelay is the grid on which wired input reaches nodes. A packet takes up to
// that long, as it does in the embedded runtime, however long the real one takes.
const wireDelay = time.Millisecond

func nextWireStep(now time.Duration) time.Duration { return now.Truncate(wireDelay) + wireDelay }

// traffic is what the medium knows of the wired network: enough to tell which
// packets are sure to arrive, so that lab time can wait for them.
type traffic struct {
	listeners map[node.Listen][]listener
	// ends has the ends of associations that are up.
	ends  map[node.Dial]*member
	dials map[node.Dial]*member
}

type listener struct {
	*member
	since time.Duration
}

func newTraffic() traffic {
	return traffic{map[node.Listen][]listener{}, map[node.Dial]*member{}, map[node.Dial]*member{}}
}

// sent takes a node's output.
func (m *medium) sent(n *member, out node.Output) {
	if m.network != nil {
		m.network.Send(n.Name, out)
		return
	}
	switch out := out.(type) {
	case node.Listen:
		m.unlisten(n, out)
		m.listeners[out] = append(m.listeners[out], listener{n, m.queue.Now()})
	case node.Unlisten:
		m.unlisten(n, node.Listen{Transport: node.UDP, Local: out.Local})
	case node.Dial:
		m.dials[out] = n
		// Whether the peer listens is known once this instant is over.
		m.queue.NewTimer(rankRadio, func() { m.dialled(n, out) }).At(nextWireStep(m.queue.Now()))
	case *node.Packet:
		if out.Transport == node.UDP {
			m.sentDatagram(n, out)
		} else if m.ends[node.Dial{Local: out.From, Remote: out.To}] == n {
			m.capture(out)
			if peer := m.ends[node.Dial{Local: out.To, Remote: out.From}]; peer != nil && n.reaches(peer) {
				m.expect(peer, out, nextWireStep(m.queue.Now()))
			}
		}
	}
}

func (m *medium) sentDatagram(n *member, p *node.Packet) {
	m.capture(p)
	now := m.queue.Now()
	for _, l := range m.listeners[node.Listen{Transport: node.UDP, Local: p.To}] {
		if l.member != n && l.since < now && n.reaches(l.member) {
			m.expect(l.member, p, nextWireStep(now))
		}
	}
}

func (m *medium) dialled(n *member, d node.Dial) {
	for _, l := range m.listeners[node.Listen{Transport: node.SCTP, Local: d.Remote}] {
		if m.dials[d] == n && n.reaches(l.member) {
			m.expect(n, node.Association{Local: d.Local, Remote: d.Remote, Up: true}, m.queue.Now())
			m.expect(l.member, node.Association{Local: d.Remote, Remote: d.Local, Up: true}, m.queue.Now())
		}
	}
}

func (m *medium) expect(n *member, in node.Input, at time.Duration) {
	n.link.await = append(n.link.await, arrival{n.index, digest(in)})
	n.link.wireTimer.Before(at)
}

func (m *medium) association(n *member, a node.Association) {
	end := node.Dial{Local: a.Local, Remote: a.Remote}
	if !a.Up {
		delete(m.ends, end)
		return
	}
	m.ends[end] = n
	if m.dials[end] == n {
		m.capture(associated{Client: a.Local, Server: a.Remote})
	}
}

func (t *traffic) unlisten(n *member, port node.Listen) {
	t.listeners[port] = slices.DeleteFunc(t.listeners[port], func(l listener) bool { return l.member == n })
}

func (t *traffic) unplug(n *member) {
	if !n.Address.IsValid() {
		return
	}
	for port := range t.listeners {
		t.unlisten(n, port)
	}
	own := func(_ node.Dial, owner *member) bool { return owner == n }
	maps.DeleteFunc(t.ends, own)
	maps.DeleteFunc(t.dials, own)
}

func (n *member) reaches(peer *member) bool {
	return !severs(n.paths[peer].Path) && !n.Port.Unwired && !peer.Port.Unwired
}
