package lang

import (
	"slices"
	"time"

	"trunklab/internal/inet"
	"trunklab/internal/node"
	"trunklab/internal/plan"
)

// steps has the table of each kind of step. To add one, add a type that
// implements step, its row here, and its section in docs/language.md.
var steps = withFaults(withServices(map[string]*table{
	"send": defineStep[send]("send",
		field("from", reference("ue", "pds", "mesh_node"), required, func(s *send) **instance { return &s.from }),
		field("to", reference("ue", "pds", "group", "mesh_node", "mesh"), required, func(s *send) **instance { return &s.to }),
		field("packets", integer(1, 1_000_000_000), "1", func(s *send) *int { return &s.Packets }),
		field("size", integer(1, maxPayload), "100", func(s *send) *int { return &s.Size }),
		field("interval", duration(10*time.Microsecond), `"20ms"`, func(s *send) *time.Duration { return &s.Interval }),
		field("ipv6", boolean(), "false", func(s *send) *bool { return &s.ipv6 }),
	),
	"power_on": defineStep[powerOn]("power_on",
		field("node", reference("ue", "enb", "pds", "dispatcher", "mesh_node"), required, func(s *powerOn) **instance { return &s.node }),
	),
	"power_off": defineStep[powerOff]("power_off",
		field("node", reference("ue", "enb", "pds", "dispatcher", "mesh_node"), required, func(s *powerOff) **instance { return &s.node }),
		field("graceful", boolean(), "false", func(s *powerOff) *bool { return &s.graceful }),
	),
	"move":      moveStep,
	"cut":       cutStep,
	"restore":   restoreStep,
	"impair":    impairStep,
	"retune":    retuneStep,
	"reset":     resetStep,
	"configure": configureStep,
}))

// maxPayload fills an IPv4 packet of 1500 bytes.
const maxPayload = 1472

type step interface {
	start() *time.Duration
	// actions has times that count from the step's. A problem is a sentence.
	actions() (all []plan.Action, problem string)
}

type timed struct{ at time.Duration }

func (t *timed) start() *time.Duration { return &t.at }

func defineStep[T any](name string, attributes ...attribute) *table {
	at := field("at", duration(0), required, func(s *T) *time.Duration { return any(s).(step).start() })
	return define[T](name+" step", true, nil, slices.Concat([]attribute{count, at}, attributes)...)
}

type send struct {
	timed
	node.SendTraffic
	from, to *instance
	ipv6     bool
}

func (s *send) actions() ([]plan.Action, string) {
	if s.from == s.to {
		return nil, s.from.name + " would send to itself. Change from or to."
	}
	if problem := mixesMesh(s.from, s.to); problem != "" {
		return nil, problem
	}
	if _, mesh := s.from.spec.(*meshNodeSpec); mesh && s.ipv6 {
		return nil, "A mesh carries only IPv4. Remove ipv6."
	}
	switch to := s.to.spec.(type) {
	case *meshNodeSpec:
		s.To = to.Address
	case *meshSpec:
		if s.To = plan.MeshMulticast(); s.from.spec.(*meshNodeSpec).mesh != s.to {
			return nil, s.from.name + " is not a node of " + s.to.name + ". Change from or to."
		}
	case *ueSpec:
		s.To = to.record.Address
	case *plan.Group:
		if s.ipv6 {
			return nil, "A group has only an IPv4 address. Remove ipv6, or send to a ue or pds."
		}
		s.To = to.Address
	case *plan.PDS:
		if _, core := s.from.spec.(*plan.PDS); core {
			return nil, "There is no path from one pds to another. Make from or to a ue."
		}
		s.To = to.Gateway
	}
	if s.ipv6 {
		s.To = inet.IPv6(s.To)
	}
	return []plan.Action{{Node: s.from.name, Command: s.SendTraffic}}, ""
}

type powerOn struct {
	timed
	node *instance
}

func (s *powerOn) actions() ([]plan.Action, string) {
	return []plan.Action{{Node: s.node.name, PowerOn: true}}, ""
}

type powerOff struct {
	timed
	node     *instance
	graceful bool
}

func (s *powerOff) actions() ([]plan.Action, string) {
	if !s.graceful {
		return []plan.Action{{Node: s.node.name, PowerOff: true}}, ""
	}
	return []plan.Action{
		{Node: s.node.name, Command: node.Shutdown{}},
		{At: node.ShutdownTime, Node: s.node.name, PowerOff: true},
	}, ""
}
