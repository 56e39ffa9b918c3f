package radio

import (
	"math"

	"trunklab/internal/plan"
	"trunklab/radio/internal/propagation"
)

// Reach returns the distance in metres at which the median loss between two
// antennas grows to lossDB. It is zero in a model without distances.
func Reach(model string, a, b plan.Antenna, mhz, lossDB float64) float64 {
	a.Position = [2]float64{}
	near, far := 0.0, 1e6
	for far-near > 0.5 {
		b.Position = [2]float64{(near + far) / 2, 0}
		if propagation.New(plan.Radio{Model: model, Antennas: []plan.Antenna{a, b}}, 0).LossDB(0, 1, mhz) <= lossDB {
			near = b.Position[0]
		} else {
			far = b.Position[0]
		}
	}
	return math.Round(near)
}
