package qam

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/fft"
)

func TestPointsAreThoseOfTheStandard(t *testing.T) {
	// Rows of TS 36.211, tables 7.1.2-1, 7.1.3-1 and 7.1.4-1.
	for _, test := range []struct {
		bits []byte
		want complex64
	}{
		{[]byte{0, 1}, 1 - 1i}, {[]byte{0, 0, 0, 1}, 1 + 3i}, {[]byte{1, 0, 1, 0}, -3 + 1i},
		{[]byte{0, 0, 0, 0, 0, 0}, 3 + 3i}, {[]byte{0, 0, 1, 0, 0, 1}, 5 + 1i}, {[]byte{1, 1, 1, 1, 1, 0}, -7 - 5i},
	} {
		got, m := make([]complex64, 1), len(test.bits)
		Map(got, test.bits, m)
		if scale := math.Sqrt(float64(int(1)<<m-1) * 2 / 3); fft.Power(fft.Scale(got[0], float32(scale))-test.want) > 1e-9 {
			t.Errorf("%v maps to %v", test.bits, got[0])
		}
	}
}

func TestDemapInvertsMap(t *testing.T) {
	for m := 2; m <= 6; m += 2 {
		n := 1<<m + 1
		bits, symbols, sinr, soft := make([]byte, n*m), make([]complex64, n), make([]float32, n), make([]int16, n*m)
		for i := range n {
			coding.PutUint(bits[i*m:][:m], uint64(i))
			sinr[i] = 10
		}
		Map(symbols, bits, m)
		Demap(soft, symbols, sinr, m)
		// The nearest point with the opposite bit lies at least two spacings away.
		least := int16(10 * 4 * spacing[m] * spacing[m] * coding.SoftUnit)
		for i, b := range bits {
			if soft[i]*(1-2*int16(b)) < least-1 {
				t.Fatalf("modulation %d: bit %d is %d, and its soft bit %d", m, i, b, soft[i])
			}
		}
	}
}

func TestKernelsMatchTheirTwin(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	symbols, sinr := make([]complex64, 4003), make([]float32, 4003)
	for i := range symbols {
		symbols[i], sinr[i] = complex(float32(r.NormFloat64()), float32(r.NormFloat64())), float32(math.Exp(3*r.NormFloat64()))
	}
	symbols[0], symbols[1], sinr[2], sinr[3] = complex(float32(math.NaN()), float32(math.Inf(1))), 0, 0, float32(math.Inf(1))
	for m := 2; m <= 6; m += 2 {
		got, want := make([]int16, m*len(symbols)+1), make([]int16, m*len(symbols)+1)
		Demap(got, symbols, sinr, m)
		if demapGo(want, symbols, sinr, m); !slices.Equal(got, want) {
			t.Errorf("modulation %d differs", m)
		}
	}
}
