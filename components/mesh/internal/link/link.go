// Package link is layer 2 between two mesh nodes: the bearers of YJ/T 42.3, annex A,
// on LTE's PDCP and RLC, over the HARQ of 9.2.3.
package link

import (
	"errors"
	"time"

	"trunklab/internal/bearer"
	"trunklab/internal/event"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/pdcp"
	"trunklab/internal/phy"
	"trunklab/internal/rlc"
	"trunklab/internal/son"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// leastBytes is the smallest block that leaves room for data after the headers.
const leastBytes = 10

// Config describes a link.
type Config struct {
	// Self and Peer are node IDs.
	Self, Peer      int
	Keys            *uu.Keys
	Timers          timers.Set
	Retransmissions int
	// Deliver takes an SDU.
	Deliver func(mac.LCID, []byte)
	// Pending says that there may be something to send, and Failed that RLC has given up.
	Pending, Failed func()
}

// Link is one end of a link.
type Link struct {
	Config
	env     node.Env
	bearers *uu.Bearers
	harq    harq
	// A RESET PDU is first owed and then under way. No data may overtake it.
	resetOwed, resetting bool
	// nextReset is the earliest time for another.
	nextReset time.Duration
	// channel is that of the SDU being received, and abnormal is set if AM found fault with it.
	channel  mac.LCID
	abnormal bool
	elements []mac.Element
}

// New returns a link in its initial state.
func New(env node.Env, c Config) *Link {
	l := &Link{Config: c, env: env}
	l.harq.sequence = uint8(env.Rand().Uint32())
	l.bearers = uu.NewBearers(env, bearer.Handler{
		Deliver: func(b *bearer.Bearer, sdu []byte) { c.Deliver(b.LCID(), sdu) },
		Failed:  func(*bearer.Bearer) { c.Failed() },
		Invalid: l.invalid,
	}, c.Pending)
	l.open()
	return l
}

func open(env node.Env, b *uu.Bearers, c bearer.Config, keys *uu.Keys) {
	if err := b.Open(c, keys); err != nil {
		env.Emit(event.Warning{Text: "a radio bearer could not be set up: " + err.Error()})
	}
}

func (l *Link) open() {
	for _, id := range [...]mac.LCID{son.SRB1, son.SRB2, son.DRB3, son.DRB4, son.DRB5} {
		open(l.env, l.bearers, config(id, l.Self > l.Peer, l.Timers), l.Keys)
	}
	open(l.env, l.bearers, config(son.DRB7, true, l.Timers), l.Keys)
}

// Close ends the link.
func (l *Link) Close() { l.bearers.Close() }

// Write queues an SDU.
func (l *Link) Write(id mac.LCID, sdu []byte) { l.bearers.Write(id, sdu) }

// Reset starts the link afresh, and has the peer do so too (8.2.4.1). The standard
// resets one AM entity; we reset them all, and the UM ones, which share the fault.
func (l *Link) Reset() {
	l.restart()
	l.resetOwed, l.nextReset = true, l.env.Now()+l.Timers.Of(timers.MeshResetGap)
	l.Pending()
}

// restart is 8.2.4.3 and 9.2.5.
func (l *Link) restart() {
	l.bearers.Close()
	l.open()
	l.harq.flush()
	l.resetOwed, l.resetting = false, false
}

func (l *Link) invalid(err error) {
	if (l.channel == son.SRB1 || l.channel == son.DRB4) && !errors.Is(err, pdcp.ErrDuplicate) && !errors.Is(err, pdcp.ErrIntegrity) {
		l.abnormal = true
		return
	}
	uu.ReportInvalid(l.env, err)
}

// Receive takes a block that the peer sent to this node.
func (l *Link) Receive(b *phy.MeshBlock) {
	if l.harq.receive(b) {
		l.Demultiplex(b.Data)
	}
	l.Pending()
}

// Demultiplex takes a MAC PDU, unicast or multicast.
func (l *Link) Demultiplex(pdu []byte) {
	elements, err := son.LCIDs.Parse(l.elements[:0], pdu)
	if l.elements = elements; err != nil {
		l.env.Emit(event.BadPDU{Protocol: "mac", Cause: err.Error(), Data: pdu})
		return
	}
	for _, e := range elements {
		if l.channel = e.LCID; (e.LCID == son.SRB1 || e.LCID == son.DRB4) && rlc.IsReset(e.Data) {
			l.restart()
		} else {
			l.bearers.Receive(e)
		}
	}
	if l.abnormal && l.env.Now() >= l.nextReset {
		l.Reset()
	}
	l.abnormal = false
}

// Urgency returns the priority of what the link could send now, if anything (9.2.3.2).
func (l *Link) Urgency() (priority int, ok bool) {
	switch {
	case l.harq.due(l.env.Now()) != nil || l.resetOwed:
		return 0, true
	case l.resetting && l.harq.busy() || l.harq.free() < 0:
		return 0, false
	}
	return l.bearers.Urgency()
}

// Busy reports whether anything waits to be sent or acknowledged.
func (l *Link) Busy() bool {
	return l.resetOwed || l.harq.owed || l.harq.busy() || l.bearers.Pending() > 0
}

// Next returns the link's next block, if one fits that many resource blocks.
func (l *Link) Next(b *mac.Builder, room int) (phy.MeshBlock, bool) {
	now := l.env.Now()
	if p := l.harq.due(now); p != nil {
		return l.harq.again(p, now, room, l.Retransmissions)
	}
	want := l.bearers.Pending()
	if l.resetOwed {
		want = 2 * (2 + len(rlc.ResetPDU()))
	}
	block, size := Fit(l.harq.mcs(), want, room)
	if size < min(want, leastBytes) {
		return block, false
	}
	b.Reset(size)
	if l.resetOwed {
		b.AddSDU(son.SRB1, rlc.ResetPDU())
		b.AddSDU(son.DRB4, rlc.ResetPDU())
	} else if l.bearers.Fill(b); b.Empty() {
		return block, false
	}
	l.resetting, l.resetOwed = l.resetOwed, false
	block.Data = b.Finish()
	return l.harq.start(block, l.Peer, now, l.Retransmissions), true
}
