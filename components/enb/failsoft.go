package enb

import (
	"trunklab/internal/core"
	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/timers"
)

// island is fail-soft (TS 01.006, 8.1.13): the PDS's own code, run inside the eNB
// and reached by the same messages. It is that core's node.Env.
type island struct {
	node.Env
	station *station
	core    *core.Core
	// steps wait for the next instant's timer, so that neither side re-enters the other.
	steps []func()
	timer node.Timer
}

// watchCore counts down to fail-soft while no association is up.
func (s *station) watchCore() {
	if s.FailSoft == nil || s.island != nil || s.wired.s1.associated || s.wired.t1.associated {
		s.alone.Stop()
	} else if !s.alone.Running() {
		s.alone.After(s.Timers.Of(timers.FailSoft))
	}
}

func (s *station) enterFailSoft() {
	config := *s.FailSoft
	config.Multicast, config.TUN, config.PLMN, config.T1 = false, false, s.PLMN, s.T1
	i := &island{Env: s.env, station: s, core: core.New(config)}
	s.island, s.links = i, s.newLinks(config.Address)
	i.timer = i.NewTimer(i.run)
	i.core.Start(i)
	for _, l := range s.both() {
		l.inside = i
		l.association(true)
	}
	s.announceFailSoft()
}

// leaveFailSoft drops every context that the island gave.
func (s *station) leaveFailSoft() {
	if s.island == nil {
		return
	}
	for _, l := range s.both() {
		l.association(false)
	}
	s.island, s.links = nil, s.wired
	s.announceFailSoft()
}

func (s *station) announceFailSoft() {
	s.env.Emit(event.FailSoft{Active: s.island != nil})
	for _, c := range s.cells {
		c.changeSystemInformation()
	}
}

func (i *island) later(step func()) {
	i.steps = append(i.steps, step)
	i.timer.After(0)
}

func (i *island) run() {
	steps := i.steps
	i.steps = nil
	for _, step := range steps {
		step()
	}
}

// deliver passes a packet to the core.
func (i *island) deliver(p *node.Packet) { i.later(func() { i.core.Handle(p) }) }

// Send passes the core's packets to the eNB.
func (i *island) Send(out node.Output) {
	if p, ok := out.(*node.Packet); ok {
		packet := *p
		i.later(func() { i.station.receive(i.station.links, &packet) })
	}
}

// NewTimer returns a timer that ends with the island.
func (i *island) NewTimer(fire func()) node.Timer {
	return i.Env.NewTimer(func() {
		if i.station.island == i {
			fire()
		}
	})
}

// Emit leaves out S1AP and T1AP, which cross no wire.
func (i *island) Emit(e event.Event) {
	if m, ok := e.(event.Message); !ok || m.Protocol == "nas" {
		i.Env.Emit(e)
	}
}
