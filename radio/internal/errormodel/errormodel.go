// Package errormodel turns a signal to interference and noise ratio into the
// chance that a receiver fails, on a channel without fading. 3GPP specifies no
// such curves: all are project-defined.
package errormodel

import (
	"math"

	"trunklab/internal/lte"
)

// DB converts a ratio of powers to decibels.
func DB(ratio float64) float64 { return 10 / math.Ln10 * math.Log(ratio) }

// Ratio is the inverse of DB.
func Ratio(db float64) float64 { return math.Exp(db * (math.Ln10 / 10)) }

// Noise returns a receiver's noise in milliwatts: kT at 290 K over one 15 kHz
// subcarrier, and its noise figure.
func Noise(figureDB float64) float64 {
	const thermalDBm = -173.98 + 41.76
	return Ratio(thermalDBm + figureDB)
}

// Curve is a logistic waterfall.
type Curve struct {
	// ThresholdDB is the SINR at which one attempt in ten fails.
	ThresholdDB float64
	// Slope is by how many factors of e the odds of failure fall per dB.
	Slope float64
}

// Failure returns the chance of failure at an SINR.
func (c Curve) Failure(sinrDB float64) float64 {
	x := c.Slope * (sinrDB - c.ThresholdDB)
	if x > 25 {
		return 0
	}
	return 1 / (1 + 9*math.Exp(x))
}

// switchingDB has the SINRs commonly taken for 10 % block errors at each CQI.
var switchingDB = [lte.MaxCQI + 1]float64{
	1: -6.7, -4.7, -2.3, 0.2, 2.4, 4.3, 5.9, 8.1, 10.3, 11.7, 14.1, 16.3, 18.7, 21.0, 22.7,
}

// CQI returns the highest CQI with at most 10 % block errors (TS 36.213, 7.2.3).
func CQI(sinrDB float64) int {
	cqi := 0
	for cqi < lte.MaxCQI && sinrDB >= switchingDB[cqi+1] {
		cqi++
	}
	return cqi
}

// Format is how a block is coded.
type Format struct {
	// Bits counts the CRC too.
	Bits int
	// Elements is the number of resource elements, and Modulation the bits in each.
	Elements, Modulation int
}

// Transport returns the format of a transport block of that many bytes.
func Transport(bytes, elements, modulation int) Format {
	const crcBits = 24
	return Format{8*bytes + crcBits, elements, modulation}
}

// Decodable reports whether that many transmissions bring the code rate down to
// 0.93, above which a receiver does not try (TS 36.213, 7.1.7).
func (f Format) Decodable(transmissions int) bool {
	return float64(f.Bits) <= 0.93*float64(transmissions*f.Elements*f.Modulation)
}

// Curve returns the format's waterfall, which is steeper for a longer block.
func (f Format) Curve() Curve {
	return Curve{
		ThresholdDB: threshold(float64(f.Bits)/float64(f.Elements), f.Modulation),
		Slope:       min(1.2+math.Sqrt(float64(f.Bits))/10, 8),
	}
}

// threshold interpolates between the CQIs of one modulation. Below them it keeps
// its distance from Shannon's bound. Above them, where the modulation saturates,
// it goes on in a straight line.
func threshold(efficiency float64, modulation int) float64 {
	cqi := 1
	for cqi < lte.MaxCQI && lte.CQIModulation(cqi) < modulation {
		cqi++
	}
	if first := lte.CQIEfficiency(cqi); efficiency <= first {
		return switchingDB[cqi] + shannonDB(efficiency) - shannonDB(first)
	}
	for lte.CQIModulation(cqi+2) == modulation && efficiency > lte.CQIEfficiency(cqi+1) {
		cqi++
	}
	low, high := lte.CQIEfficiency(cqi), lte.CQIEfficiency(cqi+1)
	return switchingDB[cqi] + (switchingDB[cqi+1]-switchingDB[cqi])*(efficiency-low)/(high-low)
}

func shannonDB(efficiency float64) float64 { return DB(math.Exp2(efficiency) - 1) }

// The channels whose coding is fixed.
var (
	// PBCH is one frame's share of a MIB with its CRC (TS 36.211, 6.6).
	PBCH = Format{Bits: 40, Elements: 240, Modulation: 2}.Curve()
	// PUCCH is the detection of format 1 or 1a.
	PUCCH = Curve{ThresholdDB: -10, Slope: 1.3}
	// UCI is control information among the symbols of a PUSCH.
	UCI = Curve{ThresholdDB: -7, Slope: 1.3}
	// PRACH is the detection of a format 0 preamble.
	PRACH = Curve{ThresholdDB: -16, Slope: 1.3}
)

// CCEElements is the size of a control channel element.
const CCEElements = 36

var pdcch = func() (curves [9]Curve) {
	for level := 1; level < len(curves); level *= 2 {
		curves[level] = Format{Bits: 47, Elements: level * CCEElements, Modulation: 2}.Curve()
	}
	return curves
}()

// PDCCH returns the curve of DCI format 0 or 1A at an aggregation level (TS 36.211, 6.8.1).
func PDCCH(level int) Curve { return pdcch[level] }

// PHICHError returns the chance that an indicator, one BPSK bit on twelve
// resource elements (TS 36.211, 6.9), is read as its opposite.
func PHICHError(sinr float64) float64 { return math.Erfc(math.Sqrt(12*sinr)) / 2 }
