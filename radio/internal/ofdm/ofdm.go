// Package ofdm turns a subframe's resource grid into baseband samples and back,
// with the normal cyclic prefix (TS 36.211, 5.6 and 6.12).
//
// Both directions preserve energy: white noise of power N in each sample has the
// power N in each resource element.
package ofdm

import (
	"math"

	"trunklab/internal/lte"
	"trunklab/radio/internal/fft"
)

// Symbols is the number of symbols in a subframe.
const Symbols = 14

// SpacingHz is the distance between subcarriers.
const SpacingHz = 15000

// Grid has the resource elements of a subframe, symbol after symbol, each from its
// lowest subcarrier. The downlink's unused centre is not among them.
type Grid []complex64

// NewGrid returns an empty grid.
func NewGrid(prbs int) Grid { return make(Grid, Symbols*lte.Subcarriers*prbs) }

// Symbol returns the subcarriers of symbol l, 0 to 13.
func (g Grid) Symbol(l int) []complex64 {
	width := len(g) / Symbols
	return g[l*width:][:width]
}

// Size is the length of the Fourier transform, which sets the sample rate.
type Size int

// SizeFor returns the usual size for a bandwidth: 128, 256, 512, 1024, 1536 or 2048.
func SizeFor(prbs int) Size {
	for _, size := range [...]Size{128, 256, 512, 1024, 1536} {
		if 4*lte.Subcarriers*prbs <= 3*int(size) {
			return size
		}
	}
	return 2048
}

// SizeAt returns the size at a sample rate. It reports false unless the rate is
// 1.92 MHz times a product of twos, threes and fives, up to 122.88 MHz.
func SizeAt(rateHz float64) (Size, bool) {
	if !(rateHz > 0 && rateHz <= 8192*SpacingHz) {
		return 0, false
	}
	size := Size(math.Round(rateHz / SpacingHz))
	return size, math.Abs(size.RateHz()-rateHz) < 1 && size%128 == 0 && fft.Supported(int(size))
}

// RateHz returns the sample rate.
func (n Size) RateHz() float64 { return float64(n) * SpacingHz }

// Subframe returns the samples in a subframe.
func (n Size) Subframe() int { return 15 * int(n) }

// Holds reports whether that many resource blocks fit below the sample rate.
func (n Size) Holds(prbs int) bool { return lte.Subcarriers*prbs < int(n) }

// Prefix returns the length of the cyclic prefix of symbol l.
func (n Size) Prefix(l int) int {
	if l%7 == 0 {
		return int(n) * 10 / 128
	}
	return int(n) * 9 / 128
}

// Start returns the sample at which the prefix of symbol l, 0 to 14, begins.
func (n Size) Start(l int) int { return (137*l + (l+6)/7) * int(n) / 128 }

// Modem converts for one bandwidth and direction. It serves one goroutine at a time.
type Modem struct {
	size Size
	// half is the number of subcarriers on each side of the centre, and gap is 1
	// if the centre is left out.
	half, gap int
	plan      *fft.Plan
	bins      []complex64
	// early is how far into the prefix the receiver's window starts, so that a path
	// that comes before the expected time does no harm. restore undoes the phase
	// slope that results, and scales.
	early   int
	restore []complex64
	// up and down shift the uplink by half a subcarrier.
	up, down []complex64
}

// NewDownlink returns a modem for OFDM. The size must hold the resource blocks.
func NewDownlink(size Size, prbs int) *Modem { return newModem(size, prbs, 1) }

// NewUplink returns a modem for SC-FDMA, without the PUSCH's transform precoding.
func NewUplink(size Size, prbs int) *Modem {
	m := newModem(size, prbs, 0)
	for i := range int(size) {
		m.up = append(m.up, fft.Phasor(float64(i)/float64(2*size)))
		m.down = append(m.down, fft.Phasor(float64(m.early-i)/float64(2*size)))
	}
	return m
}

func newModem(size Size, prbs, gap int) *Modem {
	m := &Modem{
		size: size, half: lte.Subcarriers * prbs / 2, gap: gap, early: int(size) / 64,
		plan: fft.New(int(size)), bins: make([]complex64, size),
	}
	for k := -m.half; k < m.half+gap; k++ {
		if k != 0 || gap == 0 {
			m.restore = append(m.restore, fft.Scale(fft.Phasor(float64(k*m.early)/float64(size)), m.scale()))
		}
	}
	return m
}

func (m *Modem) scale() float32 { return float32(1 / math.Sqrt(float64(m.size))) }

// Modulate writes the samples of a subframe.
func (m *Modem) Modulate(samples []complex64, grid Grid) {
	for l := range Symbols {
		m.ModulateSymbol(samples, grid.Symbol(l), l)
	}
}

// ModulateSymbol writes symbol l, with its prefix, at its place in a subframe's samples.
func (m *Modem) ModulateSymbol(samples, subcarriers []complex64, l int) {
	n, prefix := int(m.size), m.size.Prefix(l)
	out := samples[m.size.Start(l):][:prefix+n]
	if silent(subcarriers) {
		clear(out)
		return
	}
	m.bins[0] = 0
	clear(m.bins[m.half : n-m.half])
	fft.Gain(m.bins[n-m.half:], subcarriers, complex(m.scale(), 0))
	fft.Gain(m.bins[m.gap:][:m.half], subcarriers[m.half:], complex(m.scale(), 0))
	m.plan.Inverse(out[prefix:], m.bins)
	if m.up == nil {
		copy(out, out[n:])
		return
	}
	// Half a subcarrier makes half a turn in a symbol, so the prefix is negated.
	fft.Multiply(out[prefix:], out[prefix:], m.up)
	fft.Gain(out[:prefix], out[n:], -1)
}

func silent(subcarriers []complex64) bool {
	for _, v := range subcarriers {
		if v != 0 {
			return false
		}
	}
	return true
}

// Demodulate is the inverse of Modulate. A signal may come up to 1 µs early or
// 3.6 µs late without interference between its symbols.
func (m *Modem) Demodulate(grid Grid, samples []complex64) {
	for l := range Symbols {
		m.DemodulateSymbol(grid.Symbol(l), samples, l)
	}
}

// DemodulateSymbol is the inverse of ModulateSymbol.
func (m *Modem) DemodulateSymbol(subcarriers, samples []complex64, l int) {
	n := int(m.size)
	window := samples[m.size.Start(l)+m.size.Prefix(l)-m.early:][:n]
	if m.down != nil {
		fft.Multiply(m.bins, window, m.down)
		window = m.bins
	}
	m.plan.Forward(m.bins, window)
	fft.Multiply(subcarriers[:m.half], m.bins[n-m.half:], m.restore)
	fft.Multiply(subcarriers[m.half:2*m.half], m.bins[m.gap:], m.restore[m.half:])
}
