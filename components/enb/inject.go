package enb

import (
	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/uu"
)

// inject sends the bytes of an inject step to the UE that is the message's peer.
func (s *station) inject(m event.Message) {
	c := s.connections.find(func(c *connection) bool { return c.mac != nil && peerName(c.cell, c.mac) == m.Peer })
	if c == nil {
		s.env.Emit(event.Warning{Text: "nothing was injected: the UE has no RRC connection here"})
		return
	}
	node.Transmit(s.env, m, c.mac.Bearers.Writer(uu.SRB1))
}
