package upper

import (
	"bytes"
	"cmp"
	"slices"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/media"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/sds"
)

// mostBulletins is how many messages for groups are remembered, to tell repetitions from news.
const mostBulletins = 512

// services is the state of all but the group call.
type services struct {
	devices *media.Devices
	texts   *sds.Terminal
	// outbox waits for a connection and a registration.
	outbox    []trunking.Message
	bulletins [][]byte

	calls     []*call
	reference uint8
	// camera is the clip for the next video that is pulled.
	camera node.Clip
	// offDuty is set from the user's deregistration on, and leaving until the core has confirmed it.
	offDuty, leaving bool
	provisioned      event.Provisioned
}

func (u *Upper) startServices() {
	u.devices = media.New(u.env, u.records)
	u.texts = sds.NewTerminal(u.env, func(p sds.PDU) { u.post(&trunking.UplinkTransport{PDU: p.Encode()}) })
	u.texts.Timers = u.timers
	if u.emm.barred = u.standing == trunking.Killed; u.standing.Disabled() {
		u.env.Emit(event.Standing{State: u.standing.String()})
	}
}

// hindrance names what makes the UE refuse its user.
func (u *Upper) hindrance() string {
	switch {
	case u.standing.Disabled():
		return u.standing.String()
	case u.equipment.DataOnly:
		return trunking.CauseNotCapable.String()
	case u.offDuty:
		return trunking.CauseNotRegistered.String()
	}
	return ""
}

func (u *Upper) serviceCommand(c node.Command) {
	switch c := c.(type) {
	case node.Call:
		u.dial(c)
	case node.CallEmergency:
		u.callEmergency(u.provisioned.Emergency, u.env.Now()+c.Hold)
	case node.HangUp:
		if c.Group != "" {
			u.releaseGroup(c.Group)
			return
		}
		for _, call := range u.liveCalls() {
			u.hangUp(call, trunking.CauseNormal)
		}
	case node.PrivateKey:
		u.privateKey(c.Down)
	case node.LoadCamera:
		u.camera = c.Clip
	case node.SendText:
		if cause := u.hindrance(); cause != "" {
			u.env.Emit(event.Refused{Service: "short_data", Peer: c.To, Cause: cause})
		} else {
			u.texts.Send(c)
		}
	case node.ReadTexts:
		u.texts.Read()
	case node.Register:
		u.setDuty(c.On)
	}
}

// releaseGroup asks for the end of a group's call. The core decides whether the user may.
func (u *Upper) releaseGroup(group ident.GroupID) {
	if cause := cmp.Or(u.hindrance(), u.obstacle()); cause != "" {
		u.env.Emit(event.Refused{Service: "release", Peer: string(group), Cause: cause})
	} else {
		u.post(&trunking.CallReleaseRequest{Group: group})
	}
}

// post sends a message as soon as the UE can.
func (u *Upper) post(m trunking.Message) {
	if len(u.outbox) == queueLimit*8 {
		u.outbox = slices.Delete(u.outbox, 0, 1)
	}
	if u.outbox = append(u.outbox, m); u.emm.attached && u.conn.failures < patience {
		u.conn.backoff.Stop()
	}
	u.poke()
}

func (u *Upper) outboxDue() bool { return len(u.outbox) > 0 && u.registration.done }

func (u *Upper) sendOutbox() {
	if !u.outboxDue() {
		return
	}
	outbox := u.outbox
	u.outbox = nil
	for _, m := range outbox {
		u.sendTrunking(m)
	}
}

// serviceMessage reports whether it knew the message.
func (u *Upper) serviceMessage(m trunking.Message) bool {
	switch m := m.(type) {
	case trunking.PrivateMessage:
		u.privateMessage(m)
	case *trunking.DownlinkTransport:
		if !u.standing.Disabled() {
			u.texts.Receive(m.PDU)
		}
	case *trunking.StunCommand:
		u.sendTrunking(&trunking.StunComplete{Standing: m.Standing})
		u.setStanding(m.Standing)
	case *trunking.CallReleaseReject:
		u.env.Emit(event.Refused{Service: "release", Peer: string(m.Group), Cause: m.Cause.String()})
	case *trunking.GroupUpdateCommand:
		u.registration.partial = nil
		u.registerAgain()
	case *trunking.DeregisterAccept:
		if u.leaving {
			u.leaving = false
			u.forgetRegistration()
		}
	default:
		return false
	}
	return true
}

// bulletin takes short data for a group, which comes several times.
func (u *Upper) bulletin(group ident.GroupID, pdu []byte) {
	if !u.Member(group) || slices.ContainsFunc(u.bulletins, func(old []byte) bool { return bytes.Equal(old, pdu) }) {
		return
	}
	u.bulletins = append(u.bulletins[max(len(u.bulletins)-mostBulletins+1, 0):], pdu)
	if m, err := trunking.Decode(pdu); err != nil {
		u.badPDU("nas", pdu, err)
	} else {
		u.serviceMessage(m)
	}
}

// setStanding obeys a dispatcher. A stunned UE stays registered, so that it can be
// revived. A killed one leaves the network for good.
func (u *Upper) setStanding(s trunking.Standing) {
	if s == u.standing || s == trunking.Unstated || s > trunking.Killed || u.standing == trunking.Killed || !s.Disabled() && !u.standing.Disabled() {
		return
	}
	u.standing = s
	if u.env.Emit(event.Standing{State: s.String()}); s.Disabled() {
		u.stopServices(s.String())
	}
	if s == trunking.Killed && u.keys.context != nil {
		u.send(&nas.DetachRequest{Type: nas.EPSDetach, SwitchOff: true, KSI: u.keys.context.KSI(), Identity: nas.Identity{GUTI: &u.emm.guti}})
		u.awaitRelease()
		u.deregister(s.String())
		u.emm.barred = true
	}
}

// stopServices leaves every call. The core does the same for its part.
func (u *Upper) stopServices(cause string) {
	u.outbox = nil
	u.endCalls(cause, func(*call) bool { return true })
	u.stopPress()
	u.leaveGroup(cause)
}

// setDuty registers or deregisters for trunking (TS 01.006, 9.1.2.5.2).
func (u *Upper) setDuty(on bool) {
	if u.offDuty != on || u.equipment.DataOnly {
		return
	}
	if u.offDuty, u.leaving = !on, !on && u.emm.attached; !on {
		u.stopServices(trunking.CauseNotRegistered.String())
		u.forgetRegistration()
		u.env.Emit(event.Deregistered{Cause: trunking.CauseNormal.String()})
	}
	u.registration.due = u.emm.attached && (on || u.leaving)
}

// provision takes what a completed registration has told the UE.
func (u *Upper) provision(m *trunking.RegisterAccept) {
	u.texts.Number = m.Number
	if l := &u.listener; l.group != "" && !u.Member(l.group) {
		u.leaveGroup(trunking.CauseNotMember.String())
	}
	now := event.Provisioned{Groups: u.registration.groups, Emergency: m.Emergency}
	if !slices.Equal(now.Groups, u.provisioned.Groups) || !slices.Equal(now.Emergency, u.provisioned.Emergency) {
		u.provisioned = now
		u.env.Emit(now)
	}
	u.setStanding(m.Standing)
}
