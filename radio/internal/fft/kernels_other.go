//go:build !amd64 || purego

package fft

func (p *pass) run(dst, src []complex64) { p.runGo(dst, src) }

func multiply(dst, a, b []complex64) { multiplyGo(dst, a, b) }

func gain(dst, src []complex64, g complex64) { gainGo(dst, src, g) }

func accumulate(dst, src []complex64, g complex64) { accumulateGo(dst, src, g) }
