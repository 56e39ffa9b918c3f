package sweep

import (
	"maps"
	"math"
	"slices"
)

// PassRate is the name of the share of runs that passed, among those of the metrics.
const PassRate = "pass_rate"

// z95 has 95 % of the normal distribution between itself and its negative.
const z95 = 1.959963984540054

// Estimate is a mean over seeds, and its 95 % confidence interval.
type Estimate struct {
	// N counts the runs that have a value. With none the mean is NaN, and so is the
	// interval of a metric with one.
	N               int
	Mean, Low, High float64
	// Samples has the values of a metric.
	Samples []float64
}

// proportion gives Wilson's score interval, which stays honest when all runs pass.
func proportion(passed, runs int) Estimate {
	n, p := float64(runs), float64(passed)/float64(runs)
	scale := 1 + z95*z95/n
	centre, half := (p+z95*z95/(2*n))/scale, z95*math.Sqrt(p*(1-p)/n+z95*z95/(4*n*n))/scale
	e := Estimate{N: runs, Mean: p, Low: centre - half, High: centre + half}
	// Rounding would leave these a hair off.
	switch passed {
	case 0:
		e.Low = 0
	case runs:
		e.High = 1
	}
	return e
}

// mean gives Student's interval.
func mean(samples []float64) Estimate {
	n := float64(len(samples))
	e := Estimate{N: len(samples), Low: math.NaN(), High: math.NaN(), Samples: samples}
	for _, v := range samples {
		e.Mean += v
	}
	if e.Mean /= n; e.N < 2 {
		return e
	}
	var squares float64
	for _, v := range samples {
		squares += (v - e.Mean) * (v - e.Mean)
	}
	half := t95(e.N-1) * math.Sqrt(squares/(n-1)/n)
	e.Low, e.High = e.Mean-half, e.Mean+half
	return e
}

// t95 is z95 for Student's distribution, found by halving.
func t95(degrees int) float64 {
	low, high := 0.0, math.Pi/2
	for range 50 {
		if angle := (low + high) / 2; central(angle, degrees) < 0.95 {
			low = angle
		} else {
			high = angle
		}
	}
	return math.Sqrt(float64(degrees)) * math.Tan(low)
}

// central is the chance that |t| is below sqrt(degrees) tan(angle): the finite
// series of Abramowitz and Stegun, 26.7.3 and 26.7.4.
func central(angle float64, degrees int) float64 {
	sin, cos := math.Sincos(angle)
	odd := degrees % 2
	sum, term := 0.0, math.Pow(cos, float64(odd))
	for power := odd; power <= degrees-2; power += 2 {
		sum += term
		term *= cos * cos * float64(power+1) / float64(power+2)
	}
	if odd == 1 {
		return 2 / math.Pi * (angle + sin*sum)
	}
	return sin * sum
}

// Summary is a whole sweep, and its estimates.
type Summary struct {
	*Spec
	Records Records
	// Names has the sweep's metrics, and then the KPIs that any run has.
	Names []string
}

// Summarise takes the records of all runs.
func (s *Spec) Summarise(all Records) *Summary {
	sum, kpis := &Summary{Spec: s, Records: all}, map[string]bool{}
	for _, r := range all {
		for name := range r.Values {
			kpis[name] = true
		}
	}
	for _, m := range s.Metrics {
		sum.Names = append(sum.Names, m.Name)
		delete(kpis, m.Name)
	}
	sum.Names = append(sum.Names, slices.Sorted(maps.Keys(kpis))...)
	return sum
}

func (s *Summary) at(point int) Records {
	n := s.Seeds.Len()
	return s.Records[point*n:][:n]
}

// Passed counts the runs of a point that passed.
func (s *Summary) Passed(point int) (n int) {
	for _, r := range s.at(point) {
		if r.Passed {
			n++
		}
	}
	return n
}

// Estimate returns that of PassRate, or of one of Names, at a point.
func (s *Summary) Estimate(name string, point int) Estimate {
	if name == PassRate {
		return proportion(s.Passed(point), s.Seeds.Len())
	}
	var samples []float64
	for _, r := range s.at(point) {
		if v, ok := r.Values[name]; ok {
			samples = append(samples, v)
		}
	}
	return mean(samples)
}
