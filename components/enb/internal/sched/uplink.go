package sched

import (
	"fmt"
	"slices"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
)

const (
	// requestBytes answers a scheduling request: enough for a voice packet, so
	// that most requests need no second grant.
	requestBytes = 90
	// headerBytes is added to a reported backlog, for MAC and RLC headers and a BSR.
	headerBytes = 8
)

// uplinkProcess is one synchronous HARQ process (TS 36.321, 5.4.2).
type uplinkProcess struct {
	format
	harq phy.HARQ
	// at is the subframe of the latest round; zero when the process is free.
	at       lte.Subframe
	received bool
	// heard is set once any transmission of the block was detected.
	heard bool
}

// wantUplink makes sure that the UE gets a grant of at least n bytes.
func (u *UE) wantUplink(n int) {
	if u.Bearers == nil {
		return
	}
	if u.totalBacklog() < n {
		u.backlog[0] = n
	}
	if !u.isGranting && u.totalBacklog() > 0 {
		u.isGranting = true
		u.cell.granting = append(u.cell.granting, u)
		u.cell.Wake()
	}
}

func (u *UE) totalBacklog() (n int) {
	for _, bytes := range u.backlog {
		n += bytes
	}
	return n
}

// credit takes granted bytes off the backlog, most urgent group first.
func (u *UE) credit(bytes int) {
	for i := range u.backlog {
		n := min(bytes, u.backlog[i])
		u.backlog[i] -= n
		bytes -= n
	}
}

// scheduleUplink answers the previous round of s's HARQ process, then grants what is left of s.
func (c *Cell) scheduleUplink(s lte.Subframe) {
	id, g := c.Cell.TDD.UplinkProcess(s), c.uplinkGrid(s)
	c.rounds[id] = slices.DeleteFunc(c.rounds[id], func(u *UE) bool { return u.removed || !u.nextRound(s, g, &u.uplink[id]) })

	queue := c.queue[:0]
	for _, u := range c.granting {
		if group := slices.IndexFunc(u.backlog[:], func(n int) bool { return n > 0 }); group >= 0 && !u.removed && u.uplink[id].at == 0 {
			queue = append(queue, candidate{u, group, u.lastGranted})
		}
	}
	rank(queue)
	for _, next := range queue {
		u := next.ue
		f, ok := c.fitUplink(g, &u.up, u.totalBacklog()+headerBytes)
		if !ok {
			continue
		}
		u.startUplink(s, f)
		u.credit(f.size - headerBytes)
		u.lastGranted = s
		u.grant(&u.uplink[id], s > u.down.asked+cqiFresh)
	}
	c.queue = queue
	c.granting = slices.DeleteFunc(c.granting, func(u *UE) bool {
		u.isGranting = !u.removed && u.totalBacklog() > 0
		return !u.isGranting
	})
	c.flushExpected(s)
}

func (u *UE) startUplink(s lte.Subframe, f format) {
	c := u.cell
	id := c.Cell.TDD.UplinkProcess(s)
	p := &u.uplink[id]
	*p = uplinkProcess{format: f, at: s, harq: phy.HARQ{Process: uint8(id), NDI: !p.harq.NDI}}
	c.rounds[id] = append(c.rounds[id], u)
	u.expect(p)
}

// nextRound decides what process p does in s, and reports whether it stays busy.
//
// A retransmission always comes with a grant, which also reaches a UE that
// missed the first. The PHICH says NACK only if the old blocks are still the
// UE's, so that missing the grant cannot make it send over another UE.
func (u *UE) nextRound(s lte.Subframe, g *grid, p *uplinkProcess) bool {
	if p.at >= s {
		return true
	}
	again := !p.received && p.harq.Attempt+1 < Transmissions
	inPlace := again && g.take(p.blocks)
	u.cell.out.Feedback = append(u.cell.out.Feedback, phy.Feedback{RNTI: u.RNTI, For: s, ACK: !inPlace})
	if !again {
		p.at = 0
		if !p.heard {
			p.harq.NDI = !p.harq.NDI
		}
		if u.request == nil {
			u.Remove()
		}
		return false
	}
	p.at = s
	p.harq.Attempt++
	if !inPlace {
		if g.longest() < p.blocks.Count {
			return true
		}
		p.blocks = g.find(p.blocks.Count)
		g.take(p.blocks)
	}
	u.expect(p)
	u.grant(p, false)
	return true
}

func (u *UE) grant(p *uplinkProcess, reportCQI bool) {
	if reportCQI {
		u.down.asked = p.at
	}
	u.cell.out.Grants = append(u.cell.out.Grants, phy.Grant{
		RNTI: u.RNTI, For: p.at, Blocks: p.blocks, MCS: p.mcs, NDI: p.harq.NDI, ReportCQI: reportCQI,
	})
}

func (u *UE) expect(p *uplinkProcess) {
	e := &u.cell.expect
	e.Blocks = append(e.Blocks, phy.Expected{RNTI: u.RNTI, Blocks: p.blocks, MCS: p.mcs, HARQ: p.harq})
}

func (c *Cell) flushExpected(s lte.Subframe) {
	if e := &c.expect; len(e.Blocks) > 0 {
		e.Index, e.Subframe = c.Index, s
		c.env.Radio(e)
		e.Blocks = e.Blocks[:0]
	}
}

func (u *UE) receiveBlock(s lte.Subframe, b phy.Received) {
	c := u.cell
	p := &u.uplink[c.Cell.TDD.UplinkProcess(s)]
	if p.at != s || b.Silent {
		return
	}
	first := u.request == nil
	if !p.heard && !first {
		u.up.outcome(b.Data != nil)
	}
	p.heard, p.received = true, b.Data != nil
	if p.received {
		elements, err := mac.ULSCH.Parse(c.elements[:0], b.Data)
		c.elements = elements
		switch {
		case err != nil:
			c.env.Emit(event.BadPDU{Protocol: "mac", Cause: err.Error(), Data: b.Data})
		case first:
			u.message3(elements, p.blocks.Count)
		case u.Bearers != nil:
			u.deliver(elements, p.blocks.Count)
		}
	}
	u.up.measure(b.SINRdB, p.blocks.Count, first)
}

// deliver takes the elements of a block that was width resource blocks wide.
func (u *UE) deliver(elements []mac.Element, width int) {
	for _, e := range elements {
		switch {
		case u.removed:
			return
		case e.LCID == mac.LCIDPowerHeadroom:
			u.up.headroomDB = float64(e.PowerHeadroom()) + blocksDB(width)
		case e.BufferStatus(&u.backlog):
			// The report knows nothing of grants that the UE had not yet used.
			now := lte.SubframeAt(u.cell.env.Now())
			for i := range u.uplink {
				if p := &u.uplink[i]; p.at >= now && p.harq.Attempt == 0 {
					u.credit(p.size - headerBytes)
				}
			}
			u.wantUplink(0)
		case mac.ULSCH.IsChannel(e.LCID):
			u.Bearers.Receive(e)
		}
	}
}

func (c *Cell) warn(what string, err error) {
	c.env.Emit(event.Warning{Text: fmt.Sprintf("%s: %v", what, err)})
}
