package core

import (
	"net/netip"
	"slices"

	"trunklab/internal/callcontrol"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
	"trunklab/internal/video"
)

// videoQCI is for conversational video (TS 23.203, table 6.1.7).
const videoQCI = 2

// groupVideo is the one video that a call can carry, on a T-RAB of its own.
type groupVideo struct {
	source string
	from   netip.Addr
	rate   int64
	// session pushes or forwards it. Without one it is the talker's.
	session *session
	// waiting are the legs that have yet to answer.
	waiting []*leg
	// opening gives the listeners time to configure the bearer. Until it is open, packets are held.
	opening node.Timer
	open    bool
	held    [][]byte
}

func (c *Core) startVideo(k *call, v *groupVideo) {
	k.video = v
	v.opening = c.env.NewTimer(func() {
		v.open = true
		for _, datagram := range v.held {
			c.groupPicture(k, datagram)
		}
		if v.held = nil; v.session != nil {
			c.answer(v.session)
		}
	})
	for _, l := range k.legs {
		c.offerVideo(l)
	}
}

// offerVideo asks an eNB for the T-RAB, if the call has video and the eNB its context.
func (c *Core) offerVideo(l *leg) {
	k := l.call
	if k.video == nil || !l.active() {
		return
	}
	k.video.waiting = append(k.video.waiting, l)
	c.sendFor(l, &t1ap.TRABSetupRequest{PDST1APID: l.id, ENBT1APID: *l.enbID, TRABToBeSetupList: []t1ap.TRABToBeSetupItem{
		c.trab(k, videoTRAB, videoQCI, k.video.rate, callcontrol.ARPOf(k.Priority)),
	}})
	c.indicateVideo(l, k.video.source)
}

// indicateVideo has the eNB repeat the source for late listeners (TS 01.006, table 14).
func (c *Core) indicateVideo(l *leg, source string) {
	k := l.call
	m := &trunking.VideoSourceIndication{Group: k.Group.ID, CallID: k.ID, Media: c.videoMedia(k.Group.Address), Source: source}
	transport := &t1ap.DownlinkNASTransport{
		PDST1APID: l.id, ENBT1APID: *l.enbID, NASPDU: c.announceTrunking(string(k.Group.ID), m), NASType: new(int(m.Type())),
	}
	if source != "" {
		transport.RetransmitType = new(t1ap.RetransmitTypePeriod)
	}
	c.sendFor(l, transport)
}

func (c *Core) videoAnswered(l *leg, m *t1ap.TRABSetupResponse) {
	v := l.call.video
	if v == nil {
		return
	}
	if slices.ContainsFunc(m.TRABFailedToSetupList, func(i t1ap.TRABItem) bool { return i.TRABID == videoTRAB }) {
		c.videoLost(l, trunking.CauseNoGroupBearer)
	} else if slices.ContainsFunc(m.TRABSetupList, func(i t1ap.TRABSetupItem) bool { return i.TRABID == videoTRAB }) {
		remove(&v.waiting, l)
		if l.take(videoTRAB, m.TRABSetupList); !v.open && !v.opening.Running() {
			v.opening.After(c.timer(timers.GroupBearerWait))
		}
	}
}

// videoLost ends the video once no eNB carries it. Speech goes on.
func (c *Core) videoLost(l *leg, cause trunking.Cause) {
	k, v := l.call, l.call.video
	if l.down[videoTRAB] = (tunnel{}); v == nil {
		return
	}
	remove(&v.waiting, l)
	switch {
	case slices.ContainsFunc(k.legs, func(o *leg) bool {
		return !o.active() || o.down[videoTRAB].to.IsValid() || slices.Contains(v.waiting, o)
	}):
	case v.session != nil:
		c.endSession(v.session, cause)
	default:
		c.warn("no eNB has room for the video of group %s", k.Group.ID)
		c.stopVideo(k)
	}
}

func (c *Core) stopVideo(k *call) {
	v := k.video
	k.video = nil
	v.opening.Stop()
	for _, l := range k.legs {
		if l.active() {
			c.indicateVideo(l, "")
		}
		if l.down[videoTRAB].to.IsValid() || slices.Contains(v.waiting, l) {
			c.releaseTRAB(l, videoTRAB)
		}
		l.down[videoTRAB] = tunnel{}
	}
}

// dropVideo is for a call that is ending, whose T-RABs go with its contexts.
func (c *Core) dropVideo(k *call, cause trunking.Cause) {
	if v := k.video; v != nil {
		k.video = nil
		if v.opening.Stop(); v.session != nil {
			c.endSession(v.session, cause)
		}
	}
}

func (c *Core) groupPicture(k *call, datagram []byte) {
	switch v := k.video; {
	case v.open:
		c.toSeats(k, v.source, true, datagram)
		if packet := c.wrap(v.from, k.Group.Address, video.Port, datagram); packet != nil {
			c.sendToGroup(k, videoTRAB, packet)
		}
	case len(v.held) < mostHeld:
		v.held = append(v.held, datagram)
	default:
		c.discard(1, "the group's video bearer is not ready")
	}
}

// talkerFilms starts the video of a same-source call (TS 01.006, table 2), unless the call has another.
func (c *Core) talkerFilms(cl *callcontrol.Claim, from netip.Addr) bool {
	k := c.callOf(cl.Call)
	if cl.VideoRate == 0 || k.video != nil {
		return false
	}
	c.startVideo(k, &groupVideo{source: cl.User.Number, from: from, rate: 1000 * int64(cl.VideoRate)})
	return true
}

// ownVideo returns the claim's call if that carries the talker's video, or else nil.
func (c *Core) ownVideo(cl *callcontrol.Claim) *call {
	if k := c.callOf(cl.Call); k != nil && k.video != nil && k.video.session == nil && k.video.source == cl.User.Number {
		return k
	}
	return nil
}

func (c *Core) talkerPicture(cl *callcontrol.Claim, datagram []byte) {
	if k := c.ownVideo(cl); k != nil {
		c.groupPicture(k, datagram)
	}
}

// groupSide is a group's side of a session that pushes or forwards video. It
// joins the group's call, or starts one without a talker.
type groupSide struct {
	core *Core
	*end
	group *plan.Group
	call  *call
}

func (s *groupSide) offer() {
	c := s.core
	if k := c.callFor(s.group.ID); k != nil && k.video != nil {
		c.endSession(s.session, trunking.CauseBusy)
		return
	}
	v := &groupVideo{source: s.caller.party.member.Number, from: c.config.Gateway, rate: 1000 * int64(s.videoRate), session: s.session}
	if s.source != nil {
		v.source = s.source.party.member.Number
	}
	s.call = c.callOf(c.control.Hold(&s.caller.party.member, s.group.ID))
	c.startVideo(s.call, v)
	c.confirm(s.session, 0)
}

func (*groupSide) prepare()       {}
func (*groupSide) prepared() bool { return true }
func (*groupSide) alert()         {}
func (*groupSide) connect()       {}
func (*groupSide) floor(bool)     {}
func (*groupSide) queued()        {}

func (s *groupSide) deliver(_ bool, datagram []byte) { s.core.groupPicture(s.call, datagram) }

func (s *groupSide) release(trunking.Cause) {
	if k := s.call; k != nil && k.video != nil {
		s.core.stopVideo(k)
		s.core.control.Unhold(k.Call)
	}
}
