package security

import (
	"encoding/binary"
	"slices"
)

// NextHop derives NH from the first KeNB, or from the NH before it (TS 33.401, A.4).
func (k KASME) NextHop(previous KeNB) KeNB { return KDF(k[:], 0x12, previous[:]) }

// ForCell derives KeNB*, the key for a target cell, from KeNB or NH (TS 33.401, A.5).
func (k KeNB) ForCell(pci, earfcn int) KeNB { return KDF(k[:], 0x13, word(pci), word(earfcn)) }

func word(v int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(v)) }

// CallKey is the key of one group call. Its derivations are project-defined, with
// function codes from the range that TS 33.220, B.2.2 leaves to others.
type CallKey [32]byte

// DeriveCallKey derives a call's key from its group's, with the groupSecurityVer
// and randGroup that paging announces.
func DeriveCallKey(group Key, version uint8, rand uint64) CallKey {
	return KDF(slices.Concat(group[:], group[:]), 0xf0, []byte{version}, binary.BigEndian.AppendUint64(nil, rand))
}

// Traffic derives the key of the call's TTCHs in one cell. Each cell numbers its
// packets by itself, so no two may share a key.
func (k CallKey) Traffic(a Algorithm, pci, earfcn int, grnti uint16) Key {
	return algorithmKey(KDF(k[:], 0xf1, word(pci), word(earfcn), word(int(grnti))), 5, a)
}
