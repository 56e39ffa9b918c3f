package dispatcher

import (
	"slices"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/sip"
)

func (c *console) call(m node.Call) {
	l := &line{service: m.Service, peer: m.To, caller: true, keyDown: true, clip: m.Clip}
	if m.Group && m.Service == trunking.Listen {
		l.group, l.lasting = ident.GroupID(m.To), true
		c.hangUp(func(old *line) bool { return old.group == l.group })
	} else {
		c.report(l, event.Dialling, event.PrivateCall{})
	}
	l.until = c.env.Now() + m.Hold
	c.open(l, c.dial(m.To)).hold.At(l.until)
	c.invite(l, sip.ServiceField, m.Service.String(), sip.SourceField, m.Source, sip.FlagsField, flags(node.PressKey{Emergency: m.Emergency}))
}

func (c *console) report(l *line, state string, e event.PrivateCall) {
	e.Service, e.Peer, e.Caller, e.State = l.service.String(), l.peer, l.caller, state
	c.env.Emit(e)
}

// privateKey is for the newest half-duplex call.
func (c *console) privateKey(down bool) {
	for _, l := range slices.Backward(c.lines) {
		if l.service != trunking.HalfDuplex {
			continue
		}
		if l.keyDown = down; l.up() && down {
			c.askFloor(l, sip.FloorRequest)
		} else if l.up() {
			c.privateFloor(l, false)
			c.askFloor(l, sip.FloorRelease)
		}
		return
	}
	if down {
		c.env.Emit(event.Refused{Service: "floor", Cause: trunking.CauseNoCall.String()})
	}
}

func (c *console) askFloor(l *line, action string, pairs ...string) {
	l.dialog.Request(sip.Info, sip.Fields(sip.FloorField, action).With(pairs...), nil)
}

func (c *console) privateFloor(l *line, granted bool) {
	switch talking := l.speech != nil; {
	case granted && !l.keyDown:
		c.askFloor(l, sip.FloorRelease)
	case granted && !talking:
		c.env.Emit(event.PrivateFloor{Granted: true})
		c.speak(l)
	case !granted && talking:
		l.silence()
		c.env.Emit(event.PrivateFloor{})
	case !granted && l.keyDown:
		c.env.Emit(event.Refused{Service: "floor", Peer: l.peer, Cause: trunking.CauseBusy.String()})
	}
}
