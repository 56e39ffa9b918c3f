package errormodel

// Passes reports whether a draw between 0 and 1 is at least the chance of failure.
// It mostly does without working that out.
func (c Curve) Passes(draw, sinrDB float64) bool {
	// The odds of failure are e^-x/9, and e^x is at least 1 + x^3/6 for x from 0.
	if x := c.Slope * (sinrDB - c.ThresholdDB); x >= 0 && draw*(9+x*x*x) >= 1 {
		return true
	}
	return draw >= c.Failure(sinrDB)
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
