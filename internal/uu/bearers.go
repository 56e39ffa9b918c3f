// Package uu holds what both ends of the air interface do alike above layer 2:
// running radio bearers on a node's timers, turning RRC configuration into
// bearers, switching on security, and the formulas for paging and the PUCCH.
package uu

import (
	"trunklab/internal/bearer"
	"trunklab/internal/event"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/warm"
)

// Bearers is a bearer.Set on a node's clock.
type Bearers struct {
	env node.Env
	bearer.Set
	timer   node.Timer
	pending func()
}

// NewBearers returns an empty set. It calls pending whenever data may have begun
// to wait for transmission. Where h leaves them open, invalid PDUs and discards
// become events.
func NewBearers(env node.Env, h bearer.Handler, pending func()) *Bearers {
	if h.Invalid == nil {
		h.Invalid = func(err error) { ReportInvalid(env, err) }
	}
	if h.Discarded == nil {
		h.Discarded = func(*bearer.Bearer, []byte) {
			env.Emit(event.Discarded{Packets: 1, Cause: "the radio did not send it within its discard time"})
		}
	}
	b := &Bearers{Set: *bearer.NewSet(h), env: env, pending: pending}
	b.timer = env.NewTimer(func() {
		b.Expire(env.Now())
		b.changed()
	})
	return b
}

// Open sets up a bearer, protected by keys unless they are nil.
func (b *Bearers) Open(c bearer.Config, keys *Keys) error {
	rb, err := b.Add(b.env.Now(), c)
	if err == nil && keys != nil {
		keys.Protect(rb)
	}
	return err
}

// Write queues an SDU on a logical channel, and reports whether that has a bearer.
func (b *Bearers) Write(id mac.LCID, sdu []byte) bool {
	rb := b.Bearer(id)
	if rb == nil {
		return false
	}
	if err := rb.Write(b.env.Now(), sdu); err != nil {
		b.env.Emit(event.Discarded{Packets: 1, Cause: err.Error()})
	}
	b.changed()
	return true
}

// Fill adds waiting data to a MAC PDU.
func (b *Bearers) Fill(pdu *mac.Builder) {
	b.Set.Fill(b.env.Now(), pdu)
	b.arm()
}

// Receive takes one MAC SDU.
func (b *Bearers) Receive(e mac.Element) {
	b.Set.Receive(b.env.Now(), e)
	b.changed()
}

// Demultiplex takes a MAC PDU.
func (b *Bearers) Demultiplex(t *mac.Table, pdu []byte) {
	b.Set.Demultiplex(b.env.Now(), t, pdu)
	b.changed()
}

// Close releases every bearer.
func (b *Bearers) Close() {
	b.Clear()
	b.timer.Stop()
}

func (b *Bearers) changed() {
	b.arm()
	if b.Pending() > 0 {
		b.pending()
	}
}

func (b *Bearers) arm() {
	if at := b.Deadline(); at != bearer.Never {
		b.timer.Before(at)
	}
}

// Note implements warm.Noter.
func (b *Bearers) Note(s *warm.Set) {
	warm.Add(s, &b.env)
	b.Set.Note(s)
}
