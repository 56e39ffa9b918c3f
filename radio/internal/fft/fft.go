// Package fft computes discrete Fourier transforms of every size that is a product
// of twos, threes and fives, which covers OFDM, the PUSCH's precoding and the PRACH.
package fft

import (
	"fmt"
	"math"
	"sync"
)

// pass is one stage of a Stockham transform, which needs no reordering. For each
// p below groups and q below stride, it transforms the radix elements
// src[q+stride*(p+groups*k)], and writes them, twiddled, to dst[q+stride*(radix*p+k)].
type pass struct {
	radix, groups, stride int
	// twiddles has the factor for output k at (k-1)*groups+p.
	twiddles []complex64
	// sign is that of the exponent.
	sign float32
	// factors has the butterfly's two sines and two cosines, laid out for the kernels.
	factors [4][8]float32
}

// Plan transforms one size. It serves one goroutine at a time.
type Plan struct {
	forward, inverse []pass
	work             [2][]complex64
}

// passes holds the tables of each size, which all plans share.
var passes sync.Map

// Supported reports whether New accepts a size.
func Supported(n int) bool {
	for _, factor := range [...]int{2, 3, 5} {
		for n > 1 && n%factor == 0 {
			n /= factor
		}
	}
	return n == 1
}

// New returns a plan for n points. It panics unless n is Supported.
func New(n int) *Plan {
	if !Supported(n) {
		panic(fmt.Sprintf("fft: %d is not a product of twos, threes and fives", n))
	}
	tables, ok := passes.Load(n)
	if !ok {
		tables, _ = passes.LoadOrStore(n, [2][]pass{factorise(n, -1), factorise(n, 1)})
	}
	both := tables.([2][]pass)
	return &Plan{both[0], both[1], [2][]complex64{make([]complex64, n), make([]complex64, n)}}
}

func factorise(n int, sign float64) (all []pass) {
	stride := 1
	for _, radix := range [...]int{4, 2, 3, 5} {
		for ; n%radix == 0; n, stride = n/radix, stride*radix {
			p := pass{radix: radix, groups: n / radix, stride: stride, sign: float32(sign)}
			c := [...][4]float32{3: {sin3, 0, 0.5, 0}, 4: {1}, 5: {sin5, sin5x2, cos5, cos5x2}}[radix]
			for i := range 8 {
				quarter := p.sign * float32(i%2*2-1)
				p.factors[0][i], p.factors[1][i], p.factors[2][i], p.factors[3][i] = quarter*c[0], quarter*c[1], c[2], c[3]
			}
			for k := 1; k < radix; k++ {
				for g := range p.groups {
					p.twiddles = append(p.twiddles, Phasor(sign*float64(k*g)/float64(n)))
				}
			}
			all = append(all, p)
		}
	}
	return all
}

// Forward writes the transform of src to dst, unscaled. They may be the same slice.
func (p *Plan) Forward(dst, src []complex64) { p.run(dst, src, p.forward) }

// Inverse is Forward with a positive exponent. The two in turn multiply by the size.
func (p *Plan) Inverse(dst, src []complex64) { p.run(dst, src, p.inverse) }

func (p *Plan) run(dst, src []complex64, all []pass) {
	n := len(p.work[0])
	dst, src = dst[:n], src[:n]
	if n == 1 {
		dst[0] = src[0]
	}
	for i := range all {
		to := p.work[i%2]
		if i == len(all)-1 {
			to = dst
		}
		all[i].run(to, src)
		src = to
	}
}

// Phasor returns the point on the unit circle after that many turns.
func Phasor(turns float64) complex64 {
	sin, cos := math.Sincos(2 * math.Pi * turns)
	return complex(float32(cos), float32(sin))
}
