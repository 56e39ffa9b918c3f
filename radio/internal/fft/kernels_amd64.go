//go:build amd64 && !purego

package fft

import "golang.org/x/sys/cpu"

//go:generate go run ../kernelgen -out avx2_amd64.s -stubs avx2_amd64.go -pkg fft

func (p *pass) run(dst, src []complex64) {
	switch {
	case cpu.X86.HasAVX2 && p.stride == 1 && p.radix == 4 && p.groups%4 == 0:
		firstAVX2(dst, src, p.twiddles, &p.factors, p.groups)
	case !cpu.X86.HasAVX2 || p.stride%4 != 0:
		p.runGo(dst, src)
	case p.radix == 2:
		radix2AVX2(dst, src, p.twiddles, &p.factors, p.groups, p.stride)
	case p.radix == 3:
		radix3AVX2(dst, src, p.twiddles, &p.factors, p.groups, p.stride)
	case p.radix == 4:
		radix4AVX2(dst, src, p.twiddles, &p.factors, p.groups, p.stride)
	default:
		radix5AVX2(dst, src, p.twiddles, &p.factors, p.groups, p.stride)
	}
}

// vectorised returns how many elements a kernel takes. Its twin does the rest.
func vectorised(dst []complex64) int {
	if cpu.X86.HasAVX2 {
		return len(dst) &^ 3
	}
	return 0
}

func multiply(dst, a, b []complex64) {
	n := vectorised(dst)
	if n > 0 {
		multiplyAVX2(dst, a, b)
	}
	multiplyGo(dst[n:], a[n:], b[n:])
}

func gain(dst, src []complex64, g complex64) {
	n := vectorised(dst)
	if n > 0 {
		gainAVX2(dst, src, &g)
	}
	gainGo(dst[n:], src[n:], g)
}

func accumulate(dst, src []complex64, g complex64) {
	n := vectorised(dst)
	if n > 0 {
		accumulateAVX2(dst, src, &g)
	}
	accumulateGo(dst[n:], src[n:], g)
}
