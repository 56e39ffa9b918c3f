package distributed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/timeq"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/fault"
	"trunklab/radio"
)

// errLabEnded is the medium's normal end.
var errLabEnded = errors.New("the lab has ended")

const noAntenna = -1

// medium is the process that has the radio and keeps time.
type medium struct {
	queue timeq.Queue
	clock clock
	radio *radio.Medium
	// air fires when the radio next has something to resolve.
	air *timeq.Timer
	// network is nil if the wires are real, and traffic follows them.
	network *engine.Network
	traffic
	judge *fault.Judge

	members  map[string]*member
	antennas []*member

	notices   chan notice
	ended     <-chan struct{}
	alarm     *time.Timer
	links     map[string]*link
	connected map[*stream]*link
	due       []*link

	controller *stream
	record     bool
	// order is what the controller has sent and the medium has yet to take.
	order []item
	err   error
}

// member is the medium's view of a node. Powered is what steps have asked for,
// and on is what its host has reported.
type member struct {
	membership
	// number counts in the lab, index in the host, and antenna in the radio.
	number, index, antenna int
	link                   *link
	on                     bool
	paths                  map[*member]pathChange
}

func serveMedium(ctx context.Context, c *config) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	door, err := openFrontDoor(ctx, c)
	if err != nil {
		return err
	}
	listener, err := net.Listen(c.Medium.Network, c.Medium.Address)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }()
	m := newMedium(c, ctx.Done())
	go m.accept(ctx, listener)
	m.awaitAll()
	door.connect(ctx, m)
	return m.serve()
}

func (m *medium) awaitAll() {
	m.await("a process to start", 2*patience, func() bool { return m.controller != nil && len(m.connected) == len(m.links) })
}

// serve obeys the controller until the lab ends.
func (m *medium) serve() error {
	for m.err == nil {
		if m.controller.send(reached{}) != nil {
			return nil //nolint:nilerr // The lab ends with its controller.
		}
		for m.err == nil && m.order == nil {
			m.wait(nil)
		}
		m.obey()
	}
	if errors.Is(m.err, errLabEnded) {
		return nil
	}
	if m.controller == nil || m.controller.send(reached{m.err.Error()}) != nil {
		return m.err
	}
	// Leaving at once would end the hosts, and hide this error behind their ends.
	for !errors.Is(m.err, errLabEnded) {
		m.err = nil
		m.wait(nil)
	}
	return nil
}

func newMedium(c *config, ended <-chan struct{}) *medium {
	m := &medium{
		traffic: newTraffic(), members: map[string]*member{}, notices: make(chan notice, 64), ended: ended,
		alarm: time.NewTimer(patience), links: map[string]*link{}, connected: map[*stream]*link{},
		judge: fault.NewJudge(c.Seed, c.Cells),
	}
	m.clock.unpaced, m.clock.quiet = c.Radio.KeepsTime(), len(c.Radio.FrontEnds()) > 0
	m.radio = radio.New(c.Radio, c.Seed,
		func(i int, ind phy.Indication) { m.tell(m.antennas[i], ind) }, func(b *phy.Block) { m.capture(b) })
	m.radio.Observe(func(i int, e event.Event) { m.emit(m.antennas[i].number, e) })
	m.air = m.queue.NewTimer(rankRadio, func() {
		m.radio.Advance(m.queue.Now())
		m.followRadio()
	})
	for i, ms := range c.Members {
		l := m.link(ms.Host)
		n := &member{membership: ms, number: i, index: len(l.members), antenna: noAntenna, link: l}
		m.members[ms.Name], l.members = n, append(l.members, n)
		if ms.Powered {
			m.schedule(plan.Action{Node: ms.Name, PowerOn: true})
		}
	}
	for i, a := range c.Radio.Antennas {
		m.members[a.Node].antenna = i
		m.antennas = append(m.antennas, m.members[a.Node])
	}
	if c.Modelled {
		m.modelWires(c)
	}
	return m
}

func (m *medium) link(name string) *link {
	l := m.links[name]
	if l == nil {
		l = &link{name: name, number: len(m.links)}
		l.timer = m.queue.NewTimer(rankTimer, func() { m.wake(l) })
		l.wireTimer = m.queue.NewTimer(rankWire, func() {
			l.wire = true
			m.wake(l)
		})
		m.links[name] = l
	}
	return l
}

// obey carries out the controller's order.
func (m *medium) obey() {
	order := m.order
	m.order = nil
	for _, it := range order {
		switch body := it.Body.(type) {
		case plan.Action:
			m.schedule(body)
		case runUntil:
			m.run(body.Time)
		}
	}
}

func (m *medium) run(until time.Duration) {
	m.clock.resume(time.Now(), m.queue.Now())
	defer func() { m.clock.paused = time.Now() }()
	for m.err == nil {
		next, ok := m.queue.Next()
		idle := !ok || next > until
		if idle {
			next = until
		}
		if !m.pace(next) {
			continue
		}
		m.queue.RunUntil(next)
		m.round()
		if text := m.clock.reach(time.Now(), next); text != "" {
			m.emit(len(m.members), event.Warning{Text: text})
		}
		if idle {
			return
		}
	}
}

// pace waits for the wall clock to reach next. It returns false if a notice came first.
func (m *medium) pace(next time.Duration) bool {
	var n notice
	if early := next - m.clock.due(time.Now()); early > 0 && !m.clock.unpaced {
		m.alarm.Reset(early)
		select {
		case n = <-m.notices:
		case <-m.alarm.C:
			return true
		case <-m.ended:
			m.fail(errLabEnded)
			return false
		}
	} else {
		select {
		case n = <-m.notices:
		default:
			return true
		}
	}
	m.note(n, max(m.queue.Now(), min(m.clock.due(time.Now()), next-1)))
	return false
}

// round runs the present instant in every host that is due. They work at the
// same time, and their answers are applied in the lab's order.
func (m *medium) round() {
	due := m.due
	m.due = nil
	slices.SortFunc(due, func(a, b *link) int { return cmp.Compare(a.number, b.number) })
	for _, l := range due {
		if l.due = false; l.stream == nil {
			continue
		}
		s := step{Now: m.queue.Now(), Wire: l.wire}
		if l.wire {
			s.Await, l.await, l.wire = l.await, nil, false
		}
		// A host that cannot be written to has ended, as its reader will say.
		_ = l.stream.send(s)
		l.asked = true
	}
	for _, l := range due {
		m.await(l.name, patience, func() bool { return !l.asked })
	}
	for _, l := range due {
		for _, it := range l.answer {
			m.apply(l.members[it.Node], it.Body)
		}
		l.answer = nil
	}
	m.followRadio()
}

// await takes notices until a condition holds.
func (m *medium) await(what string, limit time.Duration, holds func() bool) {
	if !holds() {
		m.alarm.Reset(limit)
	}
	for m.err == nil && !holds() {
		if !m.wait(m.alarm.C) {
			m.failf("the medium waited %v for %s in vain", limit, what)
		}
	}
}

// wait takes one notice. It returns false at the deadline.
func (m *medium) wait(deadline <-chan time.Time) bool {
	select {
	case n := <-m.notices:
		m.note(n, m.queue.Now())
	case <-m.ended:
		m.fail(errLabEnded)
	case <-deadline:
		return false
	}
	return true
}

// apply takes one item of a host's answer.
func (m *medium) apply(n *member, body any) {
	switch body := body.(type) {
	case phy.Request:
		m.judge.Follow(n.Name, body)
		if err := m.radio.Submit(m.queue.Now(), n.antenna, body); err != nil {
			m.failf("%s broke a rule of the radio, which is a bug in trunklab: %w", n.Name, err)
		}
	case event.Power:
		if m.network != nil {
			m.network.Power(n.Name, body.On)
		}
		if n.on = body.On; !n.on {
			m.unplug(n)
			m.radio.Reset(m.queue.Now(), n.antenna)
			m.followRadio()
		}
		m.emit(n.number, body)
	case event.Event:
		m.emit(n.number, body)
	case node.Output:
		m.sent(n, body)
	case node.Association:
		m.association(n, body)
	case done:
		if n.link.timer.Stop(); body.Next > 0 {
			n.link.timer.At(body.Next)
		}
		if body.Waiting {
			n.link.wireTimer.Before(nextWireStep(m.queue.Now()))
		}
	}
}

func (m *medium) followRadio() {
	if err := m.radio.Err(); err != nil {
		m.failf("%w", err)
	}
	if at, ok := m.radio.Next(); ok {
		m.air.Before(at)
	}
}

func (m *medium) emit(number int, e event.Event) {
	if m.controller != nil {
		m.fail(m.controller.put(item{Node: number, At: m.queue.Now(), Body: e}))
	}
}

func (m *medium) capture(body any) {
	if m.record {
		m.fail(m.controller.put(item{At: m.queue.Now(), Body: body}))
	}
}

func (m *medium) fail(err error) { m.err = cmp.Or(m.err, err) }

func (m *medium) failf(format string, args ...any) {
	m.fail(fmt.Errorf("at %v: %w", m.queue.Now(), fmt.Errorf(format, args...)))
}
