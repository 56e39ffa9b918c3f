package distributed

import (
	"trunklab/internal/event"
	"trunklab/internal/plan"
)

func (m *medium) schedule(a plan.Action) {
	n := m.members[a.Node]
	if n == nil {
		m.failf("the lab has no node %s", a.Node)
		return
	}
	m.queue.NewTimer(rankAction, func() { m.act(n, a) }).At(a.At)
}

// act does what concerns the space between nodes. All else is for the node's host.
func (m *medium) act(n *member, a plan.Action) {
	switch {
	case a.Path != nil:
		m.changePath(n, *a.Path)
	case a.PowerOn || a.PowerOff:
		n.Powered = a.PowerOn
		m.tell(n, a)
	case n.link.stream == nil:
		m.emit(n.number, event.Warning{Text: "a step had no effect, because the node is restarting"})
	default:
		m.tell(n, a)
	}
}

func (m *medium) changePath(n *member, p plan.Path) {
	peer := m.members[p.Peer]
	if peer == nil {
		m.failf("the lab has no node %s", p.Peer)
		return
	}
	if p.Cut == n.reaches(peer) {
		m.fail(m.controller.send(severance{n.Name, peer.Name, p.Cut}))
		m.await("the controller", patience, func() bool { return m.order != nil })
		m.order = nil
	}
	for _, pair := range [][2]*member{{n, peer}, {peer, n}} {
		to, from := pair[0], pair[1]
		if to.paths == nil {
			to.paths = map[*member]pathChange{}
		}
		to.paths[from] = pathChange{from.Address, from.Name, p}
		m.tell(to, to.paths[from])
	}
}
