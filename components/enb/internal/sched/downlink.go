package sched

import (
	"iter"
	"math/bits"
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
)

// processingTime is how many subframes pass between a block's end and the
// answer to it, as the HARQ timing of TS 36.213 allows each side.
const processingTime = 4

// downlinkProcess is one asynchronous HARQ process (TS 36.321, 5.3.2).
type downlinkProcess struct {
	format
	harq phy.HARQ
	// data is nil when the process is free.
	data []byte
	// ackAt is the subframe of the latest transmission's acknowledgement, and
	// failed is set once that has come back negative or not at all.
	ackAt  lte.Subframe
	failed bool
	// signalling blocks go ahead of the groups.
	signalling bool
}

func (u *UE) wantDownlink() {
	if u.away {
		return
	}
	if !u.isSending {
		u.isSending = true
		u.cell.sending = append(u.cell.sending, u)
	}
	u.cell.Wake()
}

// lastSignalling is the logical channel priority of SRB2.
const lastSignalling = 3

// scheduleDownlink serves either the UEs' signalling or the rest of their data.
func (c *Cell) scheduleDownlink(s lte.Subframe, signalling bool) {
	queue, ackAt := c.queue[:0], c.Cell.TDD.AckAt(s)
	for _, u := range c.sending {
		if u.removed || u.lastSent == s || u.inGap(s) || u.inGap(ackAt) || u.retransmit(s, signalling) {
			continue
		}
		if priority, ok := u.downlinkPriority(); ok && signalling == (priority <= lastSignalling) {
			queue = append(queue, candidate{u, priority, u.lastServed})
		}
	}
	rank(queue)
	for _, next := range queue {
		if !next.ue.removed {
			next.ue.sendNew(s, signalling)
		}
	}
	if c.queue = queue; signalling {
		return
	}
	c.sending = slices.DeleteFunc(c.sending, func(u *UE) bool {
		u.isSending = !u.removed && u.hasDownlinkWork()
		if !u.isSending && u.Bearers == nil {
			u.Remove()
		}
		return !u.isSending
	})
}

func (u *UE) downlinkPriority() (int, bool) {
	if u.reply != nil || u.Bearers == nil || u.timing.steps != 0 {
		return 0, u.reply != nil || u.timing.steps != 0
	}
	return u.Bearers.Urgency()
}

func (u *UE) hasDownlinkWork() bool {
	_, waiting := u.downlinkPriority()
	return waiting || u.busy != 0
}

// underWay yields the downlink processes that have a block.
func (u *UE) underWay() iter.Seq[*downlinkProcess] {
	return func(yield func(*downlinkProcess) bool) {
		for rest := u.busy; rest != 0 && yield(&u.downlink[bits.TrailingZeros16(rest)]); rest &= rest - 1 {
		}
	}
}

// retransmit resends a failed block, and reports whether it did.
func (u *UE) retransmit(s lte.Subframe, signalling bool) bool {
	c := u.cell
	for p := range u.underWay() {
		if !p.failed && p.ackAt+phy.MaxLag < s {
			u.settle(p, false)
		}
		// The block keeps its format, so one from a special subframe waits for another.
		if p.data == nil || !p.failed || p.signalling != signalling || s < p.ackAt+processingTime || c.grid.longest() < p.blocks.Count ||
			c.Cell.DownlinkBytes(s, p.mcs, p.blocks.Count) != p.size {
			continue
		}
		place, ok := u.placeAssignment(s)
		if !ok {
			break
		}
		p.blocks = c.grid.find(p.blocks.Count)
		c.grid.take(p.blocks)
		p.harq.Attempt++
		u.transmit(s, p, place)
		return true
	}
	return false
}

func (u *UE) sendNew(s lte.Subframe, signalling bool) {
	c := u.cell
	i := 0
	for i < len(u.downlink) && (u.downlink[i].data != nil || s < u.downlink[i].ackAt+processingTime) {
		i++
	}
	place, ok := u.placeAssignment(s)
	if i == len(u.downlink) || !ok {
		return
	}
	want := u.waiting(signalling) + u.timing.size()
	f, ok := c.fitDownlink(s, u.downlinkLimit(s, want), want)
	if !ok {
		return
	}
	b := &c.builder
	b.Reset(f.size)
	if u.reply == nil {
		u.timing.command(b, s)
		u.Bearers.Fill(b)
	} else if !b.AddControl(mac.ContentionResolution(u.request)) || !b.AddSDU(mac.CCCH, u.reply) {
		return
	}
	if b.Empty() {
		return
	}
	if u.copies > 0 {
		u.copies--
	} else {
		u.reply = nil
	}
	p := &u.downlink[i]
	*p = downlinkProcess{format: f, signalling: signalling, data: b.Finish(), harq: phy.HARQ{Process: uint8(i), NDI: !p.harq.NDI}}
	u.lastServed, u.busy = s, u.busy|1<<i
	u.transmit(s, p, place)
	if u.Bearers != nil && s > u.down.asked+cqiStale {
		u.wantUplink(1)
	}
}

// waiting returns the size of a block for all of the UE's signalling, or all of its data.
func (u *UE) waiting(signalling bool) (bytes int) {
	switch {
	case u.reply != nil:
		return mac.ContentionResolution(u.request).Size() + 1 + len(u.reply)
	case !signalling:
		return u.Bearers.Pending()
	}
	for c, n := range u.Bearers.Waiting() {
		if c.Channel.Priority <= lastSignalling {
			bytes += mac.SubheaderSize(n) + n
		}
	}
	return bytes
}

// downlinkLimit returns the efficiency to send want bytes at. Message 4 cannot be
// segmented, so a narrow cell sends it as densely as it must.
func (u *UE) downlinkLimit(s lte.Subframe, want int) float64 {
	limit := u.down.within(0)
	if c := u.cell; u.reply != nil {
		limit = max(limit, 1.5*efficiency(want, c.Cell.DownlinkREs(s, lte.Blocks{Count: c.Cell.PRBs})))
	}
	return limit
}

func (u *UE) transmit(s lte.Subframe, p *downlinkProcess, place lte.Candidate) {
	c := u.cell
	p.ackAt, p.failed, u.lastSent = c.Cell.TDD.AckAt(s), false, s
	c.reserveAck(s, place)
	c.assign(phy.Assignment{
		RNTI: u.RNTI, Kind: phy.Unicast, PDCCH: place, Blocks: p.blocks, MCS: p.mcs, HARQ: p.harq, DAI: u.bundled(p.ackAt), Data: p.data,
	})
}

// bundled counts the blocks that the acknowledgement in s is to cover.
func (u *UE) bundled(s lte.Subframe) int {
	n := 0
	for p := range u.underWay() {
		if p.ackAt == s {
			n++
		}
	}
	return n
}

// acknowledged takes a bundled acknowledgement. If the UE missed the last
// assignments, the count betrays it.
func (u *UE) acknowledged(s lte.Subframe, ack phy.Ack) {
	ok := ack.Positive && ack.Count == u.bundled(s)
	for p := range u.underWay() {
		if p.ackAt == s {
			u.settle(p, ok)
		}
	}
}

func (u *UE) settle(p *downlinkProcess, ok bool) {
	if p.harq.Attempt == 0 {
		u.down.outcome(ok)
	}
	if p.failed = !ok; ok || p.harq.Attempt+1 >= u.cell.Transmissions {
		p.data, u.busy = nil, u.busy&^(1<<p.harq.Process)
	}
}
