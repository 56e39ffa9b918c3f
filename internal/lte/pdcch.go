package lte

import "iter"

// Candidate is a place for one PDCCH: Level control channel elements from First
// (TS 36.213, 9.1.1). The zero value is no place.
type Candidate struct{ First, Level int }

// commonElements is the size of the common search space.
const commonElements = 16

// Common reports whether the candidate lies in the common search space.
func (c Candidate) Common() bool { return c.Level >= 4 && c.First+c.Level <= commonElements }

// phichFactors is m_i of TS 36.211, table 6.9-1.
var phichFactors = [MaxTDD + 1][10]int{
	{2, 1, 0, 0, 0, 2, 1, 0, 0, 0},
	{0, 1, 0, 0, 1, 0, 1, 0, 0, 1},
	{0, 0, 0, 1, 0, 0, 0, 0, 1, 0},
	{1, 0, 0, 0, 0, 0, 0, 0, 1, 1},
	{0, 0, 0, 0, 0, 0, 0, 0, 1, 1},
	{0, 0, 0, 0, 0, 0, 0, 0, 1, 0},
	{1, 1, 0, 0, 0, 1, 1, 0, 0, 1},
}

// CCEs returns the control channel elements of s: what the PCFICH and the PHICH,
// with Ng = 1, leave of the control region of one antenna port (TS 36.211, 6.8.1).
func (c *Cell) CCEs(s Subframe) int {
	const pcfich, perPHICH, perCCE = 4, 3, 9
	groups := (3*ControlSymbols(s) - 1) * c.PRBs
	return (groups - pcfich - perPHICH*phichFactors[c.TDD][s.Number()]*((c.PRBs+7)/8)) / perCCE
}

// CommonSpace yields the candidates of the common search space at level 4 or 8.
func CommonSpace(level, elements int) iter.Seq[Candidate] {
	return candidates(0, commonElements/level, level, elements)
}

// DedicatedSpace yields the candidates of a UE's search space, or of a group's,
// which has the same form (TS 02.004, 7.5.1).
func DedicatedSpace(rnti RNTI, s Subframe, level, elements int) iter.Seq[Candidate] {
	count := 2
	if level <= 2 {
		count = 6
	}
	return candidates(hash(rnti, s), count, level, elements)
}

// Y_k is A times Y_(k-1) modulo D, and Y_(-1) is the RNTI.
const hashA, hashD = 39827, 65537

func hash(rnti RNTI, s Subframe) int { return int(uint64(rnti) * hashPowers[s.Number()] % hashD) }

var hashPowers = func() (powers [10]uint64) {
	y := uint64(1)
	for k := range powers {
		y = hashA * y % hashD
		powers[k] = y
	}
	return powers
}()

func candidates(y, count, level, elements int) iter.Seq[Candidate] {
	return func(yield func(Candidate) bool) {
		places := elements / level
		place := int(uint32(y) % uint32(max(places, 1)))
		for range min(count, places) {
			if !yield(Candidate{level * place, level}) {
				return
			}
			if place++; place == places {
				place = 0
			}
		}
	}
}
