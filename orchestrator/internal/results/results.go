// Package results folds the event stream of a run into the values that
// assertions and reports see. It knows nothing but the plan and the events, and
// its memory does not grow with the length of the run.
package results

import (
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/plan"
	"trunklab/internal/warm"
)

// Collector accumulates the results of one run.
type Collector struct {
	lab   *plan.Lab
	nodes map[string]*nodeState
	// numbered has the nodes by event.Record.Number, as far as they have been seen.
	numbered []*nodeState
	// cells maps a cell identity to a name such as "north.a".
	cells map[uint32]string
	// names is by number.
	names    map[string]string
	messages map[messageName]int
	kpis     [kpiCount]histogram
	voice    map[uint32]*stream
	// heard is the stream of the last frame received, or nil. Its other listeners follow.
	heard *stream
	// callStarts has when the latest call of each group began.
	callStarts map[ident.GroupID]time.Duration
	watcher    func(kpi string, d time.Duration)
}

// nodeState holds what events said about a node of any kind.
type nodeState struct {
	// These come first and together, as each frame of speech changes them.
	voiceReceived int
	change        change
	hearing       hearing

	counters
	volatile
	// streams are the node's latest voice streams, oldest first.
	streams []*stream
	// spurt is its latest turn as a talker.
	spurt *spurt
	usage
	// cells are those of an eNB, by name.
	cells  []string
	alarms []Alarm
}

// counters last for the whole run.
type counters struct {
	badPDUs, discarded, packets  int
	voiceSent                    int
	grants, revocations, denials int
	callsRejected, lastPriority  int
	handovers, reselections      int
	samplesLate, samplesLost     int
}

// volatile is the state that ends when the power does.
type volatile struct {
	attached, registered, connected bool
	servingCell, attachFailure      string
	access, dialling                access
	privateCalls                    int
	entry                           entry

	on, s1Up, t1Up, failSoft bool
	contexts                 set[string]

	registrations, desks set[string]
	calls                set[uint32]

	mesh meshPlace
}

type set[T comparable] map[T]struct{}

func (s *set[T]) put(key T, member bool) {
	if !member {
		delete(*s, key)
		return
	}
	if *s == nil {
		*s = set[T]{}
	}
	(*s)[key] = struct{}{}
}

// New returns the results of a lab in which nothing has happened yet.
func New(lab *plan.Lab) *Collector {
	c := &Collector{
		lab:        lab,
		names:      lab.Names(),
		nodes:      map[string]*nodeState{},
		cells:      map[uint32]string{},
		messages:   knownMessages(),
		voice:      map[uint32]*stream{},
		callStarts: map[ident.GroupID]time.Duration{},
	}
	for _, p := range lab.PDSs {
		c.nodes[p.Name] = &nodeState{}
	}
	for _, e := range lab.ENBs {
		c.nodes[e.Name] = &nodeState{}
		for _, cell := range e.Cells {
			c.cells[cell.ID] = cell.Name
			c.nodes[e.Name].cells = append(c.nodes[e.Name].cells, cell.Name)
		}
	}
	for _, u := range lab.UEs {
		c.nodes[u.Name] = &nodeState{}
	}
	for _, m := range lab.MeshNodes {
		c.nodes[m.Name] = &nodeState{}
	}
	for _, d := range lab.Dispatchers {
		c.nodes[d.Name] = &nodeState{}
	}
	return c
}

func (c *Collector) origin(r *event.Record) *nodeState {
	if r.Number == 0 {
		return c.nodes[r.Node]
	}
	for len(c.numbered) <= r.Number {
		c.numbered = append(c.numbered, nil)
	}
	if c.numbered[r.Number] == nil {
		c.numbered[r.Number] = c.nodes[r.Node]
	}
	return c.numbered[r.Number]
}

// Note adds what a frame of speech touches when the node with an event.Record.Number hears it.
func (c *Collector) Note(number int, s *warm.Set) {
	if number < len(c.numbered) && c.numbered[number] != nil {
		n := c.numbered[number]
		warm.Add(s, &c.numbered[number])
		warm.Span(s, &n.voiceReceived, &n.hearing)
	}
}

// Observe takes the next event. Events from outside the lab's nodes are ignored.
func (c *Collector) Observe(r event.Record) {
	n := c.origin(&r)
	if n == nil {
		return
	}
	switch e := r.Event.(type) {
	case event.VoiceReceived:
		n.voiceReceived++
		c.voiceReceived(n, r.Time, e)
	case event.VoiceSent:
		n.voiceSent++
		c.voiceSent(n, r.Time, e)
	case event.PacketReceived:
		n.packets++
	case event.Message:
		c.messages[messageName{e.Protocol, e.Name}]++
		n.access.sent(r.Time, e, n.connected)
		n.dialling.sent(r.Time, e, n.connected)
	case event.Power:
		n.hearing = hearing{}
		if n.volatile = (volatile{on: e.On, mesh: meshPlace{searching: r.Time}}); n.cells != nil {
			n.observeAlarms(r)
		}
	case event.SamplesMissed:
		n.samplesLate, n.samplesLost = n.samplesLate+e.Late, n.samplesLost+e.Lost
	case event.BadPDU:
		n.badPDUs++
	case event.Discarded:
		n.discarded += e.Packets
	default:
		c.observeUE(n, r)
		c.observeNetwork(n, r)
		c.observeMesh(n, r)
		if c.observeServices(n, r); n.cells != nil {
			n.observeAlarms(r)
		}
	}
}

func (c *Collector) observeUE(n *nodeState, r event.Record) {
	switch e := r.Event.(type) {
	case event.CellSelected:
		if n.servingCell == "" && n.registered {
			n.entry = entry{r.Time, true}
		}
		n.servingCell = e.CellName(c.cells)
	case event.CellLost:
		n.servingCell = ""
	case event.CellChanged:
		n.cellChanged(r.Time, e)
	case event.CallJoined:
		c.callJoined(n, r.Time, e)
	case event.RRCState:
		n.connected = e.Connected
	case event.Attached:
		n.attached, n.attachFailure = true, ""
	case event.Detached:
		n.attached, n.registered = false, false
	case event.AttachFailed:
		n.attachFailure = e.Cause
	case event.Registered:
		if !n.registered {
			n.entry = entry{r.Time, true}
		}
		n.registered = true
	case event.KeyPressed:
		n.access = access{phase: pressed, group: e.Group}
	case event.Preamble:
		n.access.preamble(r.Time, n.connected)
		n.dialling.preamble(r.Time, n.connected)
	case event.FloorGranted:
		n.grants++
		n.spurt = nil
		if d, ok := n.access.granted(r.Time, e.Group); ok && e.Setup {
			c.sample(groupCallSetup, d)
		} else if ok {
			c.sample(floorGrant, d)
		}
	case event.FloorQueued:
		n.access.cancel(e.Group)
	case event.FloorDenied:
		n.denials++
		n.access.cancel(e.Group)
	case event.FloorRevoked:
		n.revocations++
	}
}

func (c *Collector) observeNetwork(n *nodeState, r event.Record) {
	switch e := r.Event.(type) {
	case event.Interface:
		switch e.Name {
		case "s1":
			n.s1Up = e.Up
		case "t1":
			n.t1Up = e.Up
		}
	case event.FailSoft:
		n.failSoft = e.Active
	case event.GroupContext:
		n.contexts.put(string(e.Group), e.Active)
	case event.Registration:
		n.registrations.put(e.IMSI, e.Registered)
	case event.CallStarted:
		n.calls.put(e.CallID, true)
		c.callStarts[e.Group] = r.Time
	case event.CallEnded:
		n.calls.put(e.CallID, false)
	case event.CallRejected:
		n.callsRejected++
	}
}
