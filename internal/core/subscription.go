package core

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/sip"
	"trunklab/internal/timers"
)

const (
	// mostBody keeps a NOTIFY within one packet (RFC 3261, 18.1.1).
	mostBody          = 800
	mostSubscriptions = 64
)

// subscription is a dispatcher's wish to follow a topic (TS 01.006, 9.1.2.5.7; RFC 6665).
type subscription struct {
	desk   *desk
	dialog *sip.Dialog
	topic  string
	// about is a full number, or empty for all in scope.
	about string
	// told has each subject's state, as last sent.
	told   map[string]string
	until  time.Duration
	expiry node.Timer
}

// topics has for each topic the function that lists its subjects about one destination.
var topics = map[string]func(c *Core, viewer *desk, d destination, note func(subject, state string)){
	"membership":   (*Core).memberships,
	"registration": (*Core).registration,
	"calls":        (*Core).callState,
}

func (c *Core) subscribe(d *desk, r *sip.Request) {
	topic, ours := strings.CutPrefix(r.Token("Event"), sip.EventPrefix)
	if !ours || topics[topic] == nil {
		r.Respond(489, sip.Fields("Allow-Events", "trunk-membership, trunk-registration, trunk-calls"))
		return
	}
	to, cause := c.reach(&d.party, r.User, plan.Subscribe)
	if cause == granted && len(d.subscriptions) == mostSubscriptions {
		cause = trunking.CauseQueueFull
	}
	if cause != granted {
		r.Refuse(cause)
		return
	}
	s := &subscription{desk: d, dialog: r.Dialog(), topic: topic, told: map[string]string{}}
	if to.party != &d.party {
		s.about = to.number("")
	}
	d.subscriptions = append(d.subscriptions, s)
	s.expiry = c.env.NewTimer(func() { c.notify(s, true) })
	s.dialog.Ended = func(*sip.Message) { c.unsubscribe(s) }
	s.dialog.Handle = func(r *sip.Request) {
		if r.Method != sip.Subscribe {
			r.Respond(405, sip.Content{})
			return
		}
		seconds := expiryOf(r)
		s.until = c.env.Now() + time.Duration(seconds)*time.Second
		s.expiry.At(s.until)
		r.Respond(200, sip.Fields("Expires", fmt.Sprint(seconds)))
		c.notify(s, true)
	}
	s.dialog.Handle(r)
}

func (c *Core) unsubscribe(s *subscription) {
	remove(&s.desk.subscriptions, s)
	s.expiry.Stop()
	s.dialog.Close()
}

// changed has every subscription looked at soon.
func (c *Core) changed() {
	if slices.ContainsFunc(c.desks, func(d *desk) bool { return len(d.subscriptions) > 0 }) {
		c.notifier.Before(c.env.Now() + c.timer(timers.NotifyDelay))
	}
}

func (c *Core) notifyAll() {
	for _, d := range c.desks {
		for _, s := range slices.Clone(d.subscriptions) {
			c.notify(s, false)
		}
	}
}

// notify sends a line for each subject whose state the dispatcher does not know.
func (c *Core) notify(s *subscription, always bool) {
	now := map[string]string{}
	for _, to := range c.directory {
		if !s.desk.commands(to) {
			continue
		}
		inGroup := to.party != nil && to.party.ue != nil && s.topic == "registration" &&
			c.directory[s.about].group != nil && slices.Contains(to.party.ue.Groups, c.directory[s.about].group.ID)
		topics[s.topic](c, s.desk, to, func(subject, state string) {
			group, user, pair := strings.Cut(subject, "/")
			if (s.about == "" || s.about == group || s.about == user || inGroup) && (!pair || s.desk.commands(c.directory[group])) {
				now[subject] = state
			}
		})
	}
	for subject := range s.told {
		if now[subject] == "" {
			now[subject] = "none"
		}
	}
	bodies := []string{""}
	for _, subject := range slices.Sorted(maps.Keys(now)) {
		if now[subject] == s.told[subject] {
			continue
		}
		if len(bodies[len(bodies)-1]) > mostBody {
			bodies = append(bodies, "")
		}
		bodies[len(bodies)-1] += subject + " " + now[subject] + "\r\n"
	}
	maps.DeleteFunc(now, func(_, state string) bool { return state == "none" })
	s.told = now
	left := s.until - c.env.Now()
	for i, body := range bodies {
		state := fmt.Sprint("active;expires=", int(left/time.Second))
		if left <= 0 && i == len(bodies)-1 {
			state = "terminated;reason=timeout"
		}
		if body != "" || always {
			s.dialog.Request(sip.Notify, sip.Body(sip.TextType, body).With("Event", sip.EventPrefix+s.topic, "Subscription-State", state), nil)
		}
	}
	if left <= 0 && always {
		c.unsubscribe(s)
	}
}

func (*Core) memberships(_ *desk, d destination, note func(subject, state string)) {
	if d.party != nil && d.party.ue != nil {
		for _, g := range d.party.ue.Groups {
			note(string(g)+"/"+d.number(""), "member")
		}
	}
}

func (c *Core) registration(_ *desk, d destination, note func(subject, state string)) {
	if d.party == nil {
		return
	}
	switch cause := c.able(d.party); cause {
	case granted, trunking.CauseOutOfArea:
		note(d.number(""), "registered")
	default:
		note(d.number(""), cause.String())
	}
}

func (c *Core) callState(viewer *desk, d destination, note func(subject, state string)) {
	if d.group != nil {
		if k := c.callFor(d.group.ID); k != nil {
			note(d.number(""), strings.TrimSpace(sip.GroupService+" "+k.Talker()))
		}
		return
	}
	var calls []string
	if cl := c.control.Claim(&d.party.member); cl != nil && cl.Call.Talker() == d.number("") && viewer.Shares(&cl.Call.Group.Profile) {
		calls = append(calls, sip.GroupService+" "+string(cl.Group))
	}
	for _, e := range d.party.ends {
		if peer := e.calledNumber; e.active && e.called != nil && e.visibleTo(viewer.profile) { // listening does not show
			if !e.isCaller() {
				peer = e.caller.party.member.Number
			}
			calls = append(calls, e.service.String()+" "+peer)
		}
	}
	if calls != nil {
		note(d.number(""), strings.Join(calls, " "))
	}
}
