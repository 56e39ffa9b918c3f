package downlink

import (
	"math/bits"
	"slices"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
)

// Format is a kind of downlink control information.
type Format uint8

// The formats of TS 36.212, 5.3.3.1, that B-TrunC uses.
const (
	Format0 Format = iota
	Format1A
	Format1C
)

func (f Format) String() string { return [...]string{"0", "1A", "1C"}[f] }

// DCI has the fields of downlink control information as they are sent. A format
// ignores those that it lacks.
type DCI struct {
	Format Format
	// Distributed is format 1A's flag for distributed blocks, and format 0's for hopping.
	Distributed bool
	// SecondGap is format 1C's choice of gap.
	SecondGap bool
	RIV       int
	// MCS is the TBS index under a common RNTI.
	MCS         int
	Process, RV int
	NDI         bool
	// TPC, under a common RNTI, picks column 2 or 3 of the TBS table with its low bit.
	TPC int
	// DAI is sent in TDD only. In format 0 of configuration 0 it is the UL index.
	DAI int
	// Shift is the cyclic shift of the PUSCH's reference signal.
	Shift      int
	CQIRequest bool
}

// maxDCIBits is room for every format with its CRC.
const maxDCIBits = 48

func rivBits(blocks int) int { return bits.Len(uint(blocks*(blocks+1)/2 - 1)) }

// step is the unit of format 1C's allocations (TS 36.213, table 7.1.6.3-1).
func (c Cell) step() int {
	if c.PRBs < 50 {
		return 2
	}
	return 4
}

// DCIBits returns the size of a format without its CRC.
func (c Cell) DCIBits(f Format) int {
	if f == Format1C {
		return c.step()/4 + rivBits(c.virtualBlocks(1)/c.step()) + 5
	}
	// Format 0 is padded to the size of 1A, and both avoid the sizes of table 5.3.3.1.2-1.
	n := 15 + rivBits(c.PRBs)
	if !c.FDD {
		n += 3
	}
	if slices.Contains([]int{12, 14, 16, 20, 24, 26, 32, 40, 44, 56}, n) {
		n++
	}
	return n
}

// cursor reads or writes fields, so that one description serves both directions.
type cursor struct {
	bits            []byte
	write, overflow bool
}

func (c *cursor) number(v *int, width int) {
	if c.write {
		coding.PutUint(c.bits[:width], uint64(*v))
		c.overflow = c.overflow || *v>>width != 0
	} else {
		*v = int(coding.Uint(c.bits[:width]))
	}
	c.bits = c.bits[width:]
}

func (c *cursor) flag(v *bool) {
	n := 0
	if *v {
		n = 1
	}
	c.number(&n, 1)
	*v = n == 1
}

func (c Cell) walk(at *cursor, d *DCI) {
	if d.Format == Format1C {
		if c.PRBs >= 50 {
			at.flag(&d.SecondGap)
		}
		at.number(&d.RIV, len(at.bits)-5)
		at.number(&d.MCS, 5)
		return
	}
	process := 4
	if c.FDD {
		process = 3
	}
	format := int(d.Format)
	at.number(&format, 1)
	d.Format = Format(format)
	at.flag(&d.Distributed)
	at.number(&d.RIV, rivBits(c.PRBs))
	at.number(&d.MCS, 5)
	if d.Format == Format1A {
		at.number(&d.Process, process)
		at.flag(&d.NDI)
		at.number(&d.RV, 2)
		at.number(&d.TPC, 2)
		if !c.FDD {
			at.number(&d.DAI, 2)
		}
		return
	}
	at.flag(&d.NDI)
	at.number(&d.TPC, 2)
	at.number(&d.Shift, 3)
	if !c.FDD {
		at.number(&d.DAI, 2)
	}
	at.flag(&d.CQIRequest)
}

// pack reports false if a field does not fit.
func (c Cell) pack(bits []byte, d DCI) bool {
	clear(bits)
	at := cursor{bits: bits, write: true}
	c.walk(&at, &d)
	return !at.overflow
}

// unpack reports false if the padding is not zero.
func (c Cell) unpack(bits []byte, f Format) (DCI, bool) {
	d, at := DCI{Format: f}, cursor{bits: bits}
	c.walk(&at, &d)
	return d, coding.Uint(at.bits) == 0
}

// compactBits is TS 36.213, table 7.1.7.2.3-1.
var compactBits = [32]int{
	40, 56, 72, 120, 136, 144, 176, 208, 224, 256, 280, 296, 328, 336, 392, 488,
	552, 600, 632, 696, 776, 840, 904, 1000, 1064, 1128, 1224, 1288, 1384, 1480, 1608, 1736,
}

// Assigned returns the transmission that format 1A or 1C announces in s, and the
// size of its block (TS 36.213, 7.1.6.3 and 7.1.7). common says that the RNTI is an
// SI-, P-, RA- or TP-RNTI. The size is 0 for MCS 29 to 31, which keep that of the
// first transmission. It reports false for fields that name no transmission.
func (c Cell) Assigned(s lte.Subframe, rnti lte.RNTI, d DCI, common bool) (t Shared, bytes int, ok bool) {
	t = Shared{RNTI: rnti, Modulation: 2, RV: d.RV}
	t.Blocks, t.Gap, ok = c.allocation(d, common)
	switch {
	case !ok || d.MCS < 0 || d.MCS >= len(compactBits):
		return t, 0, false
	case d.Format == Format1C:
		bytes = compactBits[d.MCS] / 8
	case common:
		bytes = lte.TBS(d.MCS, 2+d.TPC&1) / 8
		ok = bytes > 0
	case d.MCS > lte.MaxMCS:
		t.Modulation = 2 * (d.MCS - lte.MaxMCS)
	default:
		var index int
		t.Modulation, index = lte.DownlinkMCS(d.MCS)
		count := t.Blocks.Count
		if c.Symbols(s) < 14 {
			count = max(1, count*3/4)
		}
		bytes = lte.TBS(index, count) / 8
	}
	return t, bytes, ok && c.carries(s, t)
}

func (c Cell) allocation(d DCI, common bool) (b lte.Blocks, gap int, ok bool) {
	second := d.SecondGap
	if d.Format == Format1A && d.Distributed && c.PRBs >= 50 {
		if top := 1 << (rivBits(c.PRBs) - 1); common {
			second = d.NDI
		} else {
			second, d.RIV = d.RIV >= top, d.RIV%top
		}
	}
	if d.Distributed || d.Format == Format1C {
		if gap = 1; second && c.PRBs >= 50 {
			gap = 2
		}
	}
	if d.Format == Format1C {
		b, ok = lte.BlocksFromRIV(d.RIV, c.virtualBlocks(gap)/c.step())
		return lte.Blocks{First: b.First * c.step(), Count: b.Count * c.step()}, gap, ok
	}
	b, ok = lte.BlocksFromRIV(d.RIV, c.PRBs)
	return b, gap, ok && d.Format == Format1A
}
