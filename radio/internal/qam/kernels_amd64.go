//go:build amd64 && !purego

package qam

import "golang.org/x/sys/cpu"

//go:generate go run ../kernelgen -out avx2_amd64.s -stubs avx2_amd64.go -pkg qam

func demap(soft []int16, symbols []complex64, sinr []float32, modulation int) {
	n := 0
	if cpu.X86.HasAVX2 {
		n = len(symbols) &^ 3
		constants := [3]float32{slope(modulation), outerBoundary(modulation), outerBoundary(modulation) / 2}
		switch modulation {
		case 2:
			demap2AVX2(soft, symbols, sinr, &constants)
		case 4:
			demap4AVX2(soft, symbols, sinr, &constants)
		case 6:
			demap6AVX2(soft, symbols, sinr, &constants)
		}
	}
	demapGo(soft[n*modulation:], symbols[n:], sinr[n:], modulation)
}
