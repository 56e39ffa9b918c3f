package security

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"encoding/binary"
)

// aesState is an expanded key and the blocks that a packet works in. They live
// here because anything handed to cipher.Block would move to the heap.
type aesState struct {
	block   cipher.Block
	k1, k2  [16]byte // CMAC subkeys (NIST SP 800-38B, 6.1)
	in, out [16]byte
}

func newBlock(k Key) cipher.Block {
	block, _ := aes.NewCipher(k[:]) // only a wrong key length fails
	return block
}

func newAES(k Key) *aesState {
	s := &aesState{block: newBlock(k)}
	s.block.Encrypt(s.out[:], s.in[:])
	s.k1 = double(s.out)
	s.k2 = double(s.k1)
	return s
}

// double multiplies by x in CMAC's GF(2^128).
func double(b [16]byte) (d [16]byte) {
	hi, lo := binary.BigEndian.Uint64(b[:]), binary.BigEndian.Uint64(b[8:])
	binary.BigEndian.PutUint64(d[:], hi<<1|lo>>63)
	binary.BigEndian.PutUint64(d[8:], lo<<1^(hi>>63)*0x87)
	return d
}

// start sets the input block to COUNT, BEARER, DIRECTION and zeros.
func (s *aesState) start(count uint32, bearer uint8, dir Direction) {
	s.in = [16]byte{}
	binary.BigEndian.PutUint32(s.in[:], count)
	binary.BigEndian.PutUint32(s.in[4:], bearerWord(bearer, dir))
}

// eea2 is AES in counter mode (TS 33.401, B.1.3).
func (s *aesState) eea2(count uint32, bearer uint8, dir Direction, data []byte) {
	s.start(count, bearer, dir)
	for i := uint64(0); len(data) > 0; i++ {
		binary.BigEndian.PutUint64(s.in[8:], i)
		s.block.Encrypt(s.out[:], s.in[:])
		data = data[subtle.XORBytes(data, data, s.out[:]):]
	}
}

// eia2 is AES-CMAC over eight octets of parameters and the data (TS 33.401, B.2.3).
func (s *aesState) eia2(count uint32, bearer uint8, dir Direction, data []byte) [4]byte {
	s.start(count, bearer, dir)
	n := copy(s.in[8:], data)
	data = data[n:]
	n += 8
	for len(data) > 0 {
		s.block.Encrypt(s.in[:], s.in[:])
		n = subtle.XORBytes(s.in[:], s.in[:], data)
		data = data[n:]
	}
	subkey := &s.k1
	if n < len(s.in) {
		s.in[n] ^= 0x80
		subkey = &s.k2
	}
	subtle.XORBytes(s.in[:], s.in[:], subkey[:])
	s.block.Encrypt(s.out[:], s.in[:])
	return [4]byte(s.out[:])
}
