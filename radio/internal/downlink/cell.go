// Package downlink sends and receives LTE's downlink, one subframe at a time
// (TS 36.211, clause 6, and TS 36.212, 5.3): TDD and FDD, the normal cyclic
// prefix, and one antenna port or two with transmit diversity.
//
// A reference signal has the power 1 on each port. So has every other resource
// element, summed over the ports: both PDSCH power ratios are 0 dB.
//
// A Transmitter or Receiver serves one goroutine at a time, and stops allocating
// once it has met each size of block.
package downlink

import (
	"fmt"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/ofdm"
)

// MaxPCI is the highest physical cell identity.
const MaxPCI = 503

// CentralPRBs is the width of the synchronisation signals and the PBCH.
const CentralPRBs = 6

// Cell is what shapes a downlink signal.
type Cell struct {
	PCI, PRBs int
	// Ports is 1 or 2.
	Ports int
	// FDD selects frame structure type 1, for which TDD and Special mean nothing.
	FDD bool
	TDD lte.TDD
	// Special is the special subframe configuration, 0 to 8.
	Special int
	// PHICHResource is 0 to 3, for an Ng of 1/6, 1/2, 1 and 2.
	PHICHResource int
	ExtendedPHICH bool
}

// CellOf returns the signal that a MAC assumes of its cell, on one port.
func CellOf(c lte.Cell) Cell {
	return Cell{PCI: c.PCI, PRBs: c.PRBs, Ports: 1, TDD: c.TDD, Special: lte.SpecialSubframePattern, PHICHResource: 2}
}

// pilotSlot has the symbols of the DwPTS (TS 36.211, table 4.2-1).
var pilotSlot = [...]int{3, 9, 10, 11, 12, 3, 9, 10, 11}

func (c Cell) check(size ofdm.Size) error {
	switch {
	case c.PCI < 0 || c.PCI > MaxPCI:
		return fmt.Errorf("PCI %d is not between 0 and %d", c.PCI, MaxPCI)
	case c.PRBs < CentralPRBs || c.PRBs > lte.MaxPRBs:
		return fmt.Errorf("a cell has %d to %d resource blocks, not %d", CentralPRBs, lte.MaxPRBs, c.PRBs)
	case c.Ports != 1 && c.Ports != 2:
		return fmt.Errorf("a cell has one or two antenna ports, not %d", c.Ports)
	case c.TDD > lte.MaxTDD || c.Special < 0 || c.Special >= len(pilotSlot):
		return fmt.Errorf("there is no TDD configuration %d with special subframe %d", c.TDD, c.Special)
	case c.PHICHResource < 0 || c.PHICHResource > 3:
		return fmt.Errorf("PHICH resource %d is not between 0 and 3", c.PHICHResource)
	}
	if _, ok := ofdm.SizeAt(size.RateHz()); !ok || !size.Holds(c.PRBs) {
		return fmt.Errorf("%d resource blocks do not fit %.0f samples a second: use %.0f",
			c.PRBs, size.RateHz(), ofdm.SizeFor(c.PRBs).RateHz())
	}
	return nil
}

// Symbols returns how many symbols of s are downlink.
func (c Cell) Symbols(s lte.Subframe) int {
	switch {
	case c.FDD:
	case c.TDD.Uplink(s):
		return 0
	case c.TDD.Special(s):
		return pilotSlot[c.Special]
	}
	return ofdm.Symbols
}

// SyncSymbols returns the symbols of s that carry the PSS and the SSS, or -1 for
// each that it lacks (TS 36.211, 6.11).
func (c Cell) SyncSymbols(s lte.Subframe) (pss, sss int) {
	switch n := s.Number() % 5; {
	case c.FDD && n == 0:
		return 6, 5
	case !c.FDD && n == 0:
		return -1, 13
	case !c.FDD && n == 1:
		return 2, -1
	}
	return -1, -1
}

func (c Cell) width() int { return lte.Subcarriers * c.PRBs }

// centre returns the lowest of the 72 central subcarriers.
func (c Cell) centre() int { return (c.PRBs - CentralPRBs) * lte.Subcarriers / 2 }

// MIBBytes is the size of a master information block.
const MIBBytes = 3

// bandwidths is dl-Bandwidth of TS 36.331.
var bandwidths = [...]int{6, 15, 25, 50, 75, 100}

// MIB is a master information block, with what its reception reveals.
type MIB struct {
	Data  [MIBBytes]byte
	Ports int
	// SFN is the whole number of the frame received last.
	SFN int
}

// Apply returns c with the bandwidth, ports and PHICH of the MIB. It reports false
// if the MIB names no bandwidth.
func (m MIB) Apply(c Cell) (Cell, bool) {
	first := int(m.Data[0])
	if first>>5 >= len(bandwidths) {
		return c, false
	}
	c.PRBs, c.Ports, c.ExtendedPHICH, c.PHICHResource = bandwidths[first>>5], m.Ports, first>>4&1 == 1, first>>2&3
	return c, true
}

// protect appends to a message of n bits its masked CRC, and returns both.
func protect(bits []byte, n int, mask uint16) []byte {
	coding.PutUint(bits[n:n+16], uint64(coding.CRC16.Bits(bits[:n])^uint32(mask)))
	return bits[:n+16]
}

// maskOf is the inverse of protect.
func maskOf(bits []byte) uint16 {
	n := len(bits) - 16
	return uint16(coding.CRC16.Bits(bits[:n])) ^ uint16(coding.Uint(bits[n:]))
}
