package view

import (
	"cmp"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/orchestrator/internal/ledger"
	"trunklab/orchestrator/internal/results"
)

// How many of the latest are kept, and how many calls that are over an Update has.
const (
	keptRecords  = 10_000
	keptNotices  = 100
	shownRecords = 50
)

// Dispatch is what a dispatcher's console shows. It replaces the last.
type Dispatch struct {
	// Calls are those in progress, after the latest that are over.
	Calls   []ledger.Record `json:"calls"`
	Notices []Notice        `json:"notices"`
}

// Notice is short data that a node received, or a refusal that it got.
type Notice struct {
	TimeUS int64  `json:"time_us"`
	Node   string `json:"node"`
	// Kind is "text", "status" or "refused".
	Kind string `json:"kind"`
	// Peer is the sender, or what the refused service was for. Group is set in short data for one.
	Peer    string `json:"peer,omitempty"`
	Group   string `json:"group,omitempty"`
	Body    string `json:"body,omitempty"`
	Status  uint16 `json:"status,omitempty"`
	Service string `json:"service,omitempty"`
	Cause   string `json:"cause,omitempty"`
}

// Health is the state of the eNBs. It replaces the last.
type Health struct {
	Alarms []results.Alarm      `json:"alarms"`
	Cells  []results.CellStatus `json:"cells"`
}

type services struct {
	names   map[string]string
	ledger  *ledger.Ledger
	records []ledger.Record
	notices []Notice
	// settings are those of the eNBs that have been configured since the start.
	settings map[string]event.Configured
	// dispatchChanged and healthChanged are cursors.
	dispatchChanged, healthChanged uint64
}

func (v *View) addServices() {
	s := &v.services
	s.names, s.dispatchChanged, s.healthChanged = v.lab.Names(), 1, 1
	s.settings = map[string]event.Configured{}
	s.ledger = ledger.New(v.lab, func(r ledger.Record) { s.records = append(s.records[max(len(s.records)-keptRecords+1, 0):], r) })
	for _, d := range v.lab.Dispatchers {
		core := v.known[d.Core.String()]
		v.addNode(NodeInfo{
			Name: d.Name, Address: d.Address.String(), Core: core.name(), Number: d.Number, Priority: d.Priority,
			Groups: v.groupNames(d.Groups), External: d.External,
		}).core = core
	}
}

func (v *View) groupNames(ids []ident.GroupID) []string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = v.group(id).name
	}
	return names
}

func (v *View) serviceEvent(n *member, r event.Record) {
	s := &v.services
	if s.ledger.Observe(r) {
		s.dispatchChanged = v.next()
	}
	switch e := r.Event.(type) {
	case event.TextReceived:
		v.notice(n, e.From, e.To, Notice{Kind: "text", Body: e.Body})
	case event.StatusReceived:
		v.notice(n, e.From, e.To, Notice{Kind: "status", Status: e.Status})
	case event.Refused:
		v.notice(n, e.Peer, "", Notice{Kind: "refused", Service: e.Service, Cause: e.Cause})
	case event.Standing:
		if n.Standing = e.State; e.State == "enabled" {
			n.Standing = ""
		}
		v.touch(n)
	case event.Configured:
		s.settings[r.Node] = e
	case event.Deregistered:
		n.Registered = false
		v.touch(n)
	case event.Provisioned:
		n.MemberOf = v.groupNames(e.Groups)
		v.touch(n)
	case event.DispatcherBound:
		if d := v.known[e.Number]; d != nil && d.info.External {
			d.Powered, d.Registered = e.Registered, e.Registered
			v.touch(d)
		}
	case event.Power, event.Interface, event.FailSoft, event.Congestion, event.AlarmsCleared, event.CellSelected, event.CellLost, event.RRCState:
		s.healthChanged = v.next()
	}
}

// notice leaves out the copies of a group's message that its UEs receive.
func (v *View) notice(n *member, peer, to string, added Notice) {
	s := &v.services
	added.TimeUS, added.Node, added.Peer = v.now.Microseconds(), n.Name, cmp.Or(s.names[peer], peer)
	if g := v.groups[ident.GroupID(to)]; g != nil && n.info.Kind == "ue" {
		return
	} else if g != nil {
		added.Group = g.name
	}
	s.notices, s.dispatchChanged = append(s.notices[max(len(s.notices)-keptNotices+1, 0):], added), v.next()
}

// Records returns the latest calls that are over, at most limit of them, and then those in progress.
func (v *View) Records(limit int) []ledger.Record {
	s := &v.services
	return append(append([]ledger.Record{}, s.records[max(len(s.records)-limit, 0):]...), s.ledger.Open()...)
}

func (v *View) dispatch() *Dispatch {
	return &Dispatch{Calls: v.Records(shownRecords), Notices: append([]Notice{}, v.services.notices...)}
}

// Health returns the alarms and the status of the cells.
func (v *View) Health() *Health { return &Health{v.results.Alarms(), v.results.Cells()} }

// Organisations returns the names of those that have call records of their own.
func (v *View) Organisations() []string { return v.services.ledger.Organisations() }

// Settings returns an eNB's present settings.
func (v *View) Settings(name string) (event.Configured, bool) {
	if latest, ok := v.services.settings[name]; ok {
		return latest, true
	}
	for i := range v.lab.ENBs {
		if e := &v.lab.ENBs[i]; e.Name == name {
			return e.Settings(), true
		}
	}
	return event.Configured{}, false
}
