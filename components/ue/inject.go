package ue

import (
	"fmt"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/uu"
)

// inject sends the bytes of an inject step on the UE's connection.
func (h *handset) inject(m event.Message) {
	switch a := h.access; {
	case !a.connected() || a.conn.origin != nil:
		a.env.Emit(event.Warning{Text: "nothing was injected: the UE has no RRC connection"})
	case m.Protocol == "nas":
		h.upper.Command(node.Inject{Message: node.Enclose(a.env, m)})
	default:
		m.Peer = a.peer()
		node.Transmit(a.env, m, a.conn.mac.Bearers.Writer(uu.SRB1))
	}
}

// peer is how the UE names its cell in the messages that it reports.
func (a *access) peer() string { return fmt.Sprintf("PCI %d", a.cell.PCI) }
