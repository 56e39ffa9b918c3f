package downlink

import (
	"math"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/fft"
)

// SyncLength is the number of subcarriers of the PSS and the SSS.
const SyncLength = 62

var primary = func() (t [3][SyncLength]complex64) {
	for id, root := range [...]int{25, 29, 34} {
		for i := range SyncLength {
			n := i + i/31
			t[id][i] = fft.Phasor(-float64(root*n*(n+1)) / 126)
		}
	}
	return t
}()

// PSS returns a cell's primary synchronisation signal (TS 36.211, 6.11.1.1).
func PSS(pci int) [SyncLength]complex64 { return primary[pci%3] }

// mSequence returns, as ±1, the sequence whose next bit is the sum of those taps.
func mSequence(taps ...int) (s [31]float32) {
	x := [31]int{4: 1}
	for i := range x {
		if i >= 5 {
			for _, tap := range taps {
				x[i] ^= x[i-5+tap]
			}
		}
		s[i] = float32(1 - 2*x[i])
	}
	return s
}

var sTilde, cTilde, zTilde = mSequence(2, 0), mSequence(3, 0), mSequence(4, 2, 1, 0)

// SSS returns a cell's secondary synchronisation signal in half 0 or 1 of a frame
// (TS 36.211, 6.11.2.1).
func SSS(pci, half int) (d [SyncLength]float32) {
	group, id := pci/3, pci%3
	q := group / 30
	q = (group + q*(q+1)/2) / 30
	m := group + q*(q+1)/2
	even, odd := m%31, (m%31+m/31+1)%31
	if half == 1 {
		even, odd = odd, even
	}
	for n := range 31 {
		d[2*n] = sTilde[(n+even)%31] * cTilde[(n+id)%31]
		d[2*n+1] = sTilde[(n+odd)%31] * cTilde[(n+id+3)%31] * zTilde[(n+even%8)%31]
	}
	return d
}

// PilotSymbols has the symbols in which ports 0 and 1 send reference signals.
var PilotSymbols = [4]int{0, 4, 7, 11}

// PilotSpacing is the distance between a port's reference signals in one symbol.
const PilotSpacing = 6

// PilotOffset returns the lowest subcarrier of a port's reference signals in symbol
// l (TS 36.211, 6.10.1.2).
func PilotOffset(pci, port, l int) int { return (pci + 3*(port+l%7/4)) % PilotSpacing }

// Pilots writes the reference signals of symbol l, two for each resource block
// (TS 36.211, 6.10.1.1).
func Pilots(dst []complex64, pci int, s lte.Subframe, l int) {
	const a = 1 / math.Sqrt2
	points := [4]complex64{complex(a, a), complex(-a, a), complex(a, -a), complex(-a, -a)}
	slot := 2*s.Number() + l/7
	g := coding.NewGold(uint32((7*(slot+1)+l%7+1)*(2*pci+1)<<10 + 2*pci + 1))
	g.Skip(2*lte.MaxPRBs - len(dst))
	for i := 0; i < len(dst); i += 2 {
		c := g.Next(4)
		dst[i], dst[i+1] = points[c&3], points[c>>2&3]
	}
}
