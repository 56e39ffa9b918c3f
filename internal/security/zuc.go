package security

import "github.com/emmansun/gmsm/zuc"

// eea3 is 128-EEA3 (TS 33.401, B.1.4).
func eea3(k Key, count uint32, bearer uint8, dir Direction, data []byte) {
	if len(data) == 0 {
		return
	}
	stream, _ := zuc.NewEEACipher(k[:], count, uint32(bearer), uint32(dir)) // only a wrong key length fails
	stream.XORKeyStream(data, data)
}

// eia3 is 128-EIA3 (TS 33.401, B.2.4).
func eia3(k Key, count uint32, bearer uint8, dir Direction, data []byte) [4]byte {
	hash, _ := zuc.NewEIAHash(k[:], count, uint32(bearer), uint32(dir)) // only a wrong key length fails
	return [4]byte(hash.Finish(data, 8*len(data)))
}
