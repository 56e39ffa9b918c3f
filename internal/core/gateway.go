package core

import (
	"net/netip"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/gtpu"
	"trunklab/internal/inet"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/plan"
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
	case b.id != defaultBearer && from.IsUnspecified() && c.config.VoiceOverPDCP: // the eNB made the header
		c.dedicatedPacket(b, packet)
	case inet.Owner(from) != u.Address:
		c.discard(1, "its source address is not the UE's")
	case b.id != defaultBearer:
		c.dedicatedPacket(b, packet)
	case u.standing.Disabled() || u.Bars(plan.PacketData):
		c.discard(1, "the UE is barred from packet data")
	default:
		c.route(packet)
	}
}

// route takes a packet to a UE, or to the core itself. There is no other network.
func (c *Core) route(packet []byte) {
	from, to, _ := inet.Addresses(packet)
	var sender *user
	if from != c.config.Gateway {
		sender = c.byAddress[inet.Owner(from)]
	}
	owner := inet.Owner(to)
	switch u := c.byAddress[owner]; {
	case u != nil && u.attachment != nil && to.Is6() && !u.hasIPv6():
		c.discard(1, "the UE's connection is IPv4 only")
	case u != nil && sender != nil && !sender.Shares(u.profile): // TS 01.006, 6.3
		c.discard(1, "it is for another organisation")
	case u != nil && (u.standing.Disabled() || u.Bars(plan.PacketData)):
		c.discard(1, "the UE is barred from packet data")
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

// dedicatedPacket takes a UE's speech or video.
func (c *Core) dedicatedPacket(b *bearer, packet []byte) {
	u, isVideo := b.conn.user, b.qos.QCI == videoQCI
	d, err := inet.ParseUDP(packet)
	switch {
	case err != nil || inet.Owner(d.To.Addr()) != c.config.Gateway || d.To.Port() != (flow{video: isVideo}).port():
		c.discard(1, "it does not match the speech bearer's TFT")
	case !c.validRTP(isVideo, d.Payload):
	case u.attachment == nil: // the bearer is being released
	case !u.within(u.profile): // a handover has taken it out
		c.withdraw(&u.party, trunking.CauseOutOfArea)
	case b.claim() != nil && !u.within(&b.call.Group.Profile):
		c.control.Fail(&u.member, trunking.CauseOutOfArea)
	case b.pipe != nil:
		b.pipe.receive(d.Payload)
	case b.call != nil:
		frame, _ := voice.Parse(d.Payload)
		if claim := b.claim(); claim != nil && c.control.Speech(claim, frame.Seq) {
			c.groupSpeech(b.call, claim.User.Number, u.Address, d.Payload)
		} else {
			c.discard(1, "its sender does not hold the floor")
		}
	}
}

// groupSpeech sends a talker's frame once to each eNB of the call (TS 01.006, 6.1), and to its dispatchers.
func (c *Core) groupSpeech(k *call, talker string, from netip.Addr, datagram []byte) {
	if packet := c.wrap(from, k.Group.Address, voice.Port, datagram); packet != nil {
		c.sendToGroup(k, speechTRAB, packet)
	}
	c.toSeats(k, talker, false, datagram)
}
