package errormodel

import (
	"math"
	"slices"
	"testing"

	"trunklab/internal/lte"
)

func TestTenPercentAtSwitchingPoints(t *testing.T) {
	for cqi := 1; cqi <= lte.MaxCQI; cqi++ {
		const elements = 10 * 126
		f := Format{int(lte.CQIEfficiency(cqi) * elements), elements, lte.CQIModulation(cqi), false}
		at := switchingDB[cqi]
		if p := f.Curve().Failure(at); p < 0.09 || p > 0.11 || !f.Decodable(1) {
			t.Errorf("CQI %d fails %.3f of the time at %v dB", cqi, p, at)
		}
		if CQI(at) != cqi || CQI(at-0.01) != cqi-1 {
			t.Errorf("%v dB is not where CQI %d begins", at, cqi)
		}
	}
}

func TestCurvesAreMonotonicAndAboveShannon(t *testing.T) {
	const elements = 1000
	for modulation := 2; modulation <= 6; modulation += 2 {
		last := math.Inf(-1)
		for bits := 40; bits <= 930*modulation; bits += 10 {
			c := Format{bits, elements, modulation, false}.Curve()
			if c.ThresholdDB <= last || c.ThresholdDB < shannonDB(float64(bits)/elements)+1 {
				t.Fatalf("%d bits at %d a symbol need %.2f dB, and fewer needed %.2f", bits, modulation, c.ThresholdDB, last)
			}
			last = c.ThresholdDB
			for db := -30.0; db < 50; db++ {
				if c.Failure(db+1) > c.Failure(db) {
					t.Fatalf("%+v rises at %v dB", c, db)
				}
			}
			if c.Failure(math.Inf(-1)) != 1 || c.Failure(50) != 0 {
				t.Fatalf("%+v does not run from 1 to 0", c)
			}
		}
	}
}

func TestEffectiveSINR(t *testing.T) {
	for _, flat := range []float64{0.01, 1, 300, 1e6} {
		if got := Effective(slices.Repeat([]float64{flat}, lte.MaxPRBs), 6); math.Abs(got/flat-1) > 1e-9 {
			t.Errorf("a flat %v gives %v", flat, got)
		}
	}
	half := Effective([]float64{0, 1e9}, 2)
	weak, strong := Format{1400, 1000, 2, false}.Curve(), Format{500, 1000, 2, false}.Curve()
	if weak.Failure(DB(half)) < 0.99 || strong.Failure(DB(half)) > 0.01 {
		t.Errorf("half a block jammed gives %.1f dB: rate 0.7 must fail and rate 0.25 must not", DB(half))
	}
}

func TestCombining(t *testing.T) {
	f := Transport(100, 1000, 2)
	c, one, other := f.Curve(), []byte{1}, []byte{2}
	half := Ratio(c.ThresholdDB) / 2
	var s Soft
	got := []float64{s.Add(one, f, c, half), s.Add(one, f, c, half), s.Add(other, f, c, half)}
	if got[0] < 0.99 || math.Abs(got[1]-0.1) > 0.05 || got[2] != got[0] {
		t.Errorf("a block, its repetition and another block fail with %v", got)
	}
	f, s = Transport(41, 144, 2), Soft{}
	if first, second := s.Add(one, f, f.Curve(), 1e6), s.Add(one, f, f.Curve(), 1e6); first != 1 || second > 1e-6 {
		t.Errorf("a code rate above 1 fails with %v, then %v", first, second)
	}
}
