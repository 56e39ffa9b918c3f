// Package inet builds and reads user packets: IPv4, IPv6, UDP and the ICMP that a UE and its gateway need.
package inet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
)

// ProtocolUDP is UDP's IP protocol number.
const ProtocolUDP = 17

const (
	ipv4Header = 20
	ipv6Header = 40
	hopLimit   = 64

	dontFragment   = 0x4000
	moreFragments  = 0x2000
	fragmentOffset = 0x1fff
)

// Packet is an IP packet of either version.
type Packet struct {
	From, To netip.Addr
	// Protocol is that of Payload, after any IPv6 extension headers.
	Protocol uint8
	// Class is the type of service, or the traffic class.
	Class uint8
	// Fragment is set for any part of a fragmented packet, and Offset is its place in octets.
	Fragment bool
	Offset   int
	// Payload shares the memory of the parsed bytes.
	Payload []byte
}

// Addresses returns the source and destination of an IP packet. It checks only
// the version and that the fixed header is whole, which is enough to forward it.
func Addresses(p []byte) (from, to netip.Addr, err error) {
	switch {
	case len(p) >= ipv4Header && p[0]>>4 == 4:
		return netip.AddrFrom4([4]byte(p[12:])), netip.AddrFrom4([4]byte(p[16:])), nil
	case len(p) >= ipv6Header && p[0]>>4 == 6:
		return netip.AddrFrom16([16]byte(p[8:])), netip.AddrFrom16([16]byte(p[24:])), nil
	case len(p) > 0 && p[0]>>4 != 4 && p[0]>>4 != 6:
		return from, to, fmt.Errorf("IP version %d is neither 4 nor 6", p[0]>>4)
	}
	return from, to, fmt.Errorf("%d octets are too few for an IP header", len(p))
}

// Parse reads an IP packet and checks its lengths and IPv4's header checksum.
func Parse(p []byte) (ip Packet, err error) {
	if err = ip.read(p); err != nil {
		return Packet{}, err
	}
	return ip, nil
}

func (ip *Packet) read(p []byte) (err error) {
	switch ip.From, ip.To, err = Addresses(p); {
	case err != nil:
		return err
	case ip.From.Is4():
		return ip.read4(p)
	}
	return ip.read6(p)
}

// read4 follows RFC 791, 3.1.
func (ip *Packet) read4(p []byte) error {
	header, total := int(p[0]&0xf)*4, int(binary.BigEndian.Uint16(p[2:]))
	if header < ipv4Header || header > total || total > len(p) {
		return fmt.Errorf("IPv4 header length %d and total length %d do not fit a packet of %d octets", header, total, len(p))
	}
	if checksum(sum(0, p[:header])) != 0 {
		return errors.New("the IPv4 header checksum is wrong")
	}
	flags := binary.BigEndian.Uint16(p[6:])
	ip.Fragment, ip.Offset = flags&(moreFragments|fragmentOffset) != 0, int(flags&fragmentOffset)*8
	ip.Class, ip.Protocol, ip.Payload = p[1], p[9], p[header:total]
	return nil
}

// read6 follows RFC 8200, 3 and 4.
func (ip *Packet) read6(p []byte) error {
	const hopByHop, routing, fragment, destination = 0, 43, 44, 60
	length := int(binary.BigEndian.Uint16(p[4:]))
	if ipv6Header+length > len(p) {
		return fmt.Errorf("IPv6 payload length %d does not fit a packet of %d octets", length, len(p))
	}
	next, rest := p[6], p[ipv6Header:ipv6Header+length]
	for ip.Offset == 0 && (next == hopByHop || next == routing || next == fragment || next == destination) {
		size := 8
		if next != fragment && len(rest) >= size {
			size += 8 * int(rest[1])
		}
		if size > len(rest) {
			return fmt.Errorf("IPv6 extension header %d is cut short", next)
		}
		if next == fragment {
			field := binary.BigEndian.Uint16(rest[2:])
			ip.Offset = int(field &^ 7)
			ip.Fragment = ip.Offset != 0 || field&1 != 0
		}
		next, rest = rest[0], rest[size:]
	}
	ip.Class, ip.Protocol, ip.Payload = p[0]<<4|p[1]>>4, next, rest
	return nil
}

// build returns a new packet with its IP header, and the room for its payload.
func build(from, to netip.Addr, protocol, hops uint8, length int) (p, payload []byte) {
	if from.Is4() {
		// An atomic datagram needs no identification (RFC 6864, 4.1).
		p = make([]byte, ipv4Header+length)
		p[0], p[8], p[9] = 0x45, hops, protocol
		binary.BigEndian.PutUint16(p[2:], uint16(len(p)))
		binary.BigEndian.PutUint16(p[6:], dontFragment)
		*(*[4]byte)(p[12:]), *(*[4]byte)(p[16:]) = from.As4(), to.As4()
		binary.BigEndian.PutUint16(p[10:], checksum(sum(0, p[:ipv4Header])))
	} else {
		p = make([]byte, ipv6Header+length)
		p[0], p[6], p[7] = 0x60, protocol, hops
		binary.BigEndian.PutUint16(p[4:], uint16(length))
		*(*[16]byte)(p[8:]), *(*[16]byte)(p[24:]) = from.As16(), to.As16()
	}
	return p, p[len(p)-length:]
}

// Ports returns the ports of a UDP, TCP or SCTP packet, if this part of it has them.
func (ip Packet) Ports() (from, to uint16, ok bool) {
	const tcp, sctp = 6, 132
	if ip.Offset != 0 || len(ip.Payload) < 4 || ip.Protocol != ProtocolUDP && ip.Protocol != tcp && ip.Protocol != sctp {
		return 0, 0, false
	}
	return binary.BigEndian.Uint16(ip.Payload), binary.BigEndian.Uint16(ip.Payload[2:]), true
}

// sum adds b to a running Internet checksum (RFC 1071). Only the last b may have an odd length.
func sum(total uint64, b []byte) uint64 {
	for ; len(b) >= 4; b = b[4:] {
		total += uint64(binary.BigEndian.Uint32(b))
	}
	for i, octet := range b {
		total += uint64(octet) << (24 - 8*i)
	}
	return total
}

func checksum(total uint64) uint16 {
	for total > 0xffff {
		total = total&0xffff + total>>16
	}
	return ^uint16(total)
}
