package radio_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
)

func with[T any](v *T, change func(*T)) *T {
	change(v)
	return v
}

func announced(c lte.Cell, place lte.Candidate) *phy.Downlink {
	return with(downlink(c, 14, six, 7), func(d *phy.Downlink) { d.Assignments[0].PDCCH = place })
}

func TestRefusals(t *testing.T) {
	c := wide(1)
	start := func(change func(*lte.Cell)) phy.Request {
		return with(&phy.StartCell{Index: 1, Cell: c}, func(r *phy.StartCell) { change(&r.Cell) })
	}
	for _, r := range []struct {
		from int
		req  phy.Request
		want string
	}{
		{enbA, with(downlink(c, 14, six, 7), func(d *phy.Downlink) { d.Assignments[0].MCS = 8 }), "it has 89 bytes, and MCS 8 on 6 resource blocks gives 101"},
		{enbA, with(downlink(c, 14, six, 7), func(d *phy.Downlink) { d.Subframe = 16 }), "gives 59"},
		{enbA, with(downlink(c, 14, six, 7), func(d *phy.Downlink) { d.Assignments[0].Kind = phy.Paging }), "TBS index 7 gives 28 or 41"},
		{enbA, with(downlink(c, 14, six, 7), func(d *phy.Downlink) { d.Assignments = append(d.Assignments, d.Assignments[0]) }), "block 10 is granted twice"},
		{enbA, downlink(c, 14, lte.Blocks{First: 95, Count: 6}, 7), "do not fit"},
		{enbA, downlink(c, 12, six, 7), "no downlink in TDD configuration 1"},
		{enbA, downlink(c, 9, six, 7), "already begun"},
		{enbA, downlink(c, 19, six, 7), "sends subframe 19 twice"},
		{enbA, &phy.Downlink{Subframe: 14, MIB: make([]byte, 3)}, "a MIB"},
		{enbA, &phy.Downlink{Subframe: 14, Grants: []phy.Grant{{For: 19, Blocks: six}}}, "no uplink"},
		{enbA, &phy.Downlink{Subframe: 14, Grants: []phy.Grant{{For: 18, Blocks: six}, {For: 18, Blocks: three}}}, "granted twice"},
		{enbA, announced(c, lte.Candidate{First: 80, Level: 8}), "no candidate among 84"},
		{enbA, announced(c, lte.Candidate{First: 3, Level: 2}), "no candidate"},
		{enbA, announced(c, lte.Candidate{First: 17, Level: 1}), "outside the search spaces"},
		{enbA, with(announced(c, lte.Candidate{First: 4, Level: 4}), func(d *phy.Downlink) {
			d.Grants = []phy.Grant{{For: 18, Blocks: six}}
		}), "element 7 is used twice"},
		{enbA, expect(18, six), "granted twice"},
		{enbA, expect(14, six), "no uplink"},
		{enbA, expect(17, lte.Blocks{Count: 7}), "cannot be 7"},
		{enbB, expect(17, six), "has not been started"},
		{enbA, &phy.StartCell{Cell: c}, "started already"},
		{enbA, start(func(c *lte.Cell) { c.TDD = 7 }), "TDD configuration 7"},
		{enbA, start(func(c *lte.Cell) { c.Carrier.Band = 46 }), "no band 46"},
		{enbA, start(func(c *lte.Cell) { c.Carrier.EARFCN++ }), "EARFCN 46691"},
		{enbA, start(func(c *lte.Cell) { c.PRBs = 25 }), "no carrier of 25"},
		{ueA, pusch(14, three, 0, 1), "no uplink"},
		{ueA, pusch(18, three, 0, 1), "sends subframe 18 twice"},
		{ueA, pusch(17, three, math.NaN(), 1), "not a power"},
		{ueA, with(pusch(17, three, 0, 1), func(tx *phy.Transmit) { tx.MCS = 3 }), "gives 22"},
		{ueA, preamble(13, 64), "not 64"},
		{ueB, preamble(13, 1), "must camp"},
		{-1, &phy.Search{}, "no antenna"},
	} {
		l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: 100}), 1)
		l.serve(enbA, c, ueA)
		l.wait(10 * time.Millisecond)
		l.submit(enbA, expect(18, three), downlink(c, 19, six, 0))
		l.submit(ueA, pusch(18, three, 0, 1))
		if err := l.Submit(l.now, r.from, placed(r.req)); err == nil || !strings.Contains(err.Error(), r.want) {
			t.Errorf("got the error %v, want %q", err, r.want)
		}
		l.end(19)
		same(t, "the number of blocks sent despite "+r.want, len(l.tapped), 2)
	}
}

// FuzzSubmit plays any sequence of requests, of which none may panic.
func FuzzSubmit(f *testing.F) {
	f.Add([]byte("\x00\x00\x04\x0a\x06\x07\x01\x00\x02\x0a\x03\x02\x02\x02\x02\x0a\x03\x02\x07\x00\x09\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, script []byte) {
		l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: 135, {enbA, ueB}: 100, {enbB, ueB}: 100, {ueA, ueB}: 90}), 1)
		l.serve(enbA, wide(1), ueA, ueB)
		for ; len(script) >= 6; script = script[6:] {
			from, n := int(script[1]%4), int(int8(script[5]))
			s, b := lte.SubframeAt(l.now)+lte.Subframe(script[2]), lte.Blocks{First: int(int8(script[3])), Count: int(int8(script[4]))}
			other := lte.Cell{Carrier: lte.Carrier{Band: 45, EARFCN: 46640 + b.First}, PCI: 1, PRBs: b.Count, TDD: lte.TDD(n)}
			requests := []phy.Request{
				downlink(wide(1), s, b, n), expect(s, b), pusch(s, b, float64(n), 1), preamble(s, n), &phy.StartCell{Cell: other},
				&phy.Camp{Carrier: other.Carrier, PCI: 1}, &phy.Monitor{MIB: n > 0, RNTIs: []lte.RNTI{rnti, lte.RNTI(n)}}, nil, &phy.Search{},
			}
			switch op := int(script[0]) % (len(requests) + 1); {
			case op == len(requests):
				l.Reset(l.now, from)
			case requests[op] == nil:
				l.end(s)
			default:
				_ = l.Submit(l.now, from, placed(requests[op]))
			}
		}
		l.wait(time.Second)
		if at, ok := l.Next(); ok {
			t.Errorf("the medium is still busy at %v", at)
		}
	})
}
