package errormodel

import "math"

// allocation has the curves measured on one number of resource elements, by rising
// size of block.
type allocation struct {
	elements int
	points   []point
}

type point struct {
	bits int
	Curve
}

// Curve returns the format's waterfall, interpolated between those measured.
func (f Format) Curve() Curve { return f.curveAt(float64(f.Bits) / float64(f.Elements)) }

// curveAt takes the bits per resource element apart from the format.
func (f Format) curveAt(efficiency float64) Curve {
	measured := downlink[f.Modulation]
	if f.Uplink {
		measured = uplink[f.Modulation]
	}
	i := 1
	for i < len(measured)-1 && measured[i].elements < f.Elements {
		i++
	}
	narrow, wide := measured[i-1], measured[i]
	share := math.Log(float64(f.Elements)/float64(narrow.elements)) / math.Log(float64(wide.elements)/float64(narrow.elements))
	c := between(narrow.gap(efficiency), wide.gap(efficiency), share)
	c.ThresholdDB += shannonDB(efficiency)
	return c
}

// gap returns a curve with its threshold relative to Shannon's bound. That varies
// little, so it interpolates well and holds beyond the measurements.
func (a allocation) gap(efficiency float64) Curve {
	i, bits := 1, efficiency*float64(a.elements)
	for i < len(a.points)-1 && float64(a.points[i].bits) < bits {
		i++
	}
	low, high := a.points[i-1], a.points[i]
	low.ThresholdDB -= shannonDB(float64(low.bits) / float64(a.elements))
	high.ThresholdDB -= shannonDB(float64(high.bits) / float64(a.elements))
	return between(low.Curve, high.Curve, (bits-float64(low.bits))/float64(high.bits-low.bits))
}

func between(a, b Curve, share float64) Curve {
	share = min(max(share, 0), 1)
	return Curve{a.ThresholdDB + share*(b.ThresholdDB-a.ThresholdDB), a.Slope + share*(b.Slope-a.Slope)}
}

func shannonDB(efficiency float64) float64 { return DB(math.Exp2(efficiency) - 1) }
