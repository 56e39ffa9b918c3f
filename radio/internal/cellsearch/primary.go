package cellsearch

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"trunklab/radio/internal/downlink"
	"trunklab/radio/internal/fft"
)

// peak is a place where a PSS may be, every half frame.
type peak struct {
	id, at   int
	offsetHz float64
	strength float32
}

const (
	// block is the size of the transforms that correlate.
	block = 2048
	// Frequencies are tried every stepBins of that transform, 3.75 kHz.
	stepBins = 4
	stepHz   = stepBins * rateHz / block
)

// replica returns the samples of a PSS.
func replica(id int) []complex64 {
	pss, x := downlink.PSS(id), make([]complex64, symbol)
	copy(x[symbol-len(pss)/2:], pss[:])
	copy(x[1:], pss[len(pss)/2:])
	fft.New(symbol).Inverse(x, x)
	return x
}

// findPeaks correlates with each PSS at each frequency. A PSS that is off by whole
// subcarriers correlates almost as well at another time, so it returns several.
func findPeaks(x []complex64, maxOffsetHz float64) (peaks []peak) {
	const hop = block - symbol
	plan, work := fft.New(block), make([]complex64, block)
	var spectra [][]complex64
	for at := 0; at+symbol <= len(x); at += hop {
		s := make([]complex64, block)
		copy(s, x[at:])
		plan.Forward(s, s)
		spectra = append(spectra, s)
	}
	weights, sums := inverseEnergies(x), make([]float32, halfFrame)
	steps := int(math.Round(min(maxOffsetHz, rateHz/5) / stepHz))
	for id := range 3 {
		pss := replica(id)
		// The matched filter is laid out twice, so that any shift of it is a slice.
		matched := make([]complex64, 2*block)
		copy(matched, pss)
		plan.Forward(matched, matched)
		for i, v := range matched[:block] {
			matched[i], matched[block+i] = fft.Conj(v), fft.Conj(v)
		}
		var own []peak
		for step := -steps; step <= steps; step++ {
			clear(sums)
			for i, s := range spectra {
				fft.Multiply(work, s, matched[(block-step*stepBins)%block:])
				plan.Inverse(work, work)
				part := sums[i*hop%halfFrame:][:hop]
				for j, w := range weights[i*hop : min((i+1)*hop, len(weights))] {
					part[j] += fft.Power(work[j]) * w
				}
			}
			own = appendHighest(own, sums, peak{id: id, offsetHz: float64(step) * stepHz})
		}
		for _, p := range distinct(own, 3+steps/3) {
			p.offsetHz += residual(x, pss, p)
			peaks = append(peaks, p)
		}
	}
	return peaks
}

// inverseEnergies weighs each place by the power there, so that a nearby uplink or
// a burst of interference does not stand out. The floor does the same for silence.
func inverseEnergies(x []complex64) []float32 {
	weights := make([]float32, max(0, len(x)-symbol+1))
	energy := 0.0
	for i, v := range x {
		energy += float64(fft.Power(v))
		if first := i - symbol + 1; first >= 0 {
			weights[first] = float32(1 / (energy + 1e-5))
			energy -= float64(fft.Power(x[first]))
		}
	}
	return weights
}

// appendHighest adds the two highest sums that lie more than a prefix apart.
func appendHighest(peaks []peak, sums []float32, p peak) []peak {
	for range 2 {
		p.strength = 0
		for at, v := range sums {
			if v > p.strength {
				p.at, p.strength = at, v
			}
		}
		if p.strength > 0 {
			peaks = append(peaks, p)
		}
		clear(sums[max(0, p.at-9):min(len(sums), p.at+10)])
	}
	return peaks
}

// distinct keeps the n strongest peaks that are not the flanks of stronger ones.
func distinct(peaks []peak, n int) (kept []peak) {
	slices.SortStableFunc(peaks, func(a, b peak) int { return cmp.Compare(b.strength, a.strength) })
	for _, p := range peaks {
		if len(kept) < n && !slices.ContainsFunc(kept, func(k peak) bool {
			return max(k.at-p.at, p.at-k.at) <= 4 && math.Abs(k.offsetHz-p.offsetHz) < 2.5*stepHz
		}) {
			kept = append(kept, p)
		}
	}
	return kept
}

// residual returns the frequency that is left, from the phase between the halves of the PSS.
func residual(x, pss []complex64, p peak) float64 {
	var turned [symbol]complex64
	var sum complex64
	for at := p.at; at+symbol <= len(x); at += halfFrame {
		fft.Rotate(turned[:], x[at:], 0, -p.offsetHz/rateHz)
		var halves [2]complex64
		for i, v := range turned {
			halves[2*i/symbol] += fft.MulConj(v, pss[i])
		}
		sum += fft.MulConj(halves[1], halves[0])
	}
	return hertz(sum, symbol/2)
}

// hertz returns the frequency that turns by the phase of v in that many samples.
func hertz(v complex64, samples int) float64 {
	return cmplx.Phase(complex128(v)) / (2 * math.Pi) * rateHz / float64(samples)
}
