package sweep

import (
	"math"
	"slices"
	"strconv"
	"time"
)

// scale maps values to a stretch of the picture.
type scale struct{ low, high, from, to float64 }

func (s scale) at(v float64) float64 { return s.from + (v-s.low)/(s.high-s.low)*(s.to-s.from) }

// ticks returns round values that cover low to high, in about five steps.
func ticks(low, high float64) (all []float64) {
	if size := max(math.Abs(low), math.Abs(high)); high-low <= size*1e-6 {
		margin := max(size/10, 1)
		low, high = low-margin, high+margin
	}
	rough := (high - low) / 5
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough*0.999 {
			step *= factor
			break
		}
	}
	for i := math.Floor(low / step); i <= math.Ceil(high/step); i++ {
		all = append(all, i*step)
	}
	return all
}

// places returns where values lie along an axis, from 0 to 1. They are to scale
// if all are numbers or all are durations, and otherwise evenly spaced.
func places(values []string) (at []float64, toScale bool) {
	for _, parse := range []func(string) (float64, error){
		func(s string) (float64, error) { return strconv.ParseFloat(s, 64) },
		func(s string) (float64, error) { d, err := time.ParseDuration(s); return float64(d), err },
	} {
		at = at[:0]
		for _, text := range values {
			if v, err := parse(text); err == nil && math.Abs(v) < 1e100 {
				at = append(at, v)
			}
		}
		if len(at) == len(values) && slices.Min(at) < slices.Max(at) {
			s := scale{slices.Min(at), slices.Max(at), 0, 1}
			for i := range at {
				at[i] = s.at(at[i])
			}
			return at, true
		}
	}
	at = at[:0]
	for i := range values {
		at = append(at, (float64(i)+0.5)/float64(len(values)))
	}
	return at, false
}
