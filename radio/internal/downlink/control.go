package downlink

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
)

// The sizes of the control channels, in resource elements.
const (
	pcfichElements = 16
	phichElements  = 12
	cceElements    = 36
)

// PHICHSequences is the number of indicators in a PHICH group.
const PHICHSequences = 8

// PHICHGroups returns the groups of s (TS 36.211, 6.9).
func (c Cell) PHICHGroups(s lte.Subframe) int {
	if c.FDD {
		return c.groupUnit()
	}
	// A subframe has one set of groups for each uplink subframe that it answers.
	return phichFactors[c.TDD][s.Number()] * c.groupUnit()
}

// phichFactors is m_i of TS 36.211, table 6.9-1.
var phichFactors = [lte.MaxTDD + 1][10]int{
	{0: 2, 1: 1, 5: 2, 6: 1}, {1: 1, 4: 1, 6: 1, 9: 1}, {3: 1, 8: 1}, {0: 1, 8: 1, 9: 1},
	{8: 1, 9: 1}, {8: 1}, {0: 1, 1: 1, 5: 1, 6: 1, 9: 1},
}

func (c Cell) groupUnit() int {
	sixths := [...]int{1, 3, 6, 12}[c.PHICHResource]
	return (sixths*c.PRBs + 47) / 48
}

// Indicator names one PHICH.
type Indicator struct{ Group, Sequence int }

// IndicatorFor returns the PHICH that answers a PUSCH sent in subframe sent, from
// its lowest resource block and the cyclic shift in its grant (TS 36.213, 9.1.2).
func (c Cell) IndicatorFor(sent lte.Subframe, firstPRB, shift int) Indicator {
	n := c.groupUnit()
	i := Indicator{(firstPRB + shift) % n, (firstPRB/n + shift) % PHICHSequences}
	if !c.FDD && c.TDD == 0 && sent.Number()%5 == 4 {
		i.Group += n
	}
	return i
}

// narrow is 1 if the control region is one symbol longer than the CFI says.
func (c Cell) narrow() int {
	if c.PRBs <= 10 {
		return 1
	}
	return 0
}

// controlRange returns the lengths that the control region of s may have
// (TS 36.211, tables 6.7-1 and 6.9.3-1).
func (c Cell) controlRange(s lte.Subframe) (least, most int) {
	least, most = 1+c.narrow(), 3+c.narrow()
	if !c.FDD && s.Number()%5 == 1 {
		most = 2
	}
	if c.ExtendedPHICH {
		least = min(3, most)
	}
	return least, most
}

// controlSequence scrambles the PCFICH and the PHICH.
func (c Cell) controlSequence(s lte.Subframe) coding.Gold {
	return coding.NewGold(uint32((s.Number()+1)*(2*c.PCI+1)<<9 + c.PCI))
}

func (c Cell) pdcchSequence(s lte.Subframe) coding.Gold {
	return coding.NewGold(uint32(s.Number()<<9 + c.PCI))
}

// cfiBit returns bit i of a CFI's code word (TS 36.212, table 5.3.4-1).
func cfiBit(cfi, i int) byte {
	if i%3 == cfi-1 {
		return 0
	}
	return 1
}

// acknowledgement returns the symbols of an ACK. A NACK is their negative
// (TS 36.211, 6.9.1).
func (c Cell) acknowledgement(s lte.Subframe, sequence int) (d [phichElements]complex64) {
	g := c.controlSequence(s)
	signs := g.Next(phichElements) ^ [...]uint32{0, 0xaaa, 0xccc, 0x666}[sequence%4]
	for i := range d {
		d[i] = [...]complex64{complex(-half, -half), complex(half, -half)}[sequence/4]
		if signs>>i&1 == 1 {
			d[i] = -d[i]
		}
	}
	return d
}

// region has the elements of each control channel, as indices of the grid in the
// order of its symbols.
type region struct{ pcfich, phich, pdcch []int32 }

type regionKey struct {
	symbols, groups int
	short           bool
}

// regions remembers the control regions of one PCI, bandwidth and PHICH duration.
type regions map[regionKey]*region

func (known regions) of(c Cell, s lte.Subframe, symbols int) *region {
	key := regionKey{symbols, c.PHICHGroups(s), !c.FDD && s.Number()%5 == 1}
	if known[key] == nil {
		known[key] = c.newRegion(key)
	}
	return known[key]
}

// group is a resource-element group: its symbol and its lowest subcarrier.
type group struct{ l, k int }

// appendGroup adds a group's four elements. Symbol 0 leaves room for the reference
// signals of two ports, even if there is one (TS 36.211, 6.2.4).
func (c Cell) appendGroup(elements []int32, g group) []int32 {
	for k, n := g.k, 0; n < 4; k++ {
		if g.l > 0 || k%3 != c.PCI%3 {
			elements, n = append(elements, int32(g.l*c.width()+k)), n+1
		}
	}
	return elements
}

// newRegion follows TS 36.211, 6.7.4, 6.9.3 and 6.8.5.
func (c Cell) newRegion(key regionKey) *region {
	r, taken := new(region), map[group]bool{}
	for i := range 4 {
		g := group{0, 6 * ((c.PCI + i*c.PRBs/2) % (2 * c.PRBs))}
		r.pcfich, taken[g] = c.appendGroup(r.pcfich, g), true
	}
	var all []group
	var rows [4][]group
	for k := range c.width() {
		for l := range key.symbols {
			if g := (group{l, k}); (l == 0 && k%6 == 0 || l > 0 && k%4 == 0) && !taken[g] {
				all, rows[l] = append(all, g), append(rows[l], g)
			}
		}
	}
	for m := range key.groups {
		for i := range 3 {
			row, base := rows[0], rows[0]
			if c.ExtendedPHICH && key.short {
				row, base = rows[(m/2+i+1)%2], rows[1]
			} else if c.ExtendedPHICH {
				row = rows[i]
			}
			g := row[(c.PCI*len(row)/len(base)+m+i*len(row)/3)%len(row)]
			r.phich, taken[g] = c.appendGroup(r.phich, g), true
		}
	}
	free := slices.DeleteFunc(all, func(g group) bool { return taken[g] })
	order, placed := coding.ColumnOrder(nil, len(free)), make([]group, len(free))
	for m, g := range free {
		placed[order[(m+c.PCI)%len(free)]] = g
	}
	for _, g := range placed[:len(placed)/9*9] {
		r.pdcch = c.appendGroup(r.pdcch, g)
	}
	return r
}

func (r *region) cces() int { return len(r.pdcch) / cceElements }

func (r *region) holds(at lte.Candidate) bool {
	return at.First >= 0 && at.Level >= 1 && at.Level <= 8 && at.Level&(at.Level-1) == 0 && at.First+at.Level <= r.cces()
}

func (r *region) indicator(i Indicator) (elements []int32, ok bool) {
	if i.Group < 0 || i.Group >= len(r.phich)/phichElements || i.Sequence < 0 || i.Sequence >= PHICHSequences {
		return nil, false
	}
	return r.phich[i.Group*phichElements:][:phichElements], true
}
