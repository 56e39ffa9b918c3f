package bearer

import (
	"errors"
	"fmt"
	"iter"
	"math/bits"
	"slices"
	"time"

	"trunklab/internal/mac"
	"trunklab/internal/rlc"
	"trunklab/internal/warm"
)

// Never is the deadline of a Set with no timer running.
const Never = rlc.Never

// ErrNoBearer is the cause of the error for an SDU whose channel is not set up.
var ErrNoBearer = errors.New("no bearer is set up on it")

// Handler is told what happens in a Set. Any function may be nil. Each may use
// the Set freely: write, switch on security, add and remove bearers.
type Handler struct {
	// Deliver takes a received SDU. The next one is not put through PDCP until it returns.
	Deliver func(b *Bearer, sdu []byte)
	// Element takes the control elements and CCCH SDUs that Demultiplex finds.
	Element func(e mac.Element)
	// Discarded takes a written SDU that waited too long to be sent.
	Discarded func(b *Bearer, sdu []byte)
	// Acknowledged says that the peer now has all that was written to an AM bearer.
	Acknowledged func(b *Bearer)
	// Failed says that an AM bearer has reached maxRetxThreshold.
	Failed func(b *Bearer)
	// Invalid says why received data was dropped. The error may wrap ErrNoBearer
	// or pdcp.ErrIntegrity.
	Invalid func(err error)
}

// Set is the bearers of one UE or one group. It must not be copied once it has any.
type Set struct {
	// waiting has the channels with data to send, and timed those with a deadline.
	waiting, timed channels
	// out is kept between calls. It is lent to one at a time, since handlers may re-enter.
	lent bool
	out  rlc.Output
	sdus [1][]byte

	handler Handler
	byLCID  [mac.Padding]*Bearer
	bearers []*Bearer // in order of LCID
	mux     mac.Multiplexer
}

// channels has a bit for each LCID.
type channels uint32

func (c *channels) put(id mac.LCID, in bool) {
	if *c &^= 1 << id; in {
		*c |= 1 << id
	}
}

// NewSet returns a Set without bearers.
func NewSet(h Handler) *Set { return &Set{handler: h} }

// Add sets up a bearer on a logical channel that has none.
func (s *Set) Add(now time.Duration, c Config) (*Bearer, error) {
	id := c.Channel.LCID
	switch {
	case id == mac.CCCH || id >= mac.Padding:
		return nil, fmt.Errorf("logical channel %d cannot carry a bearer; use 1 to %d", id, mac.Padding-1)
	case s.Bearer(id) != nil:
		return nil, fmt.Errorf("logical channel %d already has a bearer; remove it first", id)
	}
	b, err := newBearer(s, c)
	if err != nil {
		return nil, fmt.Errorf("logical channel %d: %w", id, err)
	}
	// The list is replaced, never changed, so that a loop over it survives this.
	s.bearers = append(slices.Clip(s.bearers), b)
	slices.SortFunc(s.bearers, func(a, b *Bearer) int { return int(a.LCID()) - int(b.LCID()) })
	s.byLCID[id] = b
	s.mux.Add(now, c.Channel, (*source)(b))
	return b, nil
}

// Remove releases the bearer on a logical channel, if any, with all its data.
// The Handler hears no more of it.
func (s *Set) Remove(id mac.LCID) {
	if b := s.Bearer(id); b != nil {
		s.release(b)
		s.bearers = slices.DeleteFunc(slices.Clone(s.bearers), func(o *Bearer) bool { return o == b })
		s.mux.Remove(id)
	}
}

// Clear removes every bearer.
func (s *Set) Clear() {
	for _, b := range s.bearers {
		s.release(b)
	}
	s.bearers, s.mux = nil, mac.Multiplexer{}
}

func (s *Set) release(b *Bearer) {
	b.removed, s.byLCID[b.id] = true, nil
	s.waiting.put(b.id, false)
	s.timed.put(b.id, false)
}

// Bearer returns the bearer on a logical channel, or nil.
func (s *Set) Bearer(id mac.LCID) *Bearer {
	if id >= mac.Padding {
		return nil
	}
	return s.byLCID[id]
}

// first returns the bearer of the lowest of some channels.
func (s *Set) first(c channels) *Bearer { return s.byLCID[bits.TrailingZeros32(uint32(c))] }

// Bearers returns the bearers in order of LCID, in a slice that never changes.
func (s *Set) Bearers() []*Bearer { return s.bearers }

// Pending returns the size of a transport block that would take all waiting data.
func (s *Set) Pending() (total int) {
	for c := s.waiting; c != 0; c &= c - 1 {
		n := s.first(c).pending
		total += n + mac.SubheaderSize(n)
	}
	return total
}

// PendingByGroup returns the waiting bytes of each logical channel group, for a BSR.
func (s *Set) PendingByGroup() [mac.ChannelGroups]int { return s.mux.PendingByGroup() }

// MostUrgent returns the channel of highest priority that has data, if any has.
func (s *Set) MostUrgent() (mac.Channel, bool) { return s.mux.MostUrgent() }

// Urgency returns the priority of the MostUrgent channel, and is quicker.
func (s *Set) Urgency() (priority int, ok bool) {
	for c := s.waiting; c != 0; c &= c - 1 {
		if p := s.first(c).priority; !ok || p < priority {
			priority, ok = p, true
		}
	}
	return priority, ok
}

// Waiting yields the configuration and the Pending of each bearer that has data.
func (s *Set) Waiting() iter.Seq2[*Config, int] {
	return func(yield func(*Config, int) bool) {
		for c := s.waiting; c != 0; c &= c - 1 {
			if b := s.first(c); !yield(&b.config, b.pending) {
				return
			}
		}
	}
}

// Fill adds SDUs to the PDU in b by logical channel prioritisation and returns
// their total size. Control elements that must not be crowded out go in first.
func (s *Set) Fill(now time.Duration, b *mac.Builder) int { return s.mux.Fill(now, b) }

// Demultiplex parses a MAC PDU with the given table and takes its elements in order.
func (s *Set) Demultiplex(now time.Duration, t *mac.Table, pdu []byte) {
	var room [4]mac.Element
	elements, err := t.Parse(room[:0], pdu)
	if err != nil {
		s.invalid(err)
		return
	}
	for _, e := range elements {
		if t.IsChannel(e.LCID) && e.LCID != mac.CCCH {
			s.Receive(now, e)
		} else if s.handler.Element != nil {
			s.handler.Element(e)
		}
	}
}

// Receive takes one MAC SDU, for a caller that parses the PDU itself.
func (s *Set) Receive(now time.Duration, e mac.Element) {
	b := s.Bearer(e.LCID)
	if b == nil {
		s.invalid(fmt.Errorf("logical channel %d: %w", e.LCID, ErrNoBearer))
		return
	}
	out := s.takeOutput()
	awaited := s.handler.Acknowledged != nil && !b.Drained()
	err := b.link.Receive(now, e.Data, out)
	if b.refresh(); err != nil {
		s.invalid(fmt.Errorf("logical channel %d: %w", e.LCID, err))
	}
	acknowledged := awaited && b.Drained()
	s.report(b, out)
	if acknowledged && !b.removed {
		s.handler.Acknowledged(b)
	}
}

// Deadline returns when Expire is next due, or Never. Writing, filling,
// receiving and expiring can each move it.
func (s *Set) Deadline() time.Duration {
	at := Never
	for c := s.timed; c != 0; c &= c - 1 {
		at = min(at, s.first(c).deadline)
	}
	return at
}

// Expire acts on the timers that have run out by now. Data may be pending afterwards.
func (s *Set) Expire(now time.Duration) {
	for _, b := range s.bearers {
		if !b.removed && b.deadline <= now {
			out := s.takeOutput()
			b.link.Expire(now, out)
			b.refresh()
			s.report(b, out)
		}
	}
}

func (s *Set) takeOutput() *rlc.Output {
	if s.lent {
		return new(rlc.Output)
	}
	if s.lent = true; s.out.SDUs == nil {
		s.out.SDUs = s.sdus[:0]
	}
	return &s.out
}

// report passes on what an RLC entity produced, then keeps out for reuse.
func (s *Set) report(b *Bearer, out *rlc.Output) {
	h := &s.handler
	for _, pdu := range out.SDUs {
		if b.removed {
			break
		}
		if sdu, err := b.PDCP.Receive(pdu); err != nil {
			s.invalid(fmt.Errorf("logical channel %d: %w", b.LCID(), err))
		} else if h.Deliver != nil {
			h.Deliver(b, sdu)
		}
	}
	for _, sdu := range out.Discarded {
		if h.Discarded != nil && !b.removed {
			h.Discarded(b, sdu)
		}
	}
	if out.MaxRetx && h.Failed != nil && !b.removed {
		h.Failed(b)
	}
	if out == &s.out {
		out.SDUs, out.Discarded, out.MaxRetx, s.lent = out.SDUs[:0], nil, false, false
	}
}

func (s *Set) invalid(err error) {
	if s.handler.Invalid != nil {
		s.handler.Invalid(err)
	}
}

// Note implements warm.Noter, for a PDU on the last channel.
func (s *Set) Note(w *warm.Set) {
	warm.Span(w, &s.waiting, &s.handler)
	if warm.Closure(w, &s.handler.Deliver); cap(s.out.SDUs) > len(s.sdus) {
		warm.Add(w, &s.out.SDUs[:1][0])
	}
	if n := len(s.bearers); n > 0 {
		b := s.bearers[n-1]
		warm.Add(w, &s.byLCID[b.id])
		warm.Span(w, &b.PDCP, &b.entity)
		if link, ok := b.link.(warm.Noter); ok {
			link.Note(w)
		}
	}
}
