package sched

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/uu"
)

// Preambles is how many preambles are open to contention.
const Preambles = 52

// Layout is how a cell divides its band.
type Layout struct {
	// Edge is how many resource blocks at each end of the band carry the PUCCH.
	Edge int
	// SRs is how many PUCCH resources carry scheduling requests. Those after
	// them carry acknowledgements, so it is also n1PUCCH-AN.
	SRs int
	phy.Common
	// Start is where allocation begins, in both directions. Cells of different
	// PCI start in different thirds of the band, so that they interfere less while
	// lightly loaded; a narrow band cannot afford to be cut in two.
	Start int
}

func layoutOf(c lte.Cell) Layout {
	// With zone 12, ten root sequences make a cell's 64 preambles (TS 36.211, 5.7.2).
	l := Layout{Edge: 1 + c.PRBs/50, Common: phy.Common{PRACH: 3, RootSequence: c.PCI % 83 * 10, Zone: 12}}
	l.SRs = l.Edge * uu.PUCCHPerBlock
	l.AckResource = l.SRs
	l.PRACHOffset = min(l.Edge, c.PRBs-lte.PRACHBlocks)
	if c.PRBs >= 25 {
		l.Start = c.PCI % 3 * c.PRBs / 3
	}
	if c.PRBs == lte.PRACHBlocks && c.TDD.UplinkProcesses() <= 2 {
		// The PRACH fills the band, and every frame's would halve the uplink or take it all.
		l.PRACH = 0
	}
	return l
}

// SR is a UE's place for scheduling requests, once in every radio frame.
type SR struct {
	Resource int
	Subframe int
}

func (l Layout) srResources(t lte.TDD) []SR {
	var all []SR
	for resource := range l.SRs {
		for s := range lte.Subframe(10) {
			if t.Uplink(s) {
				all = append(all, SR{resource, int(s)})
			}
		}
	}
	slices.Reverse(all)
	return all
}

// rntiPool hands out C-RNTIs and G-RNTIs in rotation, so that a value is not
// reused while a UE that missed its release may still listen for it.
type rntiPool struct {
	last lte.RNTI
	used map[lte.RNTI]bool
}

func (p *rntiPool) take() (lte.RNTI, bool) {
	if len(p.used) == int(lte.LastCellRNTI-lte.LastRARNTI) {
		return 0, false
	}
	if p.used == nil {
		p.used = map[lte.RNTI]bool{}
	}
	for {
		if p.last++; p.last <= lte.LastRARNTI || p.last > lte.LastCellRNTI {
			p.last = lte.LastRARNTI + 1
		}
		if !p.used[p.last] {
			p.used[p.last] = true
			return p.last, true
		}
	}
}

// RNTIs returns how many are in use, by UEs and groups.
func (c *Cell) RNTIs() int { return len(c.rntis.used) }

func (p *rntiPool) free(r lte.RNTI) { delete(p.used, r) }
