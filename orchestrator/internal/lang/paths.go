package lang

import (
	"fmt"
	"time"

	"trunklab/internal/plan"
)

// path is a step on what lies between two nodes. As it stands, it restores that.
type path struct {
	timed
	ends [2]*instance
}

var anyPath = pairOf("a list of two references, each to a ue, an enb, a pds, a dispatcher or a mesh_node", reference("ue", "enb", "pds", "dispatcher", "mesh_node"))

var (
	cutStep     = defineStep[cut]("cut", field("between", anyPath, required, func(s *cut) *[2]*instance { return &s.ends }))
	restoreStep = defineStep[path]("restore", field("between", anyPath, required, func(s *path) *[2]*instance { return &s.ends }))
	impairStep  = defineStep[impairment]("impair",
		field("between", pairOf("a list of two references, each to an enb, a pds or a dispatcher", reference("enb", "pds", "dispatcher")), required, func(s *impairment) *[2]*instance { return &s.ends }),
		field("delay", duration(0), `"0s"`, func(s *impairment) *time.Duration { return &s.Delay }),
		field("jitter", duration(0), `"0s"`, func(s *impairment) *time.Duration { return &s.Jitter }),
		field("loss", number(0, 1), "0", func(s *impairment) *float64 { return &s.Loss }),
		field("rate_kbps", number(1, 1e8), automatic, func(s *impairment) *float64 { return &s.kbps }),
	)
)

func (s *path) actions() ([]plan.Action, string) { return s.change(plan.Path{}) }

func (s *path) change(to plan.Path) ([]plan.Action, string) {
	a, b := s.ends[0], s.ends[1]
	if a == b {
		return nil, fmt.Sprintf("There is no path from %s to itself. Name two different nodes.", a.name)
	}
	if problem := mixesMesh(a, b); problem != "" {
		return nil, problem
	}
	for i, end := range s.ends {
		_, handset := end.spec.(*ueSpec)
		if _, core := s.ends[1-i].spec.(*plan.PDS); handset && core {
			return nil, "A ue reaches a pds only through an enb. Name that enb in place of one of them."
		}
		if d, ok := end.spec.(*dispatcherSpec); ok && d.pds != s.ends[1-i] {
			return nil, "A dispatcher is wired only to its pds. Name " + d.pds.name + " as the other end."
		}
	}
	to.Peer = b.name
	return []plan.Action{{Node: a.name, Path: &to}}, ""
}

type cut struct{ path }

func (s *cut) actions() ([]plan.Action, string) { return s.change(plan.Path{Cut: true}) }

type impairment struct {
	path
	plan.Impairment
	kbps float64
}

func (s *impairment) actions() ([]plan.Action, string) {
	if s.Rate = 1000 * s.kbps; s.Impairment == (plan.Impairment{}) {
		// Not an error, as a sweep of loss or delay may well start from zero.
		return s.change(plan.Path{})
	}
	return s.change(plan.Path{Impair: &s.Impairment})
}
