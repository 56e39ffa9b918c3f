package rrc

import "trunklab/internal/ident"

// PLMNOf returns a PLMN-Identity.
func PLMNOf(p ident.PLMN) PLMNIdentity { return PLMNIdentity{MCC: Digits(p.MCC), MNC: Digits(p.MNC)} }

// PLMNs returns the networks that a cell serves. An entry without an MCC has
// that of the one before it.
func (v *CellAccessRelatedInfo) PLMNs() []ident.PLMN {
	var all []ident.PLMN
	var p ident.PLMN
	for _, info := range v.PLMNIdentityList {
		if id := info.PLMNIdentity; id.MCC != nil {
			p.MCC = Number(id.MCC)
		}
		p.MNC = Number(info.PLMNIdentity.MNC)
		all = append(all, p)
	}
	return all
}

// Digits splits a string of decimal digits.
func Digits(s string) []int {
	digits := make([]int, len(s))
	for i := range s {
		digits[i] = int(s[i] - '0')
	}
	return digits
}

// Number is the inverse of Digits.
func Number(digits []int) string {
	b := make([]byte, len(digits))
	for i, d := range digits {
		b[i] = '0' + byte(d)
	}
	return string(b)
}

// STMSIOf returns an S-TMSI.
func STMSIOf(id ident.STMSI) *STMSI { return &STMSI{MMEC: Bits8(id.MMECode), MTMSI: Bits32(id.TMSI)} }

// Identity is the inverse of STMSIOf.
func (v *STMSI) Identity() ident.STMSI {
	return ident.STMSI{MMECode: uint8(v.MMEC), TMSI: uint32(v.MTMSI)}
}
