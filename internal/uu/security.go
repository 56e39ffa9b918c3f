package uu

import (
	"trunklab/internal/asn1/per"
	"trunklab/internal/bearer"
	"trunklab/internal/lte"
	"trunklab/internal/pdcp"
	"trunklab/internal/rrc"
	"trunklab/internal/security"
)

// Keys is the security of one connection (TS 33.401, 7.2).
type Keys struct {
	KeNB              security.KeNB
	Cipher, Integrity security.Algorithm
	// Hops is the next hop chaining count, 0 to 7.
	Hops int
}

// ForCell returns the keys after a move to a cell, derived from these (TS 33.401, 7.2.8.4).
func (k Keys) ForCell(pci int, carrier lte.Carrier) *Keys {
	k.KeNB = k.KeNB.ForCell(pci, carrier.EARFCN)
	return &k
}

// ShortMAC proves who asks a cell for re-establishment (TS 36.331, 5.3.7.4).
func (k *Keys) ShortMAC(target rrc.Bits28, pci int, rnti lte.RNTI) rrc.Bits16 {
	input, _ := per.Marshal(&rrc.VarShortMACInput{CellIdentity: target, PhysCellId: pci, CRNTI: rrc.Bits16(rnti)}, false)
	mac := k.Signalling().Integrity.MAC(1<<32-1, 1<<5-1, security.Downlink, input)
	return rrc.Bits16(mac[2])<<8 | rrc.Bits16(mac[3])
}

// GroupCipher returns the protection of a call's TTCHs in one cell.
func GroupCipher(key security.CallKey, a security.Algorithm, pci int, carrier lte.Carrier, grnti lte.RNTI) pdcp.Protection {
	return pdcp.Protection{Cipher: security.NewCipher(a, key.Traffic(a, pci, carrier.EARFCN, uint16(grnti)))}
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
