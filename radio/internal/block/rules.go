package block

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
)

const (
	maxPCI    = 503
	preambles = 64
)

// mask is a set of resource blocks. Unlike an array, a struct stays in registers.
type mask struct{ low, high uint64 }

func (k *mask) has(block int) bool {
	if block&64 != 0 {
		return k.high>>(block&63)&1 != 0
	}
	return k.low>>(block&63)&1 != 0
}

func (k *mask) count() int { return bits.OnesCount64(k.low) + bits.OnesCount64(k.high) }

func (k *mask) overlaps(o mask) bool { return k.low&o.low|k.high&o.high != 0 }

func (k *mask) join(o mask) { k.low, k.high = k.low|o.low, k.high|o.high }

func maskOf(b lte.Blocks) mask {
	below := func(block int) uint64 { return 1<<uint(max(block, 0)) - 1 }
	end := b.First + b.Count
	return mask{below(end) &^ below(b.First), below(end-64) &^ below(b.First-64)}
}

// take adds blocks of c that must not be in the set yet.
func (k *mask) take(c *cell, b lte.Blocks) error {
	if err := checkBlocks(c, b); err != nil {
		return err
	}
	more := maskOf(b)
	for block := b.First; k.overlaps(more); block++ {
		if k.has(block) {
			return fmt.Errorf("resource block %d is granted twice", block)
		}
	}
	k.join(more)
	return nil
}

func checkBlocks(c *cell, b lte.Blocks) error {
	if b.First < 0 || b.Count < 1 || b.Count > c.PRBs-b.First {
		return fmt.Errorf("%d resource blocks from %d do not fit a cell of %d", b.Count, b.First, c.PRBs)
	}
	return nil
}

func checkCell(r *phy.StartCell) error {
	c := r.Cell
	band, ok := lte.FindBand(c.Carrier.Band)
	if !ok {
		return fmt.Errorf("there is no band %d", c.Carrier.Band)
	}
	if c.TDD > lte.MaxTDD {
		return fmt.Errorf("TDD configuration %d is not one of 0 to %d", c.TDD, lte.MaxTDD)
	}
	if c.PCI < 0 || c.PCI > maxPCI {
		return fmt.Errorf("PCI %d is not one of 0 to %d", c.PCI, maxPCI)
	}
	for _, mhz := range band.BandwidthsMHz {
		if lte.PRBs(mhz) != c.PRBs {
			continue
		}
		if first, last := band.EARFCNRange(mhz); c.Carrier.EARFCN < first || c.Carrier.EARFCN > last {
			return fmt.Errorf("EARFCN %d is not one of %d to %d, where %v MHz fit band %d", c.Carrier.EARFCN, first, last, mhz, band.Number)
		}
		return checkPower(r.ReferenceDBm)
	}
	return fmt.Errorf("band %d has no carrier of %d resource blocks", band.Number, c.PRBs)
}

func checkPower(dbm float64) error {
	if math.IsNaN(dbm) || math.Abs(dbm) > 300 {
		return fmt.Errorf("%v dBm is not a power", dbm)
	}
	return nil
}

// checkSubframe checks that s is still to come, and goes the right way.
func checkSubframe(now time.Duration, c *cell, s lte.Subframe, uplink bool) error {
	if s < 0 || s.Start() < now {
		return fmt.Errorf("subframe %d has already begun", s)
	}
	if c.TDD.Uplink(s) == uplink {
		return nil
	}
	direction := "downlink"
	if uplink {
		direction = "uplink"
	}
	return fmt.Errorf("subframe %d carries no %s in TDD configuration %d (%s)", s, direction, c.TDD, c.TDD.Pattern())
}

// checkDownlink returns the resource blocks that r uses.
func checkDownlink(now time.Duration, c *cell, r *phy.Downlink) (used mask, err error) {
	if err := checkSubframe(now, c, r.Subframe, false); err != nil {
		return used, err
	}
	if r.MIB != nil && (r.Subframe.Number() != 0 || len(r.MIB) != 3) {
		return used, fmt.Errorf("a MIB has 3 bytes and goes in a frame's subframe 0, not %d in %d", len(r.MIB), r.Subframe.Number())
	}
	for i := range r.Assignments {
		a := &r.Assignments[i]
		if err = used.take(c, a.Blocks); err == nil {
			err = checkAssignment(c, r.Subframe, a)
		}
		if err != nil {
			return used, fmt.Errorf("the block for RNTI %#04x in subframe %d: %w", a.RNTI, r.Subframe, err)
		}
	}
	for i, g := range r.Grants {
		if err := checkGrant(c, r.Subframe, g, r.Grants[:i]); err != nil {
			return used, fmt.Errorf("the grant for RNTI %#04x in subframe %d: %w", g.RNTI, r.Subframe, err)
		}
	}
	return used, nil
}

// checkControl returns how many control channel elements r uses. Each PDCCH must lie
// in a search space of its RNTI; a group's two RNTIs share one, which the radio cannot tell.
func checkControl(c *cell, r *phy.Downlink) (count int, err error) {
	var used mask
	all := c.CCEs(r.Subframe)
	take := func(p lte.Candidate, rnti lte.RNTI, kind phy.Kind, schedule phy.Schedule) {
		switch {
		case err != nil || schedule == phy.Recurrence:
			return
		case p.Level < 1 || p.Level > 8 || p.Level&(p.Level-1) != 0 || p.First < 0 || p.First%p.Level != 0 || p.First+p.Level > all:
			err = fmt.Errorf("%d elements from %d are no candidate among %d", p.Level, p.First, all)
			return
		case !p.Common() && schedule == phy.Dynamic && (isCommon(kind) || !inSpace(p, rnti, r.Subframe, all)):
			err = fmt.Errorf("element %d is outside the search spaces of RNTI %#04x", p.First, rnti)
		}
		more := maskOf(lte.Blocks{First: p.First, Count: p.Level})
		for e := p.First; used.overlaps(more) && e < p.First+p.Level; e++ {
			if used.has(e) {
				err = fmt.Errorf("element %d is used twice", e)
			}
		}
		used.join(more)
	}
	for i := range r.Assignments {
		a := &r.Assignments[i]
		take(a.PDCCH, a.RNTI, a.Kind, a.Schedule)
	}
	for _, g := range r.Grants {
		take(g.PDCCH, g.RNTI, phy.Unicast, phy.Dynamic)
	}
	for _, release := range r.Releases {
		take(release.PDCCH, release.RNTI, phy.Group, phy.Activation)
	}
	return used.count(), err
}

func inSpace(p lte.Candidate, rnti lte.RNTI, s lte.Subframe, elements int) bool {
	for candidate := range lte.DedicatedSpace(rnti, s, p.Level, elements) {
		if candidate == p {
			return true
		}
	}
	return false
}

func isCommon(k phy.Kind) bool { return k != phy.Unicast && k != phy.Group }

func checkAssignment(c *cell, s lte.Subframe, a *phy.Assignment) error {
	if isCommon(a.Kind) {
		if two, three := lte.TBS(a.MCS, 2)/8, lte.TBS(a.MCS, 3)/8; two == 0 || len(a.Data) != two && len(a.Data) != three {
			return fmt.Errorf("it has %d bytes, and TBS index %d gives %d or %d", len(a.Data), a.MCS, two, three)
		}
		return nil
	}
	if int(a.HARQ.Process) >= c.TDD.DownlinkProcesses() {
		return fmt.Errorf("TDD configuration %d has no HARQ process %d", c.TDD, a.HARQ.Process)
	}
	return checkSize(a.Data, c.DownlinkBytes(s, a.MCS, a.Blocks.Count), a.MCS, a.Blocks)
}

func checkSize(data []byte, want, mcs int, b lte.Blocks) error {
	if want == 0 || len(data) != want {
		return fmt.Errorf("it has %d bytes, and MCS %d on %d resource blocks gives %d", len(data), mcs, b.Count, want)
	}
	return nil
}

func checkGrant(c *cell, s lte.Subframe, g phy.Grant, earlier []phy.Grant) error {
	if err := checkSubframe(s.Start(), c, g.For, true); err != nil {
		return err
	}
	for _, e := range earlier {
		first := max(e.Blocks.First, g.Blocks.First)
		if e.For == g.For && first < min(e.Blocks.First+e.Blocks.Count, g.Blocks.First+g.Blocks.Count) {
			return fmt.Errorf("resource block %d is granted twice", first)
		}
	}
	return checkPUSCH(c, g.Blocks, g.MCS)
}

func checkPUSCH(c *cell, b lte.Blocks, mcs int) error {
	if !lte.ValidUplinkCount(b.Count) {
		return fmt.Errorf("a PUSCH cannot be %d resource blocks wide", b.Count)
	}
	if mcs < 0 || mcs > lte.MaxMCS {
		return fmt.Errorf("MCS %d is not one of 0 to %d", mcs, lte.MaxMCS)
	}
	return checkBlocks(c, b)
}

func checkTransmit(now time.Duration, c *cell, t *phy.Transmit) error {
	if err := cmp.Or(checkSubframe(now, c, t.Subframe, true), checkBlocks(c, t.Blocks), checkPower(t.PowerDBm)); err != nil {
		return err
	}
	switch {
	case t.HasPreamble && t.Data != nil:
		return errors.New("a UE cannot send a preamble and a transport block at once")
	case t.HasPreamble && (t.Preamble < 0 || t.Preamble >= preambles || t.Blocks.Count != lte.PRACHBlocks):
		return fmt.Errorf("a preamble is one of 0 to %d on %d resource blocks, not %d on %d",
			preambles-1, lte.PRACHBlocks, t.Preamble, t.Blocks.Count)
	case t.Data != nil:
		if err := checkPUSCH(c, t.Blocks, t.MCS); err != nil {
			return err
		}
		return checkSize(t.Data, lte.UplinkBytes(t.MCS, t.Blocks.Count), t.MCS, t.Blocks)
	}
	return nil
}
