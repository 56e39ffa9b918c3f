package ofdm

import (
	"math"
	"testing"

	"trunklab/radio/internal/fft"
)

func TestSamplesFollowTheStandardsFormulaAndComeBack(t *testing.T) {
	for prbs, size := range map[int]Size{6: 128, 15: 256, 25: 512, 50: 1024, 75: 1536, 100: 2048} {
		if SizeFor(prbs) != size || size.Start(Symbols) != size.Subframe() {
			t.Fatalf("%d blocks: size %d", prbs, SizeFor(prbs))
		}
		// The fourth subcarrier above the centre, in each direction.
		for frequency, m := range map[float64]*Modem{4: NewDownlink(size, prbs), 3.5: NewUplink(size, prbs)} {
			grid, back, samples := NewGrid(prbs), NewGrid(prbs), make([]complex64, size.Subframe())
			grid.Symbol(7)[6*prbs+3] = 1
			m.Modulate(samples, grid)
			for i, got := range samples[size.Start(7):size.Start(8)] {
				want := fft.Phasor(frequency * float64(i-size.Prefix(7)) / float64(size))
				if fft.Power(fft.Scale(got, float32(math.Sqrt(float64(size))))-want) > 1e-9 {
					t.Fatalf("%d blocks, subcarrier %v: sample %d is off", prbs, frequency, i)
				}
			}
			for i := range grid {
				grid[i] = fft.Phasor(float64(i*i) / 97)
			}
			m.Modulate(samples, grid)
			m.Demodulate(back, samples)
			for i := range grid {
				if fft.Power(back[i]-grid[i]) > 1e-9 {
					t.Fatalf("%d blocks: element %d is %v, want %v", prbs, i, back[i], grid[i])
				}
			}
		}
	}
}
