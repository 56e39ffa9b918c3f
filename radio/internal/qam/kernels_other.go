//go:build !amd64 || purego

package qam

func demap(soft []int16, symbols []complex64, sinr []float32, modulation int) {
	demapGo(soft, symbols, sinr, modulation)
}
