package security

import (
	"encoding/binary"
	"math/bits"
)

// snow3g is the keystream generator of TS 35.216. Stage i of its shift register
// is lfsr[(head+i)%16].
type snow3g struct {
	lfsr       [16]uint32
	head       uint
	r1, r2, r3 uint32
}

// init loads the key and the words IV3 to IV0, and runs the generator up to its
// first output (TS 35.216, 4.1 and 4.2).
func (s *snow3g) init(k *Key, iv3, iv2, iv1, iv0 uint32) {
	for i := range 4 {
		w := binary.BigEndian.Uint32(k[12-4*i:])
		s.lfsr[i], s.lfsr[4+i], s.lfsr[8+i], s.lfsr[12+i] = ^w, w, ^w, w
	}
	s.lfsr[15] ^= iv0
	s.lfsr[12] ^= iv1
	s.lfsr[10] ^= iv2
	s.lfsr[9] ^= iv3
	for range 32 {
		s.clockLFSR(s.clockFSM())
	}
	s.next()
}

func (s *snow3g) stage(i uint) uint32 { return s.lfsr[(s.head+i)%16] }

func (s *snow3g) clockLFSR(f uint32) {
	s0, s11 := s.stage(0), s.stage(11)
	s.lfsr[s.head%16] = s0<<8 ^ snow.mulAlpha[s0>>24] ^ s.stage(2) ^ s11>>8 ^ snow.divAlpha[byte(s11)] ^ f
	s.head++
}

func (s *snow3g) clockFSM() uint32 {
	f := (s.stage(15) + s.r1) ^ s.r2
	s.r1, s.r2, s.r3 = s.r2+(s.r3^s.stage(5)), substitute(&snow.s1, s.r1), substitute(&snow.s2, s.r2)
	return f
}

// next returns a word of keystream.
func (s *snow3g) next() uint32 {
	z := s.clockFSM() ^ s.stage(0)
	s.clockLFSR(0)
	return z
}

// substitute is S1 or S2. Their matrix is circulant, so one column serves all four octets.
func substitute(column *[256]uint32, w uint32) uint32 {
	return column[w>>24] ^ bits.RotateLeft32(column[byte(w>>16)], -8) ^
		bits.RotateLeft32(column[byte(w>>8)], -16) ^ bits.RotateLeft32(column[byte(w)], -24)
}

// eea1 is UEA2 (TS 35.215, 3; TS 33.401, B.1.2).
func eea1(k *Key, count uint32, bearer uint8, dir Direction, data []byte) {
	var s snow3g
	w := bearerWord(bearer, dir)
	s.init(k, count, w, count, w)
	for ; len(data) >= 4; data = data[4:] {
		binary.BigEndian.PutUint32(data, binary.BigEndian.Uint32(data)^s.next())
	}
	z := s.next()
	for i := range data {
		data[i] ^= byte(z >> (24 - 8*i))
	}
}

// eia1 is UIA2 with BEARER in place of FRESH (TS 35.215, 4; TS 33.401, B.2.2).
func eia1(k *Key, count uint32, bearer uint8, dir Direction, data []byte) (mac [4]byte) {
	var s snow3g
	fresh := uint32(bearer) << 27
	s.init(k, count, fresh, count^uint32(dir)<<31, fresh^uint32(dir)<<15)
	var z [5]uint32
	for i := range z {
		z[i] = s.next()
	}
	p, q := uint64(z[0])<<32|uint64(z[1]), uint64(z[2])<<32|uint64(z[3])
	var eval uint64
	for rest := data; len(rest) > 0; {
		var m [8]byte
		rest = rest[copy(m[:], rest):]
		eval = mul64(eval^binary.BigEndian.Uint64(m[:]), p)
	}
	eval = mul64(eval^8*uint64(len(data)), q)
	binary.BigEndian.PutUint32(mac[:], uint32(eval>>32)^z[4])
	return mac
}

// mul64 multiplies in UIA2's GF(2^64).
func mul64(v, p uint64) (product uint64) {
	for range 64 {
		product ^= v & -(p & 1)
		v = v<<1 ^ (v>>63)*0x1b
		p >>= 1
	}
	return product
}

type snowTables struct{ s1, s2, mulAlpha, divAlpha [256]uint32 }

var snow = newSnowTables()

// newSnowTables computes the tables from their definitions (TS 35.216, 3.3 and 3.4).
func newSnowTables() (t snowTables) {
	const rijndael, dickson, alpha gf256 = 0x1b, 0x69, 0xa9
	var up, down [4]byte
	for i := range 4 {
		up[i] = alpha.pow(2, [...]int{23, 245, 48, 239}[i])
		down[i] = alpha.pow(2, [...]int{16, 39, 6, 64}[i])
	}
	for i := range 256 {
		x := byte(i)
		inverse := rijndael.pow(x, 254)
		sr, sq := byte(0x63), byte(0x25)
		for n := range 5 {
			sr ^= bits.RotateLeft8(inverse, n)
		}
		for _, n := range [...]int{1, 9, 13, 15, 33, 41, 45, 47, 49} {
			sq ^= dickson.pow(x, n)
		}
		t.s1[i], t.s2[i] = rijndael.scale(sr, [4]byte{2, 3, 1, 1}), dickson.scale(sq, [4]byte{2, 3, 1, 1})
		t.mulAlpha[i], t.divAlpha[i] = alpha.scale(x, up), alpha.scale(x, down)
	}
	return t
}

// gf256 is a field of 256 elements, named by the low octet of its polynomial.
type gf256 byte

func (f gf256) mul(a, b byte) (product byte) {
	for ; b != 0; b >>= 1 {
		product ^= a * (b & 1)
		a = a<<1 ^ (a>>7)*byte(f)
	}
	return product
}

func (f gf256) pow(a byte, n int) byte {
	power := byte(1)
	for ; n != 0; n >>= 1 {
		if n&1 != 0 {
			power = f.mul(power, a)
		}
		a = f.mul(a, a)
	}
	return power
}

// scale multiplies each octet of v by a.
func (f gf256) scale(a byte, v [4]byte) (w uint32) {
	for _, b := range v {
		w = w<<8 | uint32(f.mul(a, b))
	}
	return w
}
