// Package ledger makes call detail records from the events of the cores (TS 01.006, 9.1.2.6.3).
package ledger

import (
	"cmp"
	"slices"
	"strings"

	"trunklab/internal/event"
	"trunklab/internal/plan"
)

// Record describes one call, or one attempt at a call.
type Record struct {
	// Node is the core, or an eNB in fail-soft.
	Node string `json:"node"`
	// CallID is zero in a refused group call.
	CallID       uint32 `json:"call_id,omitempty"`
	Service      string `json:"service"`
	Caller       string `json:"caller"`
	CallerNumber string `json:"caller_number"`
	Called       string `json:"called"`
	CalledNumber string `json:"called_number"`
	// Organisations are the caller's, with spaces between them.
	Organisations string `json:"organisations,omitempty"`
	Priority      int    `json:"priority,omitempty"`
	StartUS       int64  `json:"start_us"`
	// AnswerUS is zero until the call is connected, and Cause empty until it has ended.
	AnswerUS int64  `json:"answer_us,omitempty"`
	EndUS    int64  `json:"end_us,omitempty"`
	Cause    string `json:"cause,omitempty"`
	// owners are the organisations whose call it is, with spaces between them.
	owners string
}

// Of returns the record as one organisation keeps it, if the call is that one's (TS 01.006, 6.3).
func (r Record) Of(organisation string) (Record, bool) {
	r.Organisations = organisation
	return r, slices.Contains(strings.Fields(r.owners), organisation)
}

// Ledger follows the calls of a lab.
type Ledger struct {
	names, organisations map[string]string
	open                 []*Record
	done                 func(Record)
}

// New returns a ledger that hands each call to done as it ends.
func New(lab *plan.Lab, done func(Record)) *Ledger {
	l := &Ledger{names: lab.Names(), organisations: map[string]string{}, done: done}
	for _, p := range lab.PDSs {
		for _, s := range p.Subscribers {
			l.organisations[s.Number] = strings.Join(s.Organisations, " ")
		}
	}
	for _, g := range lab.Groups {
		l.organisations[string(g.ID)] = strings.Join(g.Organisations, " ")
	}
	for _, d := range lab.Dispatchers {
		l.organisations[d.Number] = strings.Join(d.Organisations, " ")
	}
	return l
}

// Organisations returns the names of those that have a user, dispatcher or group, sorted.
func (l *Ledger) Organisations() (all []string) {
	for _, names := range l.organisations {
		all = append(all, strings.Fields(names)...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// owners returns the organisations that both ends have or, if they have none in common, the caller's.
func (l *Ledger) owners(caller, called string) string {
	theirs := strings.Fields(l.organisations[called])
	shared := slices.DeleteFunc(strings.Fields(l.organisations[caller]), func(name string) bool { return !slices.Contains(theirs, name) })
	return cmp.Or(strings.Join(shared, " "), l.organisations[caller])
}

// Observe takes the next event, and reports whether it changed a record.
func (l *Ledger) Observe(r event.Record) bool {
	now := r.Time.Microseconds()
	start := func(id uint32, service, caller, called string, priority int) {
		l.open = append(l.open, &Record{
			Node: r.Node, CallID: id, Service: service, Caller: l.names[caller], CallerNumber: caller, Called: l.names[called], CalledNumber: called,
			Organisations: l.organisations[caller], Priority: priority, StartUS: now, owners: l.owners(caller, called),
		})
	}
	update := func(cause string, match func(*Record) bool) (changed bool) {
		l.open = slices.DeleteFunc(l.open, func(c *Record) bool {
			if c.Node != r.Node || !match(c) {
				return false
			}
			if changed = true; cause == "" {
				c.AnswerUS = now
				return false
			}
			c.EndUS, c.Cause = now, cause
			l.done(*c)
			return true
		})
		return changed
	}
	withID := func(id uint32) func(*Record) bool { return func(c *Record) bool { return c.CallID == id } }
	all := func(*Record) bool { return true }
	switch e := r.Event.(type) {
	case event.CallStarted:
		start(e.CallID, groupService(e.Broadcast), e.Caller, string(e.Group), e.Priority)
		return true
	case event.FloorChanged:
		return update("", func(c *Record) bool {
			return c.CalledNumber == string(e.Group) && c.AnswerUS == 0 && isGroupCall(c) && e.Talker != ""
		})
	case event.CallEnded:
		return update(e.Cause, withID(e.CallID))
	case event.CallRejected:
		// The refusal of a call that had started is in that call's own record.
		if slices.ContainsFunc(l.open, func(c *Record) bool {
			return c.CalledNumber == string(e.Group) && c.CallerNumber == e.Caller && c.AnswerUS == 0 && isGroupCall(c)
		}) {
			return false
		}
		start(0, groupService(false), e.Caller, string(e.Group), 0)
		return update(e.Cause, withID(0))
	case event.Session:
		if e.State == event.Dialling {
			start(e.CallID, e.Service, e.Caller, e.Called, e.Priority)
			return true
		}
		return update(e.Cause, withID(e.CallID))
	case event.Power:
		return update("power_off", all)
	case event.FailSoft:
		return update("fail_soft_ended", all)
	}
	return false
}

func groupService(broadcast bool) string {
	if broadcast {
		return plan.Broadcast
	}
	return plan.GroupCall
}

func isGroupCall(c *Record) bool { return c.Service == plan.GroupCall || c.Service == plan.Broadcast }

// Open returns the calls in progress, oldest first.
func (l *Ledger) Open() (all []Record) {
	for _, c := range l.open {
		all = append(all, *c)
	}
	return all
}

func (r Record) outcome() string { return cmp.Or(r.Cause, "in_progress") }
