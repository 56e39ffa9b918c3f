package pdcp

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"trunklab/internal/security"
)

type fataler interface{ Fatal(...any) }

// pair returns the eNB's and the UE's end of a bearer.
func pair(t fataler, c Config) (enb, ue *Entity) {
	enb, err := New(c)
	if err != nil {
		t.Fatal(err)
	}
	c.Uplink = true
	ue, _ = New(c)
	return enb, ue
}

func protection(key byte) Protection {
	return Protection{
		Integrity: security.NewIntegrity(security.AES, security.Key{key}),
		Cipher:    security.NewCipher(security.AES, security.Key{key, 1}),
	}
}

func TestFormats(t *testing.T) {
	for bits, want := range map[int]string{ControlPlane: "0caa00000000", ShortSN: "acaa", LongSN: "812caa"} {
		e, _ := pair(t, Config{SNBits: bits})
		for range 300 {
			e.Frame([]byte{0})
		}
		if got := fmt.Sprintf("%x", e.Frame([]byte{0xaa})); got != want {
			t.Errorf("%d-bit SN: got %s, want %s", bits, got, want)
		}
	}
}

func TestCountSurvivesLossAndWrap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := Config{
			SNBits:   rapid.SampledFrom([]int{ControlPlane, ShortSN, LongSN}).Draw(t, "SN bits"),
			Identity: rapid.IntRange(0, 32).Draw(t, "identity"), HFN: 1, FixedHFN: rapid.Bool().Draw(t, "fixed"),
		}
		enb, ue := pair(t, c)
		enb.Tx, ue.Rx = protection(1), protection(1)
		for _, lost := range rapid.SliceOfN(rapid.IntRange(0, 1<<c.SNBits-1), 1, 6).Draw(t, "losses") {
			for range lost {
				enb.Frame([]byte{0})
			}
			want := rapid.SliceOfN(rapid.Byte(), 8, 40).Draw(t, "SDU")
			pdu := enb.Frame(want)
			sent := slices.Clone(pdu)
			if got, err := ue.Receive(pdu); err != nil || !bytes.Equal(got, want) || !bytes.Equal(pdu, sent) || bytes.Contains(pdu, want) {
				t.Fatalf("%x went as %x and came as %x: %v", want, sent, got, err)
			}
		}
	})
}

func TestKeystreamRepeatsOnlyWithFixedHFN(t *testing.T) {
	for _, fixed := range []bool{false, true} {
		e, _ := pair(t, Config{SNBits: ShortSN, HFN: 1, FixedHFN: fixed})
		e.Tx = protection(1)
		first := e.Frame(make([]byte, 8))
		for range 127 {
			e.Frame([]byte{0})
		}
		if same := bytes.Equal(first, e.Frame(make([]byte, 8))); same != fixed {
			t.Errorf("fixed HFN %v: repeated %v", fixed, same)
		}
	}
}

func TestVerifyLast(t *testing.T) {
	enb, ue := pair(t, Config{SNBits: ControlPlane, Identity: 1})
	right, wrong := protection(1).Integrity, protection(2).Integrity
	if ue.VerifyLast(right) {
		t.Error("verified before anything was received")
	}
	enb.Tx.Integrity = right
	if sdu, err := ue.Receive(enb.Frame([]byte("command"))); err != nil || string(sdu) != "command" {
		t.Fatalf("got %q, %v", sdu, err)
	}
	if !ue.VerifyLast(right) || ue.VerifyLast(wrong) {
		t.Error("the key does not decide the result")
	}
}

func TestIntegrityFailureLeavesStateAlone(t *testing.T) {
	enb, ue := pair(t, Config{SNBits: ControlPlane, Identity: 1})
	enb.Tx, enb.Rx, ue.Rx = protection(1), protection(1), protection(1)
	pdu := enb.Frame([]byte("message"))
	for i := range pdu {
		damaged := slices.Clone(pdu)
		damaged[i] ^= 1
		if _, err := ue.Receive(damaged); !errors.Is(err, ErrIntegrity) {
			t.Errorf("damage to byte %d gave %v", i, err)
		}
	}
	if _, err := ue.Receive(pdu); err != nil {
		t.Error(err)
	}
	if _, err := ue.Receive(pdu); !errors.Is(err, ErrIntegrity) {
		t.Errorf("a replay gave %v", err)
	}
	if _, err := enb.Receive(pdu); !errors.Is(err, ErrIntegrity) {
		t.Errorf("a reflection gave %v", err)
	}
}

func TestAcknowledgedBearerDropsDuplicates(t *testing.T) {
	enb, ue := pair(t, Config{SNBits: LongSN, Acknowledged: true})
	pdu := enb.Frame([]byte{1})
	for _, want := range []error{nil, ErrDuplicate} {
		if _, err := ue.Receive(pdu); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestInvalidConfig(t *testing.T) {
	for _, c := range []Config{{}, {SNBits: ShortSN, Acknowledged: true}, {SNBits: LongSN, Identity: 33}} {
		if _, err := New(c); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
}

func FuzzReceive(f *testing.F) {
	f.Add([]byte{0x0c, 0xaa, 0, 0, 0, 0})
	f.Add([]byte{0x81, 0x2c, 0xaa})
	f.Fuzz(func(t *testing.T, pdu []byte) {
		for _, bits := range []int{ControlPlane, ShortSN, LongSN} {
			enb, ue := pair(t, Config{SNBits: bits})
			enb.Tx.Cipher, ue.Rx.Cipher = protection(1).Cipher, protection(1).Cipher
			sdu, err := ue.Receive(pdu)
			if err != nil {
				continue
			}
			enb.txCount = ue.rxCount - 1
			from, to := ue.header(), ue.header()+len(sdu)
			if again := enb.Frame(sdu); len(again) != len(pdu) || !bytes.Equal(again[from:to], pdu[from:to]) {
				t.Fatalf("%x was rebuilt as %x", pdu, again)
			}
		}
	})
}
