package lang

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty"
	ctyjson "github.com/zclconf/go-cty/cty/json"

	"trunklab/internal/pdu"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/fault"
	"trunklab/orchestrator/internal/lang/expr"
)

// chosen is the attributes that choose messages, in a fault step or an expect block.
type chosen struct {
	message  string
	from, to []*instance
	where    map[string]string
}

var (
	messageName = primitive[string](`a string such as "t1ap.SetupResponse"`, cty.String, nil)
	senders     = oneOrMore(reference("ue", "enb", "pds", "dispatcher", "mesh_node"))
	receivers   = oneOrMore(reference("ue", "enb", "pds", "dispatcher", "mesh_node", "group"))
	fieldValues = kind[map[string]string]{want: "a map from fields to values", parse: mapOf(kind[string]{parse: asJSON}).parse}
)

func chosenAttributes[T any](initial string, of func(*T) *chosen) []attribute {
	return []attribute{
		field("message", messageName, initial, func(s *T) *string { return &of(s).message }),
		field("from", senders, automatic, func(s *T) *[]*instance { return &of(s).from }),
		field("to", receivers, automatic, func(s *T) *[]*instance { return &of(s).to }),
		field("where", fieldValues, automatic, func(s *T) *map[string]string { return &of(s).where }),
	}
}

func oneOrMore(k kind[*instance]) kind[[]*instance] {
	return kind[[]*instance]{want: k.want + ", or a list of them", parse: func(l *Lab, v cty.Value) ([]*instance, bool) {
		if in, ok := k.parse(l, v); ok {
			return []*instance{in}, true
		}
		all, ok := listOf(k).parse(l, v)
		return all, ok && len(all) > 0
	}}
}

func asJSON(_ *Lab, v cty.Value) (string, bool) {
	if v.IsNull() {
		return "null", true
	}
	text, err := ctyjson.SimpleJSONValue{Value: v}.MarshalJSON()
	return string(text), err == nil
}

// rootOf returns the type of an instance's block.
func rootOf(in *instance) string {
	root, _, _ := strings.Cut(in.name, ".")
	return root
}

// talkers returns the kinds of node that send a message, and those that it can be for.
func talkers(k pdu.Kind) (from, to []string) {
	switch {
	case k.Protocol == "son" && !pdu.InSlot(k.Channel):
		return []string{"mesh_node"}, []string{"mesh_node"}
	case k.Protocol == "son":
		return []string{"mesh_node"}, nil
	case k.Protocol == "nas":
		return []string{"ue", "pds"}, []string{"ue", "pds", "group"}
	case k.Protocol == "sip":
		return []string{"pds", "dispatcher"}, []string{"pds", "dispatcher"}
	case k.Protocol != "rrc":
		return []string{"enb", "pds"}, []string{"enb", "pds"}
	case k.Channel == "":
		return []string{"ue", "enb"}, []string{"ue", "enb", "group"}
	case strings.HasPrefix(k.Channel, "ul_"):
		return []string{"ue"}, []string{"enb"}
	case strings.HasPrefix(k.Channel, "dl_"):
		return []string{"enb"}, []string{"ue"}
	case k.Channel == "tcch":
		return []string{"enb"}, []string{"group"}
	}
	return []string{"enb"}, nil
}

// findMessage returns a Kind with only Protocol and Name for a name such as "s1ap.*".
func findMessage(whole string) (k pdu.Kind, problem string) {
	protocol, name, _ := strings.Cut(whole, ".")
	if !slices.Contains(pdu.Protocols(), protocol) {
		for _, p := range pdu.Protocols() {
			if _, ok := pdu.Find(p, whole); ok {
				return k, fmt.Sprintf("A message's name starts with its protocol. Did you mean %q?", p+"."+whole)
			}
		}
		return k, unknown("protocol", protocol, pdu.Protocols())
	}
	k, ok := pdu.Find(protocol, name)
	if name == fault.AnyMessage {
		return pdu.Kind{Protocol: protocol, Name: name}, ""
	} else if !ok {
		return k, unknown(protocol+" message", name, pdu.Names(protocol))
	}
	return k, ""
}

// trouble is a problem with one attribute. The zero value is none.
type trouble struct{ attribute, text string }

// report says whether all is well.
func (s *scope) report(in *instance, t trouble) bool {
	if t.text != "" {
		s.errorf(in.where(t.attribute), "%s", t.text)
	}
	return t.text == ""
}

// selector checks the attributes against the protocols and the lab.
func (c chosen) selector(lab *plan.Lab) (plan.Selector, pdu.Kind, trouble) {
	k, problem := findMessage(c.message)
	s := plan.Selector{Protocol: k.Protocol, Name: k.Name}
	if problem != "" {
		return s, k, trouble{"message", problem}
	}
	from, to := talkers(k)
	for _, in := range c.from {
		if d, ok := in.spec.(*dispatcherSpec); ok && d.External {
			return s, k, trouble{"from", in.name + " is external, so the lab does not send its messages. Name another node."}
		}
		if s.From = append(s.From, in.name); !slices.Contains(from, rootOf(in)) {
			return s, k, trouble{"from", fmt.Sprintf("%s never sends %s. Name one %s.", in.name, c.message, either(from))}
		}
	}
	for _, in := range c.to {
		if to == nil {
			return s, k, trouble{"to", c.message + " is broadcast, so it has no one receiver. Remove to."}
		}
		if s.To, s.Peers = append(s.To, in.name), append(s.Peers, peersOf(lab, in)...); !slices.Contains(to, rootOf(in)) {
			return s, k, trouble{"to", fmt.Sprintf("%s is never sent to %s. Name one %s.", c.message, in.name, either(to))}
		}
	}
	if k.Protocol == "t1ap" {
		s.Numbers = renumbered(lab)
	}
	s.Where, problem = resolveFields(k, c.where)
	return s, k, trouble{"where", problem}
}

// peersOf returns the ways in which senders name a node or a group in their messages' events.
func peersOf(lab *plan.Lab, in *instance) (peers []string) {
	switch spec := in.spec.(type) {
	case *ueSpec:
		return []string{spec.record.IMSI}
	case *plan.Group:
		return []string{string(spec.ID)}
	case *meshNodeSpec:
		return []string{fmt.Sprintf("%08x", spec.Serial)}
	case *plan.PDS:
		peers = []string{fault.CorePeer}
	}
	for _, e := range lab.ENBs {
		for i := 0; e.Name == in.name && i < len(e.Cells); i++ {
			peers = append(peers, fmt.Sprintf("PCI %d", e.Cells[i].PCI))
		}
	}
	return append(peers, wiredNodeOf(lab, in.name).address.String())
}

func renumbered(lab *plan.Lab) map[string]plan.T1 {
	all := map[string]plan.T1{}
	for _, p := range lab.PDSs {
		all[p.Name] = p.T1
	}
	for _, e := range lab.ENBs {
		all[e.Name] = e.T1
	}
	maps.DeleteFunc(all, func(_ string, t plan.T1) bool { return len(t.ProcedureCodes)+len(t.IEIDs) == 0 })
	return all
}

func resolveFields(k pdu.Kind, values map[string]string) (all []plan.Field, problem string) {
	if k.Name == fault.AnyMessage && len(values) > 0 {
		return nil, "Only one kind of message has known fields. Name it in place of *."
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		path, err := k.Resolve(name, values[name])
		if err != nil {
			return nil, explain(err)
		}
		all = append(all, plan.Field{Path: path, Value: values[name]})
	}
	return all, ""
}

// explain makes a sentence of an error of package pdu.
func explain(err error) string {
	if e, ok := errors.AsType[*pdu.NameError](err); ok {
		return unknown(e.What, e.Name, e.Valid)
	}
	return "This does not fit the message: " + expr.Shorten(err.Error(), 600) + "."
}
