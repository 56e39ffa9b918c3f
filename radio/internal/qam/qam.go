// Package qam maps bits to QPSK, 16QAM and 64QAM symbols of mean power 1
// (TS 36.211, 7.1), and received symbols to soft bits. A modulation is named by its
// bits per symbol: 2, 4 or 6.
package qam

import (
	"encoding/binary"
	"math"

	"trunklab/radio/internal/coding"
)

// spacing is half the distance between neighbouring points.
var spacing = [7]float32{2: 1 / math.Sqrt2, 4: 0.31622776601683794, 6: 0.1543033499620919}

// points has each constellation, indexed with the first bit lowest.
var points = func() (t [7][64]complex64) {
	for modulation := 2; modulation <= 6; modulation += 2 {
		level := func(bits int) (v float32) {
			for i := modulation/2 - 1; i >= 0; i-- {
				v = float32(1-2*(bits>>(2*i)&1)) * (float32(int(1)<<(modulation/2-1-i)) - v)
			}
			return v * spacing[modulation]
		}
		for bits := range t[modulation] {
			t[modulation][bits] = complex(level(bits), level(bits>>1))
		}
	}
	return t
}()

// Map fills symbols from modulation bits each.
func Map(symbols []complex64, bits []byte, modulation int) {
	table := &points[modulation]
	i := 0
	// The product gathers eight bits into one byte. The table ignores the surplus.
	for at := 0; i < len(symbols) && at+8 <= len(bits); i, at = i+1, at+modulation {
		symbols[i] = table[binary.LittleEndian.Uint64(bits[at:at+8])*0x0102040810204080>>56&63]
	}
	for ; i < len(symbols); i++ {
		index := 0
		for j, b := range bits[i*modulation:][:modulation] {
			index |= int(b) << j
		}
		symbols[i] = table[index]
	}
}

// Demap writes modulation soft bits for each equalised symbol. sinr has each
// symbol's ratio of signal to noise, not in decibels; 0 erases the symbol.
func Demap(soft []int16, symbols []complex64, sinr []float32, modulation int) {
	demap(soft[:modulation*len(symbols)], symbols, sinr[:len(symbols)], modulation)
}

// slope is the soft value of a unit distance from a decision boundary at an SINR of 1.
func slope(modulation int) float32 { return 4 * coding.SoftUnit * spacing[modulation] }

// outerBoundary is where a symbol's second pair of bits changes.
func outerBoundary(modulation int) float32 {
	return float32(spacing[modulation] * float32(int(1)<<(modulation/2-1)))
}

// demapGo measures each bit's distance from its nearest decision boundary.
func demapGo(soft []int16, symbols []complex64, sinr []float32, modulation int) {
	first, unit := outerBoundary(modulation), slope(modulation)
	for i, s := range symbols {
		x, y, weight, boundary := real(s), imag(s), sinr[i]*unit, first
		for j := i * modulation; j < (i+1)*modulation; j += 2 {
			soft[j], soft[j+1] = quantise(x*weight), quantise(y*weight)
			x, y, boundary = boundary-abs(x), boundary-abs(y), boundary/2
		}
	}
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// quantise rounds to the nearest soft value, ties to even. NaN becomes the lowest.
func quantise(x float32) int16 {
	if x > coding.SoftLimit {
		return coding.SoftLimit
	}
	if x > -coding.SoftLimit {
		// At this magnitude a float32 has no fraction, and its low bits are the integer.
		return int16(math.Float32bits(float32(x) + 3<<22))
	}
	return -coding.SoftLimit
}
