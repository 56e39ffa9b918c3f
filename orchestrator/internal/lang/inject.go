package lang

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/node"
	"trunklab/internal/pdu"
	"trunklab/internal/plan"
	"trunklab/internal/s1ap"
	"trunklab/internal/sip"
	"trunklab/orchestrator/internal/fault"
)

var injectStep = defineStep[inject]("inject",
	field("from", reference("ue", "enb", "pds", "dispatcher", "mesh_node"), required, func(s *inject) **instance { return &s.from }),
	field("to", reference("ue", "enb", "pds", "dispatcher", "mesh_node"), required, func(s *inject) **instance { return &s.to }),
	field("protocol", word(pdu.Protocols()...), required, func(s *inject) *string { return &s.Message.Protocol }),
	field("hex", octets, automatic, func(s *inject) *[]byte { return &s.hex }),
	field("json", anyJSON, automatic, func(s *inject) *string { return &s.json }),
	field("stream", integer[uint16](0, node.Streams-1), "0", func(s *inject) *uint16 { return &s.stream }),
)

// word is one of some strings.
func word(names ...string) kind[string] {
	return written(choice(names...).want, func(s string) (string, bool) { return s, slices.Contains(names, s) })
}

type inject struct {
	timed
	plan.Injection
	from, to *instance
	hex      []byte
	json     string
	stream   uint16
}

// wiredNode is where a node is on the wired network.
type wiredNode struct {
	// core is that of its PDS. A PDS has none.
	address, core netip.Addr
	t1            plan.T1
}

func wiredNodeOf(lab *plan.Lab, name string) wiredNode {
	if at := slices.IndexFunc(lab.PDSs, func(p plan.PDS) bool { return p.Name == name }); at >= 0 {
		return wiredNode{address: lab.PDSs[at].Address, t1: lab.PDSs[at].T1}
	}
	if at := slices.IndexFunc(lab.ENBs, func(e plan.ENB) bool { return e.Name == name }); at >= 0 {
		return wiredNode{lab.ENBs[at].Address, lab.ENBs[at].Core, lab.ENBs[at].T1}
	}
	if at := slices.IndexFunc(lab.Dispatchers, func(d plan.Dispatcher) bool { return d.Name == name }); at >= 0 {
		return wiredNode{address: lab.Dispatchers[at].Address, core: lab.Dispatchers[at].Core}
	}
	return wiredNode{}
}

// routeOf returns the way of a wired protocol between a node and its PDS, in either direction.
func routeOf(protocol string, from, to wiredNode) (r plan.Route, ok bool) {
	port := map[string]uint16{"s1ap": s1ap.Port, "t1ap": from.t1.Port, "sip": sip.Port, "gtpu": gtpu.Port}[protocol]
	r = plan.Route{From: netip.AddrPortFrom(from.address, port), To: netip.AddrPortFrom(to.address, port)}
	switch protocol {
	case "s1ap":
		r.SCTP, r.PPID = true, s1ap.PPID
	case "t1ap":
		r.SCTP, r.PPID = true, from.t1.PPID
	}
	return r, from.core == to.address || to.core == from.address
}

// partners has the two kinds of node between which each protocol runs.
var partners = map[string][2]string{
	"rrc": {"ue", "enb"}, "nas": {"ue", "pds"}, "son": {"mesh_node", "mesh_node"},
	"s1ap": {"enb", "pds"}, "t1ap": {"enb", "pds"}, "gtpu": {"enb", "pds"}, "sip": {"dispatcher", "pds"},
}

func (i *inject) load(s *scope, in *instance) bool {
	return s.report(in, i.address(s.lab.Plan)) && s.report(in, i.encode(s.lab.Plan))
}

func (i *inject) address(lab *plan.Lab) trouble {
	m, from, to := &i.Message, rootOf(i.from), rootOf(i.to)
	if pair := partners[m.Protocol]; i.from == i.to || pair != [2]string{from, to} && pair != [2]string{to, from} {
		return trouble{"protocol", fmt.Sprintf("%s runs between one %s and one %s. Change protocol, from or to.", m.Protocol, pair[0], pair[1])}
	}
	switch {
	case m.Protocol == "rrc" && from == "ue":
		m.Channel = "ul_dcch"
	case m.Protocol == "rrc":
		m.Channel, i.UE = "dl_dcch", i.to.name
	case m.Protocol == "son":
		m.Channel, m.Peer = "dcch", peersOf(lab, i.to)[0]
	case m.Protocol == "nas" && to == "ue":
		m.Peer = peersOf(lab, i.to)[0]
	case m.Protocol != "nas":
		var joined bool
		if i.Route, joined = routeOf(m.Protocol, wiredNodeOf(lab, i.from.name), wiredNodeOf(lab, i.to.name)); !joined {
			return trouble{"to", fmt.Sprintf("%s is not wired to %s. Name a node and its own pds.", i.from.name, i.to.name)}
		}
		i.Route.Stream, m.Peer = i.stream, i.Route.To.Addr().String()
	}
	return trouble{}
}

func (i *inject) encode(lab *plan.Lab) trouble {
	m := &i.Message
	codec := pdu.Codec{Protocol: m.Protocol, Channel: m.Channel, Numbers: wiredNodeOf(lab, i.from.name).t1}
	if (i.hex == nil) == (strings.TrimSpace(i.json) == "") {
		return trouble{"json", "An inject step needs its message as either hex or json."}
	}
	data := i.hex
	if data == nil {
		var err error
		if data, err = codec.FromJSON(i.json); err != nil {
			return trouble{"json", explain(err)}
		}
		if len(data) > maxMessage {
			return trouble{"json", fmt.Sprintf("The message has %d octets, and the most is %d. Shorten it.", len(data), maxMessage)}
		}
	}
	m.Name, m.Data, m.Faults = codec.Name(data), event.Bytes(data), fault.Injected
	return trouble{}
}

func (i *inject) actions() ([]plan.Action, string) {
	return []plan.Action{{Node: i.from.name, Inject: &i.Injection}}, ""
}
