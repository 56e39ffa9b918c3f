package sched

import (
	"trunklab/internal/lte"
	"trunklab/internal/phy"
)

const (
	// commonEfficiency is aimed at on the common channels, which must reach the
	// cell's edge; commonMaxEfficiency is accepted when a message needs it.
	commonEfficiency    = 0.25
	commonMaxEfficiency = 1.0
	// maxCommonBytes is the largest block of DCI format 1A under a common RNTI.
	maxCommonBytes = 277
)

// CommonLimit returns the longest common-channel message that fits what is free of
// the subframe being scheduled.
func (c *Cell) CommonLimit() int {
	room := c.grid.longest()
	if _, ok := c.region.common(highestLevel); !ok || room == 0 {
		return 0
	}
	bits := commonMaxEfficiency*float64(c.Cell.DownlinkREs(c.done, c.grid.find(room))) - crcBits
	return min(int(bits/8), maxCommonBytes)
}

// SendCommon sends a message, padded to a block, if CommonLimit is above zero.
func (c *Cell) SendCommon(kind phy.Kind, rnti lte.RNTI, data []byte) {
	place, ok := c.region.common(highestLevel)
	if !ok || c.grid.longest() == 0 {
		return
	}
	iTBS, size, _ := lte.CommonSize(len(data))
	b := c.grid.find(1)
	for room := c.grid.longest(); b.Count < room && efficiency(size, c.Cell.DownlinkREs(c.done, b)) > commonEfficiency; {
		b = c.grid.find(b.Count + 1)
	}
	c.grid.take(b)
	if len(data) < size {
		data = append(make([]byte, 0, size), data...)[:size]
	}
	c.assign(phy.Assignment{RNTI: rnti, Kind: kind, PDCCH: place, Blocks: b, MCS: iTBS, Data: data})
}
