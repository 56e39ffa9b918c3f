package view

import (
	"math"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
)

type cells struct {
	all    []*cell
	byName map[string]*cell
	byID   map[uint32]*cell
	// byNumber is indexed as phy.Block.CellNumber.
	byNumber map[int]*cell
}

type cell struct {
	config   plan.Cell
	info     CellInfo
	site     *member
	numbered bool
	// blocks are numbered by their subframe, from 1.
	blocks ring[block]
	// load is indexed by direction, the uplink last.
	load [2]Load
}

// Load counts what a cell has carried in one direction.
type Load struct{ Blocks, Retransmissions, PRBs, Bytes int }

// block is an Allocation in little space.
type block struct {
	user                       *radioLink
	bytes                      int32
	rnti                       lte.RNTI
	kind                       phy.Kind
	uplink                     bool
	first, count, mcs, attempt uint8
}

// Grid is a cell's transport blocks in the subframes From to To.
type Grid struct {
	Cell        string       `json:"cell"`
	From        int64        `json:"from"`
	To          int64        `json:"to"`
	Allocations []Allocation `json:"allocations"`
}

// Allocation is the place of one transport block.
type Allocation struct {
	// Subframe counts milliseconds of lab time.
	Subframe int64  `json:"subframe"`
	Uplink   bool   `json:"uplink,omitempty"`
	RNTI     uint16 `json:"rnti"`
	Kind     string `json:"kind"`
	// Node is the UE of a unicast block.
	Node    string `json:"node,omitempty"`
	First   uint8  `json:"first_prb"`
	Count   uint8  `json:"prbs"`
	MCS     uint8  `json:"mcs"`
	Attempt uint8  `json:"attempt,omitempty"`
	Bytes   int32  `json:"bytes"`
}

var blockKinds = map[phy.Kind]string{
	phy.Unicast: "unicast", phy.SystemInformation: "system_information", phy.Paging: "paging",
	phy.TrunkingPaging: "trunking_paging", phy.RandomAccess: "random_access", phy.Group: "group",
}

// of finds a block's cell. The medium numbers cells as they first start, so of
// several that look alike it is the one whose eNB came on first.
func (cs *cells) of(b *phy.Block) *cell {
	found := cs.byNumber[b.CellNumber]
	if found != nil {
		return found
	}
	for _, c := range cs.all {
		if !c.numbered && c.site.Powered && c.config.Cell == b.Cell && (found == nil || c.site.started < found.site.started) {
			found = c
		}
	}
	if found != nil {
		found.numbered, cs.byNumber[b.CellNumber] = true, found
	}
	return found
}

// withPCI returns the cell that a UE means: its serving one, or else the nearest.
func (cs *cells) withPCI(pci int, ue *member) (found *cell) {
	if c := cs.byName[ue.Cell]; c != nil && c.info.PCI == pci {
		return c
	}
	least := math.Inf(1)
	for _, c := range cs.all {
		if a, b := ue.Position, c.site.Position; c.info.PCI == pci && a != nil && b != nil {
			if d := math.Hypot(a[0]-b[0], a[1]-b[1]); d < least {
				found, least = c, d
			}
		}
	}
	return found
}

// Radio implements hosting.Recorder.
func (v *View) Radio(_ time.Duration, b *phy.Block) {
	if b.Mesh != nil {
		v.meshes.sent(b)
		return
	}
	c := v.cells.of(b)
	if c == nil || b.MIB {
		return
	}
	kept := block{
		bytes: int32(len(b.Data)), rnti: b.RNTI, kind: b.Kind, uplink: b.Uplink,
		first: uint8(b.Blocks.First), count: uint8(b.Blocks.Count), mcs: uint8(b.MCS), attempt: b.HARQ.Attempt,
	}
	if b.Kind == phy.Unicast {
		kept.user = v.peers.follow(c, b)
	}
	c.blocks.add(uint64(b.Subframe)+1, kept)
	load := &c.load[0]
	if b.Uplink {
		load = &c.load[1]
	}
	load.Blocks++
	load.PRBs += b.Blocks.Count
	load.Bytes += len(b.Data)
	if b.HARQ.Attempt > 0 {
		load.Retransmissions++
	}
}

// Grid returns the latest subframes of the named cell, if there is one.
func (v *View) Grid(name string, subframes int) (Grid, bool) {
	c := v.cells.byName[name]
	if c == nil {
		return Grid{}, false
	}
	to := int64(lte.SubframeAt(v.now)) - 1
	g := Grid{Cell: name, From: max(to-int64(subframes)+1, int64(c.blocks.lost)), To: to, Allocations: []Allocation{}}
	for i := c.blocks.after(uint64(g.From)); i < c.blocks.len(); i++ {
		s := c.blocks.at(i)
		b := &s.item
		g.Allocations = append(g.Allocations, Allocation{
			int64(s.seq) - 1, b.uplink, uint16(b.rnti), blockKinds[b.kind], b.user.name(), b.first, b.count, b.mcs, b.attempt, b.bytes,
		})
	}
	return g, true
}

const (
	// callGrids is how many of a run's first calls keep a grid, and gridSpan how
	// long a stretch it shows at least: enough for the set-up and some speech.
	callGrids = 16
	gridSpan  = 300 * time.Millisecond
)

func (v *View) keepGrids() {
	for _, c := range v.calls[:min(len(v.calls), callGrids)] {
		age := v.now - time.Duration(c.StartUS)*time.Microsecond
		if caller := v.byName[c.Caller]; c.ID <= callGrids && c.grid == nil && age >= gridSpan && age < 2*gridSpan && caller != nil {
			if g, ok := v.Grid(caller.Cell, int(age.Milliseconds())); ok {
				c.grid = &g
			}
		}
	}
}
