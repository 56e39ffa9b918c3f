package core

import (
	"fmt"
	"math"
	"net/netip"
	"slices"

	"trunklab/internal/callcontrol"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/sip"
	"trunklab/internal/voice"
)

// trunkingNAS takes a verified message of the trunking NAS.
func (c *Core) trunkingNAS(u *user, plain []byte) {
	m, err := trunking.Decode(plain)
	switch m := m.(type) {
	case nil:
		c.badPDU("nas", plain, err)
	case *trunking.RegisterRequest:
		c.register(u, m)
	case *trunking.CallRequest:
		c.join(u, m.Group)
		c.floorRequested(u, m.Request)
	case *trunking.CallJoin:
		c.join(u, m.Group)
	case *trunking.CallReleaseRequest:
		if cause := c.releaseRequestedBy(&u.party, m.Group); cause != granted {
			c.signal(u, &trunking.CallReleaseReject{Group: m.Group, Cause: cause})
		}
	case *trunking.FloorRequest:
		c.floorRequested(u, m.Request)
	case *trunking.FloorRelease:
		c.signal(u, &trunking.FloorReleaseAck{Press: m.Press})
		c.control.Release(&u.member, m.Press, m.LastFrame)
	case *trunking.DeregisterRequest:
		c.deregister(u)
		c.signal(u, &trunking.DeregisterAccept{})
	case *trunking.StunComplete:
		c.standingConfirmed(u, m.Standing)
	case *trunking.UplinkTransport:
		c.shortData(&u.party, m.PDU)
	case trunking.PrivateMessage:
		if err := c.privateNAS(u, m.Call(), m); err != nil {
			c.badPDU("nas", plain, err)
		}
	default:
		c.badPDU("nas", plain, fmt.Errorf("%s is not for the uplink", trunking.MessageName(m)))
	}
}

func (c *Core) floorRequested(u *user, m trunking.Request) {
	req := callcontrol.Request{User: &u.member, Request: m}
	if cause := c.admitPress(&u.party, m); cause != granted {
		network{c}.Reject(req, cause)
	} else {
		c.control.Request(req)
	}
}

// releaseRequestedBy ends a group's call for the user who started it, or who leads the group (TS 01.006, 9.1.2.5.3).
func (c *Core) releaseRequestedBy(p *party, group ident.GroupID) trunking.Cause {
	_, cause := c.reach(p, string(group), "")
	switch k := c.callFor(group); {
	case cause != granted:
		return cause
	case k == nil:
		return trunking.CauseNoCall
	case k.Caller != &p.member && !slices.Contains(p.profile.Leads, group):
		return trunking.CauseBarred
	default:
		c.control.EndCall(k.Call, trunking.CauseNormal)
		return granted
	}
}

// announceTrunking encodes a message that is about to be sent, or returns nil.
func (c *Core) announceTrunking(peer string, m trunking.Message) []byte {
	plain, err := trunking.Encode(m)
	if err != nil {
		c.warn("cannot send NAS to %s: %v", peer, err)
		return nil
	}
	return c.enclose(trunking.MessageName(m), peer, plain)
}

func (c *Core) media(at netip.Addr, modes uint8) trunking.Media {
	return trunking.Media{
		Address: netip.AddrPortFrom(c.mediaAddress(at), voice.Port), Codec: trunking.CodecAMR, PayloadType: voice.PayloadType,
		Modes: modes &^ voice.DefaultMode, OverPDCP: c.config.VoiceOverPDCP,
	}
}

// network carries out call control's decisions. Only attached users, and dispatchers with a seat, have claims.
type network struct{ *Core }

func (n network) StartCall(call *callcontrol.Call) { n.startCall(call) }

func (n network) EndCall(call *callcontrol.Call, cause trunking.Cause) {
	n.endCall(n.callOf(call), cause)
}

func (n network) Inform(call *callcontrol.Call) { n.inform(n.callOf(call)) }

func (n network) OpenUplink(cl *callcontrol.Claim) {
	if u := n.partyOf(cl.User).ue; u != nil {
		n.openUplink(u, cl)
		return
	}
	n.talkerFilms(cl, n.config.Gateway)
	n.env.NewTimer(func() { n.control.UplinkReady(cl) }).After(0)
}

func (n network) CloseUplink(cl *callcontrol.Claim) {
	if k := n.ownVideo(cl); k != nil {
		n.stopVideo(k)
	}
	if u := n.partyOf(cl.User).ue; u != nil {
		n.closeUplink(u)
	}
}

func (n network) Grant(cl *callcontrol.Claim) {
	p := n.partyOf(cl.User)
	if p.desk != nil {
		flags := ""
		if cl.Setup {
			flags = "setup"
		}
		p.desk.seat.tell(sip.FloorGranted, sip.FlagsField, flags)
		return
	}
	u := p.ue
	grant := trunking.Grant{
		Press: cl.Press, CallID: cl.Call.ID, Priority: cl.Call.Priority, Bearer: uint8(u.uplink.id),
		Media: n.media(n.config.Gateway, cl.Call.Group.Modes), Video: n.stream(u.camera, 0),
	}
	if cl.Setup {
		n.signal(u, &trunking.CallAccept{Grant: grant})
	} else {
		n.signal(u, &trunking.FloorGrant{Grant: grant})
	}
}

// tell sends a UE the message, or a dispatcher the state with more fields.
func (n network) tell(to *callcontrol.User, m trunking.Message, state string, pairs ...string) {
	if p := n.partyOf(to); p.ue != nil {
		n.signal(p.ue, m)
	} else {
		p.desk.seat.tell(state, pairs...)
	}
}

func (n network) Queued(cl *callcontrol.Claim, position int) {
	m := &trunking.FloorQueued{Press: cl.Press, Position: uint16(min(position, math.MaxUint16))}
	n.tell(cl.User, m, sip.FloorQueued, sip.PlaceField, fmt.Sprint(position))
}

func (n network) Reject(req callcontrol.Request, cause trunking.Cause) {
	n.env.Emit(event.CallRejected{Group: req.Group, Caller: req.User.Number, Cause: cause.String()})
	n.tell(req.User, &trunking.CallReject{Refusal: trunking.Refusal{Press: req.Press, Cause: cause}}, sip.FloorDenied, sip.CauseField, cause.String())
}

func (n network) Deny(req callcontrol.Request, cause trunking.Cause) {
	n.tell(req.User, &trunking.FloorDeny{Refusal: trunking.Refusal{Press: req.Press, Cause: cause}}, sip.FloorDenied, sip.CauseField, cause.String())
}

func (n network) Revoke(req callcontrol.Request, cause trunking.Cause) {
	n.tell(req.User, &trunking.FloorRevoke{Refusal: trunking.Refusal{Press: req.Press, Cause: cause}}, sip.FloorRevoked, sip.CauseField, cause.String())
}
