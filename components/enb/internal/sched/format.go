package sched

import "trunklab/internal/lte"

const (
	highestMCS = 28
	crcBits    = 24
	// oversizedMCS has a code rate above 1 on a single resource block.
	oversizedMCS = 6
	// maxCodeRate stays clear of decodableRate, above which a UE need not decode (TS 36.213, 7.1.7).
	maxCodeRate, decodableRate = 0.88, 0.93
	// leastBytes is the smallest block that leaves room for data after the headers.
	leastBytes = 10
)

// format is where and how a transport block is sent.
type format struct {
	blocks lte.Blocks
	mcs    int
	size   int
}

// formats holds the efficiency, in bits per resource element, of each MCS over
// an ordinary allocation.
type formats struct{ down, up [highestMCS + 1]float64 }

func formatsOf(c lte.Cell) (f formats) {
	b := lte.Blocks{Count: 6}
	for mcs := range f.down {
		f.down[mcs] = efficiency(c.DownlinkBytes(plainSubframe, mcs, b.Count), c.DownlinkREs(plainSubframe, b))
		f.up[mcs] = efficiency(lte.UplinkBytes(mcs, b.Count), lte.UplinkREs(b.Count))
	}
	return f
}

func efficiency(bytes, elements int) float64 { return float64(8*bytes+crcBits) / float64(elements) }

// highest returns the highest MCS within an efficiency, or 0.
func highest(table *[highestMCS + 1]float64, limit float64) int {
	mcs := highestMCS
	for mcs > 0 && table[mcs] > limit {
		mcs--
	}
	return mcs
}

// fitDownlink takes the fewest blocks of s that carry want bytes within an
// efficiency, or as many as there are.
func (c *Cell) fitDownlink(s lte.Subframe, limit float64, want int) (format, bool) {
	room := c.grid.longest()
	if room == 0 {
		return format{}, false
	}
	top := highest(&c.formats.down, limit)
	n := 1
	for n < room && c.Cell.DownlinkBytes(s, top, n) < want {
		n++
	}
	var f format
	for ; n <= room && f.size < want; n++ {
		f = c.downlinkFormat(s, c.grid.find(n), top, limit)
	}
	if f.size < min(want, leastBytes) {
		return format{}, false
	}
	// Spend what would be padding on a sturdier MCS.
	for counted, elements := c.Cell.CountedBlocks(s, f.blocks.Count), c.Cell.DownlinkREs(s, f.blocks); f.mcs > 0; {
		// MCS 6 on one block is larger than MCS 7, and cannot be decoded (see lte.TBS).
		bits, index := lte.DownlinkMCS(f.mcs - 1)
		size := lte.TBS(index, counted) / 8
		if size < want || size > f.size {
			break
		}
		// A lower modulation may not hold the block, where the subframe has few resource elements.
		if efficiency(size, elements) > decodableRate*float64(bits) {
			break
		}
		f.mcs, f.size = f.mcs-1, size
	}
	c.grid.take(f.blocks)
	return f, true
}

// downlinkFormat lowers the MCS where the PBCH, the synchronisation signals or a
// special subframe leave b fewer resource elements than usual.
func (c *Cell) downlinkFormat(s lte.Subframe, b lte.Blocks, mcs int, limit float64) format {
	// Transport blocks come in steps, which would otherwise cost a whole MCS.
	const tolerance = 1.1
	elements := c.Cell.DownlinkREs(s, b)
	for ; ; mcs-- {
		size := c.Cell.DownlinkBytes(s, mcs, b.Count)
		bits, _ := lte.DownlinkMCS(mcs)
		if mcs == 0 || efficiency(size, elements) <= min(limit*tolerance, maxCodeRate*float64(bits)) {
			return format{b, mcs, size}
		}
	}
}

// fitUplink takes the fewest blocks of g that carry want bytes, or as many as
// there are or the UE has power for. A channel report needs room too.
func (c *Cell) fitUplink(g *grid, link *uplinkQuality, want int, reportCQI bool) (format, bool) {
	// The longest report has 38 bits with its CRC. It and an acknowledgement take room as
	// if the block were longer by their bits times their offsets (TS 36.212, 5.2.2.6).
	var controlBits float64
	if reportCQI {
		controlBits = 38*lte.CQIOffset + lte.AckOffset
	}
	var best format
	for n, room := 1, g.longest(); n <= room && best.size < want; n++ {
		if !lte.ValidUplinkCount(n) {
			continue
		}
		// A UE without 64QAM sends at most four bits a symbol.
		limit := min(link.efficiency(n), maxCodeRate*4-controlBits/float64(lte.UplinkREs(n)))
		if limit < c.formats.up[0] && best.size >= leastBytes {
			break
		}
		mcs := highest(&c.formats.up, limit)
		if mcs == oversizedMCS && n == 1 {
			mcs--
		}
		if size := lte.UplinkBytes(mcs, n); size > best.size {
			best = format{lte.Blocks{Count: n}, mcs, size}
		}
	}
	if best.size < min(want, leastBytes) {
		return format{}, false
	}
	for best.mcs > 0 && lte.UplinkBytes(best.mcs-1, best.blocks.Count) >= want &&
		(best.mcs-1 != oversizedMCS || best.blocks.Count > 1) {
		best.mcs--
	}
	best.size = lte.UplinkBytes(best.mcs, best.blocks.Count)
	best.blocks = g.find(best.blocks.Count)
	g.take(best.blocks)
	return best, true
}
