package errormodel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestPassesIsTheComparisonWithFailure(t *testing.T) {
	for _, c := range []Curve{PBCH, PUCCH, UCI, PDCCH(1), PDCCH(8), Transport(1000, 3000, 4).Curve()} {
		for db := -30.0; db < 60; db += 0.05 {
			failure := c.Failure(db)
			for _, draw := range []float64{0, failure / 2, math.Nextafter(failure, 0), failure, 2 * failure, 1e-4, 0.1, 0.999} {
				if got := c.Passes(draw, db); got != (draw >= failure) {
					t.Fatalf("%+v at %g dB fails with %g, but a draw of %g gives %v", c, db, failure, draw, got)
				}
				if ratio := Ratio(db); c.PassesRatio(draw, ratio) != c.Passes(draw, DB(ratio)) {
					t.Fatalf("%+v with a draw of %g differs between %g dB and its ratio", c, draw, db)
				}
			}
		}
	}
}

func TestRememberedCurvesAreThoseOfTheirFormats(t *testing.T) {
	var curves Curves
	r := rand.New(rand.NewPCG(1, 2))
	for range 4 * len(curves) {
		f := Transport(1+r.IntN(30), 120*(1+r.IntN(6)), 2+2*r.IntN(3))
		f.Uplink = f.Modulation <= 4 && r.IntN(2) == 0
		if got := curves.Of(f); got != f.Curve() {
			t.Fatalf("%+v: got %+v, want %+v", f, got, f.Curve())
		}
	}
}
