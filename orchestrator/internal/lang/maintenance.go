package lang

import (
	"regexp"

	"trunklab/internal/node"
	"trunklab/internal/plan"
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
)

type configure struct {
	timed
	node.Configure
	node *instance
}

func (s *configure) actions() ([]plan.Action, string) {
	if s.Configure == (node.Configure{}) {
		return nil, "This step would change nothing. Give it name or tac."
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
