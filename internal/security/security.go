// Package security holds the EPS security functions of TS 33.401: the ciphering
// and integrity algorithms, Milenage, both sides of AKA, and key derivation.
package security

import "fmt"

// Algorithm is the number of a ciphering (EEA) or integrity (EIA) algorithm
// (TS 33.401, 5.1.3.2 and 5.1.4.2).
type Algorithm uint8

// The algorithms, by the numbers that NAS and RRC carry.
const (
	Null   Algorithm = 0
	SNOW3G Algorithm = 1
	AES    Algorithm = 2
	ZUC    Algorithm = 3
)

var algorithmNames = [...]string{"null", "snow3g", "aes", "zuc"}

// ParseAlgorithm is the inverse of Algorithm.String.
func ParseAlgorithm(s string) (Algorithm, error) {
	for a, name := range algorithmNames {
		if s == name {
			return Algorithm(a), nil
		}
	}
	return 0, fmt.Errorf(`%q is not a security algorithm: use "null", "snow3g", "aes" or "zuc"`, s)
}

// Valid reports whether a is implemented. Check a number that a peer sent
// before making a Cipher or an Integrity from it.
func (a Algorithm) Valid() bool { return a <= ZUC }

func (a Algorithm) String() string {
	if !a.Valid() {
		return fmt.Sprintf("algorithm %d", uint8(a))
	}
	return algorithmNames[a]
}

// Key is a 128-bit key.
type Key [16]byte

// Direction is the DIRECTION input of the algorithms (TS 33.401, B.1.1).
type Direction uint8

// The two directions.
const (
	Uplink   Direction = 0
	Downlink Direction = 1
)

// Reverse returns the other direction.
func (d Direction) Reverse() Direction { return d ^ 1 }

// Cipher is a ciphering algorithm with its key. The zero value is EEA0. A Cipher
// and its copies must stay on one goroutine.
type Cipher struct {
	algorithm Algorithm
	key       Key
	aes       *aesState
}

// NewCipher keys a ciphering algorithm. One that is not Valid acts as Null.
func NewCipher(a Algorithm, k Key) Cipher {
	c := Cipher{algorithm: a, key: k}
	if a == AES {
		c.aes = newAES(k)
	}
	return c
}

// Hides reports whether XOR changes anything.
func (c *Cipher) Hides() bool {
	return c.algorithm == SNOW3G || c.algorithm == AES || c.algorithm == ZUC
}

// XOR ciphers or deciphers data in place. Only five bits of bearer count.
func (c Cipher) XOR(count uint32, bearer uint8, dir Direction, data []byte) {
	bearer, dir = bearer&0x1f, dir&1
	switch c.algorithm {
	case SNOW3G:
		eea1(&c.key, count, bearer, dir, data)
	case AES:
		c.aes.eea2(count, bearer, dir, data)
	case ZUC:
		eea3(c.key, count, bearer, dir, data)
	}
}

// Integrity is an integrity algorithm with its key. The zero value is EIA0. An
// Integrity and its copies must stay on one goroutine.
type Integrity struct {
	algorithm Algorithm
	key       Key
	aes       *aesState
}

// NewIntegrity keys an integrity algorithm. One that is not Valid acts as Null.
func NewIntegrity(a Algorithm, k Key) Integrity {
	i := Integrity{algorithm: a, key: k}
	if a == AES {
		i.aes = newAES(k)
	}
	return i
}

// MAC returns the message authentication code of data; all zeros for EIA0
// (TS 33.401, 5.1.4.2). Only five bits of bearer count.
func (i Integrity) MAC(count uint32, bearer uint8, dir Direction, data []byte) [4]byte {
	bearer, dir = bearer&0x1f, dir&1
	switch i.algorithm {
	case SNOW3G:
		return eia1(&i.key, count, bearer, dir, data)
	case AES:
		return i.aes.eia2(count, bearer, dir, data)
	case ZUC:
		return eia3(i.key, count, bearer, dir, data, 8*len(data))
	}
	return [4]byte{}
}

// bearerWord is BEARER, DIRECTION and 26 zero bits.
func bearerWord(bearer uint8, dir Direction) uint32 {
	return uint32(bearer)<<27 | uint32(dir)<<26
}
