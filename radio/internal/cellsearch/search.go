// Package cellsearch finds LTE cells in samples of unknown timing, gain and
// frequency offset (TS 36.213, 4.1). The PSS gives candidates, the SSS their
// identity and frame structure, and the reference signals confirm them.
package cellsearch

import (
	"cmp"
	"math"
	"slices"

	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
)

// The search runs at 1.92 MHz, on the central resource blocks.
const (
	narrow    ofdm.Size = 128
	symbol              = int(narrow)
	subframe            = 15 * symbol
	halfFrame           = 5 * subframe
	rateHz              = float64(symbol) * ofdm.SpacingHz
)

// Cell is a cell that was found.
type Cell struct {
	PCI int
	FDD bool
	// FrameStart is the sample at which a radio frame begins, within the first 10 ms.
	FrameStart int
	// OffsetHz is how far the cell lies above the centre of the samples.
	OffsetHz float64
	// RSRP is the power of a reference signal's resource element, as ofdm scales it.
	RSRP float64
	// certainty is by how many standard deviations the reference signals stand out.
	certainty float64
}

// Search returns the cells up to maxOffsetHz from the centre, strongest first. It
// needs a little over 5 ms of samples at the rate of size, and finds weaker cells
// in more. Over 40 ms, the drift of a poor clock undoes the gain.
func Search(samples []complex64, size ofdm.Size, maxOffsetHz float64) []Cell {
	factor := int(size) / symbol
	x := decimate(samples, factor)
	level := normalise(x)
	if level == 0 {
		return nil
	}
	var cells []Cell
	for _, p := range findPeaks(x, maxOffsetHz) {
		for _, s := range identify(x, p) {
			c, ok := confirm(x, s, factor)
			if !ok {
				continue
			}
			c.RSRP *= level * float64(factor)
			if i := slices.IndexFunc(cells, func(other Cell) bool { return other.PCI == c.PCI }); i < 0 {
				cells = append(cells, c)
			} else if c.certainty > cells[i].certainty {
				cells[i] = c
			}
		}
	}
	slices.SortStableFunc(cells, func(a, b Cell) int { return cmp.Compare(b.RSRP, a.RSRP) })
	return cells
}

// decimate keeps the central 1.1 MHz, in a new slice with the same timing.
func decimate(samples []complex64, factor int) []complex64 {
	if factor == 1 {
		return slices.Clone(samples)
	}
	reach := 4 * factor
	weights := make([]float32, 2*reach+1)
	for i := range weights {
		t := math.Pi * (float64(i-reach) + 1e-9) / float64(factor)
		weights[i] = float32(math.Sin(t) / t * (0.54 + 0.46*math.Cos(t/4)) / float64(factor))
	}
	x := make([]complex64, len(samples)/factor)
	for i := range x {
		first := i*factor - reach
		window := samples[max(first, 0):min(first+len(weights), len(samples))]
		w := weights[max(-first, 0):][:len(window)]
		var sum complex64
		for j, v := range window {
			sum += fft.Scale(v, w[j])
		}
		x[i] = sum
	}
	return x
}

// normalise takes off a receiver's DC offset and scales to a mean power of 1. It
// returns the power before, or 0 if there is nothing to search.
func normalise(x []complex64) float64 {
	var sum complex128
	for _, v := range x {
		sum += complex128(v)
	}
	mean, power := complex64(sum/complex(float64(len(x)), 0)), 0.0
	for i := range x {
		x[i] -= mean
		re, im := float64(real(x[i])), float64(imag(x[i]))
		power += (re*re + im*im) / float64(len(x))
	}
	if !(power > 1e-60 && power < 1e60) {
		return 0
	}
	fft.Gain(x, x, complex(float32(1/math.Sqrt(power)), 0))
	return power
}

// analyser takes single symbols to the frequency domain.
type analyser struct {
	x        []complex64
	offsetHz float64
	plan     *fft.Plan
	bins     [symbol]complex64
}

// read fills the central subcarriers from the symbol whose prefix ends at a sample.
// It reports false if the symbol is not among the samples.
func (a *analyser) read(subcarriers []complex64, at int) bool {
	const early = 2
	if at -= early; at < 0 || at+symbol > len(a.x) {
		return false
	}
	step := -a.offsetHz / rateHz
	fft.Rotate(a.bins[:], a.x[at:], step*float64(at), step)
	a.plan.Forward(a.bins[:], a.bins[:])
	fft.Rotate(a.bins[:], a.bins[:], 0, early/float64(symbol))
	n := len(subcarriers) / 2
	copy(subcarriers, a.bins[symbol-n:])
	copy(subcarriers[n:], a.bins[1:])
	return true
}

// body returns where the prefix of symbol l ends, counted on from a subframe's start.
func body(l int) int {
	return l/ofdm.Symbols*subframe + narrow.Start(l%ofdm.Symbols) + narrow.Prefix(l)
}
