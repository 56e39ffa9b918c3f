package security

import (
	"crypto/subtle"

	"github.com/emmansun/gmsm/zuc"
)

// eea3 is 128-EEA3 (TS 33.401, B.1.4).
func eea3(k Key, count uint32, bearer uint8, dir Direction, data []byte) {
	if len(data) == 0 {
		return
	}
	stream, _ := zuc.NewEEACipher(k[:], count, uint32(bearer), uint32(dir)) // only a wrong key length fails
	// gmsm 0.15 gets only whole words and separate buffers: its assembly zeroes data
	// that is ciphered in place, and its portable code panics on some part words.
	size := (len(data) + 3) &^ 3
	zeros := make([]byte, 2*size)
	keyStream := zeros[size:]
	stream.XORKeyStream(keyStream, zeros[:size])
	subtle.XORBytes(data, data, keyStream)
}

// eia3 is 128-EIA3 (TS 33.401, B.2.4) over the first bits of data.
func eia3(k Key, count uint32, bearer uint8, dir Direction, data []byte, bits int) [4]byte {
	hash, _ := zuc.NewEIAHash(k[:], count, uint32(bearer), uint32(dir)) // only a wrong key length fails
	return [4]byte(hash.Finish(data, bits))
}
