package fault

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/pdu"
	"trunklab/internal/plan"
	"trunklab/internal/rrc"
)

// Court is how a Tap reaches the Judge, which may be in another process.
type Court interface {
	// Wanted lists the messages that faults are waiting for.
	Wanted() Wanted
	Rule(Question) Verdict
}

// Wanted has a protocol and a name for each fault that is waiting.
type Wanted [][2]string

func (w Wanted) has(m event.Message) bool {
	return slices.ContainsFunc(w, func(n [2]string) bool { return n[0] == m.Protocol && (n[1] == m.Name || n[1] == AnyMessage) })
}

// Question is a message that a node is about to send.
type Question struct {
	Now     time.Duration
	Sender  string
	Message event.Message
}

// Verdict is what becomes of it.
type Verdict struct {
	// Message has the bytes to send, and lists the faults that hit it.
	Message event.Message
	Hits    []event.FaultHit
	// Problem says why a fault could not be applied.
	Problem string

	Drop  bool
	Delay time.Duration
	// Hold is the longest that the message waits for the next to overtake it.
	Hold time.Duration
	// Copies follow it, Gap apart.
	Copies int
	Gap    time.Duration
}

// Judge has the faults of one lab.
type Judge struct {
	seed   uint64
	rules  []*rule
	wanted Wanted
	lastID int
	tunings
}

type rule struct {
	plan.Fault
	id int
	// end is zero without a duration.
	end   time.Duration
	spent bool
	rand  *rand.Rand
}

// NewJudge returns a judge without faults.
func NewJudge(seed uint64, cells []Cell) *Judge {
	return &Judge{seed: seed, tunings: tunings{cells, map[string]*tuning{}}}
}

// Add lays a fault in wait, and returns the event that reports it.
func (j *Judge) Add(now time.Duration, f plan.Fault) event.FaultSet {
	j.lastID++
	e := event.FaultSet{ID: j.lastID, Step: f.Kind, Messages: Describe(&f.Selector), Times: f.Times}
	// Its draws do not depend on the other faults, so a scenario can be cut down.
	r := &rule{Fault: f, id: e.ID, rand: node.NewRand(j.seed, fmt.Sprint("fault ", e.Messages, " ", now))}
	if f.Duration > 0 {
		r.end = now + f.Duration
	}
	j.rules = append(j.rules, r)
	j.list()
	return e
}

func (j *Judge) list() {
	j.wanted = nil
	for _, r := range j.rules {
		if name := [2]string{r.Protocol, r.Name}; !slices.Contains(j.wanted, name) {
			j.wanted = append(j.wanted, name)
		}
	}
}

// Wanted implements Court.
func (j *Judge) Wanted() Wanted { return j.wanted }

// Rule implements Court. Faults act in the order in which they were set, each on the
// outcome of those before, until one drops the message.
func (j *Judge) Rule(q Question) Verdict {
	v := Verdict{Message: q.Message}
	for _, r := range j.rules {
		r.spent = r.end > 0 && q.Now >= r.end
		if !r.spent && !v.Drop && j.selects(r, q.Sender, v.Message) {
			r.try(q.Sender, &v)
		}
	}
	before := len(j.rules)
	if j.rules = slices.DeleteFunc(j.rules, func(r *rule) bool { return r.spent }); len(j.rules) < before {
		j.list()
	}
	return v
}

func (j *Judge) selects(r *rule, sender string, m event.Message) bool {
	s := &r.Selector
	if !names(s, sender, m) || Obstacle(r.Kind, m.Channel) != "" {
		return false
	}
	hears := func(ue string) bool { return m.Protocol == "rrc" && slices.Contains(j.peersOf(ue), m.Peer) }
	return (addressed(s, sender, m) || slices.ContainsFunc(s.To, hears)) && contains(s, sender, m)
}

// Obstacle says why a kind of fault has no meaning for the messages of a channel, and
// what to use instead. It is empty if the fault has one.
func Obstacle(kind, channel string) string {
	switch c := rrc.Channel(channel); {
	case kind != plan.Delay && kind != plan.Duplicate && kind != plan.Reorder:
	case !pdu.InSlot(channel) || c == rrc.PCCH || c == rrc.TPCCH:
	case c != rrc.ULCCCH && c != rrc.DLCCCH:
		return "is a broadcast with a fixed place in the radio frame, so it cannot be sent at another time. Use drop, corrupt or change."
	case kind == plan.Reorder:
		return "opens its exchange, so nothing can overtake it. Use delay."
	case kind == plan.Duplicate && c == rrc.ULCCCH:
		return "travels in message 3, of which a random access has only one. Drop the answer to have it sent again."
	}
	return ""
}

func (r *rule) try(sender string, v *Verdict) {
	m := &v.Message
	data, err := r.alter(sender, *m)
	switch {
	case errors.Is(err, pdu.ErrAbsent):
		return
	case r.Skip > 0:
		r.Skip--
		return
	case err != nil:
		v.Problem, r.spent = fmt.Sprintf("a %s step was given up, because it does not fit %s.%s: %v", r.Kind, m.Protocol, m.Name, err), true
		return
	}
	m.Data, m.Faults = data, strings.TrimPrefix(m.Faults+","+r.Kind, ",")
	v.Hits = append(v.Hits, event.FaultHit{ID: r.id, Step: r.Kind, Message: m.Protocol + "." + m.Name})
	switch r.Kind {
	case plan.Drop:
		v.Drop = true
	case plan.Delay:
		v.Delay += r.By
	case plan.Reorder:
		v.Hold = r.By
	case plan.Duplicate:
		v.Copies, v.Gap = v.Copies+r.Copies, r.By
	}
	if r.Times > 0 {
		r.Times--
		r.spent = r.Times == 0
	}
}
