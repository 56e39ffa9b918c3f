// Package uplink is the TD-LTE uplink of TS 36.211 and 36.212: the PUSCH with its
// control information, PUCCH formats 1, 1a and 1b, and preamble format 0.
//
// It keeps to what trunklab's cells announce: the normal cyclic prefix, no hopping of
// frequency, group or sequence, no cyclic shift of the PUSCH's reference signal,
// deltaPUCCH-Shift 1, and no resources for PUCCH format 2 or sounding.
//
// A transmitter gives each resource element the power 1. Transmitters and receivers
// keep their working memory, and serve one goroutine at a time.
package uplink

import (
	"math"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
)

const (
	groups      = 30
	slots       = 20
	slotSymbols = ofdm.Symbols / 2
	// pilotSymbol is the place in each slot of the PUSCH's reference signal.
	pilotSymbol = 3
)

// twelfths are the cyclic shifts' steps: the twelve roots of unity.
var twelfths = func() (w [lte.Subcarriers]complex64) {
	for i := range w {
		w[i] = fft.Phasor(float64(i) / lte.Subcarriers)
	}
	return w
}()

// carrier is what the two ends of a cell's uplink have in common.
type carrier struct {
	pci, prbs int
	size      ofdm.Size
	modem     *ofdm.Modem
	grid      ofdm.Grid
	// sharedShift is n_PN of each slot (TS 36.211, 5.5.2.1.1), and controlShift
	// n_cs^cell of each symbol (5.4), both modulo 12.
	sharedShift  [slots]int
	controlShift [slots][slotSymbols]int
	// widths is indexed by resource blocks, and filled as they are first used.
	widths [lte.MaxPRBs + 1]*width
}

// width is what a PUSCH of some number of resource blocks needs.
type width struct {
	precoder *fft.Plan
	base     []complex64
}

func newCarrier(pci, prbs int, size ofdm.Size) carrier {
	c := carrier{pci: pci, prbs: prbs, size: size, modem: ofdm.NewUplink(size, prbs), grid: ofdm.NewGrid(prbs)}
	shared, control := coding.NewGold(uint32(pci/groups<<5+pci%groups)), coding.NewGold(uint32(pci))
	for slot := range slots {
		c.sharedShift[slot] = int(shared.Next(8)) % lte.Subcarriers
		shared.Skip(8 * (slotSymbols - 1))
		for l := range slotSymbols {
			c.controlShift[slot][l] = int(control.Next(8)) % lte.Subcarriers
		}
	}
	return c
}

func (c *carrier) width(blocks int) *width {
	if c.widths[blocks] == nil {
		c.widths[blocks] = &width{fft.New(blocks * lte.Subcarriers), baseSequence(c.pci%groups, blocks)}
	}
	return c.widths[blocks]
}

// row returns the resource elements of some blocks in symbol l.
func (c *carrier) row(l int, b lte.Blocks) []complex64 {
	return c.grid.Symbol(l)[b.First*lte.Subcarriers:][:b.Count*lte.Subcarriers]
}

// baseSequence returns a group's first sequence of that many resource blocks (5.5.1).
func baseSequence(group, blocks int) []complex64 {
	r := make([]complex64, blocks*lte.Subcarriers)
	if blocks <= 2 {
		phases := phases12[group][:]
		if blocks == 2 {
			phases = phases24[group][:]
		}
		for n, p := range phases {
			r[n] = fft.Phasor(float64(p) / 8)
		}
		return r
	}
	length := len(r) - 1
	for !prime(length) {
		length--
	}
	root := int(math.Floor(float64(length*(group+1))/31 + 0.5))
	for n := range r {
		r[n] = zadoffChu(root, n%length, length)
	}
	return r
}

func zadoffChu(root, n, length int) complex64 {
	return fft.Phasor(-float64(n*(n+1)/2%length*root%length) / float64(length))
}

func prime(n int) bool {
	for d := 2; d*d <= n; d++ {
		if n%d == 0 {
			return false
		}
	}
	return true
}

// pilot writes the PUSCH's reference signal of a slot.
func (c *carrier) pilot(dst []complex64, slot int) {
	shift := c.sharedShift[slot]
	for n, r := range c.width(len(dst) / lte.Subcarriers).base {
		dst[n] = fft.Mul(r, twelfths[n*shift%lte.Subcarriers])
	}
}

// Transmitter is a UE's end.
type Transmitter struct {
	carrier
	encoder coding.Encoder
	cqi     cqiCoder
	// rows has the coded bits as multiplexed, and columns as interleaved.
	rows, columns []byte
	access        *access
}

// NewTransmitter returns a transmitter for a cell. The size must hold its resource blocks.
func NewTransmitter(pci, prbs int, size ofdm.Size) *Transmitter {
	return &Transmitter{carrier: newCarrier(pci, prbs, size)}
}

// Receiver is a cell's end.
type Receiver struct {
	carrier
	// number is that of the subframe loaded.
	number  int
	decoder coding.Decoder
	cqi     cqiCoder
	channel estimate
	// symbols has the latest PUSCH, equalised, and sinr their quality.
	symbols       []complex64
	sinr          []float32
	rows, columns []int16
	access        *access
}

// NewReceiver is like NewTransmitter.
func NewReceiver(pci, prbs int, size ofdm.Size) *Receiver {
	return &Receiver{carrier: newCarrier(pci, prbs, size)}
}

// Load takes the samples of the subframe with that number, for PUSCH and PUCCH.
func (r *Receiver) Load(samples []complex64, number int) {
	r.number = number
	r.modem.Demodulate(r.grid, samples)
}
