package propagation

import (
	"math"

	"trunklab/radio/internal/draw"
)

// shadowMap is a nearly normal random field of variance 1, whose values at places
// r apart have the correlation exp(-r/distance) (Gudmundson's model). It is a sum
// of plane waves drawn from that correlation's spectrum, so it needs no grid and a
// place has one value however it is reached.
type shadowMap [64]struct{ kx, ky, phase float64 }

func newShadowMap(key draw.Key, distance float64) *shadowMap {
	var m shadowMap
	for i := range m {
		k := key.With(uint64(i))
		// A share 1/sqrt(1+(k*distance)^2) of the spectrum lies above the wave number k.
		above := (float64(i) + k.With(0).Uniform()) / float64(len(m))
		number := math.Sqrt(1/(above*above)-1) / distance
		sin, cos := math.Sincos(2 * math.Pi * k.With(1).Uniform())
		m[i].kx, m[i].ky, m[i].phase = number*cos, number*sin, 2*math.Pi*k.With(2).Uniform()
	}
	return &m
}

func (m *shadowMap) at(x, y float64) (sum float64) {
	for i := range m {
		sum += math.Cos(m[i].kx*x + m[i].ky*y + m[i].phase)
	}
	return sum * math.Sqrt(2/float64(len(m)))
}

// shadowing returns a path's term in standard deviations. Half its variance belongs
// to the lower antenna's place, and half to that place as the higher one sees it,
// so paths to two sites have a correlation of 0.5 (TR 36.814, table A.2.1.1-2).
func (f *Field) shadowing(a, b int) float64 {
	high, low := &f.antennas[a], &f.antennas[b]
	if high.HeightM < low.HeightM || high.HeightM == low.HeightM && high.key < low.key {
		high, low = low, high
	}
	if high.shadows == nil {
		high.shadows = newShadowMap(high.key, f.cfg.ShadowingDistanceM)
	}
	x, y := low.Position[0], low.Position[1]
	if !low.located {
		low.local, low.located = f.ground.at(x, y), true
	}
	return (low.local + high.shadows.at(x-high.Position[0], y-high.Position[1])) / math.Sqrt2
}
