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
	s.env.Send(&node.Packet{From: netip.AddrPortFrom(s.Address, gtpu.Port), To: to, Data: data})
}
