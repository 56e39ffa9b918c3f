package radio_test

import (
	"slices"
	"testing"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/radio/internal/errormodel"
)

var six = lte.Blocks{First: 10, Count: 6}

func TestSearchAndLossOfSync(t *testing.T) {
	l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: 103, {enbB, ueA}: 100, {enbA, ueB}: lossFor(-7)}), 1)
	l.serve(enbA, wide(1))
	l.serve(enbB, wide(2))
	l.submit(ueA, &phy.Search{})
	l.submit(ueB, &phy.Search{})
	l.wait(199 * time.Millisecond)
	same(t, "what comes early", len(l.got), 0)
	l.wait(time.Millisecond)
	found := l.got[ueA].(*phy.SearchResult).Cells
	if len(found) != 2 || found[0].PCI != 2 || found[1].PCI != 1 {
		t.Fatalf("found %+v", found)
	}
	between(t, "the RSRP", found[0].RSRPdBm, -84.81, -84.79)
	same(t, "a search out of range", l.got[ueB], &phy.SearchResult{Cells: []phy.Found{}})

	l.submit(ueA, &phy.Camp{Carrier: wide(2).Carrier, PCI: 2})
	l.submit(ueB, &phy.Camp{Carrier: wide(2).Carrier, PCI: 9})
	l.wait(time.Second)
	same(t, "camping on a good and a missing cell", l.got, map[int]phy.Indication{ueB: l.got[ueB].(*phy.Lost)})
	if at, ok := l.Next(); ok {
		t.Errorf("an idle medium wants to run at %v", at)
	}

	s := l.next(4)
	l.submit(ueA, &phy.Monitor{RNTIs: []lte.RNTI{rnti}})
	l.submit(enbB, downlink(wide(2), s, six, 0))
	l.Reset(l.now, enbB)
	l.wait(199 * time.Millisecond)
	same(t, "what a dead cell sends", len(l.got)+len(l.tapped), 0)
	l.wait(time.Millisecond)
	same(t, "the news of it", l.got[ueA], &phy.Lost{})

	l.serve(enbB, wide(2), ueA)
	s = l.next(4)
	l.submit(enbB, downlink(wide(2), s, six, 0))
	l.end(s)
	same(t, "reception after a restart", l.decoded(ueA), true)
	same(t, "the cell's number", l.tapped[0].CellNumber, 1)
}

func TestOnlyWhatIsMonitored(t *testing.T) {
	l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: 100, {enbA, ueB}: 100}), 1)
	l.serve(enbA, wide(1), ueA, ueB)
	l.submit(ueB, &phy.Monitor{MIB: true, RNTIs: []lte.RNTI{lte.PRNTI}, Paging: phy.Occasions{Period: 20, Offset: 10}})
	for frame := range 4 {
		s := l.next(0)
		d := downlink(wide(1), s, six, 5)
		d.MIB = []byte{1, 2, 3}
		d.Assignments = append(d.Assignments, phy.Assignment{RNTI: lte.PRNTI, Kind: phy.Paging, Blocks: lte.Blocks{Count: 4}, Data: make([]byte, 7)})
		d.Grants, d.Feedback = []phy.Grant{{RNTI: rnti, For: s + 7, Blocks: three}}, []phy.Feedback{{RNTI: rnti, For: s + 7, ACK: true}}
		l.submit(enbA, d)
		l.end(s)
		a, b := l.reception(ueA), l.reception(ueB)
		same(t, "the connected UE's share", []any{a.MIB, a.Assignments, a.Grants, a.Feedback}, []any{[]byte{}, d.Assignments[:1], d.Grants, d.Feedback})
		same(t, "the idle UE's share", []any{b.MIB, b.MIBPhase, len(b.Assignments), len(b.Grants)}, []any{d.MIB, frame, frame % 2, 0})
		same(t, "the number of blocks tapped", len(l.tapped), 3)
	}
}

// mcs7 returns the error curve of MCS 7 on six resource blocks of subframe 4.
func mcs7() errormodel.Curve {
	c := wide(1)
	return errormodel.Transport(c.DownlinkBytes(4, 7, 6), c.DownlinkREs(4, six), 2).Curve()
}

func TestBlockErrorsAndCombining(t *testing.T) {
	rate := func(snrDB float64, transmissions uint8) float64 {
		l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: lossFor(snrDB)}), 1)
		l.serve(enbA, wide(1), ueA)
		return share(func() bool {
			for attempt := range transmissions {
				s := l.next(4)
				d := downlink(wide(1), s, six, 7)
				d.Assignments[0].HARQ.Attempt = attempt
				l.submit(enbA, d)
				l.end(s)
			}
			return l.decoded(ueA)
		})
	}
	between(t, "success at 6 dB", rate(6, 1), 0.999, 1)
	threshold := mcs7().ThresholdDB
	between(t, "success at the threshold", rate(threshold, 1), 0.86, 0.93)
	between(t, "success 3 dB below", rate(threshold-3, 1), 0, 0.002)
	between(t, "success of two transmissions 3 dB below", rate(threshold-3, 2), 0.9, 0.999)
}

func TestControlChannelErrors(t *testing.T) {
	l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: lossFor(-7.5)}), 1)
	l.serve(enbA, wide(1), ueA)
	l.submit(ueA, &phy.Monitor{MIB: true, RNTIs: []lte.RNTI{rnti}})
	heard := func(got func(phy.Reception) bool) float64 {
		return share(func() bool {
			s := l.next(0)
			l.submit(enbA, &phy.Downlink{
				Subframe: s, MIB: make([]byte, 3),
				Grants: []phy.Grant{{RNTI: rnti, For: s + 7, Blocks: three}}, Feedback: []phy.Feedback{{RNTI: rnti, For: s + 7, ACK: true}},
			})
			l.end(s)
			return got(l.reception(ueA))
		})
	}
	between(t, "PBCH", heard(func(r phy.Reception) bool { return r.MIB != nil }), 0.4, 0.65)
	between(t, "PDCCH", heard(func(r phy.Reception) bool { return len(r.Grants) > 0 }), 0.4, 0.65)
	between(t, "PHICH", heard(func(r phy.Reception) bool { return r.Feedback[0].ACK }), 0.96, 0.995)
}

func TestDownlinkInterference(t *testing.T) {
	narrow := func(band, earfcn, pci int) lte.Cell {
		return lte.Cell{Carrier: lte.Carrier{Band: band, EARFCN: earfcn}, PCI: pci, PRBs: 50, TDD: 1}
	}
	own := narrow(45, 46640, 1)
	for name, c := range map[string]struct {
		other  lte.Cell
		blocks lte.Blocks
		want   bool
	}{
		"the same blocks":                  {narrow(45, 46640, 2), six, false},
		"other blocks":                     {narrow(45, 46640, 2), lte.Blocks{First: 16, Count: 30}, true},
		"one block in common":              {narrow(45, 46640, 2), lte.Blocks{First: 15, Count: 6}, true},
		"1 MHz up, the same frequencies":   {narrow(45, 46650, 2), lte.Blocks{First: 4, Count: 7}, false},
		"1 MHz up, the same block numbers": {narrow(45, 46650, 2), six, true},
		"a wider carrier":                  {wide(2), lte.Blocks{First: 7, Count: 7}, false},
		"the next channel":                 {narrow(45, 46740, 2), lte.Blocks{Count: 50}, true},
		"another band":                     {narrow(59, 54250, 2), lte.Blocks{Count: 50}, true},
	} {
		l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: 100, {enbB, ueA}: 100}), 1)
		l.serve(enbA, own, ueA)
		l.serve(enbB, c.other)
		l.submit(enbA, downlink(own, 4, six, 7))
		l.submit(enbB, downlink(c.other, 4, c.blocks, 7))
		l.end(4)
		same(t, "decoding beside "+name, l.decoded(ueA), c.want)
	}
}

func TestDifferingTDDConfigurations(t *testing.T) {
	// Subframe 3 is uplink in configuration 1 and downlink in configuration 2.
	other := wide(2)
	other.TDD = 2
	for _, coupled := range []bool{false, true} {
		losses := map[[2]int]float64{{enbA, ueA}: 110, {enbB, ueB}: 110}
		if coupled {
			losses[[2]int{enbA, enbB}], losses[[2]int{ueA, ueB}] = 95, 95
		}
		l := newLab(t, wired(losses), 1)
		l.serve(enbA, wide(1), ueA)
		l.serve(enbB, other, ueB)
		l.submit(enbA, expect(3, six))
		l.submit(ueA, pusch(3, six, 23, 1))
		l.submit(enbB, downlink(other, 3, six, 7))
		l.end(3)
		same(t, "the uplink's success", l.uplink(enbA).Blocks[0].Data != nil, !coupled)
		same(t, "the downlink's success", l.decoded(ueB), !coupled)
	}
}

func TestDrawsDependOnSeedAndNameAlone(t *testing.T) {
	run := func(seed uint64, ues ...string) (outcomes []bool) {
		cfg := plan.Radio{Model: "matrix", Antennas: []plan.Antenna{mast("enb", 0, 0)}}
		var radios []int
		for i, name := range ues {
			cfg.Antennas, radios = append(cfg.Antennas, handset(name, 0, 0)), append(radios, i+1)
			cfg.Links = append(cfg.Links, plan.Link{Between: [2]string{"enb", name}, LossDB: lossFor(mcs7().ThresholdDB - 0.3)})
		}
		l := newLab(t, cfg, seed)
		l.serve(0, wide(1), radios...)
		for range 100 {
			s := l.next(4)
			l.submit(0, downlink(wide(1), s, six, 7))
			l.end(s)
			outcomes = append(outcomes, l.decoded(len(ues)))
		}
		return outcomes
	}
	want := run(1, "a")
	same(t, "a second run", run(1, "a"), want)
	same(t, "a run with more UEs", run(1, "b", "c", "a"), want)
	if slices.Equal(run(2, "a"), want) || slices.Equal(run(1, "b"), want) {
		t.Error("another seed or name gave the same errors")
	}
}
