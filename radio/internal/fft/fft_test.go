package fft

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strconv"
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

func TestKernelsMatchTheirTwins(t *testing.T) {
	for _, n := range []int{12, 16, 60, 128, 360, 1200, 1536, 2048} {
		x, got, want := noise(n), make([]complex64, n), make([]complex64, n)
		p := New(n)
		for _, pass := range slices.Concat(p.forward, p.inverse) {
			pass.run(got, x)
			if pass.runGo(want, x); !slices.Equal(got, want) {
				t.Fatalf("size %d: radix %d at stride %d differs", n, pass.radix, pass.stride)
			}
		}
		// An odd length leaves a remainder, and the last element must stay as it is.
		Multiply(got[:n-1], got, x)
		Gain(got[:n-1], got, x[0])
		Accumulate(got[:n-1], x, x[1])
		multiplyGo(want[:n-1], want, x)
		gainGo(want[:n-1], want, x[0])
		if accumulateGo(want[:n-1], x, x[1]); !slices.Equal(got, want) {
			t.Fatalf("products of %d elements differ", n-1)
		}
	}
}

func BenchmarkForward(b *testing.B) {
	for _, n := range []int{1024, 1536, 2048} {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			x, y, p := noise(n), make([]complex64, n), New(n)
			for b.Loop() {
				p.Forward(y, x)
			}
		})
	}
}
