package security

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"

	"trunklab/internal/ident"
)

// KASME is the root key that a UE and its MME share after AKA.
type KASME [32]byte

// KeNB is the root key of access-stratum security.
type KeNB [32]byte

// KDF is the key derivation function of TS 33.220, B.2.
func KDF(key []byte, fc byte, parameters ...[]byte) [32]byte {
	s := []byte{fc}
	for _, p := range parameters {
		s = binary.BigEndian.AppendUint16(append(s, p...), uint16(len(p)))
	}
	mac := hmac.New(sha256.New, key)
	mac.Write(s)
	return [32]byte(mac.Sum(nil))
}

// DeriveKASME binds CK and IK to the serving network (TS 33.401, A.2).
// concealedSQN is SQN xor AK, the first six octets of AUTN.
func DeriveKASME(ck, ik Key, serving ident.PLMN, concealedSQN [6]byte) KASME {
	id := serving.NAS()
	return KDF(append(ck[:], ik[:]...), 0x10, id[:], concealedSQN[:])
}

// KeNB derives the eNB's key from an uplink NAS COUNT (TS 33.401, A.3).
func (k KASME) KeNB(uplinkCount uint32) KeNB {
	return KDF(k[:], 0x11, binary.BigEndian.AppendUint32(nil, uplinkCount))
}

// NASEnc derives KNASenc.
func (k KASME) NASEnc(a Algorithm) Key { return algorithmKey(k, 1, a) }

// NASInt derives KNASint.
func (k KASME) NASInt(a Algorithm) Key { return algorithmKey(k, 2, a) }

// RRCEnc derives KRRCenc.
func (k KeNB) RRCEnc(a Algorithm) Key { return algorithmKey(k, 3, a) }

// RRCInt derives KRRCint.
func (k KeNB) RRCInt(a Algorithm) Key { return algorithmKey(k, 4, a) }

// UPEnc derives KUPenc.
func (k KeNB) UPEnc(a Algorithm) Key { return algorithmKey(k, 5, a) }

// algorithmKey keeps the 128 least significant bits (TS 33.401, A.7).
func algorithmKey(root [32]byte, distinguisher byte, a Algorithm) Key {
	k := KDF(root[:], 0x15, []byte{distinguisher}, []byte{byte(a)})
	return Key(k[16:])
}
