package downlink

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/ofdm"
)

func TestEveryChannelCrossesEveryKindOfCell(t *testing.T) {
	for i := range 12 {
		c := Cell{
			PCI: 43*i + 5, PRBs: bandwidths[i%6], Ports: 1 + i/6, FDD: i == 2 || i == 9,
			TDD: lte.TDD(i % 7), Special: (i + 1) % 9, PHICHResource: (i + 2) % 4, ExtendedPHICH: i%5 == 4,
		}
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			l := newLink(t, c, 25)
			l.gain = complex(float32(math.Pow(10, float64(i-8))), 0)
			for s := lte.Subframe(10 * i); s < lte.Subframe(10*i+10); s++ {
				if c.Symbols(s) > 0 {
					l.everyChannel(s)
				}
			}
		})
	}
}

func (l *link) everyChannel(s lte.Subframe) {
	c := l.tx.cell
	_, control := c.controlRange(s)
	l.must(l.tx.Begin(s, control))
	mib := []byte{0x68, byte(s.SFN() / 4 << 2), 0}
	if s.Number() == 0 {
		l.must(l.tx.MIB(mib, s.SFN()))
	}
	acks := map[Indicator]bool{}
	for group := range c.PHICHGroups(s) {
		acks[Indicator{group, group % 8}], acks[Indicator{group, (group + 5) % 8}] = true, false
	}
	for i, ack := range acks {
		l.must(l.tx.PHICH(i, ack))
	}
	const rnti = 0x1234
	d := DCI{Format: Format1A, RIV: lte.Blocks{First: 1, Count: c.PRBs - 1}.RIV(c.PRBs), MCS: 2 * s.Number(), NDI: true, Process: 5}
	at := slices.Collect(lte.DedicatedSpace(rnti, s, 1, l.tx.CCEs()))[0]
	l.must(l.tx.PDCCH(at, rnti, d))
	p, size, carried := c.Assigned(s, rnti, d, false)
	data, got := l.data(size), make([]byte, size)
	if carried {
		l.must(l.tx.PDSCH(p, data))
	}

	l.carry(s)
	if m, ok := l.rx.MIB(); s.Number() == 0 && (!ok || m != MIB{[3]byte(mib), c.Ports, s.SFN()}) {
		l.Errorf("MIB is %+v, %v", m, ok)
	}
	for i, ack := range acks {
		if level := l.rx.PHICH(i); math.Abs(math.Abs(level)-1) > 0.2 || level > 0 != ack {
			l.Errorf("subframe %d: PHICH %v is %.2f", s, i, level)
		}
	}
	if found := l.rx.Search(nil, rnti, Common|Dedicated|Compact); !slices.Equal(found, []Found{{d, at}}) {
		l.Errorf("subframe %d: found %+v", s, found)
	}
	if found := l.rx.Search(nil, rnti+1, Common|Dedicated); len(found) > 0 {
		l.Errorf("subframe %d: another RNTI found %+v", s, found)
	}
	if carried != (c.Symbols(s) > 3) || carried && (!l.rx.PDSCH(p, got, nil) || !bytes.Equal(got, data)) {
		l.Errorf("subframe %d: the block was lost", s)
	}
}

func TestTheMACCountsWhatTheTransmitterHas(t *testing.T) {
	for _, prbs := range bandwidths {
		for tdd := range lte.TDD(lte.MaxTDD + 1) {
			cell := lte.Cell{PCI: 7, PRBs: prbs, TDD: tdd}
			c := CellOf(cell)
			data := c.dataElements()
			for s := range lte.Subframe(10) {
				if tdd.Uplink(s) {
					continue
				}
				b, control := lte.Blocks{First: prbs/2 - 3, Count: 4}, lte.ControlSymbols(s)
				cces, elements := regions{}.of(c, s, control).cces(), len(data.shared(nil, c, s, control, Shared{Blocks: b}))
				if cces != cell.CCEs(s) || elements != cell.DownlinkREs(s, b) {
					t.Errorf("%+v, subframe %d: %d CCEs and %d elements", cell, s, cces, elements)
				}
			}
		}
	}
}

func TestDCISizesAndFields(t *testing.T) {
	for i, want := range [][3]int{{21, 23, 8}, {22, 25, 10}, {25, 27, 12}, {27, 29, 13}, {27, 30, 14}, {28, 31, 15}} {
		tdd, fdd := Cell{PRBs: bandwidths[i]}, Cell{PRBs: bandwidths[i], FDD: true}
		if got := [3]int{fdd.DCIBits(Format1A), tdd.DCIBits(Format0), tdd.DCIBits(Format1C)}; got != want {
			t.Errorf("%d blocks: sizes are %v, want %v", tdd.PRBs, got, want)
		}
	}
	l := newLink(t, Cell{PCI: 3, PRBs: 50, Ports: 1, TDD: 1}, 5)
	l.must(l.tx.Begin(4, 3))
	want := []Found{
		{DCI{Format: Format0, RIV: 1200, MCS: 29, NDI: true, TPC: 1, DAI: 3, Shift: 5, CQIRequest: true}, lte.Candidate{First: 0, Level: 4}},
		{DCI{Format: Format1C, SecondGap: true, RIV: 20, MCS: 9}, lte.Candidate{First: 4, Level: 4}},
		{DCI{Format: Format1A, Distributed: true, RIV: 7, MCS: 3, Process: 14, RV: 2, TPC: 1, DAI: 2}, lte.Candidate{First: 8, Level: 4}},
	}
	for _, f := range want {
		l.must(l.tx.PDCCH(f.At, lte.TPRNTI, f.DCI))
	}
	l.carry(4)
	if got := l.rx.Search(nil, lte.TPRNTI, Common|Compact); !slices.Equal(got, want) {
		t.Errorf("found %+v", got)
	}
}

func TestDistributedBlocksNeverCollide(t *testing.T) {
	for _, prbs := range bandwidths {
		c := Cell{PRBs: prbs}
		for gap := 1; gap <= c.step()/2; gap++ {
			seen := map[[2]int]bool{}
			for v := range c.virtualBlocks(gap) {
				first, second := c.physicalBlock(v, gap, 0), c.physicalBlock(v, gap, 1)
				distance, _, _ := c.distribution(gap)
				if seen[[2]int{0, first}] || seen[[2]int{1, second}] || max(first, second) >= prbs || max(first-second, second-first) != distance {
					t.Fatalf("%d blocks, gap %d: block %d lies at %d and %d", prbs, gap, v, first, second)
				}
				seen[[2]int{0, first}], seen[[2]int{1, second}] = true, true
			}
		}
	}
}

func TestMeasurementsAreTrue(t *testing.T) {
	for _, snr := range []float64{-6, 5, 30} {
		l := newLink(t, Cell{PCI: 9, PRBs: 50, Ports: 1, FDD: true}, snr)
		l.paths[0] = []path{{20, 1, 300}}
		var sum Measurement
		const n = 20
		for s := range lte.Subframe(n) {
			l.must(l.tx.Begin(s, 1))
			m := l.carry(s)
			sum = Measurement{sum.RSRP + m.RSRP/n, sum.Noise + m.Noise/n, sum.Late + m.Late/n, sum.OffsetHz + m.OffsetHz/n}
		}
		if math.Abs(sum.RSRP-1) > 0.15 || math.Abs(10*math.Log10(sum.SINR())-snr) > 1 ||
			math.Abs(sum.Late-20/15.36e6) > 0.2e-6 || math.Abs(sum.OffsetHz-300) > 40 {
			t.Errorf("at %v dB: %+v", snr, sum)
		}
		if other := l.rx.Neighbour(15); other.RSRP > 0.1*sum.Noise+0.15 {
			t.Errorf("at %v dB an absent cell has %+v", snr, other)
		}
	}
}

func TestEchoesAndDopplerAreEqualised(t *testing.T) {
	for ports := 1; ports <= 2; ports++ {
		l := newLink(t, Cell{PCI: 77, PRBs: 25, Ports: ports, FDD: true}, 24)
		l.paths = [2][]path{
			{{0, 0.7, 120}, {4, 0.5i, -90}, {12, -0.4, 30}, {26, 0.3, -120}},
			{{1, 0.6i, -60}, {7, 0.6, 100}, {20, 0.5, 0}},
		}
		for s := range lte.Subframe(10) {
			if !l.block(s, 20) {
				t.Errorf("%d ports: subframe %d was lost", ports, s)
			}
		}
	}
}

func TestRetransmissionsAndPBCHFramesCombine(t *testing.T) {
	l := newLink(t, Cell{PCI: 1, PRBs: 15, Ports: 1, FDD: true}, 5)
	data, got := l.data(lte.TBS(14, 15)/8), make([]byte, lte.TBS(14, 15)/8)
	var harq coding.Soft
	for attempt, want := range []bool{false, true} {
		p := Shared{RNTI: 70, Blocks: lte.Blocks{Count: 15}, Modulation: 4, RV: coding.RV(attempt)}
		l.must(l.tx.Begin(2, 2))
		l.must(l.tx.PDSCH(p, data))
		if l.carry(2); l.rx.PDSCH(p, got, &harq) != want {
			t.Errorf("attempt %d: decoded is %v", attempt, !want)
		}
	}
	l.snrDB = -10
	var decoded [pbchFrames]int
	for s := lte.Subframe(0); s < 800; s += 10 {
		l.must(l.tx.Begin(s, 2))
		l.must(l.tx.MIB([]byte{0x28, 0, 0}, s.SFN()))
		l.carry(s)
		if m, ok := l.rx.MIB(); ok {
			decoded[m.SFN]++
		}
	}
	if decoded[0] > 10 || decoded[3] < 14 {
		t.Errorf("of 20 MIBs, each frame decoded %v", decoded)
	}
}

func TestSilenceAndRubbishDecodeToNothing(t *testing.T) {
	l := newLink(t, Cell{PCI: 1, PRBs: 6, Ports: 2, TDD: 1}, 0)
	for _, v := range []float64{0, 1, 1e30, math.Inf(1), math.NaN()} {
		for s := range lte.Subframe(3) {
			m := l.rx.Load(slices.Repeat([]complex64{complex(float32(v), 0)}, len(l.sent)), s)
			_, mib := l.rx.MIB()
			block := l.rx.PDSCH(Shared{Blocks: lte.Blocks{Count: 6}, Modulation: 2}, make([]byte, 19), nil)
			if mib || block || len(l.rx.Search(nil, 0, Common|Dedicated)) > 0 || math.IsNaN(m.SINR()+m.Late+m.OffsetHz) {
				t.Errorf("samples of %v gave %v, %v, %+v", v, mib, block, m)
			}
		}
	}
}

func TestWhatDoesNotFitIsRefused(t *testing.T) {
	tx := newLink(t, Cell{PRBs: 6, Ports: 1, TDD: 1}, 0).tx
	_, narrow := NewReceiver(Cell{PRBs: 50, Ports: 1}, ofdm.SizeFor(25))
	_, ports := NewTransmitter(Cell{PRBs: 6, Ports: 4}, 128)
	long := tx.Begin(1, 3)
	if err := tx.Begin(5, 3); err != nil {
		t.Fatal(err)
	}
	for i, err := range []error{
		narrow, ports, long, tx.MIB(make([]byte, 3), 0), tx.PHICH(Indicator{}, true),
		tx.PDCCH(lte.Candidate{Level: 8}, 1, DCI{}), tx.PDCCH(lte.Candidate{Level: 1}, 1, DCI{MCS: 32}),
		tx.PDSCH(Shared{Blocks: lte.Blocks{First: 3, Count: 4}, Modulation: 2}, []byte{1}),
	} {
		if err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}
