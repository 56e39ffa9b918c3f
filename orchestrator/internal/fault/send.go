package fault

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/node"
	"trunklab/internal/pdu"
)

// Emit implements node.Env. It keeps back the report of a wired message until the
// message's fate is known.
func (t *Tap) Emit(e event.Event) {
	if m, ok := e.(event.Message); ok {
		switch {
		case m.Protocol == "nas" && m.Faults != "" && m.Faults != Injected:
			return // It is reported when its carrier leaves.
		case !t.idle() && (m.Protocol == "s1ap" || m.Protocol == "t1ap" || m.Protocol == "sip"):
			t.flush()
			t.said = new(m)
			return
		}
	}
	t.Env.Emit(e)
}

// Injected is event.Message.Faults for a message that a step made.
const Injected = "inject"

func (t *Tap) flush() {
	if t.said != nil {
		t.Env.Emit(*t.said)
		t.said = nil
	}
}

// Send implements node.Env.
func (t *Tap) Send(out node.Output) {
	switch p, ok := out.(*node.Packet); {
	case !ok || t.said == nil && t.idle():
		t.Env.Send(out)
	case t.said != nil && bytes.Equal(t.said.Data, p.Data):
		m := *t.said
		t.said = nil
		t.sendWired(m, p)
	case p.Transport == node.UDP && p.To.Port() == gtpu.Port:
		t.sendWired(event.Message{Protocol: "gtpu", Name: pdu.TunnelName(p.Data), Peer: p.To.Addr().String(), Data: p.Data}, p)
	default:
		t.flush()
		t.Env.Send(out)
	}
}

func (t *Tap) sendWired(m event.Message, p *node.Packet) {
	head := *p
	t.Transmit(m, func(data []byte) {
		p := head
		p.Data = data
		t.Env.Send(&p)
	})
}

// rule reports the faults that hit a message, and returns their verdict.
func (t *Tap) rule(m event.Message) Verdict {
	if !t.court.Wanted().has(m) {
		return Verdict{Message: m}
	}
	v := t.court.Rule(Question{t.Now(), t.name, m})
	for _, hit := range v.Hits {
		t.Env.Emit(hit)
	}
	if v.Problem != "" {
		t.Env.Emit(event.Warning{Text: v.Problem})
	}
	return v
}

// report leaves out the user plane, unless a step has touched it.
func (t *Tap) report(m event.Message) {
	if m.Protocol != "gtpu" || m.Faults != "" {
		t.Env.Emit(m)
	}
}

// InSlot implements node.Tamperer.
func (t *Tap) InSlot(m event.Message) []byte {
	v := t.rule(m)
	if t.Env.Emit(v.Message); v.Drop {
		return nil
	}
	return v.Message.Data
}

// rider is a NAS message whose carrier is to be dropped, delayed and so on in its place.
type rider struct {
	Verdict
	at      time.Duration
	carried bool
}

// Enclose implements node.Tamperer.
func (t *Tap) Enclose(m event.Message) event.Message {
	t.rider = nil
	v := t.rule(m)
	if len(v.Hits) > 0 {
		t.rider = &rider{Verdict: v, at: t.Now()}
	}
	return v.Message
}

// board returns the rider that a message carries, or nil. A UE's first one waits for
// the connection. The core's go at once, and one for a group to each of its eNBs.
func (t *Tap) board(m event.Message) *rider {
	switch r := t.rider; {
	case r == nil:
	case m.Name == "ULInformationTransfer" || m.Name == "RRCConnectionSetupComplete":
		t.rider = nil
		return r
	case m.Protocol != "s1ap" && m.Protocol != "t1ap":
	case r.at != t.Now():
		t.rider = nil
	case m.Protocol == "s1ap":
		t.rider = nil
		return r
	case bytes.Contains(m.Data, r.Message.Data):
		return r
	}
	return nil
}

// Transmit implements node.Tamperer.
func (t *Tap) Transmit(m event.Message, send func(data []byte)) {
	if t.idle() {
		t.report(m)
		send(m.Data)
		return
	}
	r, v := t.board(m), t.rule(m)
	var reports []event.Message
	if r != nil {
		if !r.carried {
			reports, r.carried = append(reports, r.Message), true
		}
		v.take(r.Verdict)
	}
	reports = append(reports, v.Message)
	leave := func() {
		for _, m := range reports {
			t.report(m)
		}
		if !v.Drop {
			send(v.Message.Data)
		}
	}
	if v.Drop {
		leave()
		return
	}
	t.after(v.Delay, func() {
		t.overtakeOrWait(m, v.Hold, func() {
			leave()
			for i := range v.Copies {
				t.after(time.Duration(i+1)*v.Gap, leave)
			}
		})
	})
}

// take has a carrier share the fate of its rider.
func (v *Verdict) take(r Verdict) {
	v.Drop, v.Delay, v.Hold = v.Drop || r.Drop, v.Delay+r.Delay, max(v.Hold, r.Hold)
	v.Copies, v.Gap = v.Copies+r.Copies, max(v.Gap, r.Gap)
	v.Message.Faults = strings.TrimPrefix(v.Message.Faults+","+r.Message.Faults, ",")
}

func (t *Tap) after(d time.Duration, f func()) {
	if d == 0 {
		f()
	} else {
		t.NewTimer(f).After(d)
	}
}

// heldMessage waits for the next message of its protocol to the same peer.
type heldMessage struct {
	protocol, peer string
	leave          func()
}

// overtakeOrWait sends a message and then those that waited for it or, with hold, has it wait in its turn.
func (t *Tap) overtakeOrWait(m event.Message, hold time.Duration, leave func()) {
	if hold == 0 {
		leave()
		t.release(func(h *heldMessage) bool { return h.protocol == m.Protocol && h.peer == m.Peer })
		return
	}
	own := &heldMessage{m.Protocol, m.Peer, leave}
	t.held = append(t.held, own)
	t.after(hold, func() {
		if t.release(func(h *heldMessage) bool { return h == own }) {
			t.Env.Emit(event.Warning{Text: "a reordered " + m.Protocol + "." + m.Name + " was only delayed: no message came to overtake it"})
		}
	})
}

func (t *Tap) release(due func(*heldMessage) bool) (some bool) {
	for at := slices.IndexFunc(t.held, due); at >= 0; at = slices.IndexFunc(t.held, due) {
		h := t.held[at]
		t.held, some = slices.Delete(t.held, at, at+1), true
		h.leave()
	}
	return some
}

var _ node.Tamperer = (*Tap)(nil)
