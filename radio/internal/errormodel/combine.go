package errormodel

import (
	"bytes"
	"math"
)

// Effective reduces the SINRs of a block's resource blocks to the one that has
// their mean capacity.
//
// A resource block counts for no more than its modulation can carry, so clean
// blocks make up for jammed ones only as far as the code allows.
func Effective(sinrs []float64, modulation int) float64 {
	ceiling, worst := saturation[modulation/2], math.Inf(1)
	// The product stands in for a sum of logarithms. It cannot overflow: 110
	// factors of at most 159 stay below 1e243.
	product := 1.0
	for _, s := range sinrs {
		worst = min(worst, s)
		product *= 1 + min(s, ceiling)
	}
	if worst >= ceiling || len(sinrs) == 1 {
		return worst
	}
	return max(worst, math.Exp(math.Log(product)/float64(len(sinrs)))-1)
}

// saturation has the SINRs past which QPSK, 16QAM and 64QAM gain nothing more:
// 9, 16 and 22 dB, just above their thresholds at a code rate of 1.
var saturation = [...]float64{1: 8, 40, 158}

// Soft is the soft buffer of a HARQ process. Retransmissions bring new parity bits,
// so together they count as one block of a lower code rate, at the SINR that has
// their mean capacity. The zero value is empty.
type Soft struct {
	data             []byte
	copies, elements int
	// capacity is summed over the elements, in nats.
	capacity float64
}

// Add takes a transmission of data, whose format has the curve c. It returns the
// chance that the block still cannot be decoded. What the buffer held of another
// block is dropped.
func (s *Soft) Add(data []byte, f Format, c Curve, sinr float64) float64 {
	if !bytes.Equal(s.data, data) {
		*s = Soft{data: data}
	}
	s.copies++
	s.elements += f.Elements
	s.capacity += float64(f.Elements) * math.Log1p(min(sinr, saturation[f.Modulation/2]))
	if !f.Decodable(s.copies) {
		return 1
	}
	if s.copies > 1 {
		c, sinr = f.curveAt(float64(f.Bits)/float64(s.elements)), math.Expm1(s.capacity/float64(s.elements))
	}
	return c.Failure(DB(sinr))
}
