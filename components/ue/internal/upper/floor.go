package upper

import (
	"trunklab/internal/event"
	"trunklab/internal/nas/trunking"
)

// holding reports whether a message is about the present press.
func (k *key) holding(p trunking.Press) bool { return k.state != over && k.request.Press == p }

// granted handles CALL ACCEPT and FLOOR GRANT, either of which may answer either request.
func (u *Upper) granted(g trunking.Grant, setup bool) {
	switch k := &u.key; {
	case !k.holding(g.Press):
		if !k.releaseTimer.Running() || k.release.Press != g.Press {
			u.sendTrunking(&trunking.FloorRelease{Press: g.Press})
		}
	case k.state == talking: // a repeat
	case g.Media.Codec != trunking.CodecAMR:
		u.env.Emit(event.FloorDenied{Group: g.Group, Cause: "unknown_codec"})
		u.giveUpPress()
	default:
		k.state = talking
		k.requestTimer.Stop()
		u.env.Emit(event.FloorGranted{Group: g.Group, Setup: setup})
		u.startTalking(g)
	}
}

func (u *Upper) queued(m *trunking.FloorQueued) {
	k := &u.key
	if !k.holding(m.Press) || k.state == talking {
		return
	}
	k.state = waiting
	k.requestTimer.Stop()
	if k.position != m.Position {
		k.position = m.Position
		u.env.Emit(event.FloorQueued{Group: m.Group, Position: int(m.Position)})
	}
}

// refused handles CALL REJECT, FLOOR DENY and FLOOR REVOKE. What the user sees
// depends on whether the grant had arrived.
func (u *Upper) refused(r trunking.Refusal) {
	if !u.key.holding(r.Press) {
		return
	}
	var denied func()
	if u.key.state == talking {
		u.env.Emit(event.FloorRevoked{Group: r.Group, Cause: r.Cause.String()})
	} else {
		denied = u.key.denied
		u.env.Emit(event.FloorDenied{Group: r.Group, Cause: r.Cause.String()})
	}
	u.stopPress()
	if r.Cause == trunking.CauseNotRegistered {
		u.forgetRegistration()
		u.registerAgain()
	}
	if denied != nil {
		denied()
	}
}

func (u *Upper) releaseAcknowledged(p trunking.Press) {
	if u.key.release.Press == p {
		u.key.forgetRelease()
	}
}

func (k *key) forgetRelease() {
	k.releaseDue = false
	k.releaseTimer.Stop()
}

// connectionLost ends a turn to talk with its bearer. A UE in the queue may be
// idle: the core pages it.
func (u *Upper) connectionLost() {
	u.endCalls("connection_lost", func(c *call) bool { return c.accept != nil })
	switch k := &u.key; k.state {
	case talking:
		u.env.Emit(event.FloorRevoked{Group: k.request.Group, Cause: "connection_lost"})
		u.giveUpPress()
		k.release.LastFrame = nil // frames still in the UE are gone
	case asking:
		k.unsent = true
	case over, waiting:
	}
}

// serviceRegained asks again for a place in the queue, whose turn may have come unheard.
func (u *Upper) serviceRegained() {
	if u.key.state == waiting {
		u.ask()
	}
}

// pressForgotten follows a detach, after which the core knows of no press.
func (u *Upper) pressForgotten(cause string) {
	k := &u.key
	k.forgetRelease()
	k.asked = false
	switch k.state {
	case talking:
		u.env.Emit(event.FloorRevoked{Group: k.request.Group, Cause: cause})
		u.stopPress()
	case asking, waiting:
		u.ask()
	case over:
	}
}
