package core

import (
	"cmp"
	"slices"
	"time"

	"trunklab/internal/callcontrol"
	"trunklab/internal/event"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/timers"
	"trunklab/internal/video"
	"trunklab/internal/voice"
)

// session is any call but a group's voice call. It is offered to the called end,
// which confirms; both ends get their bearers; the caller is alerted; and once the
// called end has answered, it is active.
type session struct {
	id        uint32
	service   trunking.Service
	emergency bool
	priority  uint8
	// modes are the candidates, and from the confirmation on the one that was chosen.
	modes     uint8
	videoRate uint16
	// fallback is the default video rate once that has replaced the one on offer, and otherwise zero.
	fallback uint16
	// called is nil in a session that only taps another.
	caller, called *end
	calledNumber   string
	// source is the end whose video is forwarded, or whose call is listened to or barged into.
	source *end
	// taps are the sessions whose source is in this one.
	taps []*session
	// talker has the floor of a half-duplex call, lastTalker has or had it, and next waits for it.
	talker, lastTalker, next *end

	confirmed, alerted, answered, active, over bool
	// turn ends the talker's.
	guard, turn node.Timer
	heardAt     time.Duration
}

// end is a party's side of a session, or a group's.
type end struct {
	*session
	party *party
	side  side
}

// side speaks to an end in its own protocol.
type side interface {
	// offer rings a called end. It leads to confirm and answer, or to endSession.
	offer()
	// prepare sets up the bearers, and calls progress as prepared becomes true.
	prepare()
	prepared() bool
	alert()
	connect()
	floor(held bool)
	// queued says that the floor will come when the other end gives it up.
	queued()
	deliver(isVideo bool, datagram []byte)
	release(cause trunking.Cause)
}

func (e *end) isCaller() bool { return e == e.caller }

func (e *end) other() *end {
	if e.isCaller() {
		return e.called
	}
	return e.caller
}

func (s *session) ends() []*end {
	if s.called == nil {
		return []*end{s.caller}
	}
	return []*end{s.caller, s.called}
}

// newSession returns the caller's end. Its side must be set before place.
func newSession(from *party, m trunking.Offer) *end {
	s := &session{service: m.Service, emergency: m.Emergency, modes: m.Modes, calledNumber: m.Peer}
	if s.service.HasVideo() {
		s.videoRate = cmp.Or(m.VideoRate, video.SampleRate)
	}
	s.caller = &end{session: s, party: from}
	from.ends = append(from.ends, s.caller)
	return s.caller
}

// permission names what a service needs in a profile.
func permission(s trunking.Service) string {
	switch {
	case s.HasVideo():
		return plan.Video
	case s == trunking.Listen:
		return plan.Listen
	case s == trunking.BargeIn:
		return plan.Intervene
	}
	return plan.PrivateCall
}

// place starts a session, or refuses it (TS 01.006, 9.1.2.5.3).
func (c *Core) place(s *session, source string) {
	from := s.caller.party
	to, cause := c.reach(from, s.calledNumber, permission(s.service))
	s.id, s.calledNumber = c.control.NewID(), to.number(s.calledNumber)
	s.priority = c.control.Priority(&from.member, to.group, permission(s.service), s.emergency)
	s.guard = c.env.NewTimer(func() { c.superviseSession(s) })
	s.guard.After(c.timer(timers.CallSetup))
	s.turn = c.env.NewTimer(func() {
		s.talker.side.floor(false)
		c.passFloor(s)
	})
	c.sessions = append(c.sessions, s)
	c.reportSession(s, event.Dialling, granted)
	if cause == granted || from.excused(cause, s.emergency && s.service == trunking.FullDuplex, s.calledNumber) {
		cause = c.link(s, to, source)
	}
	switch {
	case cause != granted:
		c.endSession(s, cause)
	case s.called == nil:
		s.modes, s.confirmed, s.answered = s.source.modes, true, true
		c.progress(s)
	default:
		s.called.side.offer()
	}
}

// link gives a session its source and its called end.
func (c *Core) link(s *session, to destination, source string) trunking.Cause {
	from, toUE := s.caller.party, to.party != nil && to.party.ue != nil
	switch shows := s.service == trunking.VideoPush || s.service == trunking.VideoForward; {
	case s.service > trunking.BargeIn || to.party == from || to.group != nil && !shows:
		return trunking.CauseInvalid
	case s.service >= trunking.VideoPush && from.desk == nil:
		return trunking.CauseBarred
	case s.service == trunking.VideoUpload && toUE || s.service == trunking.VideoPull && !toUE:
		return trunking.CauseInvalid
	case s.service == trunking.Listen || s.service == trunking.BargeIn:
		return s.tap(to.party, func(e *end) bool {
			return e.active && e.service <= trunking.VideoCall && e.other().party != from && e.visibleTo(from.profile)
		})
	case s.service == trunking.VideoForward:
		camera, cause := c.reach(from, source, plan.Video)
		if cause == granted {
			cause = s.tap(camera.party, func(e *end) bool { return e.service.Films(e.isCaller()) })
		}
		if cause != granted {
			return cause
		}
		s.videoRate = s.source.videoRate
	}
	e := &end{session: s, party: to.party}
	if to.group != nil {
		e.side, s.called = &groupSide{core: c, end: e, group: to.group}, e
		return granted
	}
	if cause := c.vacate(s, to.party); cause != granted {
		return cause
	}
	if e.side = (&deskSide{core: c, end: e}); toUE {
		e.side = c.newUESide(e, to.party.ue.newReference())
	}
	s.called, to.party.ends = e, append(to.party.ends, e)
	return granted
}

// visibleTo reports whether the other end is of a dispatcher's organisations too. A
// user of two organisations does not show one its calls with the other (TS 01.006, 6.3).
func (e *end) visibleTo(viewer *plan.Profile) bool {
	if group, ok := e.other().side.(*groupSide); ok {
		return viewer.Shares(&group.group.Profile)
	}
	return viewer.Shares(e.other().party.profile)
}

func (s *session) tap(p *party, suits func(*end) bool) trunking.Cause {
	if p == nil {
		return trunking.CauseInvalid
	}
	at := slices.IndexFunc(p.ends, suits)
	if at < 0 {
		return trunking.CauseNoCall
	}
	s.source = p.ends[at]
	s.source.taps = append(s.source.taps, s)
	return granted
}

// vacate frees a called party for a session, by pre-emption if need be (TS 01.006,
// 6.2). A dispatcher takes any number of calls.
func (c *Core) vacate(s *session, p *party) trunking.Cause {
	if cause := c.able(p); cause == trunking.CauseNotRegistered {
		return trunking.CauseUnreachable
	} else if cause != granted || p.ue == nil {
		return cause
	}
	if p.ue.lacks.Prevents(s.service) {
		return trunking.CauseNotCapable
	}
	rivals := slices.DeleteFunc(slices.Clone(p.ends), func(e *end) bool { return !s.service.Clashes(false, e.service, e.isCaller()) })
	claim := p.ue.claim
	if claim != nil && !s.service.HasAudio() && (claim.VideoRate == 0 || !s.service.Films(false)) {
		claim = nil
	}
	if claim != nil && (claim.Emergency || claim.Call.Priority <= s.priority) || slices.ContainsFunc(rivals, func(e *end) bool { return e.priority <= s.priority }) {
		return trunking.CauseBusy
	}
	if claim != nil || s.service.HasAudio() {
		c.control.Fail(&p.member, trunking.CausePreempted)
	}
	for _, e := range rivals {
		c.endSession(e.session, trunking.CausePreempted)
	}
	return granted
}

// limitVideo takes the most kbit/s that the called end supports (TS 01.006, 6.8). It ends
// a forward that is too fast, since the core does not transcode, and then returns false.
func (c *Core) limitVideo(s *session, most uint16) bool {
	switch rate := video.Agree(s.videoRate, most); {
	case rate == s.videoRate || s.active:
	case s.source != nil:
		c.endSession(s, trunking.CauseNotCapable)
	default:
		s.videoRate, s.fallback = rate, rate
	}
	return !s.over
}

// confirm takes the called end's word that it rings, and the modes that it accepts (TS 01.006, 6.8).
func (c *Core) confirm(s *session, modes uint8) {
	if s.confirmed || s.over {
		return
	}
	s.confirmed, s.modes = true, voice.Best(modes&s.modes)
	for _, e := range s.ends() {
		e.side.prepare()
	}
	c.progress(s)
}

func (c *Core) answer(s *session) {
	s.answered = s.confirmed
	c.progress(s)
}

func (c *Core) progress(s *session) {
	if s.over || s.active || !s.confirmed || slices.ContainsFunc(s.ends(), func(e *end) bool { return !e.side.prepared() }) {
		return
	}
	if !s.alerted && s.service != trunking.HalfDuplex && s.called != nil {
		s.alerted = true
		s.guard.After(c.timer(timers.CallRing))
		s.caller.side.alert()
	}
	if !s.answered {
		return
	}
	s.active, s.heardAt = true, c.env.Now()
	if s.guard.After(c.timer(timers.CallQuiet)); s.source != nil {
		s.guard.Stop() // it lasts as long as its source
	}
	c.reportSession(s, event.Connected, granted)
	for _, e := range slices.Backward(s.ends()) {
		e.side.connect()
	}
	if s.service == trunking.HalfDuplex {
		c.privateFloor(s.caller, true)
	}
}

// superviseSession runs at the next deadline, so that a packet need not move a timer.
func (c *Core) superviseSession(s *session) {
	switch {
	case !s.active && s.confirmed && !s.alerted:
		c.endSession(s, trunking.CauseNoBearer)
	case !s.active:
		c.endSession(s, trunking.CauseNoAnswer)
	case c.env.Now() >= s.heardAt+c.timer(timers.CallQuiet):
		c.endSession(s, trunking.CauseIdle)
	default:
		s.guard.At(s.heardAt + c.timer(timers.CallQuiet))
	}
}

// privateFloor gives the floor to the first who asks, or to a user of higher priority. The other waits (TS 01.006, 9.1.2.5.4).
func (c *Core) privateFloor(e *end, wanted bool) {
	s := e.session
	switch holder := s.talker; {
	case !s.active || s.service != trunking.HalfDuplex:
	case !wanted && holder == e:
		c.passFloor(s)
	case !wanted:
		s.next = nil
	case holder != nil && holder != e && holder.party.member.Priority <= e.party.member.Priority:
		s.next = e
		e.side.queued()
	default:
		if holder != nil && holder != e {
			holder.side.floor(false)
		}
		if holder != e {
			s.turn.After(c.timer(timers.PrivateTalkLimit))
		}
		s.talker, s.lastTalker = e, e
		e.side.floor(true)
	}
}

// passFloor ends the talker's turn.
func (c *Core) passFloor(s *session) {
	next := s.next
	s.talker, s.next = nil, nil
	if s.turn.Stop(); next != nil {
		c.privateFloor(next, true)
	}
}

// carry passes an end's RTP packet to all who should get it (TS 01.006, 9.1.2.6.1).
func (c *Core) carry(from *end, isVideo bool, datagram []byte) {
	s := from.session
	switch {
	case !s.active || s.over || s.service == trunking.Listen || isVideo && !s.service.Films(from.isCaller()):
		return
	case s.service == trunking.HalfDuplex && s.lastTalker != from: // whose last frames may follow its release
		return
	case s.service == trunking.BargeIn:
		for _, e := range s.source.ends() {
			e.side.deliver(false, datagram)
		}
		return
	}
	s.heardAt = c.env.Now()
	from.other().side.deliver(isVideo, datagram)
	for _, t := range s.taps {
		switch {
		case !t.active:
		case t.called == nil && !isVideo:
			t.caller.side.deliver(false, datagram)
		case t.called != nil && isVideo && t.source == from:
			t.called.side.deliver(true, datagram)
		}
	}
}

func (c *Core) endSession(s *session, cause trunking.Cause) {
	if s.over {
		return
	}
	s.over = true
	s.guard.Stop()
	s.turn.Stop()
	remove(&c.sessions, s)
	if s.source != nil {
		remove(&s.source.taps, s)
	}
	c.reportSession(s, event.Ended, cause)
	for _, e := range s.ends() {
		if e.party != nil {
			remove(&e.party.ends, e)
		}
		e.side.release(cause)
	}
	for len(s.taps) > 0 {
		c.endSession(s.taps[0], trunking.CauseNormal)
	}
}

func (c *Core) reportSession(s *session, state string, cause trunking.Cause) {
	e := event.Session{
		CallID: s.id, Service: s.service.String(), Caller: s.caller.party.member.Number, Called: s.calledNumber, Priority: int(s.priority), State: state,
	}
	if cause != granted {
		e.Cause, e.Rejected = cause.String(), !s.active && cause != trunking.CauseNormal
	}
	c.env.Emit(e)
	c.changed()
}

func (s *session) arp() callcontrol.ARP { return callcontrol.ARPOf(s.priority) }
