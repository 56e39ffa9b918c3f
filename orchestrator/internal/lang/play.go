package lang

import (
	"fmt"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strings"
	"time"

	"trunklab/internal/pcap"
	"trunklab/internal/pdu"
	"trunklab/internal/plan"
)

const maxCapture = 64 << 20

var playStep = defineStep[play]("play",
	field("capture", text(), required, func(s *play) *string { return &s.file }),
	field("node", reference("enb", "pds"), required, func(s *play) **instance { return &s.node }),
	field("peer", reference("enb", "pds"), automatic, func(s *play) **instance { return &s.peer }),
	field("protocol", word("s1ap", "t1ap"), automatic, func(s *play) *string { return &s.Protocol }),
	field("address", anyAddress, automatic, func(s *play) *netip.Addr { return &s.address }),
	field("peer_address", anyAddress, automatic, func(s *play) *netip.Addr { return &s.peerAddress }),
	field("frames", pairOf("a list of the first and the last frame's number", integer(1, math.MaxInt32)), automatic, func(s *play) *[2]int { return &s.frames }),
	field("compare", word("fields", "names"), `"fields"`, func(s *play) *string { return &s.compare }),
	field("ignore", listOf(text()), "[]", func(s *play) *[]string { return &s.ignore }),
	field("patience", duration(time.Millisecond), `"1s"`, func(s *play) *time.Duration { return &s.Patience }),
)

var anyAddress = written("a string with an IPv4 or IPv6 address", func(s string) (netip.Addr, bool) {
	a, err := netip.ParseAddr(s)
	return a, err == nil
})

// tunnelEnds are fields that each network fills in its own way.
var tunnelEnds = []string{"transportLayerAddress", "gTP-TEID"}

type play struct {
	timed
	plan.Playback
	file, compare        string
	node, peer           *instance
	address, peerAddress netip.Addr
	frames               [2]int
	ignore               []string
}

// exchange is an association of a capture, seen from the side that is played.
type exchange struct {
	protocol    string
	local, peer netip.AddrPort
}

func (p *play) load(s *scope, in *instance) bool {
	if !s.report(in, p.findPeer(s.lab)) {
		return false
	}
	own, other := wiredNodeOf(s.lab.Plan, p.node.name), wiredNodeOf(s.lab.Plan, p.peer.name)
	shown, data, err := s.readFile(in.where("capture"), p.file, maxCapture)
	var c *pcap.Capture
	if err == nil {
		c, err = pcap.Read(strings.NewReader(data), pcap.Options{T1: own.t1})
	}
	if err == nil && c.Damage != nil && (p.frames[1] == 0 || p.frames[1] > c.Frames) {
		err = fmt.Errorf("%w; set frames to play what comes before", c.Damage)
	}
	if err != nil {
		return s.report(in, trouble{"capture", fmt.Sprintf("%s cannot be read: %v.", shown, err)})
	}
	c.Messages = slices.DeleteFunc(c.Messages, func(m pcap.Message) bool {
		return p.frames[0] > 0 && (m.Frame < p.frames[0] || m.Frame > p.frames[1])
	})
	x, t := p.choose(c, shown)
	if !s.report(in, t) {
		return false
	}
	p.Protocol, p.Numbers, p.NamesOnly = x.protocol, own.t1, p.compare == "names"
	p.Route, _ = routeOf(p.Protocol, own, other)
	p.Label = fmt.Sprintf("%s, played on %s by %s against %s from %v", p.file, strings.ToUpper(p.Protocol), p.node.name, p.peer.name, p.at)
	if !s.report(in, p.sortIgnored(c)) {
		return false
	}
	if p.takeTurns(c, x); p.Turns == nil {
		return s.report(in, trouble{"ignore", "ignore leaves nothing to play. Remove a message from it."})
	}
	return true
}

// sortIgnored tells the messages in ignore from the fields.
func (p *play) sortIgnored(c *pcap.Capture) trouble {
	p.Ignore = slices.Clone(tunnelEnds)
	for _, entry := range p.ignore {
		name, whole := strings.CutPrefix(entry, p.Protocol+".")
		if !whole {
			if known := pdu.FieldNames(p.Protocol, entry); known != nil {
				return trouble{"ignore", unknown(p.Protocol+" field", entry, known)}
			}
			p.Ignore = append(p.Ignore, entry)
			continue
		}
		known := pdu.Names(p.Protocol)
		if !slices.Contains(known, name) && !slices.ContainsFunc(c.Messages, func(m pcap.Message) bool { return c.Describe(m).Name == name }) {
			return trouble{"ignore", unknown(p.Protocol+" message", name, known)}
		}
		p.Unheeded = append(p.Unheeded, name)
	}
	return trouble{}
}

func (p *play) findPeer(l *Lab) trouble {
	var names []string
	for _, e := range l.Plan.ENBs {
		for _, core := range l.Plan.PDSs {
			if e.Core == core.Address && e.Name == p.node.name {
				names = append(names, core.Name)
			} else if e.Core == core.Address && core.Name == p.node.name {
				names = append(names, e.Name)
			}
		}
	}
	switch {
	case len(names) == 0:
		return trouble{"node", p.node.name + " has no enb to play against. Add one."}
	case p.peer == nil && len(names) == 1:
		p.peer = l.instances[names[0]]
	case p.peer == nil || !slices.Contains(names, p.peer.name):
		return trouble{"peer", fmt.Sprintf("peer must be one of the nodes that %s is wired to, such as %s.", p.node.name, names[0])}
	}
	return trouble{}
}

// choose finds the one association that the step describes.
func (p *play) choose(c *pcap.Capture, shown string) (exchange, trouble) {
	roles, found := c.Roles(), map[string]exchange{}
	for _, m := range c.Messages {
		for _, x := range []exchange{{m.Protocol, m.From, m.To}, {m.Protocol, m.To, m.From}} {
			if (x.protocol == "s1ap" || x.protocol == "t1ap") && (p.Protocol == "" || p.Protocol == x.protocol) &&
				(roles[x.local] == "" || roles[x.local] == rootOf(p.node)) &&
				(!p.address.IsValid() || p.address == x.local.Addr()) && (!p.peerAddress.IsValid() || p.peerAddress == x.peer.Addr()) {
				found[fmt.Sprintf("%s of %v with %v", x.protocol, x.local, x.peer)] = x
			}
		}
	}
	names := slices.Sorted(maps.Keys(found))
	switch {
	case len(names) == 0:
		return exchange{}, trouble{"capture", fmt.Sprintf(
			"%s has no S1AP or T1AP of any %s that fits this step. See what it has with 'trunklab decode %[1]s'.", shown, rootOf(p.node))}
	case len(names) > 1:
		return exchange{}, trouble{"capture", fmt.Sprintf("%s has %d exchanges that fit, among them %s. Choose one with protocol, address, peer_address or frames.",
			shown, len(names), strings.Join(names[:min(len(names), 4)], "; "))}
	}
	return found[names[0]], trouble{}
}

func (p *play) takeTurns(c *pcap.Capture, x exchange) {
	var last time.Duration
	for _, m := range c.Messages {
		ours := exchange{m.Protocol, m.From, m.To} == x
		if !ours && (exchange{m.Protocol, m.To, m.From}) != x {
			continue
		}
		if p.Unheeded != nil && slices.Contains(p.Unheeded, c.Describe(m).Name) {
			continue
		}
		if p.Turns == nil {
			last = m.Time
		}
		gap := min(max(m.Time-last, 0), maxDuration)
		p.Turns, last = append(p.Turns, plan.Turn{Frame: m.Frame, Gap: gap.Round(time.Microsecond), Ours: ours, Stream: m.Stream, Data: m.Data}), m.Time
	}
}

func (p *play) actions() ([]plan.Action, string) {
	return []plan.Action{{Node: p.node.name, Play: &p.Playback}}, ""
}
