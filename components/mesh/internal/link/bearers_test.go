package link

import (
	"bytes"
	"encoding/hex"
	"testing"

	"trunklab/internal/mac"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/security"
	"trunklab/internal/son"
	"trunklab/internal/uu"
)

// sdus returns what a block has for each logical channel.
func sdus(t *testing.T, block []byte) map[mac.LCID][]byte {
	t.Helper()
	elements, err := son.LCIDs.Parse(nil, block)
	if err != nil {
		t.Fatal(err)
	}
	all := map[mac.LCID][]byte{}
	for _, e := range elements {
		all[e.LCID] = e.Data
	}
	return all
}

// Each is a bearer's first PDU: its RLC and PDCP headers, and how long it is with a one-byte SDU.
func TestBearersHaveTheFormatsOfAnnexA(t *testing.T) {
	p := newPair(3)
	multicast := NewMulticast(nodetest.New(), &uu.Keys{}, nil, func() {})
	multicast.Write(son.DRB7, []byte("x"))
	for _, id := range []mac.LCID{son.SRB1, son.SRB2, son.DRB3, son.DRB4, son.DRB5} {
		p.ends[0].Write(id, []byte("x"))
	}
	got := sdus(t, p.turn(0, 1, 50)[0].Data)
	block, _ := multicast.Next(new(mac.Builder), 9, 50)
	if got[son.DRB7] = sdus(t, block.Data)[son.DRB7]; block.RNTI != 0xfffd {
		t.Errorf("multicast has RNTI %x", block.RNTI)
	}
	for id, want := range map[mac.LCID]struct {
		headers string
		size    int
	}{1: {"a00000", 8}, 2: {"0000", 7}, 3: {"00008000", 5}, 4: {"a0008000", 5}, 5: {"00008000", 5}, 7: {"008000", 4}} {
		if headers, _ := hex.DecodeString(want.headers); !bytes.HasPrefix(got[id], headers) || len(got[id]) != want.size {
			t.Errorf("LCID %d: %x", id, got[id])
		}
	}
}

// With the HFN fixed at 1 (7.2.1), the 4097th packet is ciphered as the first was.
func TestKeystreamRepeatsWhenTheSNWraps(t *testing.T) {
	keys := &uu.Keys{Cipher: security.ZUC, Integrity: security.ZUC}
	m := NewMulticast(nodetest.New(), keys, nil, func() {})
	var texts [][]byte
	for range 4097 {
		m.Write(son.DRB7, make([]byte, 8))
		block, _ := m.Next(new(mac.Builder), 9, 50)
		texts = append(texts, sdus(t, block.Data)[son.DRB7][3:])
	}
	want := make([]byte, 8)
	security.NewCipher(security.ZUC, keys.KeNB.UPEnc(security.ZUC)).XOR(1<<12, 6, security.Downlink, want)
	if !bytes.Equal(texts[0], want) || bytes.Equal(texts[1], want) || !bytes.Equal(texts[4096], want) {
		t.Errorf("%x, %x and %x, of which the outer two should be %x", texts[0], texts[1], texts[4096], want)
	}
}

func TestResetEmptiesTheQueuesAndHARQ(t *testing.T) {
	p := newPair(3)
	p.ends[0].Write(son.DRB4, padded("x", 5000))
	if _, ok := p.ends[0].Next(new(mac.Builder), 10); !ok || !p.ends[0].harq.busy() {
		t.Fatal("no block awaits its feedback")
	}
	p.ends[0].Reset()
	if p.ends[0].harq.busy() {
		t.Error("a HARQ process outlives the reset")
	}
	if got := sdus(t, p.turn(0, 1, 50)[0].Data)[son.DRB4]; !bytes.Equal(got, []byte{0x10, 0}) {
		t.Errorf("the RESET PDU is %x", got)
	}
	if p.run(10); len(p.got[1]) > 0 || p.ends[0].Busy() {
		t.Errorf("%d SDUs outlive the reset", len(p.got[1]))
	}
}

// The first PDU is lost. Those after it wait, until one of them leaves the window.
func TestUnacknowledgedModeHasAWindowOf256(t *testing.T) {
	p := newPair(0)
	for sn := range 257 {
		if len(p.got[1]) > 0 {
			t.Fatalf("SDUs are delivered before SN %d", sn)
		}
		p.ends[0].Write(son.DRB5, []byte("x"))
		if b, _ := p.ends[0].Next(new(mac.Builder), 50); sn > 0 {
			p.ends[1].Demultiplex(b.Data)
		}
	}
	if len(p.got[1]) != 256 {
		t.Errorf("%d SDUs are delivered", len(p.got[1]))
	}
}
