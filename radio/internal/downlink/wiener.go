package downlink

import (
	"math"
	"sync"

	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
)

// taps is the number of neighbouring reference signals that a filter weighs: all
// that the narrowest cell has.
const taps = 12

// lead is how many subcarriers can lie below the first reference signal.
const lead = PilotSpacing - 1

// filter has the weights for each subcarrier, from lead below the first tap.
type filter [lead + taps*PilotSpacing][taps]float32

// spreads has the delays, in seconds either side of the mean, for which there are filters.
var spreads = [...]float64{0.05e-6, 0.4e-6, 1.2e-6, 2.4e-6, 4.6e-6}

// filters has a Wiener filter for each spread at SINRs of 0, 10, 20, 30 and 40 dB.
var filters = sync.OnceValue(func() *[5][len(spreads)]filter {
	bank := new([5][len(spreads)]filter)
	for level := range bank {
		for i, spread := range spreads {
			bank[level][i].design(spread, math.Pow(10, -float64(level)))
		}
	}
	return bank
})

// design solves the normal equations for paths spread evenly over ±spread. The
// weights are then scaled to pass a flat channel unchanged.
func (f *filter) design(spread, noise float64) {
	alike := func(subcarriers int) float64 {
		x := 2*math.Pi*spread*ofdm.SpacingHz*float64(subcarriers) + 1e-9
		return math.Sin(x) / x
	}
	var system [taps][taps + len(f)]float64
	for i := range system {
		for j := range taps {
			system[i][j] = alike(PilotSpacing * (i - j))
		}
		system[i][i] += noise
		for k := range f {
			system[i][taps+k] = alike(k - lead - PilotSpacing*i)
		}
	}
	// The matrix is positive definite, so elimination needs no pivoting.
	for i := range system {
		for j := range system {
			if factor := system[j][i] / system[i][i]; j != i {
				for k := range system[j] {
					system[j][k] -= factor * system[i][k]
				}
			}
		}
	}
	for k := range f {
		sum := 0.0
		for i := range system {
			sum += system[i][taps+k] / system[i][i]
		}
		for i := range system {
			f[k][i] = float32(system[i][taps+k] / system[i][i] / sum)
		}
	}
}

func weigh(w *[taps]float32, p *[taps]complex64) complex64 {
	return (fft.Scale(p[0], w[0]) + fft.Scale(p[1], w[1]) + fft.Scale(p[2], w[2])) +
		(fft.Scale(p[3], w[3]) + fft.Scale(p[4], w[4]) + fft.Scale(p[5], w[5])) +
		(fft.Scale(p[6], w[6]) + fft.Scale(p[7], w[7]) + fft.Scale(p[8], w[8])) +
		(fft.Scale(p[9], w[9]) + fft.Scale(p[10], w[10]) + fft.Scale(p[11], w[11]))
}

// apply fills a symbol's subcarriers from reference signals that start at offset.
func (f *filter) apply(dst, pilots []complex64, offset int) {
	for k := range dst {
		first := min(max((k-offset)/PilotSpacing-taps/2+1, 0), len(pilots)-taps)
		dst[k] = weigh(&f[lead+k-offset-PilotSpacing*first], (*[taps]complex64)(pilots[first:]))
	}
}

// noiseGain is the share of the noise that passes in the middle of the band.
func (f *filter) noiseGain() (gain float32) {
	for _, w := range f[len(f)/2] {
		gain += w * w
	}
	return gain
}

// bestFilter picks the spread by Stein's estimate of the error: what a filter takes
// from the reference signals, plus the noise that it lets through. That part counts
// one and a half times, so that chance seldom widens the filter.
func bestFilter(o *observed, m Measurement) *filter {
	bank := &filters()[min(max(int(math.Round(math.Log10(m.SINR()))), 0), 4)]
	best, least := &bank[0], math.Inf(1)
	for i := range bank {
		var removed, passed float32
		for r, row := range o.rows[:o.count] {
			// Each symbol contributes up to three windows, from different parts of the band.
			stride := max(taps, len(row)/3)
			for first := r * (stride - taps) / 3; first+taps <= len(row); first += stride {
				window := (*[taps]complex64)(row[first:])
				for j, v := range window {
					w := &bank[i][lead+PilotSpacing*j]
					removed, passed = removed+fft.Power(v-weigh(w, window)), passed+w[j]
				}
			}
		}
		if risk := float64(removed) + 3*m.Noise*float64(passed); risk < least {
			best, least = &bank[i], risk
		}
	}
	return best
}
