package block

import "trunklab/internal/lte"

// addCells adds the power that st gets in s from the neighbours of c, in the
// resource blocks of c from first on.
func (m *Medium) addCells(powers []float64, first int, c *cell, st *station, s lte.Subframe) {
	gains, number := m.gainsOf(st), lte.Subframe(s.Number())
	span := maskOf(lte.Blocks{First: first, Count: len(powers)})
	// Most neighbours are idle in these blocks, and add the same to each.
	var idle float64
	for i := range c.neighbours {
		n := &c.neighbours[i]
		if c.mixed && n.TDD.Uplink(number) {
			continue
		}
		power, from := n.power*gains[n.number], first+n.blocks
		if st == c.station {
			power *= m.pattern(c, n.station)
		}
		if n.part == 0 && from >= 0 && from+len(powers) <= n.PRBs {
			idle += power * idleLoad
			if n.sentIn == s && (n.blocks != 0 || n.used.overlaps(span)) {
				n.used.add(powers, from, power*(1-idleLoad))
			}
			continue
		}
		for k := range powers {
			powers[k] += power * ((1-n.part)*n.load(s, from+k) + n.part*n.load(s, from+k+1))
		}
	}
	for k := range powers {
		powers[k] += idle
	}
}

// add adds power for each block of the set, counting powers from block first.
func (k *mask) add(powers []float64, first int, power float64) {
	for i := range powers {
		if k.has(first + i) {
			powers[i] += power
		}
	}
}

// spread adds the power of t, after a gain, to the resource blocks of c from first on.
func (t *transmission) spread(powers []float64, first int, c *cell, gain float64) {
	by, power := shiftBetween(t.cell, c), t.power*gain
	from := t.Blocks.First + by.blocks - first
	for k := max(from, 0); k < min(from+t.Blocks.Count, len(powers)); k++ {
		powers[k] += power * (1 - by.part)
	}
	if by.part > 0 {
		for k := max(from+1, 0); k < min(from+1+t.Blocks.Count, len(powers)); k++ {
			powers[k] += power * by.part
		}
	}
}

// spectrum is the power in each resource block at a cell's receiver. The cell's
// own preambles are orthogonal to each other, and so are its own PUCCHs.
type spectrum struct {
	// outside is noise, other cells and their UEs.
	outside             [lte.MaxPRBs]float64
	prach, pucch, pusch [lte.MaxPRBs]float64
}

// listen fills m.spectrum with what c receives in f, in the resource blocks of its arrivals.
func (m *Medium) listen(f *subframe, c *cell) {
	sp, outside := &m.spectrum, m.spectrum.outside[:c.PRBs]
	var wanted mask
	for _, t := range c.arrivals {
		wanted.join(t.used)
		for k := t.Blocks.First; k < t.Blocks.First+t.Blocks.Count; k++ {
			outside[k], sp.prach[k], sp.pucch[k], sp.pusch[k] = c.station.noise, 0, 0, 0
		}
	}
	if c.mixed {
		m.addCells(outside, 0, c, c.station, f.at)
	}
	for i := range f.transmissions {
		t, into := &f.transmissions[i], outside
		switch {
		case t.cell != c && t.cell.lowKHz == c.lowKHz: // As is usual, the resource blocks line up.
			if wanted.overlaps(t.used) {
				power := t.power * m.gainsOf(t.from)[c.number]
				for k := t.Blocks.First; k < min(t.Blocks.First+t.Blocks.Count, len(outside)); k++ {
					outside[k] += power
				}
			}
			continue
		case t.cell != c:
			if c.overlapKHz(t.cell) == 0 {
				continue
			}
		case t.HasPreamble:
			into = m.spectrum.prach[:]
		case t.Data != nil:
			into = m.spectrum.pusch[:]
		default:
			into = m.spectrum.pucch[:]
		}
		t.spread(into, 0, c, m.gainsOf(t.from)[c.number])
	}
}

// sinrsOf returns the SINR, in each resource block of t, of a signal of t's kind.
func (m *Medium) sinrsOf(t *transmission, signal float64) []float64 {
	sp, sinrs := &m.spectrum, m.sinrs[:t.Blocks.Count]
	for i := range sinrs {
		k := t.Blocks.First + i
		unwanted := sp.outside[k]
		switch {
		case t.HasPreamble:
			unwanted += sp.pucch[k] + sp.pusch[k]
		case t.Data != nil:
			unwanted += sp.pucch[k] + sp.prach[k] + max(0, sp.pusch[k]-signal)
		default:
			unwanted += sp.prach[k] + sp.pusch[k]
		}
		sinrs[i] = signal / unwanted
	}
	m.fadeUplink(t, sinrs)
	return sinrs
}
