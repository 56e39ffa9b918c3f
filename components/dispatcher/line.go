package dispatcher

import (
	"net/netip"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/media"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/sip"
	"trunklab/internal/video"
	"trunklab/internal/voice"
)

// Each line has four ports from this range: RTP of audio, and two higher of video.
const firstPort, portRange = 16384, 16384

// line is a SIP call: the console's place in a group, or a private call.
type line struct {
	dialog *sip.Dialog
	port   uint16
	// remote is the core's description, once the line is up.
	remote sip.Session

	// group is empty in a private call. lasting is set while the console listens to it of its own accord.
	group   ident.GroupID
	lasting bool

	service trunking.Service
	peer    string
	caller  bool
	keyDown bool
	clip    node.Clip
	// hold hangs up at until.
	hold  node.Timer
	until time.Duration

	source       *voice.Source
	speech, film *media.Player
}

func (l *line) up() bool { return l.remote != nil }

func (c *console) local(port uint16) netip.AddrPort { return netip.AddrPortFrom(c.Address, port) }

// open gives a line its dialog and its ports.
func (c *console) open(l *line, dialog *sip.Dialog) *line {
	for range portRange / 4 {
		c.lastPort = (c.lastPort + 4) % portRange
		if l.port = firstPort + c.lastPort; c.lineAt(l.port) == nil {
			break
		}
	}
	l.dialog, l.hold = dialog, c.env.NewTimer(func() { c.close(l, trunking.CauseNormal) })
	c.lines = append(c.lines, l)
	c.env.Send(node.Listen{Transport: node.UDP, Local: c.local(l.port)})
	c.env.Send(node.Listen{Transport: node.UDP, Local: c.local(l.port + 2)})
	dialog.Ended = func(m *sip.Message) { c.close(l, m.Cause()) }
	dialog.Handle = func(r *sip.Request) {
		if r.Method == sip.Options {
			r.Respond(200, sip.Content{})
		} else if r.Method != sip.Info {
			r.Respond(405, sip.Content{})
		} else if r.Respond(200, sip.Content{}); l.group != "" {
			c.floorChanged(l, r)
		} else if l.up() && r.Token(sip.FloorField) == sip.FloorQueued {
			c.env.Emit(event.PrivateFloor{Queued: true})
		} else if l.up() {
			c.privateFloor(l, r.Token(sip.FloorField) == sip.FloorGranted)
		}
	}
	return l
}

func (c *console) lineAt(port uint16) *line {
	if at := slices.IndexFunc(c.lines, func(l *line) bool { return l.port == port }); at >= 0 {
		return c.lines[at]
	}
	return nil
}

func (c *console) close(l *line, cause trunking.Cause) {
	c.lines = slices.DeleteFunc(c.lines, func(other *line) bool { return other == l })
	l.hold.Stop()
	talking := l.speech != nil
	l.silence()
	l.dialog.HangUp(cause)
	c.env.Send(node.Unlisten{Local: c.local(l.port)})
	c.env.Send(node.Unlisten{Local: c.local(l.port + 2)})
	switch {
	case l.group != "":
		c.groupClosed(l, talking, cause)
	case l.up():
		c.report(l, event.Ended, event.PrivateCall{Cause: cause.String()})
	case cause == trunking.CauseNormal:
		c.env.Emit(event.Refused{Service: l.service.String(), Peer: l.peer, Cause: "cancelled"})
	default:
		c.env.Emit(event.Refused{Service: l.service.String(), Peer: l.peer, Cause: cause.String()})
	}
}

func (c *console) hangUp(which func(*line) bool) {
	for _, l := range slices.Clone(c.lines) {
		if which(l) {
			c.close(l, trunking.CauseNormal)
		}
	}
}

// own returns the streams that the console would offer on a line.
func (l *line) own(modes uint8) (s sip.Session) {
	inGroup := l.group != ""
	if inGroup || l.service.HasAudio() {
		s = append(s, sip.Media{
			Kind: "audio", Port: l.port, PayloadType: voice.PayloadType, Sends: inGroup || l.service != trunking.Listen, Receives: true, Modes: modes,
		})
	}
	if inGroup || l.service.HasVideo() {
		s = append(s, sip.Media{
			Kind: "video", Port: l.port + 2, PayloadType: video.PayloadType, Rate: media.VideoRate(l.clip),
			Sends: inGroup || l.service.Films(l.caller), Receives: inGroup || l.service.Watches(l.caller),
		})
	}
	return s
}

// invite calls out on a line, with more header fields.
func (c *console) invite(l *line, pairs ...string) {
	l.dialog.Request(sip.Invite, l.own(voice.AllModes).Content(c.Address, 1).With(pairs...), func(m *sip.Message) {
		if m.Status == 180 && l.group == "" {
			c.report(l, event.Alerting, event.PrivateCall{})
		} else if m.Status >= 200 && m.Status < 300 {
			c.connect(l, sip.ParseSession(m.Body))
		}
	})
}

// invited answers with the fastest of the AMR modes on offer, and takes a private call's video at any rate (TS 01.006, 6.8).
func (c *console) invited(r *sip.Request) {
	l, offer := &line{peer: r.From}, sip.ParseSession(r.Body)
	if l.service, _ = trunking.ParseService(r.Token(sip.ServiceField)); r.Token(sip.ServiceField) == sip.GroupService {
		l.group = ident.GroupID(r.From)
		if old := c.lineOf(l.group); old != nil && !old.up() { // the two INVITEs crossed, and the core takes ours
			r.Refuse(trunking.CauseBusy)
			return
		} else if old != nil {
			c.close(old, trunking.CauseNormal)
		}
	}
	if l.group == "" {
		l.clip.VideoRate = offer.Find("video").Rate
	}
	c.open(l, r.Dialog())
	r.Respond(200, offer.Answer(l.own(voice.Best(offer.Find("audio").Modes))).Content(c.Address, 1))
	c.connect(l, offer)
}

func (c *console) connect(l *line, remote sip.Session) {
	if l.remote = append(sip.Session{}, remote...); l.group != "" {
		c.env.Emit(event.CallJoined{Group: l.group})
		return
	}
	e := event.PrivateCall{}
	if l.service.HasAudio() {
		e.AMRRate = voice.Rate(remote.Find("audio").Modes)
	}
	if c.report(l, event.Connected, e); l.service.HasAudio() && l.service != trunking.HalfDuplex && l.service != trunking.Listen {
		c.speak(l)
	}
	if l.service.Films(l.caller) {
		l.clip = c.devices.Within(remote.Find("video").Rate, l.clip)
		c.shoot(l)
	}
}

func (c *console) sender(l *line, kind string, port uint16) func(datagram []byte) {
	to := netip.AddrPortFrom(c.Core, l.remote.Find(kind).Port)
	return func(datagram []byte) {
		c.env.Send(&node.Packet{Transport: node.UDP, From: c.local(port), To: to, Data: datagram})
	}
}

func (c *console) speak(l *line) {
	if l.source == nil {
		l.source = c.devices.Microphone()
	}
	audio, send := l.remote.Find("audio"), c.sender(l, "audio", l.port)
	l.source.Talk(c.env.Now(), audio.PayloadType)
	l.source.Play(audio.Modes, l.clip.Audio)
	l.speech = c.devices.Speak(l.source, l.group, func(_ uint16, datagram []byte) { send(datagram) })
}

func (c *console) shoot(l *line) { l.film = c.devices.Film(l.clip, c.sender(l, "video", l.port+2)) }

func (l *line) silence() {
	l.speech.Stop()
	l.film.Stop()
	l.speech, l.film = nil, nil
}

func (c *console) receiveMedia(p *node.Packet) {
	if l := c.lineAt(p.To.Port() &^ 2); l != nil {
		c.devices.Receive(l.group, p.To.Port() != l.port, p.Data)
	}
}
