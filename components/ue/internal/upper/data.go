package upper

import (
	"errors"
	"net/netip"

	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/node"
	"trunklab/internal/traffic"
)

// queueLimit is how many uplink packets may wait for a radio bearer.
const queueLimit = 256

// session is the UE's one PDN connection.
type session struct {
	address       netip.Addr
	defaultBearer uint8
	dedicated     []dedicatedBearer
	paged         bool
	queue         [][]byte
	// flows wait for the UE's first address.
	flows []node.SendTraffic
}

func (u *Upper) startFlows() {
	s := &u.session
	if !s.address.IsValid() {
		return
	}
	for _, flow := range s.flows {
		traffic.Start(u.env, s.address, flow, u.sendPacket)
	}
	s.flows = nil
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

// Packet implements sap.Upper.
func (u *Upper) Packet(_ uint8, packet []byte) {
	d, err := inet.ParseUDP(packet)
	switch {
	case err != nil && !errors.Is(err, inet.ErrNotUDP):
		u.badPDU("ip", packet, err)
	case err != nil || d.To.Addr() != u.session.address || !traffic.Receive(u.env, d):
		u.env.Emit(event.Discarded{Packets: 1, Cause: "no_application"})
	}
}
