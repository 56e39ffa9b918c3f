package security

import (
	"crypto/subtle"
	"encoding/binary"
	"errors"

	"trunklab/internal/ident"
)

// A sequence number is SEQ followed by a five-bit IND (TS 33.102, C.3.2).
const (
	indBits = 5
	sqnMask = 1<<48 - 1
	// maxSEQStep is the Δ of TS 33.102, C.2.1, which guards against wrap-around.
	maxSEQStep = 1 << 28
)

// separationBit in the AMF marks a vector made for EPS (TS 33.401, 6.1.1).
const separationBit = 0x8000

// The reasons for which a challenge or a resynchronisation token is refused.
var (
	ErrMAC    = errors.New("MAC failure: the USIM and the network hold different keys")
	ErrNotEPS = errors.New("the authentication vector is not for EPS: its AMF separation bit is 0")
)

// SyncError is a USIM's refusal of a stale sequence number. The network passes
// AUTS to Subscriber.Resynchronise (TS 33.102, 6.3.3).
type SyncError struct{ AUTS [14]byte }

func (*SyncError) Error() string { return "synch failure: the sequence number is not fresh" }

// Vector is an EPS authentication vector (TS 33.401, 6.1.2).
type Vector struct {
	RAND, AUTN [16]byte
	XRES       [8]byte
	KASME      KASME
}

// Accepts reports whether a UE's response is the expected one.
func (v *Vector) Accepts(res []byte) bool { return subtle.ConstantTimeCompare(res, v.XRES[:]) == 1 }

// Subscriber is the network's side of AKA for one USIM.
type Subscriber struct {
	K, OPc Key
	SQN    uint64 // of the latest vector
}

// Vector advances the sequence number and makes a vector for a serving network
// from a fresh random number (TS 33.102, 6.3.2).
func (s *Subscriber) Vector(rand [16]byte, serving ident.PLMN) Vector {
	s.SQN = (s.SQN + 1<<indBits) & sqnMask
	m := NewMilenage(s.K, s.OPc)
	mac, _ := m.F1(rand, s.SQN, separationBit)
	res, ck, ik, ak := m.F2345(rand)
	v := Vector{RAND: rand, XRES: res}
	putUint48(v.AUTN[:], s.SQN^ak)
	binary.BigEndian.PutUint16(v.AUTN[6:], separationBit)
	copy(v.AUTN[8:], mac[:])
	v.KASME = DeriveKASME(ck, ik, serving, [6]byte(v.AUTN[:]))
	return v
}

// Resynchronise adopts the USIM's sequence number from the AUTS with which it
// answered rand, so that it accepts the next vector (TS 33.102, 6.3.5).
func (s *Subscriber) Resynchronise(rand [16]byte, auts [14]byte) error {
	m := NewMilenage(s.K, s.OPc)
	sqn := uint48(auts[:]) ^ m.F5Star(rand)
	if want := makeAUTS(m, rand, sqn); subtle.ConstantTimeCompare(auts[:], want[:]) != 1 {
		return ErrMAC
	}
	s.SQN = sqn
	return nil
}

// USIM is the UE's side of AKA.
type USIM struct {
	K, OPc Key
	SQN    uint64 // the highest accepted
}

// Authenticate checks a challenge and returns RES and KASME (TS 33.102, 6.3.3;
// TS 33.401, 6.1.1). The error is ErrMAC, ErrNotEPS or a *SyncError. Vectors
// must be used in order: the USIM keeps one SEQ, not one for each IND.
func (u *USIM) Authenticate(rand, autn [16]byte, serving ident.PLMN) ([8]byte, KASME, error) {
	m := NewMilenage(u.K, u.OPc)
	res, ck, ik, ak := m.F2345(rand)
	sqn, amf := uint48(autn[:])^ak, binary.BigEndian.Uint16(autn[6:])
	mac, _ := m.F1(rand, sqn, amf)
	seq, highest := sqn>>indBits, u.SQN>>indBits
	switch {
	case subtle.ConstantTimeCompare(mac[:], autn[8:]) != 1:
		return [8]byte{}, KASME{}, ErrMAC
	case amf&separationBit == 0:
		return [8]byte{}, KASME{}, ErrNotEPS
	case seq <= highest || seq-highest > maxSEQStep:
		return [8]byte{}, KASME{}, &SyncError{makeAUTS(m, rand, u.SQN)}
	}
	u.SQN = sqn
	return res, DeriveKASME(ck, ik, serving, [6]byte(autn[:])), nil
}

func makeAUTS(m Milenage, rand [16]byte, sqn uint64) (auts [14]byte) {
	_, macS := m.F1(rand, sqn, 0) // TS 33.102, 6.3.3: MAC-S takes an AMF of zeros
	putUint48(auts[:], sqn^m.F5Star(rand))
	copy(auts[6:], macS[:])
	return auts
}
