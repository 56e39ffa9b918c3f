package mac

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"
)

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func build(t *Table, size int, elements []Element) ([]byte, bool) {
	var b Builder
	b.Reset(size)
	for _, e := range elements {
		if t.IsChannel(e.LCID) && !b.AddSDU(e.LCID, e.Data) || t.IsControl(e.LCID) && !b.AddControl(e.Control()) {
			return nil, false
		}
	}
	return b.Finish(), true
}

// controlsFirst returns the elements in the order that a Builder sends them.
func controlsFirst(t *Table, elements []Element) []Element {
	var controls, sdus []Element
	for _, e := range elements {
		if t.IsControl(e.LCID) {
			controls = append(controls, e)
		} else {
			sdus = append(sdus, e)
		}
	}
	return append(controls, sdus...)
}

func TestPadding(t *testing.T) {
	short := Element{3, []byte{0xaa, 0xbb}}
	long := Element{4, bytes.Repeat([]byte{0xcc}, 128)}
	cc := strings.Repeat("cc", 128)
	advance := Element{LCIDTimingAdvance, []byte{31}}
	for _, c := range []struct {
		size     int
		elements []Element
		want     string
	}{
		{1, nil, "1f"},
		{2, nil, "1f 00"},
		{3, []Element{short}, "03 aabb"},
		{4, []Element{short}, "3f 03 aabb"},
		{5, []Element{short}, "3f 3f 03 aabb"},
		{6, []Element{short}, "2302 1f aabb 00"},
		{131, []Element{long}, "3f 3f 04" + cc},
		{132, []Element{long}, "248080 1f" + cc},
		{134, []Element{long, short}, "248080 03" + cc + "aabb"},
		{2, []Element{advance}, "1d 1f"},
		{4, []Element{advance}, "3f 3f 1d 1f"},
		{5, []Element{advance}, "3d 1f 1f 0000"},
		{5, []Element{short, advance}, "3d 03 1f aabb"},
	} {
		if got, _ := build(DLSCH, c.size, c.elements); !bytes.Equal(got, unhex(t, c.want)) {
			t.Errorf("size %d: got %x, want %s", c.size, got, c.want)
		}
	}
}

func TestBuildThenParse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		table := rapid.SampledFrom([]*Table{DLSCH, ULSCH, Group}).Draw(t, "table")
		size := rapid.IntRange(1, 700).Draw(t, "size")
		var b Builder
		b.Reset(size)
		var want []Element
		for _, n := range rapid.SliceOf(rapid.IntRange(0, 30)).Draw(t, "lcids") {
			id := LCID(n)
			if table.IsControl(id) {
				if e := (Element{id, bytes.Repeat([]byte{byte(n)}, table.size[id])}); b.AddControl(e.Control()) {
					want = append(want, e)
				}
			} else if table.IsChannel(id) && b.Room() > 0 {
				if b.AddSDU(id, make([]byte, b.Room()+1)) {
					t.Fatal("an SDU larger than Room was taken")
				}
				length := rapid.OneOf(rapid.IntRange(1, 130), rapid.IntRange(b.Room()-4, b.Room())).Draw(t, "length")
				e := Element{id, bytes.Repeat([]byte{byte(len(want))}, min(max(length, 1), b.Room()))}
				if !b.AddSDU(id, e.Data) {
					t.Fatal("an SDU within Room was refused")
				}
				want = append(want, e)
			}
		}
		pdu := b.Finish()
		got, err := table.Parse(nil, pdu)
		if err != nil || len(pdu) != size {
			t.Fatalf("%d bytes for %d: %v", len(pdu), size, err)
		}
		if d := cmp.Diff(controlsFirst(table, want), got, cmpopts.EquateEmpty()); d != "" {
			t.Fatal(d)
		}
	})
}

func TestParseRefuses(t *testing.T) {
	for _, c := range []struct {
		table     *Table
		pdu, want string
	}{
		{DLSCH, "", "inside the header"},
		{DLSCH, "2380", "inside the header"},
		{DLSCH, "0b aa", "LCID 11 is reserved"},
		{Group, "01 aa", "LCID 1 is reserved"},
		{DLSCH, "2305 1f aa", "needs 5 bytes and 1 remain"},
		{DLSCH, "03", "is empty"},
		{ULSCH, "1d 00 00", "last 1 bytes"},
	} {
		if got, err := c.table.Parse(nil, unhex(t, c.pdu)); len(got) > 0 || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v %q: got %v, %v; want %q", c.table, c.pdu, got, err, c.want)
		}
	}
}

func TestParseDoesNotAllocate(t *testing.T) {
	pdu, storage := unhex(t, "3d 2302 1f 1f aabb 00"), make([]Element, 0, 2)
	if n := testing.AllocsPerRun(10, func() { storage, _ = DLSCH.Parse(storage[:0], pdu) }); n != 0 || len(storage) != 2 {
		t.Errorf("%v allocations for %d elements", n, len(storage))
	}
}

func TestTrunkingControls(t *testing.T) {
	report := GroupReport{RNTI: 0x1234, Join: true}
	var b Builder
	b.Reset(17)
	for _, c := range []Control{
		GRNTI(0xabcd), GRNTIR2(report), TruncatedBSR(3, 11).Trunking(), ShortBSR(1, 0).Trunking(),
		LongBSR([4]int{}).Trunking(),
	} {
		b.AddControl(c)
	}
	b.ReplaceControl(LongBSR([4]int{10, 0, 0, 200000}).Trunking())
	pdu := b.Finish()
	if want := unhex(t, "3f3f 2b 32 2f 30 11 abcd 123402 c2 40 04003f"); !bytes.Equal(pdu, want) {
		t.Fatalf("got %x, want %x", pdu, want)
	}
	e, err := ULSCH.Parse(nil, pdu)
	if err != nil || e[0].RNTI() != 0xabcd || e[1].GroupReport() != report {
		t.Fatalf("got %v, %v", e, err)
	}
	status := [4]int{5, 5, 5, 5}
	for i, want := range [][4]int{{5, 5, 5, 12}, {}, {10, 0, 0, 150001}} {
		if !e[2+i].BufferStatus(&status) || status != want {
			t.Errorf("BSR %d: got %v, want %v", i, status, want)
		}
	}
	if e[0].BufferStatus(&status) {
		t.Error("a G-RNTI was read as a BSR")
	}
}

func TestControlValues(t *testing.T) {
	received := func(c Control) Element { return Element{c.id, c.data[:c.length]} }
	for dB, want := range map[int]int{-50: -23, 0: 0, 7: 7, 99: 40} {
		if got := received(PowerHeadroom(dB)).PowerHeadroom(); got != want {
			t.Errorf("headroom %d came back as %d", dB, got)
		}
	}
	if got := received(TimingAdvance(70)).TimingAdvance(); got != 63 {
		t.Errorf("timing advance 70 came back as %d", got)
	}
	if e := received(ContentionResolution([]byte("abcdef"))); !e.Resolves([]byte("abcdef")) || e.Resolves([]byte("abcdeg")) {
		t.Error("contention resolution does not tell two requests apart")
	}
}

func TestRAR(t *testing.T) {
	want := RARPDU{HasBackoff: true, BackoffIndex: 5, Responses: []RAR{
		{Preamble: 9, TimingAdvance: 1282, RNTI: 0x46, Grant: RARGrant{RIV: 1023, TPC: 3, ReportCQI: true}},
	}}
	pdu, err := want.Encode(10)
	if err != nil || !bytes.Equal(pdu, unhex(t, "85 49 5027fe0d0046 0000")) {
		t.Fatalf("got %x, %v", pdu, err)
	}
	var got RARPDU
	if err := got.Decode(pdu); err != nil || !cmp.Equal(got, want) || got.Backoff() != 60*time.Millisecond {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := want.Encode(7); err == nil {
		t.Error("8 bytes were put in a block of 7")
	}
	want.Responses[0].Grant.RIV++
	if _, err := want.Encode(10); err == nil {
		t.Error("an 11-bit resource assignment was encoded")
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"1f", "3f3f03aabb", "3d23021f1faabb00", "2b0112340155", "2b010caabb"} {
		f.Add(unhex(f, seed))
	}
	f.Fuzz(func(t *testing.T, pdu []byte) {
		for _, table := range []*Table{DLSCH, ULSCH, Group} {
			first, err := table.Parse(nil, pdu)
			if err != nil || len(pdu) > MaxSDU {
				continue
			}
			again, ok := build(table, len(pdu), first)
			second, err := table.Parse(nil, again)
			if !ok || err != nil || !cmp.Equal(controlsFirst(table, first), second, cmpopts.EquateEmpty()) {
				t.Fatalf("%v: %x was rebuilt as %x: %v", table, pdu, again, err)
			}
		}
	})
}

func FuzzRAR(f *testing.F) {
	f.Add(unhex(f, "85495027fe0d00460000"))
	f.Add([]byte{5})
	f.Fuzz(func(t *testing.T, pdu []byte) {
		var first, second RARPDU
		if first.Decode(pdu) != nil {
			return
		}
		again, err := first.Encode(len(pdu))
		if err != nil || second.Decode(again) != nil || !cmp.Equal(first, second) {
			t.Fatalf("%x was rebuilt as %x: %v", pdu, again, err)
		}
	})
}
