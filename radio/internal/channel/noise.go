package channel

import (
	"math"
	"math/rand/v2"
	"sync"

	"trunklab/radio/internal/draw"
	"trunklab/radio/internal/fft"
)

// Noise is pieced together from stretches of one table, each from a random place and
// at a random phase. Drawing every sample would cost more than receiving it.
const (
	stretch = 512
	places  = 1 << 16
)

// gaussian is white noise of power 1.
var gaussian = sync.OnceValue(func() []complex64 {
	table, r := make([]complex64, places+stretch), rand.New(rand.NewPCG(1, 1))
	for i := range table {
		table[i] = complex(float32(r.NormFloat64()/math.Sqrt2), float32(r.NormFloat64()/math.Sqrt2))
	}
	return table
})

// fillNoise writes a receiver's noise from a sample on. It depends on nothing else,
// so that what one radio reads cannot disturb another.
func fillNoise(dst []complex64, at int64, key draw.Key, amplitude float64) {
	table := gaussian()
	for len(dst) > 0 {
		k, into := key.With(uint64(at/stretch)), int(at%stretch)
		n := min(len(dst), stretch-into)
		fft.Gain(dst[:n], table[int(k%places)+into:], fft.Scale(fft.Phasor(k.Uniform()), float32(amplitude)))
		dst, at = dst[n:], at+int64(n)
	}
}
