package route

import (
	"math/rand/v2"
	"net/netip"
	"reflect"
	"testing"

	"trunklab/internal/son"
)

func TestTablesWithTheSameRecordsHaveNoLoop(t *testing.T) {
	for seed := range uint64(50) {
		draw := rand.New(rand.NewPCG(seed, 1))
		var records [son.Frames]Record
		var members [son.Frames]uint32
		for id := range records {
			records[id].ID, records[id].Serial, members[id] = id, uint32(id+1), uint32(id+1)
			for range min(id, 2) {
				other := draw.IntN(id)
				records[id].Costs[other], records[other].Costs[id] = uint8(1+draw.IntN(5)), uint8(1+draw.IntN(5))
			}
		}
		var tables [son.Frames]*Table
		for id := range tables {
			tables[id] = New(id)
			tables[id].SetMembers(members)
			for _, r := range records {
				tables[id].Learn(r)
			}
		}
		for from := range tables {
			for to := range tables {
				for at, hops := from, 0; at != to; hops++ {
					var ok bool
					if at, ok = tables[at].NextHop(to); !ok || hops == son.Frames {
						t.Fatalf("seed %d: no way from %d to %d", seed, from, to)
					}
				}
			}
		}
	}
}

func TestALinkCountsOnlyIfBothEndsNameIt(t *testing.T) {
	table := New(0)
	table.SetMembers([son.Frames]uint32{1, 2})
	table.Learn(Record{ID: 0, Serial: 1, Costs: [son.Frames]uint8{1: 1}})
	table.Learn(Record{ID: 1, Serial: 2, Stamp: 65535})
	if _, ok := table.NextHop(1); ok {
		t.Error("a one-way link is used")
	}
	table.Learn(Record{ID: 1, Serial: 2, Stamp: 1, Costs: [son.Frames]uint8{0: 1}})
	if _, ok := table.NextHop(1); !ok {
		t.Error("a record from after the stamp's wrap is not used")
	}
}

func FuzzParse(f *testing.F) {
	r := Record{ID: 3, Serial: 9, Stamp: 7, Costs: [son.Frames]uint8{31: 2}, Addresses: []netip.Addr{netip.MustParseAddr("10.77.0.1")}}
	f.Add(r.append([]byte{version}))
	f.Add(Header{Hops: 3, From: 1, To: Everyone, Number: 7}.Wrap([]byte("x")))
	f.Fuzz(func(t *testing.T, b []byte) {
		if h, packet, err := Unwrap(b); err == nil && string(h.Wrap(packet)) != string(b) {
			t.Fatalf("%x is wrapped differently", b)
		}
		records, _ := Parse(b)
		for _, r := range records {
			if again, err := Parse(r.append([]byte{version})); err != nil || !reflect.DeepEqual(again, []Record{r}) {
				t.Fatalf("%+v comes back as %+v, %v", r, again, err)
			}
		}
	})
}
