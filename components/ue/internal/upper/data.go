package upper

import (
	"net/netip"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/traffic"
)

// queueLimit is how many uplink packets may wait for a radio bearer.
const queueLimit = 256

// session is the UE's one PDN connection.
type session struct {
	address       netip.Addr
	ipv6          autoconfiguration
	defaultBearer uint8
	dedicated     []dedicatedBearer
	paged         bool
	queue         [][]byte
	// flows wait for the UE's first address of their IP version.
	flows []node.SendTraffic
}

func (u *Upper) startFlows() {
	s := &u.session
	if !s.address.IsValid() {
		return
	}
	flows := s.flows
	s.flows = nil
	for _, flow := range flows {
		switch {
		case !flow.To.Is6():
			traffic.Start(u.env, s.address, flow, u.sendPacket)
		case s.ipv6.address.IsValid():
			traffic.Start(u.env, s.ipv6.address, flow, u.sendPacket)
		case s.ipv6.timer.Running() || !u.emm.attached:
			s.flows = append(s.flows, flow)
		default:
			u.env.Emit(event.Warning{Text: "test traffic not sent: the network gave the UE no IPv6 address"})
		}
	}
}

func (u *Upper) sendPacket(packet []byte) {
	switch s := &u.session; {
	case len(s.queue) == 0 && u.canSignal() && u.access.SendPacket(s.route(packet), packet):
	case len(s.queue) == queueLimit:
		u.env.Emit(event.Discarded{Packets: 1, Cause: "uplink_queue_full"})
	default:
		s.queue = append(s.queue, packet)
		u.poke()
	}
}

func (u *Upper) sendQueued() {
	s := &u.session
	for len(s.queue) > 0 {
		packet := s.queue[0]
		if !u.access.SendPacket(s.route(packet), packet) {
			return
		}
		s.queue = s.queue[1:]
	}
	s.queue = nil
}

func (u *Upper) dropQueued(cause string) {
	if n := len(u.session.queue); n > 0 {
		u.session.queue = nil
		u.env.Emit(event.Discarded{Packets: n, Cause: cause})
	}
}
