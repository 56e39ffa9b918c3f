// Package engine is the embedded runtime: it hosts every node of a lab in one
// goroutine, in virtual time. The same plan, seed and actions give the same run.
package engine

import (
	"fmt"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/timeq"
	"trunklab/internal/warm"
	"trunklab/orchestrator/internal/fault"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/roster"
	"trunklab/radio"
)

// The order of things that happen at the same instant. Within a rank they
// happen in the order in which they were scheduled.
const (
	// rankRadio ends the previous subframe.
	rankRadio = iota
	rankWire
	rankAction
	// rankTimer comes last, so that a scheduler sees all that has arrived.
	rankTimer
)

// Engine is one run of a lab.
type Engine struct {
	opts   hosting.Options
	queue  timeq.Queue
	hosts  map[string]*host
	radios []*host
	medium *radio.Medium
	// air fires when the medium next has something to resolve.
	air   *timeq.Timer
	wire  wire
	judge *fault.Judge
	err   error
}

// New builds the lab. Powered nodes start at time zero, in the first RunUntil.
func New(lab *plan.Lab, opts hosting.Options) *Engine {
	e := &Engine{opts: opts, hosts: map[string]*host{}, judge: fault.NewJudge(opts.Seed, fault.CellsOf(lab))}
	e.wire = newWire(&e.queue, opts)
	var tap func(*phy.Block)
	if opts.Recorder != nil {
		tap = func(b *phy.Block) { opts.Recorder.Radio(e.Now(), b) }
	}
	e.medium = radio.New(lab.Radio, opts.Seed, e.indicate, tap)
	e.medium.Observe(func(i int, ev event.Event) { e.radios[i].Emit(ev) })
	e.air = e.queue.NewTimer(rankRadio, func() {
		e.medium.Advance(e.Now())
		e.followMedium()
	})
	e.medium.Connect(opts.FrontEnds)
	e.followMedium()
	for _, n := range roster.Of(lab) {
		e.add(n.Name, n.New(), n.Powered)
	}
	for i, a := range lab.Radio.Antennas {
		h := e.hosts[a.Node]
		h.radio = i
		e.radios = append(e.radios, h)
	}
	for _, m := range lab.MeshNodes {
		for _, a := range m.Attached {
			e.hosts[a.Node].plug, e.hosts[m.Name].relays = &plug{a, e.hosts[m.Name]}, true
		}
	}
	return e
}

// A lab of crowd radios no longer fits the processor's caches. Each then tells the
// medium what it touches, after its first indication and every renewal-th.
const crowd, renewal = 500, 32

func (e *Engine) indicate(radio int, ind phy.Indication) {
	h := e.radios[radio]
	if h.handle(ind); len(e.radios) < crowd || !h.on || h.deliver != nil {
		return
	}
	if h.indications++; h.indications%renewal == 1 {
		s := e.medium.Footprint(radio)
		s.Clear()
		warm.Add(s, &e.radios[radio])
		warm.Span(s, &h.engine, &h.deliver)
		if h.node.Note(s); e.opts.Note != nil {
			e.opts.Note(h.number, s)
		}
	}
}

func (e *Engine) add(name string, n node.Node, powered bool) {
	e.hosts[name] = &host{engine: e, name: name, number: len(e.hosts) + 1, node: *fault.Wrap(name, n, e.judge), radio: noRadio, rand: node.NewRand(e.opts.Seed, name)}
	if powered {
		e.Schedule(plan.Action{Node: name, PowerOn: true})
	}
}

// Now returns the lab's time.
func (e *Engine) Now() time.Duration { return e.queue.Now() }

// Schedule arranges an action. One in the past happens at once.
func (e *Engine) Schedule(a plan.Action) {
	h, ok := e.hosts[a.Node]
	if !ok {
		e.fail(fmt.Errorf("the lab has no node %s", a.Node))
		return
	}
	rank := rankAction
	if a.Fault != nil { // It waits for all that is sent at its instant.
		rank = rankRadio
	}
	e.queue.NewTimer(rank, func() { h.act(a) }).At(a.At)
}

// RunUntil runs everything up to and including t. After an error the lab is dead.
func (e *Engine) RunUntil(t time.Duration) error {
	for e.err == nil {
		if next, ok := e.queue.Next(); !ok || next > t {
			e.queue.RunUntil(t)
			break
		}
		e.queue.FireNext()
	}
	return e.err
}

// Held returns what a running node holds (see node.Holder), or nil.
func (e *Engine) Held(name string) map[string]int {
	if h := e.hosts[name]; h != nil && h.on {
		return h.node.Held()
	}
	return nil
}

// Close implements hosting.Runtime. The engine holds nothing outside its memory.
func (*Engine) Close() error { return nil }

func (e *Engine) followMedium() {
	if err := e.medium.Err(); err != nil {
		e.fail(err)
	}
	if at, ok := e.medium.Next(); ok {
		e.air.Before(at)
	}
}

func (e *Engine) fail(err error) {
	if e.err == nil {
		e.err = fmt.Errorf("at %v: %w", e.Now(), err)
	}
}
