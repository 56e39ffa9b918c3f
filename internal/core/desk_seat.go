package core

import (
	"cmp"
	"slices"
	"strconv"

	"trunklab/internal/callcontrol"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/plan"
	"trunklab/internal/sip"
	"trunklab/internal/video"
	"trunklab/internal/voice"
)

// seat is a dispatcher's place in a group's call.
type seat struct {
	*line
	group *plan.Group
	// lasting is set if it stays from one call to the next, until the dispatcher hangs up.
	lasting bool
	press   trunking.Press
	// talker is whom the dispatcher was last told of.
	talker string
}

func (c *Core) openSeat(d *desk, g *plan.Group, dialog *sip.Dialog) *seat {
	s := &seat{group: g}
	s.line = c.openLine(d, dialog, func(r *sip.Request, wanted bool) {
		if wanted {
			c.deskPress(s, r)
		} else {
			c.control.Release(&d.member, s.press, nil)
		}
	})
	s.seat, s.receive = s, func(isVideo bool, datagram []byte) { c.seatMedia(s, isVideo, datagram) }
	dialog.Ended = func(*sip.Message) { c.closeSeat(s, trunking.CauseNormal) }
	c.carries(s.line, false, sip.Media{Sends: true, Receives: true, Modes: g.Modes})
	c.carries(s.line, true, sip.Media{Sends: true, Receives: true, Rate: video.SampleRate})
	c.seats[g.ID] = append(c.seats[g.ID], s)
	return s
}

func (c *Core) closeSeat(s *seat, cause trunking.Cause) {
	c.vacateSeat(s, cause)
	c.control.Release(&s.desk.member, s.press, nil)
}

func (c *Core) vacateSeat(s *seat, cause trunking.Cause) {
	seats := slices.Clone(c.seats[s.group.ID])
	remove(&seats, s)
	c.seats[s.group.ID] = seats
	s.close(cause)
}

func (c *Core) seatOf(d *desk, g *plan.Group) *seat {
	if at := slices.IndexFunc(c.seats[g.ID], func(s *seat) bool { return s.desk == d }); at >= 0 {
		return c.seats[g.ID][at]
	}
	return nil
}

// inviteDesk brings a call to a dispatcher who follows its group.
func (c *Core) inviteDesk(d *desk, k *call) {
	g := c.groups[k.Group.ID]
	if !d.bound() || !slices.Contains(d.Groups, g.ID) || d.Bars(plan.GroupCall) || c.seatOf(d, g) != nil {
		return
	}
	s := c.openSeat(d, g, c.agent.Dial(d.source, string(g.ID), d.Number, d.contact))
	content := c.describe(s.line, s.own).With(sip.ServiceField, sip.GroupService)
	if k.Priority == callcontrol.EmergencyPriority {
		content = content.With(sip.FlagsField, "emergency", "Priority", "emergency")
	}
	s.dialog.Request(sip.Invite, content, func(m *sip.Message) {
		if m.Status >= 200 && m.Status < 300 {
			s.learn(sip.ParseSession(m.Body))
			s.inform(cmp.Or(c.callFor(g.ID), k))
		}
	})
}

// seatRequested lets a dispatcher talk to a group, or listen to it (TS 01.006, table 4).
func (c *Core) seatRequested(d *desk, r *sip.Request, g *plan.Group, service trunking.Service) {
	talks := r.Token(sip.FloorField) == sip.FloorRequest || service == trunking.BargeIn
	needs := plan.GroupCall
	if service == trunking.Listen || !talks && !slices.Contains(d.Groups, g.ID) {
		needs = plan.Listen
	}
	if _, cause := c.reach(&d.party, string(g.ID), needs); cause != granted {
		r.Refuse(cause)
		return
	}
	if old := c.seatOf(d, g); old != nil {
		c.closeSeat(old, trunking.CauseNormal)
	}
	s := c.openSeat(d, g, r.Dialog())
	s.lasting = !talks
	if c.accept(s.line, r, sip.Content{}); talks {
		c.deskPress(s, r)
	}
	if k := c.callFor(g.ID); k != nil {
		s.inform(k)
	} else if !s.lasting {
		c.closeSeat(s, trunking.CauseNormal)
	}
}

func (c *Core) deskPress(s *seat, r *sip.Request) {
	d := s.desk
	if cl := c.control.Claim(&d.member); cl != nil && d.seat != s {
		c.control.Fail(&d.member, trunking.CauseNormal)
	}
	d.presses++
	d.seat, s.press = s, trunking.Press{Group: s.group.ID, Reference: d.presses}
	req := callcontrol.Request{
		User: &d.member, Barge: flagged(r, "barge_in") || r.Token(sip.ServiceField) == trunking.BargeIn.String(),
		Request: trunking.Request{Press: s.press, Emergency: flagged(r, "emergency"), Broadcast: flagged(r, "broadcast")},
	}
	if flagged(r, "video") {
		rate, _ := strconv.ParseUint(r.Token(sip.RateField), 10, 16)
		req.VideoRate = cmp.Or(uint16(rate), video.SampleRate)
	}
	cause := c.admitPress(&d.party, req.Request)
	if cause == granted && req.Barge && d.Bars(plan.Intervene) {
		cause = trunking.CauseBarred
	}
	if cause != granted {
		network{c}.Reject(req, cause)
	} else {
		c.control.Request(req)
	}
}

// tell sends the state of the floor, with more fields.
func (s *seat) tell(state string, pairs ...string) {
	if slices.Contains(s.desk.lines, s.line) {
		s.dialog.Request(sip.Info, sip.Fields(sip.FloorField, state).With(pairs...), nil)
	}
}

func (s *seat) inform(k *call) {
	if s.talker == k.Talker() || s.remote(false).Port == 0 {
		return
	}
	if s.talker = k.Talker(); s.talker == "" {
		s.tell(sip.FloorIdle)
	} else if k.Priority == callcontrol.EmergencyPriority {
		s.tell(sip.FloorTaken, sip.TalkerField, s.talker, sip.FlagsField, "emergency")
	} else {
		s.tell(sip.FloorTaken, sip.TalkerField, s.talker)
	}
}

// seatMedia drops in silence what comes without the floor, since a telephone never stops sending.
func (c *Core) seatMedia(s *seat, isVideo bool, datagram []byte) {
	cl := c.control.Claim(&s.desk.member)
	if cl == nil || s.desk.seat != s {
		return
	}
	if isVideo {
		c.talkerPicture(cl, datagram)
	} else if frame, _ := voice.Parse(datagram); c.control.Speech(cl, frame.Seq) {
		c.groupSpeech(c.callOf(cl.Call), cl.User.Number, c.config.Gateway, datagram)
	}
}

// toSeats sends a packet of the call to each dispatcher but its source.
func (c *Core) toSeats(k *call, source string, isVideo bool, datagram []byte) {
	for _, s := range c.seats[k.Group.ID] {
		if s.desk.Number != source && (!isVideo || k.video.session == nil || k.video.session.caller.party != &s.desk.party) {
			c.sendOnLine(s.line, isVideo, datagram)
		}
	}
}

func (c *Core) emptySeats(k *call, cause trunking.Cause) {
	for _, s := range c.seats[k.Group.ID] {
		if s.lasting || k.Superseded {
			s.inform(k)
		} else {
			c.vacateSeat(s, cause)
		}
	}
}
