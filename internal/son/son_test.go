package son

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"reflect"
	"testing"
)

// The vectors were encoded by Erlang's compiler from the standard's text.
func TestVectors(t *testing.T) {
	for _, v := range []struct {
		channel   Channel
		hex, want string
	}{
		{BCH, "3805275b26a560", "n50 513 tm1 1 7 12 ap2 33 2a5 3"},
		{DCCH, "209008000151ff7ab404", "9 0100002a 7fdead01"},
	} {
		b, _ := hex.DecodeString(v.hex)
		m, err := Decode(v.channel, b)
		var got string
		switch m := m.(type) {
		case *MasterInformationBlock:
			got = fmt.Sprintf("%v %d %v %d %d %d %v %d %x %d", m.Bandwidth, m.SystemFrameNumber, m.TransmissionMode, m.Version,
				m.CurrentNodeId, m.TotalNodeNum, m.AntennaPortNum, m.TxPower, uint16(m.MACI), m.SonId)
		case *SonRRCConnectionConfirm:
			got = fmt.Sprintf("%d %x %x", m.IEs().OccupiedRF, []byte(m.IEs().AccessingNodeAddress.NodeSN), []byte(m.IEs().AccessedNodeAddress.NodeSN))
		}
		if got != v.want {
			t.Fatalf("%s holds %q (%v), want %q", v.hex, got, err, v.want)
		}
		if again, err := Encode(m); !bytes.Equal(again, b) {
			t.Errorf("%s encodes as %x, %v", v.hex, again, err)
		}
	}
}

func TestIdentifiers(t *testing.T) {
	// 9.2.1.4: 1 + (4 t_id + preamble) mod 60.
	if a, b := RARNTI(2, 1), RARNTI(3, 64); a != 10 || b != 17 {
		t.Errorf("RA-RNTIs %d and %d", a, b)
	}
	for id := range Frames {
		if got, ok := NodeOf(CRNTI(id)); got != id || !ok {
			t.Errorf("node %d comes back as %d", id, got)
		}
	}
	if _, ok := NodeOf(BroadcastRNTI); ok {
		t.Error("the broadcast RNTI names a node")
	}
	if first, last := CRNTI(0), CRNTI(31); first != 0xf000 || last != 0xff80 {
		t.Errorf("C-RNTIs from %x to %x", first, last)
	}
}

// 9.2.1.2: subframes 2 and 3, in the multiframes that are odd or even as the frame is.
func TestAccessOccasions(t *testing.T) {
	for at, want := range map[Time]bool{1: false, 2: true, 3: true, 4: false, 7: false, 162: false, 167: true, 168: true, 322: true} {
		if at.AccessOccasion() != want {
			t.Errorf("subframe %d: want %v", at, want)
		}
	}
}

func TestActiveTimeCrossesTheWrap(t *testing.T) {
	now := TimeOf(65535, 1020)
	for _, ahead := range []Time{-200, 0, 19, 20, 6000} {
		if got := now.Near((now + ahead).Active()); got != now+ahead {
			t.Errorf("%d ahead comes back as %d", ahead, got-now)
		}
	}
}

func TestRandomAccessResponse(t *testing.T) {
	r := RAR{Preamble: 64, TimingAdvance: 0x123, PowerDBm: -3, RNTI: CRNTI(5)}
	b := r.Append(nil)
	if back, err := ParseRAR(b); hex.EncodeToString(b) != "7f0123fdf280" || back != r {
		t.Errorf("%x is %+v, %v", b, back, err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"3805275b26a560", "209008000151ff7ab404", "000400f010e00000001001200010a4d00010e0", "7f0123fdf280"} {
		b, _ := hex.DecodeString(seed)
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if r, err := ParseRAR(b); err == nil && (r.Preamble < 1 || r.Preamble > Preambles) {
			t.Fatalf("preamble %d", r.Preamble)
		}
		for _, c := range Channels() {
			m, err := Decode(c, b)
			if err != nil {
				continue
			}
			again, err := Encode(m)
			if same, _ := Decode(c, again); err != nil || !reflect.DeepEqual(m, same) {
				t.Fatalf("%s: %x encodes as %x, which differs: %v", c, b, again, err)
			}
		}
	})
}
