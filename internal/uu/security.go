package uu

import (
	"trunklab/internal/bearer"
	"trunklab/internal/pdcp"
	"trunklab/internal/security"
)

// Keys is the security of one connection (TS 33.401, 7.2).
type Keys struct {
	KeNB              security.KeNB
	Cipher, Integrity security.Algorithm
}

// Signalling returns the protection of SRBs.
func (k *Keys) Signalling() pdcp.Protection {
	return pdcp.Protection{
		Integrity: security.NewIntegrity(k.Integrity, k.KeNB.RRCInt(k.Integrity)),
		Cipher:    security.NewCipher(k.Cipher, k.KeNB.RRCEnc(k.Cipher)),
	}
}

// Protect switches security on in both directions of a bearer.
func (k *Keys) Protect(b *bearer.Bearer) {
	if b.Config().PDCP.SNBits == pdcp.ControlPlane {
		b.PDCP.Tx = k.Signalling()
	} else {
		b.PDCP.Tx = pdcp.Protection{Cipher: security.NewCipher(k.Cipher, k.KeNB.UPEnc(k.Cipher))}
	}
	b.PDCP.Rx = b.PDCP.Tx
}
