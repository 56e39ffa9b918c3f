package ident

import "testing"

func TestPLMNOctets(t *testing.T) {
	for _, c := range []struct {
		text      string
		nas, s1ap [3]byte
	}{
		{"460-00", [3]byte{0x64, 0xf0, 0x00}, [3]byte{0x64, 0xf0, 0x00}},
		{"001-01", [3]byte{0x00, 0xf1, 0x10}, [3]byte{0x00, 0xf1, 0x10}},
		{"310-410", [3]byte{0x13, 0x00, 0x14}, [3]byte{0x13, 0x40, 0x01}},
	} {
		p, err := ParsePLMN(c.text)
		if err != nil || p.NAS() != c.nas || p.S1AP() != c.s1ap {
			t.Errorf("%s: %x %x, %v", c.text, p.NAS(), p.S1AP(), err)
		}
		fromNAS, _ := PLMNFromNAS(c.nas[:])
		fromS1AP, _ := PLMNFromS1AP(c.s1ap[:])
		if fromNAS.String() != c.text || fromS1AP.String() != c.text {
			t.Errorf("%s came back as %s and %s", c.text, fromNAS, fromS1AP)
		}
	}
	for _, bad := range []string{"", "46000", "460-0", "46-000", "4a0-00", "460-0000"} {
		if _, err := ParsePLMN(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func TestGroupIDKeepsLeadingZeros(t *testing.T) {
	g := GroupID("00000000901")
	if back, err := GroupIDFromBCD(g.BCD()); g.BCD() != 0x901 || back != g || err != nil {
		t.Errorf("%x came back as %q, %v", g.BCD(), back, err)
	}
	if _, err := GroupIDFromBCD(0xa); err == nil {
		t.Error("a nibble above 9 was accepted")
	}
}

func TestOnlyDecimalDigitsMakeAGroupID(t *testing.T) {
	for place := range GroupIDDigits + 1 {
		for digit := range uint64(16) {
			v := 0x77777777777&^(0xf<<(4*place)) | digit<<(4*place)
			id, err := GroupIDFromBCD(v)
			if valid := digit == 0 || digit <= 9 && place < GroupIDDigits; (err == nil) != valid || valid && id.BCD() != v {
				t.Errorf("%x gives %q, %v", v, id, err)
			}
		}
	}
}
