package radio_test

import (
	"fmt"
	"testing"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
)

const period = 40 * time.Millisecond

// road has two sites 1000 m apart, and two UEs at x.
func road(x float64) plan.Radio {
	return plan.Radio{Model: "urban", Antennas: []plan.Antenna{
		mast("enb.a", 0, 0), mast("enb.b", 1000, 0), handset("ue.a", x, 0), handset("ue.b", x, 0),
	}}
}

// measured waits for a period, and returns ueA's measurement, if it got one.
func (l *lab) measured() []phy.Found {
	l.wait(period)
	if m, ok := l.got[ueA].(*phy.Measurement); ok {
		return m.Cells
	}
	return nil
}

func pcis(cells []phy.Found) (all []int) {
	for _, c := range cells {
		all = append(all, c.PCI)
	}
	return all
}

func (l *lab) idle() {
	l.t.Helper()
	if at, busy := l.Next(); busy {
		l.t.Errorf("the medium has work at %v", at)
	}
}

func TestMeasurementsComeOnlyWithChange(t *testing.T) {
	l := newLab(t, road(480), 1)
	l.serve(enbA, wide(1), ueA)
	l.submit(ueA, &phy.Measure{Period: period})
	same(t, "the first measurement", pcis(l.measured()), []int{1})
	l.idle()
	l.serve(enbB, wide(2))
	same(t, "with a new cell", pcis(l.measured()), []int{1, 2})
	l.Move(l.now, ueA, plan.Move{To: [2]float64{481, 0}})
	same(t, "after a metre", l.measured(), []phy.Found{})
	l.Move(l.now, enbB, plan.Move{To: [2]float64{900, 0}})
	same(t, "after the neighbour came closer", pcis(l.measured()), []int{2, 1})
	l.Path(l.now, enbB, ueA, plan.Path{Cut: true})
	same(t, "with the neighbour cut off", pcis(l.measured()), []int{1})
	l.submit(ueA, &phy.Camp{Carrier: wide(1).Carrier, PCI: 1})
	l.Path(l.now, ueA, enbB, plan.Path{})
	l.idle()
}

func TestMeasuringAnotherFrequency(t *testing.T) {
	other := lte.Cell{Carrier: lte.Carrier{Band: 59, EARFCN: 54300}, PCI: 2, PRBs: 50, TDD: 1}
	l := newLab(t, road(900), 1)
	l.serve(enbA, wide(1), ueA)
	l.serve(enbB, other)
	l.submit(ueA, &phy.Measure{Period: period})
	same(t, "its own carrier", pcis(l.measured()), []int{1})
	l.submit(ueA, &phy.Measure{Period: period, Others: []lte.Carrier{other.Carrier}})
	same(t, "both carriers", pcis(l.measured()), []int{2, 1})
}

// A UE must hold on to its cell for long enough to be handed over.
func TestCrossingBetweenTwoSites(t *testing.T) {
	l := newLab(t, road(200), 1)
	l.serve(enbA, wide(1), ueA)
	l.serve(enbB, wide(2))
	l.submit(ueA, &phy.Measure{Period: period})
	l.Move(0, ueA, plan.Move{To: [2]float64{800, 0}, Speed: 30})
	// at has the place where each thing first happens.
	at := map[string]float64{}
	note := func(what string, happens bool) {
		if happens && at[what] == 0 {
			at[what] = 200 + 30*l.now.Seconds()
		}
	}
	for at["lost"] == 0 && l.now < 20*time.Second {
		s := l.next(9)
		d := downlink(wide(1), s, three, 7)
		d.Assignments[0].Kind = phy.Group
		l.submit(enbA, d)
		l.end(s)
		_, lost := l.got[ueA].(*phy.Lost)
		note("lost", lost)
		if m, ok := l.got[ueA].(*phy.Measurement); ok {
			note("detected", len(m.Cells) == 2)
			note("3 dB", m.Cells[0].PCI == 2 && m.Cells[0].RSRPdBm > m.Cells[1].RSRPdBm+3)
		} else {
			note("error", !l.decoded(ueA))
		}
	}
	t.Log(at)
	between(t, "where the neighbour is detected", at["detected"], 395, 410)
	between(t, "where it is 3 dB stronger", at["3 dB"], 545, 555)
	between(t, "the first block error", at["error"], 590, 640)
	between(t, "where the cell is lost", at["lost"], 625, 640)
	l.wait(time.Minute)
	l.idle()
}

func TestCutSilencesBothDirections(t *testing.T) {
	l := newLab(t, road(100), 1)
	l.serve(enbA, wide(1), ueA, ueB)
	for _, cut := range []bool{true, false} {
		l.Path(l.now, ueA, enbA, plan.Path{Cut: cut})
		s := l.next(9)
		d := downlink(wide(1), s, three, 7)
		d.Feedback = []phy.Feedback{{RNTI: rnti, For: s + 4}}
		l.submit(enbA, d)
		l.end(s)
		same(t, "who hears", []bool{l.got[ueA] != nil, l.decoded(ueB)}, []bool{!cut, true})
		s = l.next(2)
		l.submit(enbA, expect(s, three))
		l.submit(ueA, pusch(s, three, 23, 1))
		l.end(s)
		same(t, "silence on the uplink", l.uplink(enbA).Blocks[0].Silent, cut)
	}
	l.idle()
}

func TestSectorsCoverTheirOwnDirections(t *testing.T) {
	cfg := road(0)
	cfg.Antennas[enbA].Sectors = []plan.Sector{{Azimuth: 0, Beamwidth: 70}, {Azimuth: 120, Beamwidth: 70}, {Azimuth: 240, Beamwidth: 70}}
	l := newLab(t, cfg, 1)
	for i := range 3 {
		l.submit(enbA, &phy.StartCell{Index: i, Cell: wide(i), ReferenceDBm: referenceDBm})
	}
	for to, want := range map[[2]float64][]int{{0, 300}: {0}, {260, -150}: {1}, {-260, -150}: {2}, {250, 150}: {0, 1}} {
		l.Move(l.now, ueA, plan.Move{To: to})
		l.submit(ueA, &phy.Search{})
		l.wait(time.Second)
		same(t, fmt.Sprint("the cells found at ", to), pcis(l.got[ueA].(*phy.SearchResult).Cells), want)
	}
}

func TestFadingLosesBlocksInBurstsThatShortenWithSpeed(t *testing.T) {
	// errors sends a block each 10 ms for 30 s, about 10 dB above its threshold.
	errors := func(fading string, speed float64) (lost, bursts float64) {
		cfg := road(1100)
		cfg.Fading = fading
		l := newLab(t, cfg, 1)
		l.serve(enbA, wide(1), ueA)
		for i, before := 0, true; i < 3000; i++ {
			if i%100 == 0 {
				l.Move(l.now, ueA, plan.Move{To: [2]float64{1100, float64(i/100%2*100 - 50)}, Speed: max(speed, 1e-9)})
			}
			s := l.next(9)
			l.submit(enbA, downlink(wide(1), s, three, 7))
			l.end(s)
			ok := l.decoded(ueA)
			if !ok {
				if lost++; before {
					bursts++
				}
			}
			before = ok
		}
		return lost, bursts
	}
	lost, _ := errors("none", 30)
	same(t, "the loss without fading", lost, 0)
	lost, bursts := errors("epa", 0)
	between(t, "the loss at rest", lost/3000, 0.03, 0.2)
	between(t, "a burst at rest", lost/bursts, 4, 30)
	lost, bursts = errors("epa", 30)
	between(t, "the loss at speed", lost/3000, 0.03, 0.15)
	between(t, "a burst at speed", lost/bursts, 1, 1.5)
}

func TestFadingReachesTheUplinkButNotLinks(t *testing.T) {
	cfg := road(1100)
	cfg.Fading, cfg.Links = "etu", []plan.Link{{Between: [2]string{"enb.a", "ue.b"}, LossDB: 130}}
	l := newLab(t, cfg, 1)
	l.serve(enbA, wide(1), ueA, ueB)
	spread := func(ue int) float64 {
		low, high := 100.0, -100.0
		for range 50 {
			l.wait(100 * time.Millisecond)
			s := l.next(2)
			l.submit(enbA, expect(s, three))
			l.submit(ue, pusch(s, three, 23, 1))
			l.end(s)
			sinr := l.uplink(enbA).Blocks[0].SINRdB
			low, high = min(low, sinr), max(high, sinr)
		}
		return high - low
	}
	between(t, "the range of SINRs over the air", spread(ueA), 6, 40)
	between(t, "that over a link", spread(ueB), 0, 0)
}
