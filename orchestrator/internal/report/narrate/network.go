package narrate

import (
	"fmt"
	"net/netip"
	"strings"

	"trunklab/internal/event"
)

// network narrates all but calls: power, interfaces, attach, signalling, faults.
func (n *Narrator) network(node string, ev event.Event) {
	switch e := ev.(type) {
	case event.Power:
		n.many(Network, node, choose(e.On, " powered on", " powered off"))
	case event.Interface:
		name := strings.ToUpper(e.Name)
		if e.Up {
			n.many(Network, node, " set up "+name+" with the core")
		} else {
			n.many(Problem, node, " lost "+name+" to the core")
		}
	case event.CellSelected:
		n.many(Attach, node, " selected cell "+e.CellName(n.cells))
	case event.CellLost:
		n.many(Problem, node, " lost the serving cell"+because(e.Cause))
	case event.Attached:
		n.many(Attach, node, " attached")
	case event.Registered:
		n.many(Attach, node, " registered for trunking")
	case event.Detached:
		n.many(Attach, node, " detached"+because(e.Cause))
	case event.AttachFailed:
		n.merge(Problem, "attach "+e.Cause, node, func(nodes []string) string {
			return cannotAttach(nodes, node, e.Detail)
		})
	case event.BadPDU:
		n.many(Problem, node, fmt.Sprintf(" could not use a received %s PDU: %s", e.Protocol, e.Cause))
	case event.Warning:
		n.many(Problem, node, ": "+e.Text)
	case event.Discarded:
		n.many(Signal, node, " discarded user data"+because(e.Cause))
	case event.Preamble:
		n.one(Signal, fmt.Sprintf("%s sent preamble %d, attempt %d", node, e.Index, e.Attempt))
	case event.RRCState:
		n.one(Signal, node+choose(e.Connected, " is RRC connected", " is RRC idle")+because(e.Cause))
	case event.Message:
		if !e.Repeat {
			n.one(Signal, n.message(node, e))
		}
	}
}

func (n *Narrator) message(node string, m event.Message) string {
	text := fmt.Sprintf("%s sent %s.%s", node, m.Protocol, m.Name)
	if m.Peer != "" {
		peer := m.Peer
		if address, err := netip.ParseAddrPort(peer); err == nil {
			peer = address.Addr().String()
		}
		text += " to " + n.name(peer)
	}
	if m.Channel != "" {
		text += " on " + strings.ToUpper(strings.TrimPrefix(m.Channel, "rrc."))
	}
	return text
}

// cannotAttach gives the detail that one of the nodes reported: the others'
// differ only in what each measured.
func cannotAttach(nodes []string, example, detail string) string {
	names := list(nodes)
	if names == example {
		return names + " could not attach: " + detail
	}
	return fmt.Sprintf("%s could not attach; %s: %s", names, example, detail)
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
