package errormodel

import "math"

// Passes reports whether a draw between 0 and 1 is at least the chance of failure.
// It mostly does without working that out.
func (c Curve) Passes(draw, sinrDB float64) bool {
	return c.surely(draw, sinrDB) || draw >= c.Failure(sinrDB)
}

// PassesRatio is Passes for an SINR that is not in dB. It mostly needs no logarithm.
func (c Curve) PassesRatio(draw, sinr float64) bool {
	// Each doubling is a little over 3 dB.
	return sinr >= 1 && c.surely(draw, 3*float64(math.Float64bits(sinr)>>52-1023)) || c.Passes(draw, DB(sinr))
}

// surely uses that the odds of failure are e^-x/9, and that e^x is at least 1 + x^3/6 for x from 0.
func (c Curve) surely(draw, sinrDB float64) bool {
	x := c.Slope * (sinrDB - c.ThresholdDB)
	return x >= 0 && draw*(9+x*x*x) >= 1
}

// Curves remembers the curves of the formats in use. The zero value is ready.
type Curves [1 << curvesBits]struct {
	format Format
	curve  Curve
}

const curvesBits = 9

// Of returns f.Curve().
func (all *Curves) Of(f Format) Curve {
	e := &all[uint64(f.Bits<<20+f.Elements<<3+f.Modulation)*0x9e3779b97f4a7c15>>(64-curvesBits)]
	if e.format != f {
		e.format, e.curve = f, f.Curve()
	}
	return e.curve
}
