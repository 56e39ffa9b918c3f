package core

import (
	"net/netip"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/gtpu"
	"trunklab/internal/inet"
	"trunklab/internal/node"
	"trunklab/internal/voice"
)

// tunnel is an eNB's end of a GTP-U tunnel.
type tunnel struct {
	to   netip.AddrPort
	teid uint32
}

func tunnelTo(address per.BitString, teid per.Octets) (tunnel, bool) {
	addr, ok := ap.ParseAddress(address)
	return tunnel{netip.AddrPortFrom(addr, gtpu.Port), ap.Number(teid)}, ok
}

func (c *Core) sendUDP(to netip.AddrPort, data []byte) {
	c.env.Send(&node.Packet{Transport: node.UDP, From: c.local(gtpu.Port), To: to, Data: data})
}

func (c *Core) sendGTP(t tunnel, packet []byte) { c.sendUDP(t.to, gtpu.Encode(t.teid, packet)) }

func (c *Core) receiveGTP(p *node.Packet) {
	m, err := gtpu.Decode(p.Data)
	switch {
	case err != nil:
		c.badPDU("gtpu", p.Data, err)
	case m.Type == gtpu.EchoRequest:
		c.sendUDP(p.From, gtpu.EncodeEchoResponse(m.Sequence))
	case m.Type == gtpu.ErrorIndication:
		c.discard(1, "the eNB no longer had the tunnel")
	case m.Type != gtpu.GPDU:
	case c.bearers[m.TEID] != nil:
		c.uplinkPacket(c.bearers[m.TEID], m.Payload)
	default:
		c.discard(1, "its tunnel does not exist")
		if m.TEID != 0 { // TS 29.281, 7.3.1
			c.sendUDP(netip.AddrPortFrom(p.From.Addr(), gtpu.Port), gtpu.EncodeErrorIndication(m.TEID, c.config.Address))
		}
	}
}

func (c *Core) uplinkPacket(b *bearer, packet []byte) {
	u := b.conn.user
	switch from, _, err := inet.Addresses(packet); {
	case err != nil:
		c.badPDU("ip", packet, err)
	case from.Is6() && !u.hasIPv6():
		c.discard(1, "the UE's connection is IPv4 only")
	case from.Is6() && inet.IsSolicitation(packet):
		c.advertise(u)
	case inet.Owner(from) != u.Address:
		c.discard(1, "its source address is not the UE's")
	case b.id == defaultBearer:
		c.route(packet)
	default:
		c.speech(b, packet)
	}
}

// route takes a packet to a UE, or to the core itself. There is no other network.
func (c *Core) route(packet []byte) {
	_, to, _ := inet.Addresses(packet)
	owner := inet.Owner(to)
	switch u := c.byAddress[owner]; {
	case u != nil && u.attachment != nil && to.Is6() && !u.hasIPv6():
		c.discard(1, "the UE's connection is IPv4 only")
	case u != nil:
		c.deliver(u, packet)
	case to.Is4() && to.IsMulticast():
		c.groupData(packet)
	case owner == c.config.Gateway:
		c.toApplications(packet)
	default:
		c.discard(1, "there is no route to "+to.String())
	}
}

func (u *user) hasIPv6() bool { return u.attachment != nil && u.ipv6 }

// speech sends a talker's frame once to each eNB of the call (TS 01.006, 6.1).
func (c *Core) speech(b *bearer, packet []byte) {
	d, err := inet.ParseUDP(packet)
	if err != nil || d.To != c.media(c.config.Gateway).Address {
		c.discard(1, "it does not match the speech bearer's TFT")
		return
	}
	frame, err := voice.Parse(d.Payload)
	if err != nil {
		c.badPDU("rtp", d.Payload, err)
		return
	}
	if claim := b.claim(); claim == nil || !c.control.Speech(claim, frame.Seq) {
		c.discard(1, "its sender does not hold the floor")
		return
	}
	out, err := inet.BuildUDP(d.From, c.media(b.call.Group.Address).Address, d.Payload)
	if err != nil {
		c.discard(1, err.Error())
		return
	}
	c.sendToGroup(b.call, speechTRAB, out)
}
