package coding

import "encoding/binary"

// spread has the bits of each byte, the most significant in the lowest byte.
var spread = func() (t [256]uint64) {
	for b := range t {
		for i := range 8 {
			t[b] |= uint64(b>>(7-i)&1) << (8 * i)
		}
	}
	return t
}()

// Unpack writes the 8*len(data) bits of data.
func Unpack(bits, data []byte) {
	for i, b := range data {
		binary.LittleEndian.PutUint64(bits[8*i:8*i+8], spread[b])
	}
}

// Pack is the inverse of Unpack.
func Pack(data, bits []byte) {
	for i := range data {
		data[i] = byte(binary.LittleEndian.Uint64(bits[8*i:]) * 0x8040201008040201 >> 56)
	}
}

// PutUint fills bits with the low bits of v, the most significant first.
func PutUint(bits []byte, v uint64) {
	for i := range bits {
		bits[i] = byte(v >> (len(bits) - 1 - i) & 1)
	}
}

// Uint is the inverse of PutUint.
func Uint(bits []byte) (v uint64) {
	for _, b := range bits {
		v = v<<1 | uint64(b)
	}
	return v
}

// Resize returns a slice of n elements, in the memory of s if that is large
// enough. Its contents are unspecified.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
