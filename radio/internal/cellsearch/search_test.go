package cellsearch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"trunklab/internal/lte"
	"trunklab/radio/internal/downlink"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
)

func noise(seed, n int) []complex64 {
	r := rand.New(rand.NewPCG(uint64(seed), 0))
	x := make([]complex64, n)
	for i := range x {
		x[i] = complex(float32(r.NormFloat64()/math.Sqrt2), float32(r.NormFloat64()/math.Sqrt2))
	}
	return x
}

// add puts a loaded cell into x.
func add(t *testing.T, x []complex64, size ofdm.Size, want Cell) {
	t.Helper()
	c := downlink.Cell{PCI: want.PCI, PRBs: 6 * int(size) / 128, Ports: 1, FDD: want.FDD, TDD: 1, Special: 7}
	tx, err := downlink.NewTransmitter(c, size)
	if err != nil {
		t.Fatal(err)
	}
	n := size.Subframe()
	all := make([]complex64, len(x)+11*n)
	for s := range lte.Subframe(len(all) / n) {
		if err := tx.Begin(s, 2); err != nil {
			t.Fatal(err)
		}
		if c.Symbols(s) > 0 {
			if err := tx.PDSCH(downlink.Shared{RNTI: lte.RNTI(s), Blocks: lte.Blocks{Count: c.PRBs}, Modulation: 2}, []byte{1}); err != nil {
				t.Fatal(err)
			}
		}
		tx.Samples(all[int(s)*n:], 0)
	}
	fft.Rotate(all, all, 0, want.OffsetHz/size.RateHz())
	fft.Accumulate(x, all[10*n-want.FrameStart:], complex(float32(math.Sqrt(want.RSRP)), 0))
}

func matches(got, want Cell, size ofdm.Size) bool {
	return got.PCI == want.PCI && got.FDD == want.FDD && math.Abs(got.OffsetHz-want.OffsetHz) < 200 &&
		math.Abs(float64(got.FrameStart-want.FrameStart)) < 0.7e-6*size.RateHz() && math.Abs(math.Log10(got.RSRP/want.RSRP)) < 0.25
}

func TestCellsAreFoundAtAnyTimingAndOffset(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for i, size := range []ofdm.Size{128, 128, 128, 128, 256, 384, 512, 1024} {
		want := Cell{
			PCI: r.IntN(504), FDD: i%2 == 1, FrameStart: r.IntN(10 * size.Subframe()),
			OffsetHz: 80e3*r.Float64() - 40e3, RSRP: []float64{0.7, 1, 1000}[i%3],
		}
		x := noise(i, 21*size.Subframe())
		add(t, x, size, want)
		if got := Search(x, size, 40e3); len(got) != 1 || !matches(got[0], want, size) {
			t.Errorf("size %d: found %+v, want %+v", size, got, want)
		}
	}
}

func TestSynchronisedCellsAreToldApart(t *testing.T) {
	want := []Cell{{PCI: 30, FrameStart: 700, RSRP: 100}, {PCI: 4, FrameStart: 702, RSRP: 50}, {PCI: 99, FrameStart: 700, RSRP: 45}}
	x := noise(0, 41*subframe)
	for _, c := range want {
		add(t, x, narrow, c)
	}
	got := Search(x, narrow, 0)
	if len(got) != len(want) || got[0].PCI != 30 {
		t.Fatalf("found %+v", got)
	}
	for _, c := range want {
		if !slices.ContainsFunc(got, func(g Cell) bool { return matches(g, c, narrow) }) {
			t.Errorf("%+v is not among %+v", c, got)
		}
	}
}

func TestNothingIsFoundWhereNoCellIs(t *testing.T) {
	inputs := [][]complex64{nil, noise(0, 100), make([]complex64, 20000), slices.Repeat([]complex64{complex(float32(math.NaN()), 0)}, 20000)}
	for seed := range 10 {
		inputs = append(inputs, noise(seed, 11*subframe))
	}
	for i, x := range inputs {
		if got := Search(x, narrow, 20e3); len(got) > 0 {
			t.Errorf("input %d: found %+v", i, got)
		}
	}
}
