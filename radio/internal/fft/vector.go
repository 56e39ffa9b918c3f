package fft

// Mul returns a*b. The operator computes in float64, which is slower. The
// conversions forbid fused operations, so that every processor gives the same bits.
func Mul(a, b complex64) complex64 {
	return complex(float32(real(a)*real(b))-float32(imag(a)*imag(b)), float32(imag(a)*real(b))+float32(real(a)*imag(b)))
}

// Conj returns the conjugate of a.
func Conj(a complex64) complex64 { return complex(real(a), -imag(a)) }

// MulConj returns a times the conjugate of b.
func MulConj(a, b complex64) complex64 {
	return complex(float32(real(a)*real(b))+float32(imag(a)*imag(b)), float32(imag(a)*real(b))-float32(real(a)*imag(b)))
}

// Scale returns a*f.
func Scale(a complex64, f float32) complex64 { return complex(float32(real(a)*f), float32(imag(a)*f)) }

// Power returns the squared magnitude of a.
func Power(a complex64) float32 { return float32(real(a)*real(a)) + float32(imag(a)*imag(a)) }

// Multiply fills dst with the products of a and b. It may be either of them.
func Multiply(dst, a, b []complex64) { multiply(dst, a[:len(dst)], b[:len(dst)]) }

// Gain fills dst with src times g. They may be the same slice.
func Gain(dst, src []complex64, g complex64) { gain(dst, src[:len(dst)], g) }

// Accumulate adds src times g to dst.
func Accumulate(dst, src []complex64, g complex64) { accumulate(dst, src[:len(dst)], g) }

func multiplyGo(dst, a, b []complex64) {
	for i := range dst {
		dst[i] = Mul(a[i], b[i])
	}
}

func gainGo(dst, src []complex64, g complex64) {
	for i := range dst {
		dst[i] = Mul(src[i], g)
	}
}

func accumulateGo(dst, src []complex64, g complex64) {
	for i := range dst {
		dst[i] += Mul(src[i], g)
	}
}

// Rotate shifts the frequency of src into dst, which may be the same slice: sample
// i is turned by phase + i*step turns.
func Rotate(dst, src []complex64, phase, step float64) {
	var ramp [256]complex64
	ramp[0] = 1
	for n := 1; n < min(len(ramp), len(dst)); n *= 2 {
		Gain(ramp[n:2*n], ramp[:n], Phasor(step*float64(n)))
	}
	for at := 0; at < len(dst); at += len(ramp) {
		part := dst[at:min(at+len(ramp), len(dst))]
		Multiply(part, src[at:], ramp[:])
		Gain(part, part, Phasor(phase+step*float64(at)))
	}
}
