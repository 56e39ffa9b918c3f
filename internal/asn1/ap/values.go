package ap

import (
	"encoding/binary"
	"fmt"
	"net/netip"

	"trunklab/internal/asn1/per"
	"trunklab/internal/ident"
)

// Address returns a Transport Layer Address (TS 36.414, 5.3).
func Address(a netip.Addr) per.BitString { return per.WholeOctets(a.AsSlice()) }

// ParseAddress is the inverse of Address. Of a pair it takes the IPv4 address.
func ParseAddress(b per.BitString) (netip.Addr, bool) {
	if b.Len == 160 {
		return netip.AddrFromSlice(b.Bytes[:4])
	}
	a, ok := netip.AddrFromSlice(b.Bytes)
	return a, ok && b.Len%8 == 0
}

// Uint32 returns a TEID or M-TMSI as its four octets.
func Uint32(v uint32) per.Octets { return binary.BigEndian.AppendUint32(nil, v) }

// Uint16 returns a TAC or MME group as its two octets.
func Uint16(v uint16) per.Octets { return binary.BigEndian.AppendUint16(nil, v) }

// Number reads up to four octets as a number.
func Number(b per.Octets) (v uint32) {
	for _, o := range b {
		v = v<<8 | uint32(o)
	}
	return v
}

// PLMN returns a PLMN Identity.
func PLMN(p ident.PLMN) per.Octets {
	b := p.S1AP()
	return b[:]
}

// IMSI returns an IMSI's digits, two to an octet with the first in the low half (TS 36.413, 9.2.3.11).
func IMSI(digits string) per.Octets {
	digits += "?"[:len(digits)%2]
	b := make([]byte, len(digits)/2)
	for i := range b {
		b[i] = digits[2*i]&0xf | digits[2*i+1]<<4
	}
	return b
}

// CauseName names the value of whichever alternative of a Cause is set.
func CauseName[A, B, C, D, E fmt.Stringer](a *A, b *B, c *C, d *D, e *E) string {
	switch {
	case a != nil:
		return (*a).String()
	case b != nil:
		return (*b).String()
	case c != nil:
		return (*c).String()
	case d != nil:
		return (*d).String()
	case e != nil:
		return (*e).String()
	}
	return "unspecified"
}

// ProtocolCause returns the index of the fault's value in CauseProtocol.
func (f Fault) ProtocolCause() int {
	return [...]int{TransferSyntax: 0, UnknownProcedure: 1, AbstractSyntax: 1, FalselyConstructed: 5}[f]
}
