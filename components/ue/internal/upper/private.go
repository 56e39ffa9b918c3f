package upper

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/media"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/timers"
	"trunklab/internal/video"
	"trunklab/internal/voice"
)

// call is a private or video call. The UE answers each one at once.
type call struct {
	trunking.Offer
	caller bool
	clip   node.Clip
	// accept is nil until the call is connected.
	accept       *trunking.PrivateCallAccept
	speech, film *media.Player
	// keyDown is the key of a half-duplex call.
	keyDown bool
	// hold hangs up at until. guard limits the set-up, or repeats the release.
	until       time.Duration
	hold, guard node.Timer
	// releases counts those sent for a call that the user has left.
	releases int
	// failed, unless nil, is called if the network refuses the call.
	failed func()
}

func (u *Upper) callWith(reference uint8) *call {
	if at := slices.IndexFunc(u.calls, func(c *call) bool { return c.Reference == reference }); at >= 0 {
		return u.calls[at]
	}
	return nil
}

// liveCalls returns the calls that the user has not left.
func (u *Upper) liveCalls() []*call {
	return slices.DeleteFunc(slices.Clone(u.calls), func(c *call) bool { return c.releases > 0 })
}

// conversation returns the call that has the microphone, or nil.
func (u *Upper) conversation() *call {
	if at := slices.IndexFunc(u.calls, func(c *call) bool { return c.releases == 0 && c.Service.HasAudio() }); at >= 0 {
		return u.calls[at]
	}
	return nil
}

func (u *Upper) addCall(m trunking.Offer, caller bool, clip node.Clip) *call {
	c := &call{Offer: m, caller: caller, clip: clip, keyDown: caller}
	c.hold = u.env.NewTimer(func() { u.hangUp(c, trunking.CauseNormal) })
	c.guard = u.env.NewTimer(func() { u.hangUp(c, trunking.CauseNoAnswer) })
	c.guard.After(u.timers.Of(timers.CallRequest))
	u.calls = append(u.calls, c)
	if m.Service.HasAudio() {
		u.giveUpPress()
	}
	return c
}

func (u *Upper) reportCall(c *call, state string, e event.PrivateCall) {
	e.Service, e.Peer, e.Caller, e.State = c.Service.String(), c.Peer, c.caller, state
	u.env.Emit(e)
}

// dial returns nil if the UE itself refuses the call.
func (u *Upper) dial(m node.Call) *call {
	cause := u.hindrance()
	if u.lacks().Prevents(m.Service) {
		cause = trunking.CauseNotCapable.String()
	}
	for _, c := range u.liveCalls() {
		if clash := m.Service.Clashes(true, c.Service, c.caller); clash && m.Emergency && cause == "" {
			u.hangUp(c, trunking.CausePreempted)
		} else if clash {
			cause = cmp.Or(cause, trunking.CauseBusy.String())
		}
	}
	if cause != "" {
		u.env.Emit(event.Refused{Service: m.Service.String(), Peer: m.To, Cause: cause})
		return nil
	}
	u.reference = (u.reference + 1) &^ trunking.FromNetwork
	if old := u.callWith(u.reference); old != nil {
		u.endCall(old, trunking.CausePreempted.String())
	}
	offer := trunking.Offer{
		Private: trunking.Private{Reference: u.reference}, Service: m.Service, Emergency: m.Emergency, Modes: cmp.Or(u.modes, voice.AllModes), Peer: m.To,
	}
	if m.Service.HasVideo() {
		offer.VideoRate = video.Agree(media.VideoRate(m.Clip), u.equipment.VideoRate)
	}
	c := u.addCall(offer, true, m.Clip)
	c.until = u.env.Now() + m.Hold
	c.hold.At(c.until)
	u.reportCall(c, event.Dialling, event.PrivateCall{})
	u.post(&trunking.PrivateCallRequest{Offer: offer})
	return c
}

// endHolds hangs up the calls whose time is over at this instant, so that the user's next step finds the handset free.
func (u *Upper) endHolds() {
	for _, c := range u.liveCalls() {
		if c.hold.Running() && c.until <= u.env.Now() {
			u.hangUp(c, trunking.CauseNormal)
		}
	}
}

// offered answers a call. The core has already weighed it against the UE's others.
func (u *Upper) offered(m trunking.Offer) {
	for _, c := range slices.Clone(u.calls) {
		if c.Reference == m.Reference {
			u.endCall(c, trunking.CausePreempted.String())
		} else if c.releases == 0 && m.Service.Clashes(false, c.Service, c.caller) {
			u.sendTrunking(&trunking.PrivateCallRelease{Private: m.Private, Cause: trunking.CauseBusy})
			return
		}
	}
	if u.standing.Disabled() {
		u.sendTrunking(&trunking.PrivateCallRelease{Private: m.Private, Cause: trunking.CauseStunned})
		return
	}
	c := u.addCall(m, false, node.Clip{})
	if m.Service == trunking.VideoPull {
		c.clip, u.camera = u.camera, node.Clip{}
	}
	confirm := &trunking.PrivateCallConfirm{Private: m.Private, Modes: voice.Best(m.Modes & cmp.Or(u.modes, voice.AllModes))} // 6.8
	if rate := video.Agree(m.VideoRate, u.equipment.VideoRate); rate != m.VideoRate {
		confirm.VideoRate = rate
	}
	u.sendTrunking(confirm)
	u.sendTrunking(&trunking.PrivateCallConnect{Private: m.Private})
}

// privateMessage takes the core's message about a call. One that the UE does not have is released.
func (u *Upper) privateMessage(m trunking.PrivateMessage) {
	c := u.callWith(m.Call())
	switch m := m.(type) {
	case *trunking.PrivateCallSetup:
		u.offered(m.Offer)
	case *trunking.PrivateCallRelease:
		if c != nil {
			u.refuseCall(c, m.Cause.String())
		}
	case *trunking.Alerting:
		if c != nil && c.releases == 0 && c.accept == nil {
			c.guard.Stop() // the core limits the ringing
			u.reportCall(c, event.Alerting, event.PrivateCall{})
		}
	case *trunking.PrivateCallAccept:
		if c == nil {
			u.sendTrunking(&trunking.PrivateCallRelease{Private: m.Private, Cause: trunking.CauseUnreachable})
		} else if c.releases == 0 && c.accept == nil {
			u.connectCall(c, m)
		}
	case *trunking.PrivateFloorInform:
		if c != nil && c.releases == 0 && c.accept != nil {
			u.floorInformed(c, m)
		}
	}
}

func (u *Upper) connectCall(c *call, m *trunking.PrivateCallAccept) {
	c.accept = m
	c.guard.Stop()
	e := event.PrivateCall{}
	if m.Audio != nil {
		if e.AMRRate = voice.Rate(m.Audio.Media.Modes); u.listener.priority >= m.Priority {
			u.leaveGroup("other_call")
		}
	}
	u.reportCall(c, event.Connected, e)
	if c.Service != trunking.HalfDuplex {
		u.speakIn(c)
	}
	if m.Video != nil && c.Service.Films(c.caller) {
		c.film = u.devices.Film(u.devices.Within(cmp.Or(m.VideoRate, c.VideoRate), c.clip), func(datagram []byte) { u.sendMedia(*m.Video, datagram) })
	}
}

func (u *Upper) speakIn(c *call) {
	if s := c.accept.Audio; s != nil {
		c.speech = u.devices.Speak(u.microphone(s.Media, c.clip), "", func(_ uint16, datagram []byte) { u.sendMedia(*s, datagram) })
	}
}

func (u *Upper) privateKey(down bool) {
	c := u.conversation()
	if c == nil || c.Service != trunking.HalfDuplex {
		if down {
			u.env.Emit(event.Refused{Service: "floor", Cause: trunking.CauseNoCall.String()})
		}
		return
	}
	if c.keyDown = down; c.accept != nil {
		if !down {
			u.privateFloor(c, false)
		}
		u.post(&trunking.PrivateFloorRequest{Private: c.Private, Wanted: down})
	}
}

func (u *Upper) floorInformed(c *call, m *trunking.PrivateFloorInform) {
	if m.Queued {
		u.env.Emit(event.PrivateFloor{Queued: true})
	} else {
		u.privateFloor(c, m.Granted)
	}
}

func (u *Upper) privateFloor(c *call, granted bool) {
	switch talking := c.speech != nil; {
	case granted && !c.keyDown:
		u.post(&trunking.PrivateFloorRequest{Private: c.Private})
	case granted && !talking:
		u.env.Emit(event.PrivateFloor{Granted: true})
		u.speakIn(c)
	case !granted && talking:
		c.speech.Stop()
		c.speech = nil
		u.env.Emit(event.PrivateFloor{})
	case !granted && c.keyDown:
		u.env.Emit(event.Refused{Service: "floor", Peer: c.Peer, Cause: trunking.CauseBusy.String()})
	}
}

// hangUp leaves a call, and repeats the release until the core answers it.
func (u *Upper) hangUp(c *call, cause trunking.Cause) {
	unsent := slices.IndexFunc(u.outbox, func(m trunking.Message) bool {
		request, ok := m.(*trunking.PrivateCallRequest)
		return ok && request.Private == c.Private
	})
	if unsent >= 0 {
		u.outbox = slices.Delete(u.outbox, unsent, unsent+1)
		u.endCall(c, cmp.Or(u.obstacle(), trunking.CauseNoAnswer.String()))
		return
	}
	if c.releases == u.timers.Count(timers.ReleaseTries) {
		u.endCall(c, "")
		return
	}
	if u.leaveCall(c, cause.String()); cause == trunking.CauseNoAnswer && c.accept != nil {
		cause = trunking.CauseNormal // a repetition
	}
	c.releases++
	c.guard.After(u.timers.Of(timers.ReleaseRetry))
	u.post(&trunking.PrivateCallRelease{Private: c.Private, Cause: cause})
}

// leaveCall stops the media, and tells the user once.
func (u *Upper) leaveCall(c *call, cause string) {
	if c.releases > 0 {
		return
	}
	c.hold.Stop()
	c.speech.Stop()
	c.film.Stop()
	if c.accept != nil {
		u.reportCall(c, event.Ended, event.PrivateCall{Cause: cause})
	} else if c.caller {
		u.env.Emit(event.Refused{Service: c.Service.String(), Peer: c.Peer, Cause: strings.Replace(cause, "normal", "cancelled", 1)})
	}
}

func (u *Upper) endCall(c *call, cause string) {
	u.leaveCall(c, cause)
	c.guard.Stop()
	u.calls = slices.DeleteFunc(u.calls, func(other *call) bool { return other == c })
}

func (u *Upper) refuseCall(c *call, cause string) {
	if u.endCall(c, cause); c.failed != nil && c.accept == nil && c.releases == 0 {
		c.failed()
	}
}

// endCalls ends, without a word, those for which gone holds.
func (u *Upper) endCalls(cause string, gone func(*call) bool) {
	for _, c := range slices.Clone(u.calls) {
		if gone(c) {
			u.endCall(c, cause)
		}
	}
}

// streamOn returns the call's stream on a bearer, or nil.
func (c *call) streamOn(bearer uint8) *trunking.Stream {
	if c.accept != nil {
		for _, s := range [...]*trunking.Stream{c.accept.Audio, c.accept.Video} {
			if s != nil && s.Bearer == bearer {
				return s
			}
		}
	}
	return nil
}

// callPacket takes a packet on a dedicated bearer. One that overtakes the call's accept is played all the same.
func (u *Upper) callPacket(packet []byte) {
	datagram, isVideo := packet, false
	if !isRTP(packet) {
		d, err := inet.ParseUDP(packet)
		if err != nil {
			u.badPDU("ip", packet, err)
			return
		}
		datagram, isVideo = d.Payload, d.To.Port() != voice.Port
	}
	if slices.ContainsFunc(u.calls, func(c *call) bool { return c.releases == 0 }) {
		u.devices.Receive("", isVideo, datagram)
	}
}

// bearerGone returns the function that ends the calls which now use a bearer.
func (u *Upper) bearerGone(bearer uint8) func() {
	users := slices.DeleteFunc(slices.Clone(u.calls), func(c *call) bool { return c.streamOn(bearer) == nil })
	return func() {
		u.endCalls(trunking.CauseNoBearer.String(), func(c *call) bool { return slices.Contains(users, c) })
	}
}

// callsForgotten follows a detach. A call that is still being dialled is asked for again after the next attach.
func (u *Upper) callsForgotten(cause string) {
	u.endCalls(cause, func(c *call) bool { return !c.caller || c.releases > 0 || !c.guard.Running() || u.emm.switchedOff })
	u.outbox = slices.DeleteFunc(u.outbox, func(m trunking.Message) bool {
		_, private := m.(trunking.PrivateMessage)
		return private
	})
	for _, c := range u.calls {
		u.post(&trunking.PrivateCallRequest{Offer: c.Offer})
	}
}
