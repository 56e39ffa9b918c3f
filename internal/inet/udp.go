package inet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
)

const udpHeader = 8

// MaxPayload is the largest UDP payload that both IP versions carry.
const MaxPayload = 0xffff - ipv4Header - udpHeader

// ErrNotUDP is ParseUDP's error for a sound IP packet that is not a whole UDP datagram.
var ErrNotUDP = errors.New("the packet is not an unfragmented UDP datagram")

// Datagram is a UDP datagram with its addresses.
type Datagram struct {
	From, To netip.AddrPort
	// Payload shares the memory of the parsed bytes.
	Payload []byte
}

// BuildUDP returns a new IP packet that holds a UDP datagram.
func BuildUDP(from, to netip.AddrPort, payload []byte) ([]byte, error) {
	src, dst := from.Addr(), to.Addr()
	if !src.IsValid() || src.BitLen() != dst.BitLen() {
		return nil, fmt.Errorf("cannot send from %v to %v: both must be IPv4 or both IPv6", src, dst)
	}
	if len(payload) > MaxPayload {
		return nil, fmt.Errorf("a UDP payload of %d octets is over the limit of %d", len(payload), MaxPayload)
	}
	length := udpHeader + len(payload)
	p, udp := build(src, dst, ProtocolUDP, hopLimit, length)
	binary.BigEndian.PutUint16(udp, from.Port())
	binary.BigEndian.PutUint16(udp[2:], to.Port())
	binary.BigEndian.PutUint16(udp[4:], uint16(length))
	copy(udp[udpHeader:], payload)
	check := udpChecksum(p, udp)
	if check == 0 { // zero would mean "none" (RFC 768)
		check = 0xffff
	}
	binary.BigEndian.PutUint16(udp[6:], check)
	return p, nil
}

// ParseUDP reads an IP packet that holds a UDP datagram, and checks its checksums.
func ParseUDP(p []byte) (Datagram, error) {
	var ip Packet
	if err := ip.read(p); err != nil {
		return Datagram{}, err
	}
	if ip.Protocol != ProtocolUDP || ip.Fragment {
		return Datagram{}, ErrNotUDP
	}
	udp := ip.Payload
	if len(udp) < udpHeader {
		return Datagram{}, fmt.Errorf("%d octets are too few for a UDP header", len(udp))
	}
	length := int(binary.BigEndian.Uint16(udp[4:]))
	if length < udpHeader || length > len(udp) {
		return Datagram{}, fmt.Errorf("UDP length %d does not fit an IP payload of %d octets", length, len(udp))
	}
	udp = udp[:length]
	// Only IPv4 may leave the checksum out (RFC 8200, 8.1).
	if absent := udp[6]|udp[7] == 0; absent && !ip.From.Is4() || !absent && udpChecksum(p, udp) != 0 {
		return Datagram{}, errors.New("the UDP checksum is wrong")
	}
	from, to := binary.BigEndian.Uint16(udp), binary.BigEndian.Uint16(udp[2:])
	return Datagram{netip.AddrPortFrom(ip.From, from), netip.AddrPortFrom(ip.To, to), udp[udpHeader:]}, nil
}

// udpChecksum covers a datagram and the pseudo-header taken from its packet.
func udpChecksum(packet, udp []byte) uint16 {
	addresses := packet[12:ipv4Header]
	if packet[0]>>4 == 6 {
		addresses = packet[8:ipv6Header]
	}
	return checksum(sum(sum(ProtocolUDP+uint64(len(udp)), addresses), udp))
}
