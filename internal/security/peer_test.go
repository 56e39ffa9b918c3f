package security

import (
	"bytes"
	"math/rand/v2"
	"testing"

	free5gc "github.com/free5gc/nas/security"
)

func randomBytes(r *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(r.Uint32())
	}
	return b
}

// 5G's NEA and NIA are EEA and EIA under other names (TS 33.501, annex D).
func TestEveryLengthAgreesWithFree5GC(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, a := range []Algorithm{SNOW3G, AES, ZUC} {
		key := Key(randomBytes(r, 16))
		cipher, integrity := NewCipher(a, key), NewIntegrity(a, key)
		for n := range 600 {
			count, bearer, dir := r.Uint32(), uint8(r.IntN(32)), Direction(r.IntN(2))
			data := randomBytes(r, n)

			mac := integrity.MAC(count, bearer, dir, data)
			if n > 0 || a != SNOW3G { // free5gc's NIA1 panics on an empty message
				want, err := free5gc.NASMacCalculate(uint8(a), key, count, bearer, uint8(dir), data)
				if err != nil || !bytes.Equal(mac[:], want) {
					t.Errorf("%v MAC of %d octets is %x, want %x (%v)", a, n, mac, want, err)
				}
			}

			want := bytes.Clone(data)
			err := free5gc.NASEncrypt(uint8(a), key, count, bearer, uint8(dir), want)
			if cipher.XOR(count, bearer, dir, data); err != nil || !bytes.Equal(data, want) {
				t.Errorf("%v ciphers %d octets differently (%v)", a, n, err)
			}
		}
	}
}
