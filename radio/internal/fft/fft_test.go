package fft

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func noise(n int) []complex64 {
	r := rand.New(rand.NewPCG(1, uint64(n)))
	x := make([]complex64, n)
	for i := range x {
		x[i] = complex(float32(r.NormFloat64()), float32(r.NormFloat64()))
	}
	return x
}

func TestTransformsMatchTheDefinition(t *testing.T) {
	for _, n := range []int{1, 2, 3, 4, 5, 12, 16, 24, 60, 128, 300, 384, 1200, 1536, 2048, 24576} {
		x, p := noise(n), New(n)
		y := slices.Clone(x)
		p.Forward(y, y)
		for k := 0; k < n; k += 1 + n/23 {
			var want complex128
			for i, v := range x {
				want += complex128(v) * cmplx.Rect(1, -2*math.Pi*float64(i*k%n)/float64(n))
			}
			if cmplx.Abs(want-complex128(y[k])) > 1e-5*math.Sqrt(float64(n)) {
				t.Fatalf("size %d, bin %d: got %v, want %v", n, k, y[k], want)
			}
		}
		p.Inverse(y, y)
		for i := range x {
			if Power(Scale(y[i], 1/float32(n))-x[i]) > 1e-10 {
				t.Fatalf("size %d: sample %d did not come back", n, i)
			}
		}
	}
}

func TestRotateKeepsItsPhaseOverALongRun(t *testing.T) {
	x := noise(30001)
	y := make([]complex64, len(x))
	Rotate(y, x, 0.3, 0.00123)
	for i := range x {
		if Power(y[i]-Mul(x[i], Phasor(0.3+0.00123*float64(i)))) > 1e-10 {
			t.Fatalf("sample %d is off", i)
		}
	}
}
