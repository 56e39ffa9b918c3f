// Package coding is LTE's channel coding (TS 36.212, 5.1) and scrambling
// (TS 36.211, 7.2).
//
// A slice of bits has one bit, 0 or 1, in each byte. Data is packed, most
// significant bit first. A soft bit is a log-likelihood ratio in an int16:
// positive for 0, in units of 1/SoftUnit, and within ±SoftLimit.
//
// Encoders and decoders keep their working memory. Their zero values are ready
// for use, by one goroutine at a time.
package coding

import "encoding/binary"

// The scale and range of a soft bit.
const (
	SoftUnit  = 16
	SoftLimit = 511
)

// CRC is a cyclic redundancy check.
type CRC struct {
	width int
	// poly and the tables are aligned with the top of the word.
	poly  uint32
	table [8][256]uint32
}

// The checks of TS 36.212, 5.1.1.
var (
	CRC24A = newCRC(24, 0x864cfb)
	CRC24B = newCRC(24, 0x800063)
	CRC16  = newCRC(16, 0x1021)
	CRC8   = newCRC(8, 0x9b)
)

func newCRC(width int, poly uint32) *CRC {
	c := &CRC{width: width, poly: poly << (32 - width)}
	for b := range 256 {
		r := uint32(b) << 24
		for t := range c.table {
			for range 8 {
				r = r<<1 ^ c.poly*(r>>31)
			}
			c.table[t][b] = r
		}
	}
	return c
}

// Bytes returns the parity of packed data. It is 0 if the data ends in its own parity.
func (c *CRC) Bytes(data []byte) uint32 {
	var r uint32
	t := &c.table
	for ; len(data) >= 8; data = data[8:] {
		r ^= binary.BigEndian.Uint32(data)
		r = t[7][r>>24] ^ t[6][byte(r>>16)] ^ t[5][byte(r>>8)] ^ t[4][byte(r)] ^
			t[3][data[4]] ^ t[2][data[5]] ^ t[1][data[6]] ^ t[0][data[7]]
	}
	for _, b := range data {
		r = r<<8 ^ t[0][byte(r>>24)^b]
	}
	return r >> (32 - c.width)
}

// Bits returns the parity of bits.
func (c *CRC) Bits(bits []byte) uint32 {
	var r uint32
	for _, b := range bits {
		r = r<<1 ^ c.poly*(r>>31^uint32(b))
	}
	return r >> (32 - c.width)
}
