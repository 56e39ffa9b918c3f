// Package sched is the eNB's MAC for one cell: random access, HARQ, link
// adaptation, and the scheduler that shares out each subframe's resource blocks.
//
// A downlink subframe goes first to semi-persistent blocks and the common channels,
// then to UEs' signalling, then to groups by call priority, then to UEs by the
// priority of their most urgent data and, within a priority, to whoever has waited
// longest. Each but the first also needs a place on the PDCCH.
package sched

import (
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/phy"
)

// Config describes a cell to its MAC.
type Config struct {
	Index        int
	Cell         lte.Cell
	ReferenceDBm float64
	GroupMCS     int
	GroupSPS     bool
	// SharesCarrier is set if a neighbour is on the same carrier.
	SharesCarrier bool
	// ResponseWindow is ra-ResponseWindowSize.
	ResponseWindow lte.Subframe
	// Transmissions is how often a unicast block is sent before HARQ gives up.
	Transmissions uint8
	// CommonSpace is how long after its first paging a group keeps to the common search
	// space, so that UEs which need it can say so (TS 02.004, 9.7.3).
	CommonSpace time.Duration
}

// Control is the cell's RRC, as the MAC sees it.
type Control interface {
	// MIB returns the block for the radio frame that starts with s.
	MIB(s lte.Subframe) []byte
	// Common sends the system information and paging due in s, with SendCommon.
	Common(s lte.Subframe)
	// NextCommon returns the first subframe after s for which Common may have one.
	NextCommon(s lte.Subframe) lte.Subframe
	// Request passes up the CCCH message of a new UE. Control answers with
	// UE.Reply or UE.Remove.
	Request(u *UE, sdu []byte)
}

// Cell is the MAC of one cell.
type Cell struct {
	Config
	Layout   Layout
	env      node.Env
	control  Control
	formats  formats
	capacity capacity
	// groupLevel is the aggregation level that reaches as far as GroupMCS.
	groupLevel int
	turns      turns

	tick node.Timer
	// done is the last subframe scheduled.
	done lte.Subframe

	// ues is by RNTI. Go's maps are faster with keys of 32 bits than of 16.
	ues   map[uint32]*UE
	rntis rntiPool
	// freeSR holds the unused scheduling-request resources, the next one last.
	freeSR []SR

	access  access
	byGRNTI map[lte.RNTI]*Group
	// groups lists those with data, and reserved those with a recurring block, by its offset.
	groups   []*Group
	reserved [packetInterval][]*Group
	// releases has the SPS G-RNTIs whose release is owed.
	releases []lte.RNTI
	// sending and granting list the UEs with downlink and uplink work.
	sending, granting []*UE
	// rounds lists, per uplink HARQ process, the UEs with a block under way.
	rounds [][]*UE
	// uplinkGrids is a ring of the uplink subframes not yet past.
	uplinkGrids [32]grid

	// These are reused from subframe to subframe.
	out      phy.Downlink
	expect   phy.Expect
	grid     grid
	region   controlRegion
	builder  mac.Builder
	queue    []candidate
	elements []mac.Element
}

// New switches a cell on.
func New(env node.Env, cfg Config, control Control) *Cell {
	c := &Cell{
		Config: cfg, Layout: layoutOf(cfg.Cell), env: env, control: control, formats: formatsOf(cfg.Cell),
		turns: turnsOf(cfg), done: -1, ues: map[uint32]*UE{}, rounds: make([][]*UE, cfg.Cell.TDD.UplinkProcesses()),
	}
	c.byGRNTI, c.capacity, c.groupLevel = map[lte.RNTI]*Group{}, capacityOf(cfg.Cell, c.Layout), levelFor(c.formats.down[cfg.GroupMCS], groupMargin)
	// After a restart, a UE that still has an RNTI should not find it in use.
	c.rntis.last = lte.RNTI(env.Rand().IntN(int(lte.LastCellRNTI)))
	c.freeSR = c.Layout.srResources(cfg.Cell.TDD)
	c.tick = env.NewTimer(c.schedule)
	env.Radio(&phy.StartCell{Index: cfg.Index, Cell: cfg.Cell, ReferenceDBm: cfg.ReferenceDBm, Common: c.Layout.Common})
	c.Wake()
	return c
}

// Wake has the next downlink subframe scheduled.
func (c *Cell) Wake() {
	s := lte.SubframeAt(c.env.Now() + time.Millisecond - 1)
	c.tick.Before(c.Cell.TDD.NextDownlink(max(s, c.done+1)).Start())
}

// schedule decides the subframe that is starting.
func (c *Cell) schedule() {
	s := lte.SubframeAt(c.env.Now())
	c.done = s
	o := &c.out
	o.Index, o.Subframe, o.MIB = c.Index, s, nil
	o.Assignments, o.Grants, o.Feedback, o.Releases = o.Assignments[:0], o.Grants[:0], o.Feedback[:0], o.Releases[:0]
	c.grid.reset(s, 0, c.Cell.PRBs, c.Layout.Start)
	if s.Number() == 0 {
		c.out.MIB = c.control.MIB(s)
	}
	c.region = controlRegion{subframe: s, elements: c.Cell.CCEs(s)}
	c.schedulePersistent(s)
	c.control.Common(s)
	c.answerPreambles(s)
	for _, k := range c.Cell.TDD.GrantDelays(s) {
		c.scheduleUplink(s + k)
	}
	c.scheduleDownlink(s, true)
	c.scheduleGroups(s)
	c.scheduleDownlink(s, false)
	c.scheduleReleases()
	if o.MIB != nil || len(o.Assignments)+len(o.Grants)+len(o.Feedback)+len(o.Releases) > 0 {
		c.env.Radio(o)
		o.Requesters = o.Requesters[:0]
	}

	if c.busy() {
		c.Wake()
	}
	nextFrame := s + 10 - lte.Subframe(s.Number())
	c.tick.Before(min(nextFrame, c.control.NextCommon(s)).Start())
}

func (c *Cell) busy() bool {
	for _, round := range c.rounds {
		if len(round) > 0 {
			return true
		}
	}
	return len(c.sending)+len(c.granting)+len(c.access.waiting)+len(c.groups)+len(c.releases) > 0
}

// assign adds a block, whose resource blocks have been taken, to the subframe.
func (c *Cell) assign(a phy.Assignment) {
	c.region.take(a.PDCCH)
	c.out.Assignments = append(c.out.Assignments, a)
}

// Receive takes an uplink subframe.
func (c *Cell) Receive(in *phy.Uplink) {
	c.notePreambles(in.Subframe, in.Preambles)
	for _, b := range in.Blocks {
		if u := c.ues[uint32(b.RNTI)]; u != nil {
			u.receiveBlock(in.Subframe, b)
		}
	}
	for _, ctl := range in.Controls {
		u := c.ues[uint32(ctl.RNTI)]
		if u == nil {
			continue
		}
		if ctl.HasCQI {
			u.down.report(ctl.CQI, in.Subframe)
		}
		if ctl.Ack.Count > 0 {
			u.acknowledged(in.Subframe, ctl.Ack)
		}
		if ctl.SchedulingRequest {
			u.wantUplink(requestBytes)
		}
	}
}
