package ue

import (
	"time"

	"trunklab/components/ue/internal/uemac"
	"trunklab/internal/bearer"
	"trunklab/internal/ident"
	"trunklab/internal/node"
	"trunklab/internal/rrc"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// answer is the UE's answer to a poll for a group's members (see package uu).
type answer struct {
	*access
	// group is empty unless an answer is due or under way.
	group ident.GroupID
	// inCall is set if the cell already carries the call.
	inCall bool
	timer  node.Timer
	mac    *uemac.MAC
}

// polled takes a poll. One answer serves a whole cell, so members wait a random time,
// and hold back when another has answered.
func (a *access) polled(id ident.GroupID, priority uint8) {
	p, ours := &a.answer, a.group != nil && a.group.id == id
	switch {
	case priority == uu.PollAnswered:
		p.cancel(id)
	case p.group == "" && (ours || a.upper.Wants(id, priority)):
		wait := a.Timers.Of(timers.PagingAnswer)
		if p.group, p.inCall = id, ours && a.group.rnti != 0; p.inCall {
			wait = a.Timers.Of(timers.PollAnswer)
		}
		p.timer.After(time.Duration(a.env.Rand().Int64N(wait.Milliseconds())) * time.Millisecond)
	}
}

func (p *answer) expire() {
	switch c := p.conn; {
	case p.mac == nil && p.connected() && c.origin == nil:
		c.sendReport(uu.PollMeasID, nil, p.group)
	case p.onAir() == nil && c == nil:
		p.mac = p.newMAC(p, bearer.Handler{})
		p.mac.Request(p.onCCCH(new(rrc.RRCConnectionRequest).With(uu.PollAnswer(p.group))))
		p.timer.After(p.Timers.Of(timers.PollAccess))
		return
	}
	p.cancel(p.group)
}

func (p *answer) cancel(id ident.GroupID) {
	if p.group == id {
		p.stop()
		p.listen()
	}
}

func (p *answer) stop() {
	if p.timer.Stop(); p.mac != nil {
		p.mac.Close()
	}
	p.group, p.mac = "", nil
}

// The answer is its MAC entity's uemac.Control. The cell's reject ends it, once acknowledged.

func (p *answer) RNTIsChanged() { p.listen() }
func (p *answer) CCCH([]byte)   { p.timer.After(p.Timers.Of(timers.ReleaseDelay)) }
func (*answer) AccessProblem()  {}
func (*answer) AccessDone()     {}
