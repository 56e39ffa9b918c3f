package distributed

import (
	"context"
	"net"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/internal/timeq"
	"trunklab/orchestrator/internal/fault"
)

// link is the medium's view of a host.
type link struct {
	name    string
	number  int
	members []*member
	// stream is nil while the host is away.
	stream *stream
	lives  int
	// timer is the host's earliest, and wireTimer its next step with Wire.
	timer, wireTimer *timeq.Timer

	// due is set once the host has something to do at this instant, and asked
	// from its step to its answer.
	due, asked bool
	wire       bool
	await      []arrival
	answer     []item
	// wanted is what the host was last told of the message faults.
	wanted fault.Wanted
}

// notice is what a connection's reader passes to the medium: a hello, a knock, an
// answer, an order or, without items, the connection's end.
type notice struct {
	from  *stream
	items []item
}

func (m *medium) accept(ctx context.Context, listener net.Listener) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		go m.listen(ctx, newStream(conn))
	}
}

func (m *medium) listen(ctx context.Context, s *stream) {
	defer context.AfterFunc(ctx, s.close)()
	post := func(items []item) {
		select {
		case m.notices <- notice{s, items}:
		case <-ctx.Done():
		}
	}
	readBatches(s, post, func(body any) bool {
		switch body.(type) {
		case hello, knock, done, failure, runUntil, severance, fault.Question:
			return true
		}
		return false
	})
	s.close()
	post(nil)
}

// note takes a notice. A knock is answered at the first step after lab time at.
func (m *medium) note(n notice, at time.Duration) {
	l := m.connected[n.from]
	if len(n.items) == 0 {
		if l != nil {
			m.leave(l)
		} else if n.from == m.controller {
			m.fail(errLabEnded)
		}
		return
	}
	switch last := n.items[len(n.items)-1].Body.(type) {
	case hello:
		m.join(n.from, last)
	case knock:
		// A host that has been woken says the same in its answer.
		if l != nil && !l.asked {
			l.wireTimer.Before(nextWireStep(at))
		}
	case done:
		if l != nil {
			l.answer, l.asked = append(l.answer, n.items...), false
		}
	case fault.Question:
		if l != nil {
			l.answer = append(l.answer, n.items[:len(n.items)-1]...)
			m.answer(l, last)
		}
	case failure:
		if l != nil {
			m.failf("%s failed: %s", l.name, last.Text)
		}
	default:
		if n.from == m.controller {
			m.order = n.items
		}
	}
}

func (m *medium) join(s *stream, h hello) {
	l := m.links[h.Host]
	switch {
	case h.Host == "" && m.controller == nil:
		m.controller, m.record = s, h.Record
		return
	case l == nil:
		s.close()
		return
	}
	if l.stream != nil {
		m.leave(l)
	}
	m.connected[s], l.stream, l.wanted = l, s, nil
	m.publishWanted()
	if l.lives++; l.lives > 1 {
		m.queue.NewTimer(rankAction, func() { m.restore(l) }).At(nextWireStep(m.queue.Now()))
	}
}

// restore gives a new process's nodes the state that the lab's steps have left them in.
func (m *medium) restore(l *link) {
	m.tell(l.members[0], restarted{l.lives - 1})
	for _, n := range l.members {
		for _, change := range n.paths {
			m.tell(n, change)
		}
		if n.Powered {
			m.tell(n, plan.Action{PowerOn: true})
		}
	}
}

// leave treats a host's end as its nodes' loss of power.
func (m *medium) leave(l *link) {
	l.stream.close()
	delete(m.connected, l.stream)
	l.stream, l.answer, l.asked = nil, nil, false
	l.timer.Stop()
	l.wireTimer.Stop()
	l.wire, l.await = false, nil
	m.emit(l.members[0].number, event.Warning{Text: "its process ended; it starts again as after a power cut"})
	for _, n := range l.members {
		if n.on {
			m.apply(n, event.Power{})
		}
	}
}

// tell queues something for a node, and has its host woken at this instant.
func (m *medium) tell(n *member, body any) {
	if l := n.link; l.stream != nil {
		m.fail(l.stream.put(item{Node: n.index, Body: body}))
		m.wake(l)
	}
}

func (m *medium) wake(l *link) {
	if !l.due && l.stream != nil {
		l.due = true
		m.due = append(m.due, l)
	}
}
