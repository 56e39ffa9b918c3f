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
	// repeats counts the rounds after the first.
	repeats int
}

// wantUplink makes sure that the UE gets a grant of at least n bytes.
func (u *UE) wantUplink(n int) {
	if u.Bearers == nil || u.away {
		return
	}
	if u.backlog.total() < n {
		u.backlog[0] = n
	}
	if !u.isGranting && u.backlog.total() > 0 {
		u.isGranting = true
		u.cell.granting = append(u.cell.granting, u)
		u.cell.Wake()
	}
}

// scheduleUplink answers the previous round of s's HARQ process, then grants what is left of s.
func (c *Cell) scheduleUplink(s lte.Subframe) {
	id, g := c.Cell.TDD.UplinkProcess(s), c.uplinkGrid(s)
	c.rounds[id] = slices.DeleteFunc(c.rounds[id], func(u *UE) bool { return u.removed || !u.nextRound(s, g, &u.uplink[id]) })

	queue := c.queue[:0]
	for _, u := range c.granting {
		if group := slices.IndexFunc(u.backlog[:], func(n int) bool { return n > 0 }); group >= 0 && !u.removed && u.uplink[id].at == 0 && u.reachable(s) {
			queue = append(queue, candidate{u, group, u.lastGranted})
		}
	}
	rank(queue)
	for _, next := range queue {
		u := next.ue
		place, ok := u.place()
		if !ok {
			continue
		}
		reportCQI := s > u.down.asked+cqiFresh
		f, ok := c.fitUplink(g, &u.up, u.backlog.total()+headerBytes, reportCQI)
		if !ok {
			continue
		}
		u.startUplink(s, f)
		u.backlog.credit(f.size - headerBytes)
		u.lastGranted = s
		u.grant(&u.uplink[id], place, reportCQI)
	}
	c.queue = queue
	c.granting = slices.DeleteFunc(c.granting, func(u *UE) bool {
		u.isGranting = !u.removed && u.backlog.total() > 0
		return !u.isGranting
	})
	c.flushExpected(s)
}

// reachable reports whether the UE can hear a grant now, and use it in s.
func (u *UE) reachable(s lte.Subframe) bool { return !u.inGap(u.cell.done) && !u.inGap(s) }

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
// A retransmission comes with a grant if the PDCCH has room, which also reaches a UE
// that missed the first. The PHICH says NACK only if the old blocks are still the
// UE's, so that missing the grant cannot make it send over another UE. A block that
// was never heard is granted afresh, since only such a grant names its MCS.
func (u *UE) nextRound(s lte.Subframe, g *grid, p *uplinkProcess) bool {
	if p.at >= s {
		return true
	}
	again := !p.received && p.repeats+1 < int(u.cell.Transmissions)
	inPlace := again && u.reachable(s) && g.take(p.blocks)
	u.cell.out.Feedback = append(u.cell.out.Feedback, phy.Feedback{RNTI: u.RNTI, For: s, ACK: !inPlace})
	if !again {
		p.at = 0
		if !p.heard {
			p.harq.NDI = !p.harq.NDI
		}
		if !u.known {
			u.Remove()
		}
		return false
	}
	p.at = s
	p.repeats++
	place, placed := u.place()
	if p.harq.Attempt++; placed && !p.heard {
		p.harq.Attempt = 0
	}
	if !inPlace {
		if !placed || !u.reachable(s) || g.longest() < p.blocks.Count {
			return true
		}
		p.blocks = g.find(p.blocks.Count)
		g.take(p.blocks)
	}
	u.expect(p)
	if placed {
		u.grant(p, place, false)
	}
	return true
}

func (u *UE) grant(p *uplinkProcess, place lte.Candidate, reportCQI bool) {
	u.cell.region.take(place)
	if reportCQI {
		u.down.asked = p.at
	}
	u.cell.out.Grants = append(u.cell.out.Grants, phy.Grant{
		RNTI: u.RNTI, PDCCH: place, For: p.at, Blocks: p.blocks, MCS: p.mcs, NDI: p.harq.NDI,
		Attempt: p.harq.Attempt, ReportCQI: reportCQI,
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
	first := !u.known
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
			u.message3(elements, b, p.blocks.Count)
		case u.Bearers != nil:
			u.deliver(elements, p.blocks.Count)
			u.arrived(s, b.Late)
		}
	}
	u.up.measure(b.SINRdB, p.blocks.Count, first)
}

// deliver takes the elements of a block that was width resource blocks wide.
func (u *UE) deliver(elements []mac.Element, width int) {
	reported := u.backlog.report(elements)
	if reported {
		// The report knows nothing of grants that the UE had not yet used.
		now := lte.SubframeAt(u.cell.env.Now())
		for i := range u.uplink {
			if p := &u.uplink[i]; p.at >= now && p.repeats == 0 {
				u.backlog.credit(p.size - headerBytes)
			}
		}
		u.wantUplink(0)
	}
	for _, e := range elements {
		switch {
		case u.removed:
			return
		case e.LCID == mac.LCIDPowerHeadroom:
			u.up.headroomDB = float64(e.PowerHeadroom()) + lte.BlocksDB(width)
		case e.LCID == mac.LCIDGRNTI || e.LCID == mac.LCIDGRNTIR2:
			u.groupReport(e)
		case mac.ULSCH.IsChannel(e.LCID):
			u.Bearers.Receive(e)
		}
	}
	// Spare room would have held a BSR (TS 36.321, 5.4.5), so more may wait, and the
	// UE would not ask for it before its retxBSR-Timer runs out.
	if !reported && !u.removed {
		u.wantUplink(requestBytes)
	}
}

func (c *Cell) warn(what string, err error) {
	c.env.Emit(event.Warning{Text: fmt.Sprintf("%s: %v", what, err)})
}
