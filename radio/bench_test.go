package radio_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/radio"
)

// BenchmarkCity is one second of 57 cells on one carrier, 1 km apart, in which all
// of 10,000 UEs listen to one of 200 calls. Each call has a talker.
// Every UE measures every 40 ms.
func BenchmarkCity(b *testing.B) {
	b.Run("still", func(b *testing.B) { city(b, plan.Radio{Model: "urban"}, 0) })
	b.Run("moving", func(b *testing.B) { city(b, plan.Radio{Model: "urban"}, 1000) })
	b.Run("fading", func(b *testing.B) { city(b, plan.Radio{Model: "urban", Fading: "eva"}, 0) })
}

func city(b *testing.B, cfg plan.Radio, movers int) {
	b.Helper()
	const cells, ues, calls = 57, 10000, 200
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range cells {
		cfg.Antennas = append(cfg.Antennas, mast(fmt.Sprint("enb", i), 1000*float64(i%8)+500*float64(i/8%2), 866*float64(i/8)))
	}
	for i := range ues {
		at, r, angle := cfg.Antennas[i%cells].Position, 500*math.Sqrt(rng.Float64()), 2*math.Pi*rng.Float64()
		cfg.Antennas = append(cfg.Antennas, handset(fmt.Sprint("ue", i), at[0]+r*math.Cos(angle), at[1]+r*math.Sin(angle)))
	}
	var receptions int
	m := radio.New(cfg, 1, func(int, phy.Indication) { receptions++ }, nil)
	var s lte.Subframe
	submit := func(from int, req phy.Request) {
		if err := m.Submit(s.Start(), from, placed(req)); err != nil {
			b.Fatal(err)
		}
	}
	for i := range cells {
		submit(i, &phy.StartCell{Cell: wide(i), ReferenceDBm: referenceDBm})
	}
	// Each cell carries 12 of the calls, one in each downlink subframe of 20 ms.
	for i := range ues {
		submit(cells+i, &phy.Camp{Carrier: wide(0).Carrier, PCI: i % cells})
		submit(cells+i, &phy.Monitor{RNTIs: []lte.RNTI{lte.TPRNTI, lte.RNTI(100 + i/cells%12)}})
		submit(cells+i, &phy.Measure{Period: period})
	}
	data, down, up := make([]byte, 200), phy.Downlink{Assignments: make([]phy.Assignment, 1)}, phy.Transmit{}
	expect := phy.Expect{Blocks: make([]phy.Expected, 1)}
	var downs, ups int
	second := func() {
		for i := range movers { // To and fro, at 15 m/s.
			to := cfg.Antennas[cells+calls+i].Position
			to[0] += float64(15 - s/1000%2*30)
			m.Move(s.Start(), cells+calls+i, plan.Move{To: to, Speed: 15})
		}
		for range 1000 {
			if wide(0).TDD.Uplink(s) {
				for i := ups % 8; i < calls; i += 8 {
					e := phy.Expected{RNTI: lte.RNTI(1000 + i), Blocks: lte.Blocks{First: i%3*30 + i/cells*4, Count: 4}, MCS: 10}
					expect.Subframe, expect.Blocks[0] = s, e
					up = phy.Transmit{Subframe: s, PowerDBm: 15, RNTI: e.RNTI, Blocks: e.Blocks, MCS: e.MCS, Data: data[:lte.UplinkBytes(10, 4)]}
					submit(i%cells, &expect)
					submit(cells+i, &up)
				}
				ups++
			} else {
				for i := range cells {
					down.Subframe, down.Assignments[0] = s, phy.Assignment{
						RNTI: lte.RNTI(100 + downs%12), Kind: phy.Group, Blocks: lte.Blocks{First: i % 3 * 33, Count: 6},
						MCS: 7, Data: data[:new(wide(i)).DownlinkBytes(s, 7, 6)],
					}
					submit(i, &down)
				}
				downs++
			}
			s++
			m.Advance(s.Start())
		}
	}
	second() // Fills the caches.
	receptions = 0
	b.ReportAllocs()
	for b.Loop() {
		second()
	}
	b.ReportMetric(float64(receptions)/float64(b.N), "indications/op")
}
