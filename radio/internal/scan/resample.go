package scan

import (
	"math"
	"slices"

	"trunklab/radio/internal/fft"
)

// The interpolator is a windowed sinc, tabulated for fractions of a sample. It is
// flat over 90 % of the recorded band.
const (
	reach  = 20
	phases = 1024
)

// resample raises the rate of a source. step is its old rate over the new.
func resample(from source, step float64) source {
	weights := make([][2 * reach]float32, phases+1)
	for p := range weights {
		for i := range weights[p] {
			t := math.Pi * (float64(i-reach+1) - float64(p)/phases + 1e-9)
			weights[p][i] = float32(math.Sin(t) / t * (0.54 + 0.46*math.Cos(t/reach)))
		}
	}
	// at is where in held the window of the next sample starts.
	held, at, ended := make([]complex64, reach-1), 0.0, false
	return func(dst []complex64) (int, error) {
		if more := int(at+step*float64(len(dst))) + 2*reach + 1 - len(held); more > 0 && !ended {
			held = slices.Grow(held, more)
			n, err := from(held[len(held):][:more])
			if err != nil {
				return 0, err
			}
			if held, ended = held[:len(held)+n], n < more; ended {
				held = append(held, make([]complex64, reach)...) //nolint:makezero // Silence precedes the recording, and follows it.
			}
		}
		n := 0
		for ; n < len(dst) && int(at)+2*reach <= len(held); n, at = n+1, at+step {
			first := int(at)
			window := held[first:][:2*reach]
			var sum complex64
			for i, w := range &weights[int((at-float64(first))*phases+0.5)] {
				sum += fft.Scale(window[i], w)
			}
			dst[n] = sum
		}
		held, at = slices.Delete(held, 0, int(at)), at-math.Floor(at)
		return n, nil
	}
}
