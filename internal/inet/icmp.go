package inet

import (
	"encoding/binary"
	"net/netip"
	"slices"
)

const (
	protocolICMP, protocolICMPv6 = 1, 58

	// Message types (RFC 792; RFC 4443, 4; RFC 4861, 4).
	echoReply, echoRequest                  = 0, 8
	echoRequest6, echoReply6                = 128, 129
	routerSolicitation, routerAdvertisement = 133, 134

	icmpHeader, advertisementHeader = 8, 16
	// neighbourHops proves that a packet has crossed no router (RFC 4861, 6.1).
	neighbourHops = 255

	optionPrefix, optionMTU = 3, 5
	prefixOptionSize        = 32
	flagAutonomous          = 0x40
)

// buildICMP wraps a message in the IP header of its addresses, and fills in its checksum.
func buildICMP(from, to netip.Addr, hops uint8, message []byte) []byte {
	protocol := uint8(protocolICMPv6)
	if from.Is4() {
		protocol = protocolICMP
	}
	p, body := build(from, to, protocol, hops, len(message))
	copy(body, message)
	body[2], body[3] = 0, 0
	binary.BigEndian.PutUint16(body[2:], icmpChecksum(p, body))
	return p
}

func icmpChecksum(packet, message []byte) uint16 {
	if packet[0]>>4 == 4 {
		return checksum(sum(0, message))
	}
	return checksum(sum(sum(protocolICMPv6+uint64(len(message)), packet[8:ipv6Header]), message))
}

// parseICMP accepts a whole, sound ICMP message of one type.
func parseICMP(p []byte, protocol, kind uint8) (Packet, bool) {
	ip, err := Parse(p)
	m := ip.Payload
	return ip, err == nil && ip.Protocol == protocol && ip.From.Is4() == (protocol == protocolICMP) && !ip.Fragment &&
		len(m) >= icmpHeader && m[0] == kind && m[1] == 0 && icmpChecksum(p, m) == 0
}

// EchoReply returns the answer to a ping, or nil if the packet is not one.
func EchoReply(p []byte) []byte {
	protocol, request, reply := uint8(protocolICMP), uint8(echoRequest), uint8(echoReply)
	if len(p) > 0 && p[0]>>4 == 6 {
		protocol, request, reply = protocolICMPv6, echoRequest6, echoReply6
	}
	ip, ok := parseICMP(p, protocol, request)
	if !ok || ip.To.IsMulticast() {
		return nil
	}
	return buildICMP(ip.To, ip.From, hopLimit, slices.Concat([]byte{reply}, ip.Payload[1:]))
}

// Solicitation returns a Router Solicitation (RFC 4861, 4.1).
func Solicitation(from netip.Addr) []byte {
	return buildICMP(from, netip.IPv6LinkLocalAllRouters(), neighbourHops, []byte{routerSolicitation, icmpHeader - 1: 0})
}

// IsSolicitation reports whether a packet is a valid Router Solicitation (RFC 4861, 6.1.1).
func IsSolicitation(p []byte) bool {
	_, ok := parseICMP(p, protocolICMPv6, routerSolicitation)
	return ok && p[7] == neighbourHops
}

// Advertisement returns a Router Advertisement of one prefix that never expires
// and is not on-link, as TS 29.061, 11.2.1.3.2 has it.
func Advertisement(router netip.Addr, prefix netip.Prefix, mtu int) []byte {
	const forever = 0xffffffff
	m := []byte{routerAdvertisement, 4: hopLimit, 6: 0xff, 0xff, advertisementHeader - 1: 0}
	m = binary.BigEndian.AppendUint32(append(m, optionMTU, 1, 0, 0), uint32(mtu))
	m = append(m, optionPrefix, prefixOptionSize/8, byte(prefix.Bits()), flagAutonomous)
	for _, word := range []uint32{forever, forever, 0} {
		m = binary.BigEndian.AppendUint32(m, word)
	}
	return buildICMP(router, netip.IPv6LinkLocalAllNodes(), neighbourHops, append(m, prefix.Masked().Addr().AsSlice()...))
}

// AdvertisedPrefix returns the first /64 that a valid Router Advertisement offers
// for autoconfiguration (RFC 4861, 6.1.2; RFC 4862, 5.5.3).
func AdvertisedPrefix(p []byte) (netip.Prefix, bool) {
	ip, ok := parseICMP(p, protocolICMPv6, routerAdvertisement)
	if !ok || p[7] != neighbourHops || !ip.From.IsLinkLocalUnicast() || len(ip.Payload) < advertisementHeader {
		return netip.Prefix{}, false
	}
	for o := ip.Payload[advertisementHeader:]; len(o) >= 2 && o[1] != 0 && 8*int(o[1]) <= len(o); o = o[8*int(o[1]):] {
		if o[0] == optionPrefix && o[1] == prefixOptionSize/8 && o[2] == PrefixBits && o[3]&flagAutonomous != 0 {
			if a := netip.AddrFrom16([16]byte(o[16:])); a.IsGlobalUnicast() {
				return netip.PrefixFrom(a, PrefixBits).Masked(), true
			}
		}
	}
	return netip.Prefix{}, false
}
