package downlink

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/ofdm"
)

// Shared is one transmission on the PDSCH.
type Shared struct {
	RNTI   lte.RNTI
	Blocks lte.Blocks
	// Gap is 0 for localised blocks, and 1 or 2 for blocks distributed with that gap.
	Gap int
	// Modulation is the bits per symbol, and RV the redundancy version.
	Modulation, RV int
}

// carries reports whether s has room for t. The shortest DwPTS has no PDSCH.
func (c Cell) carries(s lte.Subframe, t Shared) bool {
	return c.Symbols(s) > 3 && t.RV >= 0 && t.RV <= 3 &&
		(t.Modulation == 2 || t.Modulation == 4 || t.Modulation == 6) &&
		t.Gap >= 0 && t.Gap <= c.step()/2 &&
		t.Blocks.First >= 0 && t.Blocks.Count > 0 && t.Blocks.First+t.Blocks.Count <= c.virtualBlocks(t.Gap)
}

func (c Cell) coding(t Shared) coding.Format {
	return coding.Format{Modulation: t.Modulation, Diversity: c.Ports == 2, RV: t.RV}
}

func (c Cell) sharedSequence(s lte.Subframe, t Shared) coding.Gold {
	return coding.NewGold(uint32(t.RNTI)<<14 + uint32(s.Number()<<9+c.PCI))
}

// gaps has, up to each bandwidth, the two gaps (TS 36.211, table 6.2.3.2-1) and the
// size of a resource block group (TS 36.213, table 7.1.6.1-1).
var gaps = [...]struct{ prbs, first, second, group int }{
	{6, 3, 0, 1}, {8, 4, 0, 1}, {10, 5, 0, 1}, {11, 4, 0, 2}, {19, 8, 0, 2}, {26, 12, 0, 2},
	{44, 18, 0, 3}, {63, 27, 9, 3}, {79, 32, 16, 4}, {lte.MaxPRBs, 48, 16, 4},
}

// distribution returns the gap in blocks, the span of the interleaver and its rows.
func (c Cell) distribution(gap int) (distance, span, rows int) {
	i := 0
	for gaps[i].prbs < c.PRBs {
		i++
	}
	g := gaps[i]
	distance, span = g.first, 2*min(g.first, c.PRBs-g.first)
	if gap == 2 {
		distance, span = g.second, 2*g.second
	}
	return distance, span, (span + 4*g.group - 1) / (4 * g.group) * g.group
}

func (c Cell) virtualBlocks(gap int) int {
	if gap == 0 {
		return c.PRBs
	}
	_, span, _ := c.distribution(gap)
	if gap == 1 {
		return span
	}
	return c.PRBs / span * span
}

// physicalBlock returns where a virtual block lies in slot 0 or 1 (TS 36.211, 6.2.3).
func (c Cell) physicalBlock(virtual, gap, slot int) int {
	if gap == 0 {
		return virtual
	}
	distance, span, rows := c.distribution(gap)
	n, nulls := virtual%span, 4*rows-span
	at := rows*(n%4) + n/4 - n%4/2*nulls/2
	if n >= span-nulls {
		at = 2*rows*(n%2) + n/2 - rows + (1-n%2)*nulls/2
	}
	at = (at+slot*span/2)%span + virtual/span*span
	if at >= span/2 {
		at += distance - span/2
	}
	return at
}

// dataElements has, for each symbol, the grid indices that hold no reference signal.
type dataElements [ofdm.Symbols][]int32

func (c Cell) dataElements() (d dataElements) {
	for l := range d {
		for k := range c.width() {
			offset := k % PilotSpacing
			if !slices.Contains(PilotSymbols[:], l) || offset != PilotOffset(c.PCI, 0, l) && offset != PilotOffset(c.PCI, c.Ports-1, l) {
				d[l] = append(d[l], int32(l*c.width()+k))
			}
		}
	}
	return d
}

// shared appends the grid indices of a transmission (TS 36.211, 6.3.5). It counts in
// halves of blocks, because an odd bandwidth has its centre inside a block.
func (d *dataElements) shared(elements []int32, c Cell, s lte.Subframe, control int, t Shared) []int32 {
	var slots [2][2*lte.MaxPRBs + 1]bool
	for slot := range slots {
		for i := range t.Blocks.Count {
			block := c.physicalBlock(t.Blocks.First+i, t.Gap, slot)
			slots[slot][2*block], slots[slot][2*block+1] = true, true
		}
	}
	pss, sss := c.SyncSymbols(s)
	for l := control; l < c.Symbols(s); l++ {
		used, each := slots[l/7], len(d[l])/(2*c.PRBs)
		if l == pss || l == sss || s.Number() == 0 && l >= pbchSymbol && l < pbchSymbol+4 {
			clear(used[c.PRBs-CentralPRBs : c.PRBs+CentralPRBs])
		}
		for first, end := 0, 0; end <= 2*c.PRBs; end++ {
			if !used[end] {
				if first < end {
					elements = append(elements, d[l][first*each:end*each]...)
				}
				first = end + 1
			}
		}
	}
	return elements
}

// The PBCH has four symbols of each frame, and four frames make one code word.
const (
	pbchSymbol = 7
	pbchBits   = 480
	pbchFrames = 4
)

// portMasks is TS 36.212, table 5.3.1.1-1.
var portMasks = [...]uint16{1: 0, 2: 0xffff}

// pbchElements leaves room for the reference signals of four ports (TS 36.211, 6.6.4).
func (c Cell) pbchElements() (elements []int32) {
	for l := pbchSymbol; l < pbchSymbol+4; l++ {
		for k := c.centre(); k < c.width()-c.centre(); k++ {
			if l >= pbchSymbol+2 || k%3 != c.PCI%3 {
				elements = append(elements, int32(l*c.width()+k))
			}
		}
	}
	return elements
}
