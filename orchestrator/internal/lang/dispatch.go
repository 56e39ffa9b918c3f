package lang

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/sds"
)

// withServices adds the steps of the trunking services to some others.
func withServices(all map[string]*table) map[string]*table {
	maps.Copy(all, callSteps)
	for _, t := range []*table{
		pttStep, textStep, statusStep, regroupStep, subscribeStep, hangUpStep,
		defineOrder("stun", "stun", "ue", "ue"),
		defineOrder("revive", "revive", "ue", "ue"),
		defineOrder("kill", "kill", "ue", "ue"),
		defineOrder("force_release", "release", "to", "ue", "group"),
		defineHeld("talk", "from", []string{"ue", "dispatcher"}, func(hold time.Duration) []plan.Action {
			return []plan.Action{{Command: node.PrivateKey{Down: true}}, {At: hold, Command: node.PrivateKey{}}}
		}),
		defineHeld("emergency", "ue", []string{"ue"}, func(hold time.Duration) []plan.Action {
			return []plan.Action{{Command: node.CallEmergency{Hold: hold}}}
		}),
		defineSimple("read", node.ReadTexts{}, "ue", "dispatcher"),
		defineSimple("register", node.Register{On: true}, "ue", "dispatcher"),
		defineSimple("deregister", node.Register{}, "ue", "dispatcher"),
		defineSimple("clear_alarms", node.ClearAlarms{}, "enb"),
	} {
		all[strings.TrimSuffix(t.name, " step")] = t
	}
	return all
}

// simple is a step on one node, whose actions follow from its hold, if it has one.
type simple struct {
	addressed
	hold  time.Duration
	build func(hold time.Duration) []plan.Action
}

func (s *simple) actions() ([]plan.Action, string) {
	all := s.build(s.hold)
	for i := range all {
		all[i].Node = s.from.name
	}
	return all, ""
}

func defineSimple(name string, command node.Command, roots ...string) *table {
	t := defineStep[simple](name, fromRow[simple]("node", roots...))
	t.create = func() any {
		return &simple{build: func(time.Duration) []plan.Action { return []plan.Action{{Command: command}} }}
	}
	return t
}

func defineHeld(name, actor string, roots []string, build func(time.Duration) []plan.Action) *table {
	t := defineStep[simple](name, fromRow[simple](actor, roots...),
		field("hold", duration(time.Millisecond), required, func(s *simple) *time.Duration { return &s.hold }))
	t.create = func() any { return &simple{build: build} }
	return t
}

var hangUpStep = defineStep[hangUp]("hang_up", fromRow[hangUp]("node", "ue", "dispatcher"), toRow[hangUp]("group", automatic, "group"))

type hangUp struct{ addressed }

func (s *hangUp) actions() ([]plan.Action, string) {
	var command node.HangUp
	if _, desk := s.from.spec.(*dispatcherSpec); desk && s.to != nil {
		return nil, `A dispatcher ends a group's call with the step "force_release". Use that, or remove group.`
	} else if s.to != nil {
		command.Group = s.to.spec.(*plan.Group).ID
	}
	return []plan.Action{{Node: s.from.name, Command: command}}, ""
}

type order struct {
	addressed
	action string
}

func defineOrder(name, action, target string, roots ...string) *table {
	t := defineStep[order](name, fromRow[order]("by", "dispatcher"), toRow[order](target, required, roots...))
	t.create = func() any { return &order{action: action} }
	return t
}

func (s *order) actions() ([]plan.Action, string) {
	return []plan.Action{{Node: s.from.name, Command: node.Order{Action: s.action, Target: numberOf(s.to)}}}, ""
}

var regroupStep = defineStep[regroup]("regroup",
	fromRow[regroup]("by", "dispatcher"), toRow[regroup]("group", required, "group"),
	field("add", listOf(reference("ue")), "[]", func(s *regroup) *[]*instance { return &s.add }),
	field("remove", listOf(reference("ue")), "[]", func(s *regroup) *[]*instance { return &s.remove }),
)

type regroup struct {
	addressed
	add, remove []*instance
}

func (s *regroup) actions() (all []plan.Action, problem string) {
	for i, u := range slices.Concat(s.add, s.remove) {
		o := node.Order{Action: "join", Target: numberOf(u), Group: s.to.spec.(*plan.Group).ID}
		if i >= len(s.add) {
			o.Action = "leave"
		}
		all = append(all, plan.Action{Node: s.from.name, Command: o})
	}
	if all == nil {
		return nil, "This step would change nothing. Give it add or remove."
	}
	return all, ""
}

var topics = []string{"membership", "registration", "calls"}

var subscribeStep = defineStep[subscription]("subscribe",
	fromRow[subscription]("by", "dispatcher"),
	field("topic", choice(topics...), required, func(s *subscription) *int { return &s.topic }),
	toRow[subscription]("to", automatic, "ue", "group"),
	field("hold", duration(time.Millisecond), automatic, func(s *subscription) *time.Duration { return &s.hold }),
)

type subscription struct {
	addressed
	topic int
	hold  time.Duration
}

func (s *subscription) actions() ([]plan.Action, string) {
	command := node.Subscribe{Topic: topics[s.topic], Hold: s.hold}
	if s.to != nil {
		command.Target = numberOf(s.to)
	}
	return []plan.Action{{Node: s.from.name, Command: command}}, ""
}

var (
	textStep = defineStep[shortMessage]("text", append(dialRows[shortMessage]("ue", "dispatcher", "group"),
		field("body", text(), required, func(s *shortMessage) *string { return &s.Body }),
		field("coding", choice(sds.CodingNames...), `"utf8"`, func(s *shortMessage) *int { return &s.coding }),
		field("timestamp", boolean(), "false", func(s *shortMessage) *bool { return &s.Stamped }),
	)...)
	statusStep = defineStep[status]("status", append(dialRows[status]("ue", "dispatcher", "group"),
		field("code", integer[uint16](0, 65535), required, func(s *status) *uint16 { return &s.code }),
	)...)
)

func (a *addressed) send(m node.SendText) ([]plan.Action, string) {
	number, problem := a.dialled()
	m.To, m.Group = number, isGroup(a.to)
	return []plan.Action{{Node: a.from.name, Command: m}}, problem
}

type shortMessage struct {
	addressed
	sds.Text
	coding int
}

func (s *shortMessage) actions() ([]plan.Action, string) {
	s.Coding = uint8(sds.ASCII + s.coding)
	if _, err := s.Encode(); err != nil {
		return nil, fmt.Sprintf("This text cannot be sent: %v.", err)
	}
	return s.send(node.SendText{Body: s.Body, Coding: s.Coding, Stamped: s.Stamped})
}

type status struct {
	addressed
	code uint16
}

func (s *status) actions() ([]plan.Action, string) {
	if sds.Reserved(s.code) {
		return nil, fmt.Sprintf("Status %d is reserved. Use 0 for an emergency, or %d to 65535.", s.code, sds.FirstOwnStatus)
	}
	return s.send(node.SendText{IsStatus: true, Status: s.code})
}

// outsider returns the external dispatcher that an action is for, or "".
func (l *Lab) outsider(a plan.Action) string {
	names := []string{a.Node}
	if a.Path != nil {
		names = append(names, a.Path.Peer)
	}
	for _, name := range names {
		if d, ok := l.instances[name].spec.(*dispatcherSpec); ok && d.External {
			return name
		}
	}
	return ""
}
