// Package ident holds the identities that several protocols share. They are
// strings of digits, so that leading zeros survive.
package ident

import (
	"fmt"
	"strings"
)

// PLMN identifies a network (TS 23.003, 12.1). The MNC has two or three digits.
type PLMN struct{ MCC, MNC string }

// ParsePLMN reads the form "460-00".
func ParsePLMN(s string) (PLMN, error) {
	mcc, mnc, _ := strings.Cut(s, "-")
	if !Digits(mcc, 3, 3) || !Digits(mnc, 2, 3) {
		return PLMN{}, fmt.Errorf(`%q is not a PLMN: write three digits, a dash and two or three digits, such as "460-00"`, s)
	}
	return PLMN{mcc, mnc}, nil
}

func (p PLMN) String() string { return p.MCC + "-" + p.MNC }

// NAS returns the three octets of TS 24.008, 10.5.1.13: the third MNC digit, or
// the filler, shares an octet with the last MCC digit.
func (p PLMN) NAS() [3]byte { return pack(p.MCC + p.mnc3() + p.MNC[:2]) }

// S1AP returns the three octets of TS 36.413, 9.2.3.8: the digits in order, with
// the filler before a two-digit MNC. It differs from NAS for three-digit MNCs.
func (p PLMN) S1AP() [3]byte {
	if len(p.MNC) == 3 {
		return pack(p.MCC + p.MNC)
	}
	return p.NAS()
}

// PLMNFromNAS is the inverse of PLMN.NAS.
func PLMNFromNAS(b []byte) (PLMN, error) {
	d, err := unpack(b)
	if err != nil {
		return PLMN{}, err
	}
	return ParsePLMN(d[:3] + "-" + d[4:] + strings.TrimPrefix(d[3:4], filler))
}

// PLMNFromS1AP is the inverse of PLMN.S1AP.
func PLMNFromS1AP(b []byte) (PLMN, error) {
	d, err := unpack(b)
	if err != nil {
		return PLMN{}, err
	}
	return ParsePLMN(d[:3] + "-" + strings.TrimPrefix(d[3:], filler))
}

// filler is the character whose low nibble is 0xF.
const filler = "?"

func (p PLMN) mnc3() string {
	if len(p.MNC) == 3 {
		return p.MNC[2:]
	}
	return filler
}

func pack(d string) (b [3]byte) {
	for i := range b {
		b[i] = d[2*i]&0xf | d[2*i+1]<<4
	}
	return b
}

func unpack(b []byte) (string, error) {
	if len(b) != 3 {
		return "", fmt.Errorf("a PLMN has 3 octets, not %d", len(b))
	}
	d := make([]byte, 0, 6)
	for _, o := range b {
		d = append(d, '0'|o&0xf, '0'|o>>4)
	}
	return string(d), nil
}

// GroupID is a talk group's identity: GroupIDDigits decimal digits.
type GroupID string

// GroupIDDigits is the length of a GroupID (TS 02.004, 12.5.2, trunkingGroupID).
const GroupIDDigits = 11

// BCD returns the 44-bit TGID, first digit in the highest four bits.
func (g GroupID) BCD() uint64 {
	var v uint64
	for i := range len(g) {
		v = v<<4 | uint64(g[i]&0xf)
	}
	return v
}

// GroupIDFromBCD is the inverse of GroupID.BCD.
func GroupIDFromBCD(v uint64) (GroupID, error) {
	if !IsGroupBCD(v) {
		return "", fmt.Errorf("TGID %0*x is not %[1]d decimal digits", GroupIDDigits, v)
	}
	var digits [GroupIDDigits]byte
	for i := range digits {
		digits[len(digits)-1-i] = '0' + byte(v>>(4*i)&0xf)
	}
	return GroupID(digits[:]), nil
}

// IsGroupBCD reports whether GroupIDFromBCD accepts v.
func IsGroupBCD(v uint64) bool {
	// A digit above 9 has its top bit, and one of the two below it.
	return v>>(4*GroupIDDigits) == 0 && v&(v<<1|v<<2)&0x8888888888888888 == 0
}

// STMSI is the short temporary identity of a UE (TS 23.003, 2.9).
type STMSI struct {
	MMECode uint8
	TMSI    uint32
}

// Digits reports whether s is between least and most decimal digits.
func Digits(s string, least, most int) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return len(s) >= least && len(s) <= most
}
