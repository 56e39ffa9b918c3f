package core

import (
	"cmp"
	"fmt"
	"slices"

	"trunklab/internal/nas/trunking"
	"trunklab/internal/voice"
)

// ueSide is a UE's side of a session: the trunking NAS and dedicated bearers.
type ueSide struct {
	core *Core
	*end
	user *user
	trunking.Private
	speech, film *pipe
}

func (c *Core) newUESide(e *end, reference uint8) *ueSide {
	return &ueSide{core: c, end: e, user: e.party.ue, Private: trunking.Private{Reference: reference}}
}

func (u *user) sideOf(reference uint8) *ueSide {
	for _, e := range u.ends {
		if s := e.side.(*ueSide); s.Reference == reference {
			return s
		}
	}
	return nil
}

func (u *user) newReference() uint8 {
	for {
		if u.reference++; u.sideOf(u.reference|trunking.FromNetwork) == nil {
			return u.reference | trunking.FromNetwork
		}
	}
}

// privateNAS takes a UE's message about a private call.
func (c *Core) privateNAS(u *user, reference uint8, m trunking.Message) error {
	s := u.sideOf(reference)
	if request, ok := m.(*trunking.PrivateCallRequest); ok {
		if s == nil {
			c.privateCallRequested(u, request)
		}
		return nil
	}
	if s == nil {
		c.signal(u, &trunking.PrivateCallRelease{Private: trunking.Private{Reference: reference}, Cause: trunking.CauseNoCall})
		return nil
	}
	switch m := m.(type) {
	case *trunking.PrivateCallRelease:
		c.endSession(s.session, cmp.Or(m.Cause, trunking.CauseNormal))
	case *trunking.PrivateFloorRequest:
		c.privateFloor(s.end, m.Wanted)
	case *trunking.PrivateCallConfirm:
		if cause := c.able(&u.party); cause != granted { // only now is it known where the UE is
			c.endSession(s.session, cause)
		} else if !s.isCaller() && c.limitVideo(s.session, m.VideoRate) {
			c.confirm(s.session, m.Modes)
		}
	case *trunking.PrivateCallConnect:
		if !s.isCaller() {
			c.answer(s.session)
		}
	default:
		return fmt.Errorf("%s is not for the uplink", trunking.MessageName(m))
	}
	return nil
}

// privateCallRequested first ends what the UE must have given up in order to call.
func (c *Core) privateCallRequested(u *user, m *trunking.PrivateCallRequest) {
	for _, e := range slices.Clone(u.ends) {
		if m.Service.Clashes(true, e.service, e.isCaller()) {
			c.endSession(e.session, trunking.CausePreempted)
		}
	}
	e := newSession(&u.party, m.Offer)
	e.side = c.newUESide(e, m.Reference)
	c.place(e.session, "")
}

func (s *ueSide) offer() {
	if !s.core.config.CalleeDecides {
		s.modes = voice.Best(s.modes & cmp.Or(s.user.modes, voice.AllModes))
		if !s.core.limitVideo(s.session, s.user.videoRate) {
			return
		}
	}
	s.core.signal(s.user, &trunking.PrivateCallSetup{Offer: trunking.Offer{
		Private: s.Private, Service: s.service, Emergency: s.emergency, Modes: s.modes, VideoRate: s.videoRate, Peer: s.caller.party.member.Number,
	}})
}

func (s *ueSide) prepare() {
	c := s.core
	open := func(f flow) *pipe {
		return c.openPipe(&pipe{
			flow: f, user: s.user, receive: func(datagram []byte) { c.carry(s.end, f.video, datagram) },
			ready: func() { c.progress(s.session) }, lost: s.lost,
		})
	}
	if rate := c.speechRateOf(s.modes); s.service.HasAudio() {
		s.speech = open(flow{up: rate, down: rate, arp: s.arp()})
	}
	if f := (flow{video: true, arp: s.arp()}); s.service.HasVideo() {
		if s.service.Films(s.isCaller()) {
			f.up = 1000 * int64(s.videoRate)
		}
		if s.service.Watches(s.isCaller()) {
			f.down = 1000 * int64(s.videoRate)
		}
		s.film = open(f)
	}
}

func (s *ueSide) lost() {
	cause := trunking.CauseNoBearer
	if s.user.conn == nil {
		cause = trunking.CauseUnreachable
	} else if s.active {
		cause = trunking.CausePreempted
	}
	s.core.endSession(s.session, cause)
}

func (s *ueSide) prepared() bool {
	return (s.speech == nil || s.speech.established()) && (s.film == nil || s.film.established())
}

func (s *ueSide) alert() { s.core.signal(s.user, &trunking.Alerting{Private: s.Private}) }

func (s *ueSide) connect() {
	c := s.core
	c.signal(s.user, &trunking.PrivateCallAccept{
		Private: s.Private, CallID: s.id, Priority: s.priority, Audio: c.stream(s.speech, s.modes), Video: c.stream(s.film, 0), VideoRate: s.fallback,
	})
}

func (s *ueSide) floor(held bool) {
	s.core.signal(s.user, &trunking.PrivateFloorInform{Private: s.Private, Granted: held})
}

func (s *ueSide) queued() {
	s.core.signal(s.user, &trunking.PrivateFloorInform{Private: s.Private, Queued: true})
}

func (s *ueSide) deliver(isVideo bool, datagram []byte) {
	if isVideo {
		s.core.sendDown(s.film, datagram)
	} else {
		s.core.sendDown(s.speech, datagram)
	}
}

// release says nothing to a UE that the call has not yet reached.
func (s *ueSide) release(cause trunking.Cause) {
	u := s.user
	if at := slices.IndexFunc(u.signals, func(m trunking.Message) bool {
		setup, ok := m.(*trunking.PrivateCallSetup)
		return ok && setup.Private == s.Private
	}); at >= 0 {
		u.signals = slices.Delete(u.signals, at, at+1)
	} else {
		s.core.signal(u, &trunking.PrivateCallRelease{Private: s.Private, Cause: cause})
	}
	s.core.closePipe(s.speech)
	s.core.closePipe(s.film)
}
