// Package errormodel turns a signal to interference and noise ratio into the
// chance that a receiver fails, on a channel without fading. 3GPP specifies no
// such curves: these are measured on the project's own physical layer.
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

// switchingDB has the threshold of each CQI, for a block on ten resource blocks.
var switchingDB = func() (db [lte.MaxCQI + 1]float64) {
	const elements = 1260
	for cqi := 1; cqi <= lte.MaxCQI; cqi++ {
		f := Format{Bits: int(lte.CQIEfficiency(cqi) * elements), Elements: elements, Modulation: lte.CQIModulation(cqi)}
		db[cqi] = f.Curve().ThresholdDB
	}
	return db
}()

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
	// Uplink is set for the PUSCH, whose channel is known only from its own blocks.
	Uplink bool
}

// Transport returns the format of a transport block of that many bytes.
func Transport(bytes, elements, modulation int) Format {
	const crcBits = 24
	return Format{Bits: 8*bytes + crcBits, Elements: elements, Modulation: modulation}
}

// UplinkTransport is Transport for a PUSCH on that many resource blocks.
func UplinkTransport(bytes, prbs, modulation int) Format {
	f := Transport(bytes, lte.UplinkREs(prbs), modulation)
	f.Uplink = true
	return f
}

// Decodable reports whether that many transmissions bring the code rate down to
// 0.93, above which a receiver does not try (TS 36.213, 7.1.7).
func (f Format) Decodable(transmissions int) bool {
	return float64(f.Bits) <= 0.93*float64(transmissions*f.Elements*f.Modulation)
}

// The channels whose coding is fixed.
var (
	// PBCH is one frame's share of a MIB with its CRC (TS 36.211, 6.6).
	PBCH = measuredPBCH
	// PUCCH is the detection of format 1 or 1a.
	PUCCH = measuredPUCCH
	// UCI is control information among the symbols of a PUSCH. It alone is not measured.
	UCI = Curve{ThresholdDB: -7, Slope: 1.3}
	// PRACH is the detection of a format 0 preamble.
	PRACH = measuredPRACH
)

// CCEElements is the size of a control channel element.
const CCEElements = 36

// PDCCH returns the curve of DCI format 0 or 1A at an aggregation level (TS 36.211, 6.8.1).
func PDCCH(level int) Curve { return measuredPDCCH[level] }

// phichGain puts 10 % errors where they were measured. With a known channel it would be 12.
var phichGain = math.Pow(math.Erfcinv(0.2), 2) / Ratio(measuredPHICH)

// PHICHError returns the chance that an indicator, one BPSK bit on twelve
// resource elements (TS 36.211, 6.9), is read as its opposite.
func PHICHError(sinr float64) float64 { return math.Erfc(math.Sqrt(phichGain*sinr)) / 2 }
