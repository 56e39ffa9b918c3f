package lte

import (
	"math"
	"slices"
)

// MaxMCS is the highest MCS index that names a transport block size.
const MaxMCS = 28

// TBS returns a transport block size in bits, or 0 outside the table.
//
// Sizes grow with both arguments, but for one entry: index 6 on one resource
// block is 328 bits, more than QPSK can carry in one transmission.
func TBS(iTBS, prbs int) int {
	if iTBS < 0 || iTBS >= len(blockBits) || prbs < 1 || prbs > MaxPRBs {
		return 0
	}
	return int(blockBits[iTBS][prbs-1])
}

// DownlinkMCS returns the bits per symbol and the TBS index of an MCS (TS 36.213,
// table 7.1.7.1-1), or 0 and -1 if there is no such MCS.
func DownlinkMCS(mcs int) (bits, iTBS int) { return modulation(mcs, 10, 17) }

// UplinkMCS is DownlinkMCS for the PUSCH (TS 36.213, table 8.6.1-1). A UE without
// 64QAM sends four bits a symbol where the table says six.
func UplinkMCS(mcs int) (bits, iTBS int) { return modulation(mcs, 11, 21) }

// modulation reads either table: each new modulation repeats one TBS index.
func modulation(mcs, first16QAM, first64QAM int) (bits, iTBS int) {
	switch {
	case mcs < 0 || mcs > MaxMCS:
		return 0, -1
	case mcs < first16QAM:
		return 2, mcs
	case mcs < first64QAM:
		return 4, mcs - 1
	}
	return 6, mcs - 2
}

// DownlinkBytes returns the size of a block on count resource blocks of s.
func (c *Cell) DownlinkBytes(s Subframe, mcs, count int) int {
	_, iTBS := DownlinkMCS(mcs)
	return TBS(iTBS, c.CountedBlocks(s, count)) / 8
}

// CountedBlocks returns the column of TBS for count resource blocks of s. A special
// subframe counts three quarters of them (TS 36.213, 7.1.7).
func (c *Cell) CountedBlocks(s Subframe, count int) int {
	if count > 1 && c.TDD.Special(s) {
		return count * 3 / 4
	}
	return count
}

// UplinkBytes returns the size of a PUSCH block on count resource blocks.
func UplinkBytes(mcs, count int) int {
	_, iTBS := UplinkMCS(mcs)
	return TBS(iTBS, count) / 8
}

// CommonSize returns the smallest block, in bytes, that holds a message under the
// SI-, P- or RA-RNTI. DCI format 1A then takes the size from column 2 or 3 of
// the table, whatever the allocation (TS 36.212, 5.3.3.1.3).
func CommonSize(bytes int) (iTBS, size int, ok bool) {
	i, _ := slices.BinarySearchFunc(commonSizes, bytes, func(c commonSize, bytes int) int { return c.bytes - bytes })
	if i == len(commonSizes) {
		return 0, 0, false
	}
	return commonSizes[i].iTBS, commonSizes[i].bytes, true
}

type commonSize struct{ bytes, iTBS int }

// commonSizes is in order of size, and then of index.
var commonSizes = func() (all []commonSize) {
	for i := range blockBits {
		all = append(all, commonSize{TBS(i, 2) / 8, i}, commonSize{TBS(i, 3) / 8, i})
	}
	slices.SortStableFunc(all, func(a, b commonSize) int { return a.bytes - b.bytes })
	return all
}()

// ValidUplinkCount reports whether a PUSCH can be that many resource blocks wide:
// a product of twos, threes and fives (TS 36.211, 5.3.3).
func ValidUplinkCount(count int) bool { return count >= 1 && count <= MaxPRBs && uplinkCounts[count] }

var uplinkCounts = func() (valid [MaxPRBs + 1]bool) {
	valid[1] = true
	for n := 2; n <= MaxPRBs; n++ {
		valid[n] = n%2 == 0 && valid[n/2] || n%3 == 0 && valid[n/3] || n%5 == 0 && valid[n/5]
	}
	return valid
}()

// BlocksDB returns the power of up to MaxPRBs resource blocks, relative to that of one.
func BlocksDB(count int) float64 { return blocksDB[count] }

var blocksDB = func() (db [MaxPRBs + 1]float64) {
	for n := range db {
		db[n] = 10 * math.Log10(float64(n))
	}
	return db
}()

// Subcarriers is the width of a resource block.
const Subcarriers = 12

// ControlSymbols returns the length of the control region of s. It is always the
// longest that every bandwidth allows (TS 36.211, table 6.7-1).
func ControlSymbols(s Subframe) int {
	if s.Number()%5 == 1 {
		return 2
	}
	return 3
}

// DownlinkREs returns the resource elements that b leaves to the PDSCH in s, with
// one antenna port and the normal cyclic prefix (TS 36.211, 6.3.5).
func (c *Cell) DownlinkREs(s Subframe, b Blocks) int {
	// Each of symbols 4, 7 and 11 has two reference signals per resource block.
	symbols, references := 14, 6
	if c.TDD.Special(s) {
		symbols, references = 10, 4
	}
	elements := b.Count * ((symbols-ControlSymbols(s))*Subcarriers - references)

	// The six central blocks also carry the SSS, the PSS and the PBCH. They are
	// counted in halves, because an odd bandwidth has its centre inside a block.
	halves := max(0, min(2*(b.First+b.Count), c.PRBs+6)-max(2*b.First, c.PRBs-6))
	switch s.Number() {
	case 0:
		elements -= halves * (5*Subcarriers - 2) / 2
	case 1, 5, 6:
		elements -= halves * Subcarriers / 2
	}
	return elements
}

// UplinkREs returns the resource elements of a PUSCH: all but two symbols of
// reference signal (TS 36.211, 5.5.2.1).
func UplinkREs(count int) int { return count * 12 * Subcarriers }

// MaxCQI is the best channel quality indicator.
const MaxCQI = 15

// cqiRates are the code rates of TS 36.213, table 7.2.3-1, times 1024.
var cqiRates = [MaxCQI + 1]float64{0, 78, 120, 193, 308, 449, 602, 378, 490, 616, 466, 567, 666, 772, 873, 948}

// CQIModulation returns the bits per symbol of a CQI, or 0 for "out of range".
func CQIModulation(cqi int) int {
	switch {
	case cqi < 1 || cqi > MaxCQI:
		return 0
	case cqi < 7:
		return 2
	case cqi < 10:
		return 4
	}
	return 6
}

// CQIEfficiency returns the information bits per resource element of a CQI.
func CQIEfficiency(cqi int) float64 {
	bits := CQIModulation(cqi)
	if bits == 0 {
		return 0
	}
	return float64(bits) * cqiRates[cqi] / 1024
}
