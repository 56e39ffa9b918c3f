package enb

import (
	"slices"
	"strings"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/uu"
)

// inject sends the bytes of an inject step to the UE that has one of the names in the message's peer.
func (s *station) inject(m event.Message) {
	peers := strings.Fields(m.Peer)
	c := s.connections.find(func(c *connection) bool { return c.mac != nil && slices.Contains(peers, peerName(c.cell, c.mac)) })
	if c == nil {
		s.env.Emit(event.Warning{Text: "nothing was injected: the UE has no RRC connection here"})
		return
	}
	m.Peer = peerName(c.cell, c.mac)
	node.Transmit(s.env, m, c.mac.Bearers.Writer(uu.SRB1))
}
