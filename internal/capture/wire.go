package capture

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"trunklab/internal/node"
)

const (
	gtpuPort = 2152
	maxUDP   = 65507
)

// Packet records a UDP datagram or an SCTP message. A message on an association
// that is not up is preceded by a set-up from its sender.
func (w *Writer) Packet(now time.Duration, p *node.Packet) {
	if p.Transport == node.SCTP {
		w.message(now, p)
		return
	}
	if len(p.Data) > maxUDP {
		w.fail(fmt.Errorf("a UDP datagram from %v has %d bytes, and the most is %d", p.From, len(p.Data), maxUDP))
		return
	}
	on := onOtherIP
	if p.To.Port() == gtpuPort || p.From.Port() == gtpuPort {
		on = onUserPlane
		w.describeTunnelled(now, p.Data)
	} else {
		w.describe(now, p.To, p.Data)
	}
	udp := &layers.UDP{SrcPort: layers.UDPPort(p.From.Port()), DstPort: layers.UDPPort(p.To.Port())}
	if ip := w.network(p.From.Addr(), p.To.Addr(), layers.IPProtocolUDP); ip != nil {
		w.fail(udp.SetNetworkLayerForChecksum(ip))
		w.send(now, on, ip, udp, gopacket.Payload(p.Data))
	}
}

type networkLayer interface {
	gopacket.NetworkLayer
	gopacket.SerializableLayer
}

// network returns an IP header, or nil after recording why there can be none.
func (w *Writer) network(from, to netip.Addr, protocol layers.IPProtocol) networkLayer {
	const hops = 64
	switch from, to = from.Unmap(), to.Unmap(); {
	case from.Is4() && to.Is4():
		return &layers.IPv4{
			Version: 4, TTL: hops, Flags: layers.IPv4DontFragment, Protocol: protocol,
			SrcIP: from.AsSlice(), DstIP: to.AsSlice(),
		}
	case from.Is6() && to.Is6():
		return &layers.IPv6{Version: 6, HopLimit: hops, NextHeader: protocol, SrcIP: from.AsSlice(), DstIP: to.AsSlice()}
	}
	w.fail(fmt.Errorf("a packet from %v to %v needs two addresses of the same IP version", from, to))
	return nil
}

func (w *Writer) send(now time.Duration, on int, stack ...gopacket.SerializableLayer) {
	w.fail(gopacket.SerializeLayers(w.packet, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, stack...))
	w.write(now, on, w.packet.Bytes())
}
