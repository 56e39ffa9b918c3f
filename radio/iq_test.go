package radio_test

import (
	"bytes"
	"testing"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/radio"
)

// saturated is a cell at iq fidelity, and one UE that has every resource block of the
// downlink at 64QAM, and most of the uplink at 16QAM.
type saturated struct {
	testing.TB
	medium *radio.Medium
	cell   lte.Cell
	now    lte.Subframe
	data   []byte
	// width is that of the PUSCH.
	width int
	// sent and decoded count the blocks of both directions.
	sent, decoded int

	down   phy.Downlink
	expect phy.Expect
	grants [10]phy.Transmit
}

const (
	saturatedRNTI      = 0x4601
	downMCS, upMCS     = 24, 20
	cellRadio, ueRadio = 0, 1
)

func saturate(tb testing.TB, prbs, width int, fading string) *saturated {
	l := &saturated{TB: tb, width: width, data: bytes.Repeat([]byte{0x5a, 0x17, 0xc3}, 4000)}
	l.cell = lte.Cell{Carrier: lte.Carrier{Band: 45, EARFCN: 46690}, PCI: 7, PRBs: prbs, TDD: 1}
	l.medium = radio.New(plan.Radio{
		Model: "free_space", Fading: fading, IQ: &plan.IQ{Cells: []lte.Cell{l.cell}},
		Antennas: []plan.Antenna{{Node: "enb"}, {Node: "ue", Position: [2]float64{30, 0}}},
	}, 1, l.receive, nil)
	l.submit(cellRadio, &phy.StartCell{Cell: l.cell, ReferenceDBm: -32, Common: phy.Common{PRACH: 3, Zone: 12, AckResource: 36}})
	l.submit(ueRadio, &phy.Camp{Carrier: l.cell.Carrier, PCI: l.cell.PCI})
	l.submit(ueRadio, &phy.Monitor{Cell: l.cell, RNTIs: []lte.RNTI{saturatedRNTI}, Own: []lte.RNTI{saturatedRNTI}})
	for range 20 {
		l.frame()
	}
	l.sent, l.decoded = 0, 0
	return l
}

func (l *saturated) submit(radio int, req phy.Request) {
	if err := l.medium.Submit(l.now.Start(), radio, req); err != nil {
		l.Fatal(err)
	}
}

func (l *saturated) frame() {
	for range 10 {
		if l.sent++; !l.cell.TDD.Uplink(l.now) {
			l.schedule(l.now)
		}
		l.now++
		l.medium.Advance(l.now.Start())
	}
}

func (l *saturated) schedule(s lte.Subframe) {
	d, dai := &l.down, 1
	if l.cell.TDD.Special(s) {
		dai = 2
	}
	d.Subframe, d.Grants = s, d.Grants[:0]
	d.Assignments = append(d.Assignments[:0], phy.Assignment{
		RNTI: saturatedRNTI, PDCCH: lte.Candidate{Level: 4}, Blocks: lte.Blocks{Count: l.cell.PRBs}, MCS: downMCS, DAI: dai,
		Data: l.data[:l.cell.DownlinkBytes(s, downMCS, l.cell.PRBs)],
	})
	for _, k := range l.cell.TDD.GrantDelays(s) {
		blocks := lte.Blocks{First: l.cell.PRBs - l.width, Count: l.width}
		d.Grants = append(d.Grants, phy.Grant{RNTI: saturatedRNTI, PDCCH: lte.Candidate{First: 4, Level: 4}, For: s + k, Blocks: blocks, MCS: upMCS})
		l.expect.Subframe, l.expect.Blocks = s+k, append(l.expect.Blocks[:0], phy.Expected{RNTI: saturatedRNTI, Blocks: blocks, MCS: upMCS})
		l.submit(cellRadio, &l.expect)
	}
	l.submit(cellRadio, d)
}

func (l *saturated) receive(_ int, ind phy.Indication) {
	count := func(data []byte) {
		if data != nil && bytes.HasPrefix(l.data, data) {
			l.decoded++
		}
	}
	switch in := ind.(type) {
	case *phy.Uplink:
		for _, b := range in.Blocks {
			count(b.Data)
		}
	case *phy.Reception:
		for _, a := range in.Assignments {
			count(a.Data)
		}
		for _, g := range in.Grants {
			t := &l.grants[g.For.Number()]
			*t = phy.Transmit{Subframe: g.For, PowerDBm: -5, RNTI: g.RNTI, Blocks: g.Blocks, MCS: g.MCS, Data: l.data[:lte.UplinkBytes(g.MCS, g.Blocks.Count)]}
			l.submit(ueRadio, t)
		}
	}
}

// What is left is the memory of the received blocks, which is taken 16 kB at a time.
func TestIQAllocatesNothingPerSubframe(t *testing.T) {
	l := saturate(t, 25, 18, "epa")
	if n := testing.AllocsPerRun(20, l.frame); n > 1 {
		t.Errorf("%v allocations in a frame", n)
	}
	if l.decoded < l.sent*9/10 {
		t.Errorf("%d of %d blocks were decoded", l.decoded, l.sent)
	}
}
