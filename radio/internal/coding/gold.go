package coding

import (
	"encoding/binary"
	"math/bits"
)

// Gold is the pseudo-random sequence of TS 36.211, 7.2. Each method consumes the
// bits that it uses.
type Gold struct{ x1, x2 uint32 }

// goldStep is how many bits both registers can produce at once.
const goldStep = 28

// NewGold returns the sequence for a c_init.
func NewGold(init uint32) Gold {
	g := Gold{1, init & (1<<31 - 1)}
	g.Skip(1600)
	return g
}

// Next returns the next n bits, at most 28, the first in the lowest place.
func (g *Gold) Next(n int) uint32 {
	mask := uint32(1)<<n - 1
	out := (g.x1 ^ g.x2) & mask
	g.x1 = g.x1>>n | (g.x1^g.x1>>3)&mask<<(31-n)
	g.x2 = g.x2>>n | (g.x2^g.x2>>1^g.x2>>2^g.x2>>3)&mask<<(31-n)
	return out
}

// Skip discards n bits.
func (g *Gold) Skip(n int) {
	for ; n > goldStep; n -= goldStep {
		g.Next(goldStep)
	}
	g.Next(n)
}

// Scramble adds the sequence to b.
func (g *Gold) Scramble(b []byte) {
	for ; len(b) >= 24; b = b[24:] {
		c := g.Next(24)
		flip(b[:8], byte(c))
		flip(b[8:16], byte(c>>8))
		flip(b[16:24], byte(c>>16))
	}
	c := g.Next(len(b))
	for i := range b {
		b[i] ^= byte(c >> i & 1)
	}
}

// flip adds the bits of c, the lowest first.
func flip(b []byte, c byte) {
	binary.LittleEndian.PutUint64(b, binary.LittleEndian.Uint64(b)^bits.ReverseBytes64(spread[c]))
}

// Descramble negates the soft bits at which the sequence is 1.
func (g *Gold) Descramble(soft []int16) {
	var words [64]uint16
	for len(soft) >= lanes {
		n := min(len(soft)/lanes, len(words))
		for i := range n {
			words[i] = uint16(g.Next(lanes))
		}
		negate(soft[:n*lanes], words[:n])
		soft = soft[n*lanes:]
	}
	words[0] = uint16(g.Next(len(soft)))
	negateGo(soft, words[:1])
}

// negateGo negates each soft bit whose bit in words is set.
func negateGo(soft []int16, words []uint16) {
	for i, v := range soft {
		m := -int16(words[i/lanes] >> (i % lanes) & 1)
		soft[i] = v ^ m - m
	}
}
