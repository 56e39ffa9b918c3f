package sched

import (
	"trunklab/internal/lte"
)

// Load is a share of a cell's downlink and of its uplink; 1 is all of it.
type Load struct{ Down, Up float64 }

const (
	// packetInterval is what a guaranteed rate is taken to be sent at, as speech is.
	packetInterval = 20
	// layer2Bytes are the PDCP, RLC and MAC headers of one packet.
	layer2Bytes = 6
	// usableElements is the share of the PDCCH that groups may fill. The rest is for
	// grants, and for what the search spaces leave unused.
	usableElements = 0.8
	// commonBlocks is about what system information and paging take in one packetInterval.
	commonBlocks = 10
	// plainSubframe is downlink in every configuration, and has no PBCH.
	plainSubframe = 5
)

func packetBytes(rate int64) int { return int(min(rate, 1e9)*packetInterval/8000) + layer2Bytes }

// capacity is what a cell has in one packetInterval.
type capacity struct{ downBlocks, upBlocks, elements float64 }

func capacityOf(c lte.Cell, l Layout) (all capacity) {
	perBlock := float64(c.DownlinkREs(9, lte.Blocks{Count: 1}))
	for s := range lte.Subframe(packetInterval) {
		if !c.TDD.Uplink(s) {
			all.downBlocks += float64(c.DownlinkREs(s, lte.Blocks{Count: c.PRBs})) / perBlock
			all.elements += float64(c.CCEs(s))
		} else if all.upBlocks += float64(c.PRBs - 2*l.Edge); l.PRACH.Occasion(c.TDD, s, s.SFN()) {
			all.upBlocks -= float64(min(lte.PRACHBlocks, c.PRBs-2*l.Edge))
		}
	}
	if all.downBlocks -= commonBlocks; c.PRBs == lte.PRACHBlocks {
		// There each takes a whole subframe's PDCCH, and the special subframes have little.
		all.downBlocks -= commonBlocks
	}
	return all
}

// blocksFor returns the resource blocks that carry a rate's packet, given the size of a block of n.
func (c *Cell) blocksFor(rate int64, size func(n int) int) float64 {
	if rate == 0 {
		return 0
	}
	bytes := packetBytes(rate)
	for n := 1; n < c.Cell.PRBs; n++ {
		if size(n) >= bytes {
			return float64(n)
		}
	}
	return float64(bytes*c.Cell.PRBs) / float64(size(c.Cell.PRBs))
}

func (c *Cell) downlinkShare(rate int64, mcs int) float64 {
	return c.blocksFor(rate, func(n int) int { return c.Cell.DownlinkBytes(plainSubframe, mcs, n) }) / c.capacity.downBlocks
}

// GroupLoad returns what a group's bearer of that bit rate costs: in resource
// blocks or, where that is more, in PDCCH.
func (c *Cell) GroupLoad(rate int64) Load {
	share := c.downlinkShare(rate, c.GroupMCS)
	if rate > 0 && !c.GroupSPS {
		share = max(share, float64(c.groupLevel)/(usableElements*c.capacity.elements))
	}
	return Load{Down: share}
}

// Load returns what guaranteed bit rates cost on the UE's present link.
func (u *UE) Load(down, up int64) Load {
	c := u.cell
	// Until the link has been measured, take it to be the one that groups are sent for.
	downMCS, upMCS := max(highest(&c.formats.down, u.down.within(0)), c.GroupMCS), c.GroupMCS
	if u.known && !u.away {
		upMCS = highest(&c.formats.up, min(u.up.efficiency(1), maxCodeRate*4))
	}
	return Load{c.downlinkShare(down, downMCS), c.blocksFor(up, func(n int) int { return lte.UplinkBytes(upMCS, n) }) / c.capacity.upBlocks}
}
