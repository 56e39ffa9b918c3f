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
	case a.Move != nil:
		m.move(n, *a.Move)
	case a.Path != nil:
		m.changePath(n, *a.Path)
	case a.Fault != nil:
		m.addFault(n, *a.Fault)
	case a.PowerOn || a.PowerOff:
		n.Powered = a.PowerOn
		m.tell(n, a)
	case n.link.stream == nil:
		m.emit(n.number, event.Warning{Text: "a step had no effect, because the node is restarting"})
	default:
		m.tell(n, m.judge.Address(a))
	}
}

func (m *medium) move(n *member, move plan.Move) {
	if n.antenna == noAntenna {
		m.failf("%s has no antenna to move", n.Name)
		return
	}
	from := m.radio.Move(m.queue.Now(), n.antenna, move)
	m.followRadio()
	if moved, ok := move.Event(from); ok {
		m.emit(n.number, moved)
	}
}

// changePath changes whatever joins two nodes: the wire, the air, or both.
func (m *medium) changePath(n *member, p plan.Path) {
	peer := m.members[p.Peer]
	if peer == nil {
		m.failf("the lab has no node %s", p.Peer)
		return
	}
	if m.network != nil {
		m.network.SetPath(n.Name, p)
	} else if n.Address.IsValid() && peer.Address.IsValid() {
		m.changeWire(n, peer, p)
	}
	if n.antenna != noAntenna && peer.antenna != noAntenna {
		m.radio.Path(m.queue.Now(), n.antenna, peer.antenna, p)
		m.followRadio()
	}
	m.emit(n.number, p.Event())
}

// changeWire has the real network cut or mended before lab time goes on. Lesser
// faults are for the receiving hosts to apply.
func (m *medium) changeWire(a, b *member, p plan.Path) {
	if severs(p) != severs(a.paths[b].Path) {
		m.fail(m.controller.send(severance{a.Name, b.Name, severs(p)}))
		m.await("the controller", patience, func() bool { return m.order != nil })
		m.order = nil
	}
	for _, pair := range [][2]*member{{a, b}, {b, a}} {
		to, from := pair[0], pair[1]
		if to.paths == nil {
			to.paths = map[*member]pathChange{}
		}
		to.paths[from] = pathChange{from.Address, from.Name, p, meshed(a, b, p)}
		m.tell(to, to.paths[from])
	}
}

func severs(p plan.Path) bool { return p.Cut || p.Impair != nil && p.Impair.Loss >= 1 }
