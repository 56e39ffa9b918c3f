package view

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"trunklab/internal/decode"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/t1ap"
)

// Message is an arrow of the sequence chart. Periodic repetitions have none.
type Message struct {
	ID     uint64 `json:"id"`
	TimeUS int64  `json:"time_us"`
	From   string `json:"from"`
	// To is a node. It is empty for a message to a whole Cell or Group.
	To       string `json:"to,omitempty"`
	Cell     string `json:"cell,omitempty"`
	Group    string `json:"group,omitempty"`
	Protocol string `json:"protocol"`
	Name     string `json:"name"`
	Channel  string `json:"channel,omitempty"`
	// UE is the one that an S1AP message is about.
	UE   string      `json:"ue,omitempty"`
	Call int         `json:"call,omitempty"`
	Data event.Bytes `json:"data"`
	// Faults lists the kinds of step that acted on it. With "drop" it never left.
	Faults string `json:"faults,omitempty"`
	// Neighbours are those of a mesh node that broadcasts.
	Neighbours []string `json:"neighbours,omitempty"`
}

type message struct {
	Message
	// link stands for To, which contention resolution may yet change.
	link *radioLink
}

func showMessage(id uint64, m message) Message {
	m.ID, m.To = id, cmp.Or(m.To, m.link.name())
	return m.Message
}

// subject is what a message is about. Either may be nil.
type subject struct {
	ue    *member
	group *group
}

func (v *View) message(from *member, e event.Message) {
	m := message{Message: Message{
		TimeUS: v.now.Microseconds(), From: from.Name, Protocol: e.Protocol, Name: e.Name, Channel: e.Channel, Data: e.Data, Faults: e.Faults,
	}}
	to := v.known[e.Peer]
	m.To = to.name()
	site, core := from, to
	if to != nil && to.cells != nil {
		site, core = to, from
	}
	var about subject
	switch e.Protocol {
	case "rrc":
		about = v.overTheAir(from, e, &m)
	case "nas":
		about = subject{to, v.groups[ident.GroupID(e.Peer)]}
		if e.Peer == "" && from.info.IMSI != "" {
			about.ue, m.To = from, v.servingCore(from).name()
		}
		if decoded, err := trunking.Decode(e.Data); err == nil {
			if f, ok := field(decoded, "Group"); ok && !strings.HasPrefix(e.Name, "TrunkingRegister") {
				about.group = v.groups[ident.GroupID(f.String())]
			}
		}
	case "sip":
		if about.ue = from; from.info.Kind != "dispatcher" {
			about.ue = to
		}
	case "son":
		v.meshes.address(from, e, &m.Message)
	case "s1ap":
		if decoded, err := s1ap.Decode(e.Data); err == nil {
			about.ue = v.peers.aboutUE(decoded, site, core)
			m.UE = about.ue.name()
		}
	case "t1ap":
		if codec := from.t1Codec(); codec != nil {
			if decoded, err := codec.Decode(e.Data); err == nil {
				about.group = v.aboutGroup(decoded, site)
			}
		}
	}
	var c *call
	if about.group != nil {
		m.Group, c = about.group.name, about.group.calls[from.home()]
	} else if about.ue != nil && v.now < about.ue.engagedUntil {
		c = about.ue.call
	}
	if c != nil {
		m.Call = c.ID
	}
	v.messages.add(v.next(), m)
}

// servingCore is where a UE's NAS messages end: the PDS, or an eNB without one.
func (v *View) servingCore(ue *member) *member {
	if c := v.cells.byName[ue.Cell]; c != nil && c.site.FailSoft {
		return c.site
	}
	return ue.core
}

// overTheAir addresses an RRC message. A UE names its peer "PCI N", and an eNB
// names it "CELL", "CELL/RNTI" or "CELL/GROUP".
func (v *View) overTheAir(from *member, e event.Message, m *message) subject {
	decoded := func() rrc.Message {
		decoded, _ := rrc.Decode(rrc.Channel(e.Channel), e.Data)
		return decoded
	}
	if text, ok := strings.CutPrefix(e.Peer, "PCI "); ok {
		pci, _ := strconv.Atoi(text)
		if c := v.cells.withPCI(pci, from); c != nil {
			m.To, m.Cell = c.site.Name, c.info.Name
		}
		if e.Channel == string(rrc.ULCCCH) {
			v.peers.opening.set(string(e.Data), from)
		} else if e.Name == "RRCConnectionSetupComplete" {
			if pdu, ok := field(decoded(), "DedicatedInfoNAS"); ok {
				v.peers.initial.set(m.To+string(pdu.Bytes()), from)
			}
		}
		return subject{ue: from}
	}
	name, rest, _ := strings.Cut(e.Peer, "/")
	c := v.cells.byName[name]
	if c == nil {
		return subject{}
	}
	m.Cell = name
	if e.Channel == string(rrc.TPCCH) {
		return subject{group: v.groupIn(decoded(), "TrunkingGroupID")}
	}
	if !strings.HasPrefix(rest, "0x") {
		return subject{group: v.groups[ident.GroupID(rest)]}
	}
	rnti, _ := strconv.ParseUint(rest, 0, 16)
	if m.link = v.peers.links[radioID{c, lte.RNTI(rnti)}]; m.link == nil {
		return subject{}
	}
	if e.Name == "RRCConnectionReconfiguration" {
		if f, ok := field(decoded(), "MobilityControlInfo"); ok {
			info := f.Interface().(rrc.MobilityControlInfo)
			v.handedOver(c, m.link.ue, &info)
		}
	}
	return subject{ue: m.link.ue}
}

// t1Codec has the numbers that the lab's file gave T1AP. It is nil for a node without T1.
func (n *member) t1Codec() *t1ap.Codec {
	if n.codec == nil && n.t1 != nil {
		n.codec, _ = t1ap.NewCodec(n.t1.ProcedureCodes, n.t1.IEIDs)
	}
	return n.codec
}

// Filter selects messages. An empty field selects all.
type Filter struct {
	// Node is the sender, the receiver or the UE concerned. A UE also gets what is
	// sent to its groups.
	Node     string
	Protocol string
	Call     int
	// Before is an ID that all must be below.
	Before uint64
}

// Messages returns the latest messages that match, oldest first.
func (v *View) Messages(f Filter, limit int) []Message {
	found, end := []Message{}, v.messages.len()
	if f.Before > 0 {
		end = v.messages.after(f.Before - 1)
	}
	var groups []string
	if n := v.byName[f.Node]; n != nil {
		groups = n.info.Groups
	}
	for i := end - 1; i >= 0 && len(found) < limit; i-- {
		m := showMessage(v.messages.at(i).seq, v.messages.at(i).item)
		broadcast := m.To == "" && (slices.Contains(groups, m.Group) || slices.Contains(m.Neighbours, f.Node))
		if (f.Node == "" || f.Node == m.From || f.Node == m.To || f.Node == m.UE || broadcast) &&
			(f.Protocol == "" || f.Protocol == m.Protocol) && (f.Call == 0 || f.Call == m.Call) {
			found = append(found, m)
		}
	}
	slices.Reverse(found)
	return found
}

// Explained is a message with its contents.
type Explained struct {
	Message
	Contents
}

// Contents say what a message means.
type Contents struct {
	Clause Clause `json:"clause"`
	// Decoded has the standard's field names. Error says why it is missing.
	Decoded json.RawMessage `json:"decoded,omitempty"`
	Error   string          `json:"error,omitempty"`
}

// Message explains a message, if it is still kept.
func (v *View) Message(id uint64) (Explained, bool) {
	i := v.messages.after(id) - 1
	if i < 0 || v.messages.at(i).seq != id {
		return Explained{}, false
	}
	m := showMessage(id, v.messages.at(i).item)
	return Explained{m, v.explain(m)}, true
}

func (v *View) explain(m Message) Contents {
	x := Contents{Clause: ClauseOf(m.Protocol, m.Name)}
	var err error
	if codec := v.byName[m.From].t1Codec(); m.Protocol == "t1ap" && codec != nil {
		var decoded t1ap.Message
		if decoded, err = codec.Decode(m.Data); err == nil {
			x.Decoded, err = json.Marshal(map[string]t1ap.Message{m.Name: decoded})
		}
	} else {
		x.Decoded, err = decode.JSON(strings.TrimSuffix(m.Protocol+"."+m.Channel, "."), m.Data)
	}
	if err != nil {
		x.Error = err.Error()
	}
	return x
}
