package lang

import (
	"regexp"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/timers"
)

var resetStep = defineStep[reset]("reset",
	field("node", reference("enb", "pds"), required, func(s *reset) **instance { return &s.node }),
	field("group", reference("group"), automatic, func(s *reset) **instance { return &s.group }),
)

type reset struct {
	timed
	node, group *instance
}

func (s *reset) actions() ([]plan.Action, string) {
	var command node.Reset
	if s.group != nil {
		command.Group = s.group.spec.(*plan.Group).ID
	}
	return []plan.Action{{Node: s.node.name, Command: command}}, ""
}

var configureStep = defineStep[configure]("configure",
	field("node", reference("enb", "pds"), required, func(s *configure) **instance { return &s.node }),
	field("name", nodeName(), automatic, func(s *configure) *string { return &s.Name }),
	field("tac", trackingArea(), automatic, func(s *configure) *uint16 { return &s.TAC }),
	field("inactivity", duration(time.Millisecond), automatic, func(s *configure) *time.Duration { return &s.Inactivity }),
	timersRow,
)

type configure struct {
	timed
	node.Configure
	node *instance
}

func (s *configure) load(sc *scope, in *instance) bool {
	before := len(sc.diags)
	s.Timers = sc.readTimers(in, timers.ENB)
	return len(sc.diags) == before
}

func (s *configure) actions() ([]plan.Action, string) {
	settings := s.Inactivity != 0 || len(s.Timers) > 0
	if s.Name == "" && s.TAC == 0 && !settings {
		return nil, "This step would change nothing. Give it name, tac, inactivity or timers."
	}
	if _, core := s.node.spec.(*plan.PDS); core && settings {
		return nil, "Only the name of a running pds can change. Remove inactivity and timers, or name an enb."
	}
	if _, core := s.node.spec.(*plan.PDS); core && s.TAC != 0 {
		return nil, "A pds has no tracking area. Remove tac, or name an enb."
	}
	return []plan.Action{{Node: s.node.name, Command: s.Configure}}, ""
}

// printableName is an ENBname (TS 36.413, 9.1.8.4).
var printableName = regexp.MustCompile(`^[A-Za-z0-9 '()+,./:=?-]{1,150}$`)

func nodeName() kind[string] {
	return written("a string of 1 to 150 ASCII letters, digits, spaces and '()+,-./:=?", func(s string) (string, bool) {
		return s, printableName.MatchString(s)
	})
}

// trackingArea leaves out the codes that TS 23.003, 19.4.2.3 reserves.
func trackingArea() kind[uint16] { return integer[uint16](1, 0xfffd) }
