package dispatcher

import (
	"cmp"
	"slices"
	"strings"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/sip"
)

// subscription follows a topic (TS 01.006, 9.1.2.5.7).
type subscription struct {
	node.Subscribe
	dialog        *sip.Dialog
	renewal, hold node.Timer
}

func (c *console) subscribe(m node.Subscribe) {
	s := &subscription{Subscribe: m}
	s.renewal, s.hold = c.env.NewTimer(func() { c.renew(s) }), c.env.NewTimer(func() { c.unsubscribe(s) })
	if m.Hold > 0 {
		s.hold.After(m.Hold)
	}
	c.subscriptions = append(c.subscriptions, s)
	c.renew(s)
}

// renew begins anew if the core has lost the subscription.
func (c *console) renew(s *subscription) {
	if s.dialog == nil {
		d := c.dial(cmp.Or(s.Target, c.Number))
		d.Handle = func(r *sip.Request) { c.notified(s, d, r) }
		s.dialog = d
	}
	s.renewal.After(c.expiry() / 2)
	s.dialog.Request(sip.Subscribe, sip.Fields("Event", sip.EventPrefix+s.Topic, "Expires", seconds(c.expiry())), func(m *sip.Message) {
		switch {
		case m.Status < 300 || !s.renewal.Running():
		case m.Status == 481 || m.Status == 408:
			s.dialog = nil
			s.renewal.After(0)
		default:
			c.unlessRefused("subscribe", s.Target)(m)
			c.forget(s)
		}
	})
}

func (c *console) notified(s *subscription, d *sip.Dialog, r *sip.Request) {
	if r.Method != sip.Notify {
		r.Respond(405, sip.Content{})
		return
	}
	r.Respond(200, sip.Content{})
	for line := range strings.Lines(r.Body) {
		if subject, state, ok := strings.Cut(strings.TrimSpace(line), " "); ok {
			c.env.Emit(event.Notified{Topic: s.Topic, Subject: subject, State: state})
		}
	}
	if r.Token("Subscription-State") == "terminated" {
		d.Close()
	}
}

func (c *console) unsubscribe(s *subscription) {
	if c.forget(s); s.dialog != nil {
		s.dialog.Request(sip.Subscribe, sip.Fields("Event", sip.EventPrefix+s.Topic, "Expires", "0"), nil)
	}
}

func (c *console) forget(s *subscription) {
	s.renewal.Stop()
	s.hold.Stop()
	c.subscriptions = slices.DeleteFunc(c.subscriptions, func(other *subscription) bool { return other == s })
}
