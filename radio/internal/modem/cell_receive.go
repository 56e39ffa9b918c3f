package modem

import (
	"fmt"
	"maps"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/uplink"
)

// sender is what one RNTI may send in an uplink subframe.
type sender struct {
	rnti lte.RNTI
	// block has no resource blocks unless a PUSCH is expected.
	block phy.Expected
	cqi   bool
	// assignments counts those to be acknowledged, the last of them on ackResource.
	assignments, ackResource int
	mayRequest               bool
	requestResource          int
}

// awaited is who may send in an uplink subframe.
type awaited struct{ senders []sender }

func (c *Cell) awaited(s lte.Subframe) *awaited {
	a, fresh := c.uplinks.claim(s)
	if fresh {
		a.senders = a.senders[:0]
	}
	return a
}

// find returns the sender with an RNTI, or nil. So it does if a is nil.
func (a *awaited) find(rnti lte.RNTI) *sender {
	for i := 0; a != nil && i < len(a.senders); i++ {
		if a.senders[i].rnti == rnti {
			return &a.senders[i]
		}
	}
	return nil
}

// from is find, adding the sender if it is new.
func (a *awaited) from(rnti lte.RNTI) *sender {
	if u := a.find(rnti); u != nil {
		return u
	}
	a.senders = append(a.senders, sender{rnti: rnti})
	return &a.senders[len(a.senders)-1]
}

// Expect takes blocks that the cell is to decode.
func (c *Cell) Expect(now time.Duration, r *phy.Expect) error {
	if err := c.checkSubframe(now, r.Subframe, true); err != nil {
		return err
	}
	for _, b := range r.Blocks {
		if err := checkPUSCH(b.Blocks, b.MCS, c.cfg.Cell.PRBs); err != nil {
			return fmt.Errorf("the block expected of RNTI %#04x in subframe %d: %w", b.RNTI, r.Subframe, err)
		}
	}
	for _, b := range r.Blocks {
		c.awaited(r.Subframe).from(b.RNTI).block = b
	}
	return nil
}

// Receive reads subframe s, and delivers what it holds. An error is the stream's.
func (c *Cell) Receive(s lte.Subframe) error {
	at := int64(s) * c.tape.subframe()
	if c.on && s >= c.since && c.cfg.Cell.TDD.Uplink(s) {
		c.listen(s, at-advance(c.tape.Size, 0))
	}
	if c.host.Remote {
		c.tape.keepUp(at)
	}
	return c.tape.err
}

func (c *Cell) listen(s lte.Subframe, at int64) {
	a, o := c.awaited(s), &c.out
	for _, q := range c.requesters[s.Number()] {
		u := a.from(q.RNTI)
		u.mayRequest, u.requestResource = true, q.Resource
	}
	occasion := c.cfg.Common.PRACH.Occasion(c.cfg.Cell.TDD, s, s.SFN())
	if !occasion && len(a.senders) == 0 {
		return
	}
	samples := c.tape.span(at, c.tape.subframe())
	*o = phy.Uplink{Index: c.cfg.Index, Subframe: s, Preambles: o.Preambles[:0], Blocks: o.Blocks[:0], Controls: o.Controls[:0]}
	if occasion {
		o.Preambles = c.rx.Preambles(o.Preambles, samples, c.cfg.Common)
	}
	if len(a.senders) > 0 {
		c.rx.Load(samples, s.Number())
	}
	for i := range a.senders {
		u := &a.senders[i]
		control, decoded := phy.Control{RNTI: u.rnti}, false
		if u.block.Blocks.Count > 0 {
			decoded = c.readShared(s, u, &control)
		}
		// A UE that missed its grant uses the PUCCH.
		if !decoded {
			c.readControl(u, &control)
		}
		if control != (phy.Control{RNTI: u.rnti}) {
			o.Controls = append(o.Controls, control)
		}
	}
	c.scope.subframe(s, &c.tape.Port, samples, c.host.Observe)
	if len(o.Preambles)+len(o.Blocks)+len(o.Controls) > 0 {
		c.host.Deliver(o)
	}
}

func (c *Cell) readShared(s lte.Subframe, u *sender, control *phy.Control) (decoded bool) {
	e := u.block
	shared := uplink.Shared{
		RNTI: e.RNTI, Blocks: e.Blocks, Bundle: u.assignments, HasCQI: u.cqi,
		Format: coding.Format{Modulation: uplinkModulation(e.MCS), RV: coding.RV(int(e.HARQ.Attempt))},
	}
	data := c.blocks.next(lte.UplinkBytes(e.MCS, e.Blocks.Count))
	outcome := c.rx.PUSCH(shared, data, c.buffers.of(s, e))
	received := phy.Received{RNTI: e.RNTI, Silent: !outcome.Present, Late: outcome.Late}
	if outcome.Present {
		received.SINRdB = errormodel.DB(outcome.SINR)
	}
	if outcome.Decoded {
		received.Data = c.blocks.keep(data)
		c.buffers.release(process{e.RNTI, e.HARQ.Process})
		c.scope.block(s, "pusch", shared.Modulation, c.rx.Symbols(), outcome.SINR)
		c.show(c.host.Received, phy.Block{Subframe: s, Uplink: true, RNTI: e.RNTI, Blocks: e.Blocks, MCS: e.MCS, HARQ: e.HARQ, Data: data})
	}
	c.out.Blocks = append(c.out.Blocks, received)
	if outcome.HasAck {
		control.Ack = phy.Ack{Count: u.assignments, Positive: outcome.Ack}
	}
	if outcome.HasCQI {
		control.HasCQI, control.CQI = true, outcome.CQI
	}
	return outcome.Decoded
}

// readControl looks where a UE that missed none of its assignments sends (TS 36.213, 7.3).
func (c *Cell) readControl(u *sender, control *phy.Control) {
	best, format := 1.0, uplink.Format1
	if u.assignments > 0 {
		format = uplink.Format1b
	}
	if u.assignments > 0 && c.rx.HasResource(u.ackResource) {
		if d, strength := c.rx.PUCCH(u.ackResource, uplink.Format1a); strength > best {
			best, *control = strength, phy.Control{RNTI: u.rnti, Ack: phy.Ack{Count: u.assignments, Positive: d == uplink.ACK}}
		}
	}
	if !u.mayRequest {
		return
	}
	if d, strength := c.rx.PUCCH(u.requestResource, format); strength > best {
		*control = phy.Control{RNTI: u.rnti, SchedulingRequest: true}
		if u.assignments > 0 {
			control.Ack = phy.Ack{Count: u.assignments, Positive: d == countSymbol(u.assignments)}
		}
	}
}

// countSymbol returns what goes with a scheduling request to acknowledge that many
// assignments (TS 36.213, table 7.3-1).
func countSymbol(count int) uplink.Symbol { return uplink.Symbol(3 - (count-1)%3) }

// process names an uplink HARQ process.
type process struct {
	rnti lte.RNTI
	id   uint8
}

// buffers are the soft buffers of the blocks under way.
type buffers struct {
	used  map[process]*buffer
	spare []*buffer
	// swept is when those of abandoned blocks were last taken back.
	swept lte.Subframe
}

type buffer struct {
	coding.Soft
	last lte.Subframe
}

func (b *buffers) of(s lte.Subframe, e phy.Expected) *coding.Soft {
	const abandoned = 500
	if b.used == nil {
		b.used = map[process]*buffer{}
	}
	if s > b.swept+abandoned {
		maps.DeleteFunc(b.used, func(_ process, old *buffer) bool { return old.last < b.swept })
		b.swept = s
	}
	id := process{e.RNTI, e.HARQ.Process}
	if e.HARQ.Attempt == 0 {
		b.release(id)
	}
	if b.used[id] == nil {
		if len(b.spare) == 0 {
			b.spare = append(b.spare, &buffer{})
		}
		b.used[id], b.spare = b.spare[len(b.spare)-1], b.spare[:len(b.spare)-1]
	}
	b.used[id].last = s
	return &b.used[id].Soft
}

func (b *buffers) release(id process) {
	if old := b.used[id]; old != nil {
		old.Reset()
		b.spare = append(b.spare, old)
		delete(b.used, id)
	}
}
