package security

import (
	"crypto/cipher"
	"crypto/subtle"
	"encoding/binary"
)

// Milenage is the algorithm set of TS 35.206 for one subscriber, with the
// standard's own rotations and constants.
type Milenage struct {
	block cipher.Block
	opc   Key
}

// NewMilenage keys Milenage with the subscriber's K and OPc.
func NewMilenage(k, opc Key) Milenage { return Milenage{newBlock(k), opc} }

// OPc derives a subscriber's OPc from the operator's OP (TS 35.206, 4.1).
func OPc(k, op Key) Key {
	return xor16(Milenage{block: newBlock(k)}.encrypt(op), op)
}

// F1 returns MAC-A (f1) and MAC-S (f1*). Only 48 bits of sqn count.
func (m Milenage) F1(rand [16]byte, sqn uint64, amf uint16) (macA, macS [8]byte) {
	var in [16]byte
	binary.BigEndian.PutUint64(in[:], sqn<<16|uint64(amf))
	copy(in[8:], in[:8])
	out := xor16(m.encrypt(xor16(m.temp(rand), rotate(xor16(in, m.opc), 8))), m.opc)
	return [8]byte(out[:8]), [8]byte(out[8:])
}

// F2345 returns RES (f2), CK (f3), IK (f4) and the 48-bit AK (f5).
func (m Milenage) F2345(rand [16]byte) (res [8]byte, ck, ik Key, ak uint64) {
	temp := m.temp(rand)
	out2 := m.out(temp, 0, 1)
	return [8]byte(out2[8:]), m.out(temp, 4, 2), m.out(temp, 8, 4), uint48(out2[:])
}

// F5Star returns the 48-bit AK of resynchronisation (f5*).
func (m Milenage) F5Star(rand [16]byte) uint64 {
	out5 := m.out(m.temp(rand), 12, 8)
	return uint48(out5[:])
}

func (m Milenage) temp(rand [16]byte) [16]byte { return m.encrypt(xor16(rand, m.opc)) }

// out computes one of OUT2 to OUT5; the rotation is in octets.
func (m Milenage) out(temp [16]byte, rotation int, constant byte) [16]byte {
	in := rotate(xor16(temp, m.opc), rotation)
	in[15] ^= constant
	return xor16(m.encrypt(in), m.opc)
}

func (m Milenage) encrypt(b [16]byte) [16]byte {
	m.block.Encrypt(b[:], b[:])
	return b
}

func xor16(a, b [16]byte) [16]byte {
	subtle.XORBytes(a[:], a[:], b[:])
	return a
}

func rotate(b [16]byte, octets int) (r [16]byte) {
	n := copy(r[:], b[octets:])
	copy(r[n:], b[:octets])
	return r
}

func uint48(b []byte) uint64 {
	return uint64(binary.BigEndian.Uint16(b))<<32 | uint64(binary.BigEndian.Uint32(b[2:]))
}

func putUint48(b []byte, v uint64) {
	binary.BigEndian.PutUint16(b, uint16(v>>32))
	binary.BigEndian.PutUint32(b[2:], uint32(v))
}
