package sds

import (
	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/timers"
)

// mostWaiting bounds both the messages that wait for a transaction, and the unread ones.
const mostWaiting = 1024

// Terminal is the short data service of a UE or a dispatcher.
type Terminal struct {
	// Number is its own, once known. Until then the core fills it in.
	Number string
	Timers timers.Set

	env     node.Env
	send    func(PDU)
	open    [16]*transaction
	next    uint8
	waiting []PDU
	unread  []PDU
}

type transaction struct {
	PDU
	timer node.Timer
}

// NewTerminal returns a terminal that sends its PDUs through send.
func NewTerminal(env node.Env, send func(PDU)) *Terminal { return &Terminal{env: env, send: send} }

// Send sends a text or a status, as soon as a transaction identifier is free.
func (t *Terminal) Send(m node.SendText) {
	p := PDU{Type: Status, Called: m.To, Status: m.Status}
	if m.Group {
		p.Mode = PointToMultipoint
	}
	if !m.IsStatus {
		data, err := Text{Coding: m.Coding, Stamped: m.Stamped, Stamp: StampAt(0), Body: m.Body}.Encode()
		if err != nil {
			t.env.Emit(event.Warning{Text: "a text was not sent: " + err.Error()})
			t.refused(m.To, "invalid_request")
			return
		}
		p.Type, p.Protocol, p.Data = ShortMsg, ProtocolText, data
	}
	if len(t.waiting) == mostWaiting {
		t.refused(m.To, "congestion")
		return
	}
	t.waiting = append(t.waiting, p)
	t.advance()
}

func (t *Terminal) refused(to, cause string) {
	t.env.Emit(event.Refused{Service: "short_data", Peer: to, Cause: cause})
}

// advance takes identifiers in rotation, so that a late answer seldom meets a new request.
func (t *Terminal) advance() {
	for len(t.waiting) > 0 && t.open[t.next] == nil {
		x := &transaction{PDU: t.waiting[0]}
		x.Transaction, x.Calling = t.next, t.Number
		t.waiting, t.open[t.next], t.next = t.waiting[1:], x, (t.next+1)%uint8(len(t.open))
		x.timer = t.env.NewTimer(func() {
			if x.Mode == PointToPoint {
				t.refused(x.Called, "no_answer")
			}
			t.close(x)
		})
		if x.timer.After(t.Timers.Of(timers.TextAck)); x.Mode != PointToPoint {
			x.timer.After(t.Timers.Of(timers.TextRefusal))
		}
		t.send(x.PDU)
	}
}

func (t *Terminal) close(x *transaction) {
	x.timer.Stop()
	t.open[x.Transaction] = nil
	t.advance()
}

// Receive takes a PDU from the core.
func (t *Terminal) Receive(b []byte) {
	p, err := Decode(b)
	switch x := t.open[p.Transaction]; {
	case err != nil:
		t.env.Emit(event.BadPDU{Protocol: "sds", Cause: err.Error(), Data: b})
	case p.IsRequest():
		t.deliver(p, b)
	case p.Type == ShortMsgReceipt:
		t.env.Emit(event.TextConfirmed{Peer: p.Calling, Read: true})
	case x == nil || p.Type != x.Type+1:
	case p.Cause == Accept:
		t.env.Emit(event.TextConfirmed{Peer: p.Calling})
		t.close(x)
	default:
		t.refused(x.Called, p.Cause.String())
		t.close(x)
	}
}

func (t *Terminal) deliver(p PDU, octets []byte) {
	cause, direct := Accept, p.Mode == PointToPoint
	switch text, err := DecodeText(p.Data); {
	case !direct && p.Calling == t.Number: // the group's channel brings it back
	case p.Type == Status:
		t.env.Emit(event.StatusReceived{From: p.Calling, To: p.Called, Status: p.Status})
	case p.Protocol != ProtocolText:
		cause = NotImplemented
	case err != nil:
		cause = Incorrect
		t.env.Emit(event.BadPDU{Protocol: "sds", Cause: err.Error(), Data: octets})
	default:
		e := event.TextReceived{From: p.Calling, To: p.Called, Body: text.Body, Coding: CodingNames[text.Coding-1]}
		if text.Stamped {
			e.Stamp = text.Stamp.String()
		}
		if t.env.Emit(e); direct && len(t.unread) < mostWaiting {
			t.unread = append(t.unread, p)
		}
	}
	if direct {
		t.send(p.Ack(cause))
	}
}

// Read sends a receipt for each message to this terminal alone that has had none (2.5).
func (t *Terminal) Read() {
	for _, p := range t.unread {
		t.send(PDU{Transaction: p.Transaction, Type: ShortMsgReceipt, Calling: p.Called, Called: p.Calling, Read: StampAt(t.env.Now())})
	}
	t.unread = nil
}
