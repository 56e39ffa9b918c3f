package enb

import (
	"net/netip"

	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/node"
)

// receiveTunnel takes a GTP-U datagram of S1-U or T1-U.
func (s *station) receiveTunnel(p *node.Packet) {
	m, err := gtpu.Decode(p.Data)
	if err != nil {
		s.env.Emit(event.BadPDU{Protocol: "gtpu", Cause: err.Error(), Data: p.Data})
		return
	}
	switch m.Type {
	case gtpu.EchoRequest:
		s.sendDatagram(p.From, gtpu.EncodeEchoResponse(m.Sequence))
	case gtpu.GPDU:
		if p.To.Addr().IsMulticast() {
			// Other eNBs may have a T-RAB that this one lacks, so that is no error.
			if deliver := s.shared[p.To.Addr()][m.TEID]; deliver != nil {
				deliver(m.Payload)
			}
			return
		}
		if deliver := s.tunnels.byID[int(m.TEID)]; deliver != nil {
			deliver(m.Payload)
			return
		}
		// TS 29.281, 7.3.1.
		s.env.Emit(event.Discarded{Packets: 1, Cause: "its tunnel has been released"})
		s.sendDatagram(netip.AddrPortFrom(p.From.Addr(), gtpu.Port), gtpu.EncodeErrorIndication(m.TEID, s.Address))
	default:
	}
}

func (s *station) sendDatagram(to netip.AddrPort, data []byte) {
	p := &node.Packet{From: netip.AddrPortFrom(s.Address, gtpu.Port), To: to, Data: data}
	if s.island != nil && to.Addr() == s.FailSoft.Address {
		s.island.deliver(p)
	} else {
		s.env.Send(p)
	}
}

// joinTunnel opens a multicast tunnel, and returns the function that closes it.
func (s *station) joinTunnel(group netip.Addr, teid uint32, deliver func(packet []byte)) (leave func()) {
	port := netip.AddrPortFrom(group, gtpu.Port)
	if s.shared[group] == nil {
		s.shared[group] = map[uint32]func([]byte){}
		s.env.Send(node.Listen{Transport: node.UDP, Local: port})
	}
	s.shared[group][teid] = deliver
	return func() {
		if delete(s.shared[group], teid); len(s.shared[group]) == 0 {
			delete(s.shared, group)
			s.env.Send(node.Unlisten{Local: port})
		}
	}
}
