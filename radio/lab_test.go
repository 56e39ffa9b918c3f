package radio_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/radio"
)

const (
	// referenceDBm is 46 dBm over 1200 subcarriers.
	referenceDBm = 15.2
	// The noise in one subcarrier at a UE and at an eNB.
	ueNoiseDBm, enbNoiseDBm = -123.22, -127.22
	rnti                    = 70
)

func mast(name string, x, y float64) plan.Antenna {
	return plan.Antenna{Node: name, Position: [2]float64{x, y}, HeightM: 30, GainDBi: 8, NoiseFigureDB: 5}
}

func handset(name string, x, y float64) plan.Antenna {
	return plan.Antenna{Node: name, Position: [2]float64{x, y}, HeightM: 1.5, NoiseFigureDB: 9}
}

func wide(pci int) lte.Cell {
	return lte.Cell{Carrier: lte.Carrier{Band: 45, EARFCN: 46690}, PCI: pci, PRBs: 100, TDD: 1}
}

// The radios of a wired lab.
const (
	enbA = iota
	enbB
	ueA
	ueB
)

// wired connects two eNBs and two UEs by the losses given, and by nothing else.
func wired(losses map[[2]int]float64) plan.Radio {
	cfg := plan.Radio{Model: "matrix", Antennas: []plan.Antenna{
		mast("enb.a", 0, 0), mast("enb.b", 0, 0), handset("ue.a", 0, 0), handset("ue.b", 0, 0),
	}}
	for ends, loss := range losses {
		cfg.Links = append(cfg.Links, plan.Link{Between: [2]string{cfg.Antennas[ends[0]].Node, cfg.Antennas[ends[1]].Node}, LossDB: loss})
	}
	return cfg
}

// lossFor returns the loss that leaves a UE that downlink SNR.
func lossFor(snrDB float64) float64 { return referenceDBm - ueNoiseDBm - snrDB }

// lab drives a medium, and keeps what the last step delivered.
type lab struct {
	t *testing.T
	*radio.Medium
	now    time.Duration
	got    map[int]phy.Indication
	tapped []phy.Block
}

func newLab(t *testing.T, cfg plan.Radio, seed uint64) *lab {
	l := &lab{t: t, got: map[int]phy.Indication{}}
	l.Medium = radio.New(cfg, seed, func(to int, ind phy.Indication) {
		switch in := ind.(type) {
		case *phy.Reception:
			c := *in
			c.Assignments, c.Grants, c.Feedback = slices.Clone(c.Assignments), slices.Clone(c.Grants), slices.Clone(c.Feedback)
			ind = &c
		case *phy.Uplink:
			c := *in
			c.Preambles, c.Blocks, c.Controls = slices.Clone(c.Preambles), slices.Clone(c.Blocks), slices.Clone(c.Controls)
			ind = &c
		case *phy.Measurement:
			ind = &phy.Measurement{Cells: slices.Clone(in.Cells)}
		case *phy.SearchResult:
			ind = &phy.SearchResult{Cells: slices.Clone(in.Cells)}
		}
		l.got[to] = ind
	}, func(b *phy.Block) { l.tapped = append(l.tapped, *b) })
	return l
}

func (l *lab) submit(from int, reqs ...phy.Request) {
	l.t.Helper()
	for _, req := range reqs {
		if err := l.Submit(l.now, from, placed(req)); err != nil {
			l.t.Fatal(err)
		}
	}
}

// placed gives each PDCCH that has no place one of the common search space.
func placed(req phy.Request) phy.Request {
	d, ok := req.(*phy.Downlink)
	if !ok {
		return req
	}
	next := lte.Candidate{Level: 8}
	if len(d.Assignments)+len(d.Grants) > 2 {
		next.Level = 4
	}
	place := func(p *lte.Candidate) {
		if p.Level == 0 {
			*p, next.First = next, next.First+next.Level
		}
	}
	for i := range d.Assignments {
		place(&d.Assignments[i].PDCCH)
	}
	for i := range d.Grants {
		place(&d.Grants[i].PDCCH)
	}
	return d
}

// serve starts a cell, and has UEs camp on it and monitor rnti.
func (l *lab) serve(enb int, c lte.Cell, ues ...int) {
	l.t.Helper()
	l.submit(enb, &phy.StartCell{Cell: c, ReferenceDBm: referenceDBm})
	for _, ue := range ues {
		l.submit(ue, &phy.Camp{Carrier: c.Carrier, PCI: c.PCI}, &phy.Monitor{RNTIs: []lte.RNTI{rnti}})
	}
}

func (l *lab) wait(d time.Duration) {
	clear(l.got)
	l.tapped, l.now = nil, l.now+d
	l.Advance(l.now)
}

// next returns the coming subframe with that number, and end runs to its end.
func (l *lab) next(number int) lte.Subframe {
	s := lte.SubframeAt(l.now)
	return s + lte.Subframe(number-s.Number()+10)%10
}

func (l *lab) end(s lte.Subframe) { l.wait((s + 1).Start() - l.now) }

func (l *lab) reception(ue int) phy.Reception {
	if in, ok := l.got[ue].(*phy.Reception); ok {
		return *in
	}
	return phy.Reception{}
}

func (l *lab) uplink(enb int) phy.Uplink {
	if in, ok := l.got[enb].(*phy.Uplink); ok {
		return *in
	}
	return phy.Uplink{}
}

func (l *lab) decoded(ue int) bool {
	a := l.reception(ue).Assignments
	return len(a) == 1 && a[0].Data != nil
}

// share returns how often a trial succeeds.
func share(trial func() bool) float64 {
	const trials = 1000
	n := 0
	for range trials {
		if trial() {
			n++
		}
	}
	return float64(n) / trials
}

func downlink(c lte.Cell, s lte.Subframe, b lte.Blocks, mcs int) *phy.Downlink {
	return &phy.Downlink{Subframe: s, Assignments: []phy.Assignment{
		{RNTI: rnti, Blocks: b, MCS: mcs, Data: make([]byte, c.DownlinkBytes(s, mcs, b.Count))},
	}}
}

var three = lte.Blocks{First: 10, Count: 3}

func expect(s lte.Subframe, b lte.Blocks) *phy.Expect {
	return &phy.Expect{Subframe: s, Blocks: []phy.Expected{{RNTI: rnti, Blocks: b, MCS: 2}}}
}

func pusch(s lte.Subframe, b lte.Blocks, dbm float64, fill byte) *phy.Transmit {
	return &phy.Transmit{
		Subframe: s, PowerDBm: dbm, RNTI: rnti, Blocks: b, MCS: 2, Data: slices.Repeat([]byte{fill}, lte.UplinkBytes(2, b.Count)),
	}
}

func preamble(s lte.Subframe, index int) *phy.Transmit {
	return &phy.Transmit{Subframe: s, PowerDBm: 23, Blocks: lte.Blocks{First: 3, Count: 6}, HasPreamble: true, Preamble: index}
}

func between(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	if !(got >= low && got <= high) {
		t.Errorf("%s is %.3f, want %v to %v", what, got, low, high)
	}
}

func same(t *testing.T, what string, got, want any) {
	t.Helper()
	if g, w := fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want); g != w {
		t.Errorf("%s is %s, want %s", what, g, w)
	}
}
