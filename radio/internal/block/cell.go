package block

import (
	"fmt"
	"math"
	"slices"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/draw"
	"trunklab/radio/internal/errormodel"
)

const (
	blockKHz = 180
	// idleLoad is the share of the data region's resource elements that carries
	// reference signals, and so interferes even when nothing is scheduled.
	idleLoad = 6.0 / 132
	// historyLength is over how many subframes a UE averages interference for its CQI.
	historyLength = 20
)

// cell is a cell of a station. It outlives a power cut, as do the UEs' ties to it.
type cell struct {
	lte.Cell
	number, index int
	station       *station
	key           draw.Key
	on            bool
	mhz           float64
	// lowKHz is the lower edge of resource block 0.
	lowKHz int
	power  float64
	// neighbours are the other running cells that overlap it in frequency.
	neighbours []neighbour
	// mixed is set if any of them has another TDD configuration.
	mixed bool

	mib       []*station
	listeners map[key][]*station

	// used and controlLoad describe subframe sentIn.
	sentIn      lte.Subframe
	used        mask
	controlLoad float64
	history     [historyLength]usage
	// recent is the recentLoad of subframe recentAt, unless it is zero.
	recent   float64
	recentAt lte.Subframe

	soft map[process]errormodel.Soft
	// expected and arrivals belong to the subframe being resolved.
	expected []phy.Expected
	arrivals []*transmission
	out      phy.Uplink
}

// key is an RNTI as the key of a map, which is quicker at 32 bits.
type key uint32

// usage is the share of a cell's resource blocks that a subframe used.
type usage struct {
	subframe lte.Subframe
	share    float64
}

// process names an uplink HARQ process.
type process struct {
	rnti lte.RNTI
	id   uint8
}

// neighbour is a cell as another sees it.
type neighbour struct {
	*cell
	shift
	// overlap is the share of the other's bandwidth that it covers.
	overlap float64
}

// shift aligns two carriers, whose 100 kHz raster need not line their resource
// blocks up. Block r of one covers 1-part of the other's block r+blocks, and part
// of the next.
type shift struct {
	blocks int
	part   float64
}

func shiftBetween(one, other *cell) shift {
	if one.lowKHz == other.lowKHz {
		return shift{}
	}
	offset := float64(one.lowKHz-other.lowKHz) / blockKHz
	whole := math.Floor(offset)
	return shift{int(whole), offset - whole}
}

func (c *cell) highKHz() int { return c.lowKHz + c.PRBs*blockKHz }

func (c *cell) overlapKHz(other *cell) int {
	return max(0, min(c.highKHz(), other.highKHz())-max(c.lowKHz, other.lowKHz))
}

func (st *station) running(index int) (*cell, error) {
	for _, c := range st.cells {
		if c.on && c.index == index {
			return c, nil
		}
	}
	return nil, fmt.Errorf("cell %d has not been started", index)
}

func (m *Medium) startCell(now time.Duration, st *station, r *phy.StartCell) error {
	if err := checkCell(r); err != nil {
		return fmt.Errorf("cell %d: %w", r.Index, err)
	}
	if slices.ContainsFunc(st.cells, func(c *cell) bool { return c.on && c.index == r.Index }) {
		return fmt.Errorf("cell %d has been started already", r.Index)
	}
	i := slices.IndexFunc(st.cells, func(c *cell) bool { return c.index == r.Index && c.Cell == r.Cell })
	if i < 0 {
		mhz := r.Cell.Carrier.MHz()
		c := &cell{
			Cell: r.Cell, number: len(m.cells), index: r.Index, station: st, key: st.key.With(^uint64(r.Index)),
			mhz: mhz, lowKHz: int(math.Round(mhz*1000)) - r.Cell.PRBs*blockKHz/2,
			listeners: map[key][]*station{}, soft: map[process]errormodel.Soft{},
		}
		i, st.cells, m.cells = len(st.cells), append(st.cells, c), append(m.cells, c)
	}
	c := st.cells[i]
	c.on, c.power, c.sentIn = true, errormodel.Ratio(r.ReferenceDBm), -1
	clear(c.soft)
	m.cellsChanged(now)
	return nil
}

// cellsChanged works out again who interferes with whom, and who is in sync.
func (m *Medium) cellsChanged(now time.Duration) {
	m.epoch++
	for _, c := range m.cells {
		c.neighbours, c.mixed = c.neighbours[:0], false
		for _, other := range m.cells {
			if khz := c.overlapKHz(other); khz > 0 && other.on && other != c {
				c.mixed = c.mixed || other.TDD != c.TDD
				c.neighbours = append(c.neighbours, neighbour{other, shiftBetween(c, other), float64(khz) / float64(c.PRBs*blockKHz)})
			}
		}
	}
	for i := range m.stations {
		m.review(now, &m.stations[i])
	}
}

// send notes what the cell puts on the air, for those it interferes with.
func (c *cell) send(d *downlink) {
	c.sentIn, c.used = d.Subframe, d.used
	region := float64(lte.ControlSymbols(d.Subframe) * lte.Subcarriers * c.PRBs)
	c.controlLoad = min(1, idleLoad+float64(d.elements*errormodel.CCEElements)/region)
	c.history[d.Subframe%historyLength] = usage{d.Subframe, float64(d.used.count()) / float64(c.PRBs)}
}

// load returns the share of its full power that the cell puts in a resource block
// of downlink subframe s.
func (c *cell) load(s lte.Subframe, block int) float64 {
	switch {
	case block < 0 || block >= c.PRBs:
		return 0
	case c.sentIn == s && c.used.has(block):
		return 1
	}
	return idleLoad
}

// recentLoad returns the mean of load over the downlink subframes before s.
func (c *cell) recentLoad(s lte.Subframe) float64 {
	if c.recent != 0 && c.recentAt == s {
		return c.recent
	}
	var sum, subframes float64
	for i, u := range c.history {
		if !c.TDD.Uplink(lte.Subframe(i)) {
			subframes++
			if u.subframe > s-historyLength {
				sum += u.share
			}
		}
	}
	c.recent, c.recentAt = idleLoad+(1-idleLoad)*sum/subframes, s
	return c.recent
}
