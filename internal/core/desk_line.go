package core

import (
	"net/netip"
	"slices"
	"strings"
	"time"

	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/sip"
	"trunklab/internal/timers"
	"trunklab/internal/video"
	"trunklab/internal/voice"
)

// line is a SIP call with a dispatcher, for a session or for a seat.
type line struct {
	desk   *desk
	dialog *sip.Dialog
	// own is what the core offers, and remotes are the dispatcher's audio and video.
	own     sip.Session
	remotes [2]remote
	version int
	// seat is nil in a session's line.
	seat    *seat
	receive func(isVideo bool, datagram []byte)
}

// remote is the dispatcher's end of one stream.
type remote struct {
	sip.Media
	address netip.AddrPort
	// latched is set once a packet has shown where the stream really is.
	latched bool
}

func (l *line) remote(isVideo bool) *remote {
	if isVideo {
		return &l.remotes[1]
	}
	return &l.remotes[0]
}

// openLine hands the dispatcher's floor requests to floor. Of a new offer it takes only addresses and directions.
func (c *Core) openLine(d *desk, dialog *sip.Dialog, floor func(r *sip.Request, wanted bool)) *line {
	l := &line{desk: d, dialog: dialog}
	d.lines = append(d.lines, l)
	dialog.Handle = func(r *sip.Request) {
		switch action := r.Token(sip.FloorField); {
		case r.Method == sip.Invite && r.Body != "":
			c.accept(l, r, sip.Content{})
		case r.Method == sip.Invite:
			r.Refuse(trunking.CauseNoMedia)
		case r.Method == sip.Options:
			r.Respond(200, sip.Content{})
		case r.Method != sip.Info:
			r.Respond(405, sip.Content{})
		default:
			if r.Respond(200, sip.Content{}); action == sip.FloorRequest || action == sip.FloorRelease {
				floor(r, action == sip.FloorRequest)
			}
		}
	}
	return l
}

func (l *line) close(cause trunking.Cause) {
	remove(&l.desk.lines, l)
	l.dialog.HangUp(cause)
}

// carries adds a stream to what the core offers.
func (c *Core) carries(l *line, isVideo bool, m sip.Media) {
	m.Kind, m.Port, m.PayloadType = "audio", c.public(l.desk.source, voice.Port).Port(), voice.PayloadType
	if isVideo {
		m.Kind, m.Port, m.PayloadType = "video", c.public(l.desk.source, video.Port).Port(), video.PayloadType
	}
	l.own = append(l.own, m)
}

func (c *Core) describe(l *line, s sip.Session) sip.Content {
	l.version++
	return s.Content(c.public(l.desk.source, voice.Port).Addr(), l.version)
}

// learn takes the dispatcher's offer or answer.
func (l *line) learn(s sip.Session) {
	for i, kind := range []string{"audio", "video"} {
		m, r := s.Find(kind), &l.remotes[i]
		if m.Port != r.Port {
			r.address, r.latched = netip.AddrPortFrom(l.desk.source.Addr(), m.Port), false
		}
		r.Media = m
	}
}

// accept answers an INVITE with an offer.
func (c *Core) accept(l *line, r *sip.Request, fields sip.Content) {
	offer := sip.ParseSession(r.Body)
	l.learn(offer)
	content := c.describe(l, offer.Answer(l.own))
	content.Headers = append(content.Headers, fields.Headers...)
	r.Respond(200, content)
}

func (c *Core) sendOnLine(l *line, isVideo bool, datagram []byte) {
	if r := l.remote(isVideo); r.Port != 0 && r.Receives {
		c.env.Send(&node.Packet{Transport: node.UDP, From: c.local(flow{video: isVideo}.port()), To: r.address, Data: retyped(datagram, r.PayloadType)})
	}
}

// retyped returns an RTP packet with another payload type.
func retyped(datagram []byte, payloadType uint8) []byte {
	const marker = 0x80
	if datagram[1]&^marker != payloadType {
		datagram = slices.Clone(datagram)
		datagram[1] = datagram[1]&marker | payloadType
	}
	return datagram
}

// receiveRTP finds a packet's line by its source. An external dispatcher may be
// behind address translation, so its newest silent stream takes any port of its host (RFC 7362).
func (c *Core) receiveRTP(p *node.Packet, isVideo bool) {
	var found *line
	for _, d := range c.desks {
		for _, l := range d.lines {
			r := l.remote(isVideo)
			exact := func(l *line) bool { return l != nil && l.remote(isVideo).address == p.From }
			if r.Port != 0 && (exact(l) || !exact(found) && d.External && !r.latched && r.address.Addr() == p.From.Addr()) {
				found = l
			}
		}
	}
	if found == nil { // as the last packets of a call are
		return
	}
	r, own := found.remote(isVideo), uint8(voice.PayloadType)
	if isVideo {
		own = video.PayloadType
	}
	r.address, r.latched = p.From, true
	if len(p.Data) > 1 && p.Data[1]&0x7f == r.PayloadType && c.validRTP(isVideo, p.Data) {
		found.receive(isVideo, retyped(p.Data, own))
	}
}

func flagged(r *sip.Request, flag string) bool {
	return strings.Contains(r.Token(sip.FlagsField), flag) || flag == "emergency" && r.Token("Priority") == flag
}

// invited takes a dispatcher's INVITE. Without a service it is for the group's
// call or a private call, with video if that is offered.
func (c *Core) invited(d *desk, r *sip.Request) {
	offer, name := sip.ParseSession(r.Body), r.Token(sip.ServiceField)
	audio, film := offer.Find("audio"), offer.Find("video")
	service, known := trunking.ParseService(name)
	if name == "" && film.Port != 0 {
		service = trunking.VideoCall
	}
	to, _ := c.reach(&d.party, r.User, "")
	switch {
	case !known && name != "" && name != sip.GroupService:
		r.Refuse(trunking.CauseInvalid)
	case service.HasAudio() && audio.Port == 0 || service.HasVideo() && film.Port == 0:
		r.Respond(488, sip.Fields(sip.CauseField, trunking.CauseNoMedia.String(), "Warning", `305 trunklab "offer AMR/8000 with octet-align=1, and H264/90000 for video"`))
	case to.group != nil && (!known || service == trunking.Listen || service == trunking.BargeIn):
		c.seatRequested(d, r, to.group, service)
	default:
		e := newSession(&d.party, trunking.Offer{Service: service, Emergency: flagged(r, "emergency"), Modes: audio.Modes, VideoRate: film.Rate, Peer: r.User})
		s := &deskSide{core: c, end: e, invite: r}
		e.side = s
		s.open(r.Dialog())
		c.place(e.session, r.Token(sip.SourceField))
	}
}

// deskSide is a dispatcher's side of a session.
type deskSide struct {
	core *Core
	*end
	line *line
	// invite is nil if the dispatcher is called.
	invite *sip.Request
	// watch runs while the session is active. probing is set until the next sign of life, which was last at aliveAt.
	watch   node.Timer
	probing bool
	aliveAt time.Duration
}

func (s *deskSide) open(dialog *sip.Dialog) {
	c := s.core
	s.line = c.openLine(s.party.desk, dialog, func(_ *sip.Request, wanted bool) { c.privateFloor(s.end, wanted) })
	s.line.receive = func(isVideo bool, datagram []byte) {
		s.alive()
		c.carry(s.end, isVideo, datagram)
	}
	dialog.Ended = func(m *sip.Message) { c.endSession(s.session, m.Cause()) }
}

func (s *deskSide) streams() {
	if s.service.HasAudio() {
		s.core.carries(s.line, false, sip.Media{Sends: true, Receives: s.service != trunking.Listen, Modes: s.modes})
	}
	if s.service.HasVideo() {
		s.core.carries(s.line, true, sip.Media{Sends: s.service.Watches(s.isCaller()), Receives: s.service.Films(s.isCaller()), Rate: s.videoRate})
	}
}

func (s *deskSide) offer() {
	c, d := s.core, s.party.desk
	s.open(c.agent.Dial(d.source, s.caller.party.member.Number, d.Number, d.contact))
	s.streams()
	content, offered := c.describe(s.line, s.line.own).With(sip.ServiceField, s.service.String()), s.modes
	if s.emergency {
		content = content.With(sip.FlagsField, "emergency", "Priority", "emergency")
	}
	s.line.dialog.Request(sip.Invite, content, func(m *sip.Message) {
		if m.Status == 100 || m.Status >= 300 || !c.limitVideo(s.session, sip.ParseSession(m.Body).Find("video").Rate) {
			return
		}
		if c.confirm(s.session, offered); m.Status < 200 {
			return
		}
		s.line.learn(sip.ParseSession(m.Body))
		if s.service.HasAudio() && s.line.remote(false).Port == 0 || !s.service.HasAudio() && s.line.remote(true).Port == 0 {
			c.endSession(s.session, trunking.CauseNoMedia)
			return
		}
		s.modes = voice.Best(offered & s.line.remote(false).Modes)
		c.answer(s.session)
	})
}

func (*deskSide) prepare()       {}
func (*deskSide) prepared() bool { return true }

func (s *deskSide) alert() { s.invite.Respond(180, sip.Content{}) }

func (s *deskSide) connect() {
	s.alive()
	s.watch = s.core.env.NewTimer(s.supervise)
	s.supervise()
	if s.invite != nil {
		s.streams()
		s.core.accept(s.line, s.invite, sip.Content{})
	}
}

func (s *deskSide) floor(held bool) {
	state := sip.FloorDenied
	if held {
		state = sip.FloorGranted
	}
	s.line.dialog.Request(sip.Info, sip.Fields(sip.FloorField, state), nil)
}

func (s *deskSide) queued() {
	s.line.dialog.Request(sip.Info, sip.Fields(sip.FloorField, sip.FloorQueued, sip.PlaceField, "1"), nil)
}

func (s *deskSide) deliver(isVideo bool, datagram []byte) {
	s.core.sendOnLine(s.line, isVideo, datagram)
}

func (s *deskSide) alive() { s.probing, s.aliveAt = false, s.core.env.Now() }

// supervise frees the other end from a dispatcher that has vanished. That end's own
// media would keep the session up until the registration expires.
func (s *deskSide) supervise() {
	c := s.core
	switch wait := c.timer(timers.SIPProbe); {
	case s.probing:
		c.endSession(s.session, trunking.CauseUnreachable)
	case c.env.Now() < s.aliveAt+wait:
		s.watch.At(s.aliveAt + wait)
	default:
		s.probing = true
		s.watch.After(wait)
		s.line.dialog.Request(sip.Options, sip.Content{}, func(*sip.Message) { s.alive() })
	}
}

func (s *deskSide) release(cause trunking.Cause) {
	if s.watch != nil {
		s.watch.Stop()
	}
	s.line.close(cause)
}
