package inet

import "net/netip"

// The lab's IPv6 addresses are project-defined. Whoever has an IPv4 address has
// a /64 of the unique local range (RFC 4193), with that address in bits 32 to 63.

// Network6 holds every prefix of the lab.
func Network6() netip.Prefix { return netip.PrefixFrom(IPv6(netip.IPv4Unspecified()), 32).Masked() }

// PrefixBits is the length of a UE's prefix (TS 23.401, 5.3.1.2.2).
const PrefixBits = 64

// IPv6 returns the IPv6 address of the UE or gateway that has an IPv4 address:
// fd74:6c61:a2d:2::1 for 10.45.0.2. That of a group is transient and site-local
// (RFC 4291, 2.7): ff15::efc0:1 for 239.192.0.1.
func IPv6(ipv4 netip.Addr) netip.Addr {
	if ipv4.IsMulticast() {
		b := [16]byte{0xff, 0x15}
		copy(b[12:], ipv4.AsSlice())
		return netip.AddrFrom16(b)
	}
	b := [16]byte{0xfd, 0x74, 0x6c, 0x61, 15: 1}
	copy(b[4:8], ipv4.AsSlice())
	return netip.AddrFrom16(b)
}

// Owner returns the IPv4 address of whoever has an address of either version. It
// is not valid for an IPv6 address outside Network6.
func Owner(a netip.Addr) netip.Addr {
	if a.Is4() {
		return a
	}
	if !Network6().Contains(a) {
		return netip.Addr{}
	}
	b := a.As16()
	return netip.AddrFrom4([4]byte(b[4:]))
}

// InterfaceID returns the low half of an IPv6 address.
func InterfaceID(a netip.Addr) [8]byte {
	b := a.As16()
	return [8]byte(b[8:])
}

// InPrefix returns the address of an interface in a /64 (RFC 4862, 5.5.3).
func InPrefix(prefix netip.Prefix, id [8]byte) netip.Addr {
	b := prefix.Addr().As16()
	copy(b[8:], id[:])
	return netip.AddrFrom16(b)
}

// LinkLocal returns an interface's link-local address (RFC 4862, 5.3).
func LinkLocal(id [8]byte) netip.Addr {
	return InPrefix(netip.PrefixFrom(netip.AddrFrom16([16]byte{0xfe, 0x80}), PrefixBits), id)
}

// StaysOnLink reports whether a packet is one that no router forwards, such as
// the multicast reports of a host's own stack.
func StaysOnLink(from, to netip.Addr) bool {
	return from.IsLinkLocalUnicast() || from.IsUnspecified() || to.IsLinkLocalUnicast() || to.IsLinkLocalMulticast()
}
