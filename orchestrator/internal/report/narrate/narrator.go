// Package narrate turns the event stream into sentences: a running commentary,
// and notes on what went wrong. It uses the names of the lab's file throughout.
package narrate

import (
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/plan"
)

// The topics of the commentary.
const (
	Network = "network"
	Attach  = "attach"
	Call    = "call"
	Floor   = "floor"
	Voice   = "voice"
	Problem = "problem"
	// Signal is for each signalling message and other protocol detail.
	Signal = "signal"
)

// window is how long a line waits for other nodes to do the same thing.
const window = 250 * time.Millisecond

// Timings gives the measurements that the commentary quotes.
type Timings interface {
	// AccessTime returns how long the UE's latest grant took.
	AccessTime(ue string) (time.Duration, bool)
}

// Narrator gives a running commentary on a lab, in the order of lab time.
type Narrator struct {
	say     func(at time.Duration, topic, text string)
	timings Timings

	// names maps user numbers, IMSIs and wired addresses to nodes.
	names map[string]string
	// external has the numbers of the dispatchers that are no nodes.
	external map[string]bool
	cells    map[uint32]string
	groups   map[ident.GroupID]*group
	// heard is the turn that each UE last heard, and turns counts all turns.
	heard map[string]int
	turns int

	meshStates map[string]event.MeshState

	now     time.Duration
	waiting []*line
	open    map[string]*line
}

// line is a sentence that has not been said yet.
type line struct {
	at    time.Duration
	topic string
	// key is shared by the events that the line stands for; empty if it is only one.
	key   string
	nodes []string
	text  func(nodes []string) string
}

// New returns a narrator that calls say for each line. Timings must see each
// event before the narrator does.
func New(lab *plan.Lab, timings Timings, say func(at time.Duration, topic, text string)) *Narrator {
	n := &Narrator{
		say:     say,
		timings: timings,
		names:   map[string]string{},
		cells:   map[uint32]string{},
		groups:  map[ident.GroupID]*group{},
		heard:   map[string]int{},
		open:    map[string]*line{},

		meshStates: map[string]event.MeshState{},
		external:   map[string]bool{},
	}
	for _, u := range lab.UEs {
		n.names[u.IMSI] = u.Name
	}
	for _, p := range lab.PDSs {
		n.names[p.Address.String()] = p.Name
		for _, s := range p.Subscribers {
			if name, ok := n.names[s.IMSI]; ok {
				n.names[s.Number] = name
			}
		}
	}
	for _, e := range lab.ENBs {
		n.names[e.Address.String()] = e.Name
		for _, c := range e.Cells {
			n.cells[c.ID] = c.Name
		}
	}
	for _, d := range lab.Dispatchers {
		n.names[d.Number], n.names[d.Address.String()], n.external[d.Number] = d.Name, d.Name, d.External
	}
	for _, g := range lab.Groups {
		n.names[string(g.ID)] = n.addGroup(g.ID, g.Name).name
	}
	return n
}

// Observe takes the next event.
func (n *Narrator) Observe(r event.Record) {
	n.Advance(r.Time)
	if !n.fault(r.Node, r.Event) && !n.service(r.Node, r.Event) && !n.call(r.Node, r.Event) && !n.mobility(r.Node, r.Event) && !n.mesh(r.Node, r.Event) {
		n.network(r.Node, r.Event)
	}
}

// Advance says the lines that have waited long enough at lab time now.
func (n *Narrator) Advance(now time.Duration) {
	n.now = now
	for len(n.waiting) > 0 && (n.waiting[0].key == "" || n.waiting[0].at+window <= now) {
		n.sayNext()
	}
}

// Flush says all the lines that are waiting.
func (n *Narrator) Flush() {
	for len(n.waiting) > 0 {
		n.sayNext()
	}
}

func (n *Narrator) sayNext() {
	l := n.waiting[0]
	n.waiting = n.waiting[1:]
	delete(n.open, l.key)
	n.say(l.at, l.topic, l.text(l.nodes))
}

// one adds a line about a single event.
func (n *Narrator) one(topic, text string) {
	n.waiting = append(n.waiting, &line{at: n.now, topic: topic, text: func([]string) string { return text }})
}

// merge adds a node to the open line with this key, or opens that line.
func (n *Narrator) merge(topic, key, node string, text func(nodes []string) string) {
	l := n.open[key]
	if l == nil {
		l = &line{at: n.now, topic: topic, key: key, text: text}
		n.open[key] = l
		n.waiting = append(n.waiting, l)
	}
	l.nodes = append(l.nodes, node)
}

// many adds a line that begins with all the nodes that did the same thing.
func (n *Narrator) many(topic, node, predicate string) {
	n.merge(topic, predicate, node, func(nodes []string) string {
		times := len(nodes)
		slices.Sort(nodes)
		if len(slices.Compact(slices.Clone(nodes))) < times {
			return list(nodes) + predicate + " (" + count(times, "time") + ")"
		}
		return list(nodes) + predicate
	})
}

// name returns the lab's name for an identity, or the identity if it has none.
func (n *Narrator) name(identity string) string {
	if name, ok := n.names[identity]; ok {
		return name
	}
	return identity
}
