package core

import (
	"fmt"
	"math"
	"net/netip"

	"trunklab/internal/callcontrol"
	"trunklab/internal/event"
	"trunklab/internal/nas/trunking"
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
	case *trunking.FloorRequest:
		c.floorRequested(u, m.Request)
	case *trunking.FloorRelease:
		c.signal(u, &trunking.FloorReleaseAck{Press: m.Press})
		c.control.Release(&u.member, m.Press, m.LastFrame)
	default:
		c.badPDU("nas", plain, fmt.Errorf("%s is not for the uplink", trunking.MessageName(m)))
	}
}

func (c *Core) floorRequested(u *user, m trunking.Request) {
	if req := (callcontrol.Request{User: &u.member, Request: m}); u.registered {
		c.control.Request(req)
	} else {
		network{c}.Reject(req, trunking.CauseNotRegistered)
	}
}

// announceTrunking encodes a message that is about to be sent, or returns nil.
func (c *Core) announceTrunking(peer string, m trunking.Message) []byte {
	plain, err := trunking.Encode(m)
	if err != nil {
		c.warn("cannot send NAS to %s: %v", peer, err)
		return nil
	}
	c.env.Emit(event.Message{Protocol: "nas", Name: trunking.MessageName(m), Peer: peer, Data: plain})
	return plain
}

func (c *Core) media(at netip.Addr) trunking.Media {
	return trunking.Media{Address: netip.AddrPortFrom(at, voice.Port), Codec: trunking.CodecAMR, PayloadType: voice.PayloadType}
}

// network carries out call control's decisions. Only attached users have claims.
type network struct{ *Core }

func (n network) StartCall(call *callcontrol.Call) { n.startCall(call) }

func (n network) EndCall(call *callcontrol.Call, cause trunking.Cause) {
	n.endCall(n.callOf(call), cause)
}

func (n network) Inform(call *callcontrol.Call) { n.inform(n.callOf(call)) }

func (n network) OpenUplink(cl *callcontrol.Claim) { n.openUplink(n.byMember[cl.User], cl) }

func (n network) CloseUplink(cl *callcontrol.Claim) { n.closeUplink(n.byMember[cl.User]) }

func (n network) Grant(cl *callcontrol.Claim) {
	u := n.byMember[cl.User]
	grant := trunking.Grant{
		Press: cl.Press, CallID: cl.Call.ID, Priority: cl.Call.Priority, Bearer: uint8(u.uplink.id), Media: n.media(n.config.Gateway),
	}
	if cl.Setup {
		n.signal(u, &trunking.CallAccept{Grant: grant})
	} else {
		n.signal(u, &trunking.FloorGrant{Grant: grant})
	}
}

func (n network) Queued(cl *callcontrol.Claim, position int) {
	n.signal(n.byMember[cl.User], &trunking.FloorQueued{Press: cl.Press, Position: uint16(min(position, math.MaxUint16))})
}

func (n network) Reject(req callcontrol.Request, cause trunking.Cause) {
	n.env.Emit(event.CallRejected{Group: req.Group, Caller: req.User.Number, Cause: cause.String()})
	n.signal(n.byMember[req.User], &trunking.CallReject{Refusal: trunking.Refusal{Press: req.Press, Cause: cause}})
}

func (n network) Deny(req callcontrol.Request, cause trunking.Cause) {
	n.signal(n.byMember[req.User], &trunking.FloorDeny{Refusal: trunking.Refusal{Press: req.Press, Cause: cause}})
}

func (n network) Revoke(req callcontrol.Request, cause trunking.Cause) {
	n.signal(n.byMember[req.User], &trunking.FloorRevoke{Refusal: trunking.Refusal{Press: req.Press, Cause: cause}})
}
