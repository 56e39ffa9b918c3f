// Package upper is the upper half of a UE: EPS NAS (TS 24.301), the trunking NAS
// (docs/trunking-nas.md), calls, short data and test traffic.
//
// Inputs only record what is wanted. advance then decides what to send, from a
// timer of the same instant, when the access stratum has finished its own step.
package upper

import (
	"time"

	"trunklab/components/ue/internal/sap"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/security"
	"trunklab/internal/timers"
)

// Upper implements sap.Upper.
type Upper struct {
	imsi string
	usim security.USIM
	// tun is set if the UE has applications.
	tun bool
	// modes are its AMR modes, or zero for all, and records is plan.UE.Record.
	modes     uint8
	records   bool
	equipment plan.Equipment
	timers    timers.Set
	// standing outlasts the power.
	standing trunking.Standing
	volatile
}

var _ sap.Upper = (*Upper)(nil)

// volatile is all that is lost with the power.
type volatile struct {
	env    node.Env
	access sap.Access
	wake   node.Timer

	conn         connection
	emm          mobility
	keys         keys
	session      session
	registration registration
	key          key
	talker       talker
	listener     listener
	services
}

// New returns a UE that is switched off. Its USIM's sequence number outlasts power cycles.
func New(cfg plan.UE) *Upper {
	return &Upper{
		imsi: cfg.IMSI, usim: security.USIM{K: cfg.K, OPc: cfg.OPc},
		tun: cfg.TUN, modes: cfg.Modes, records: cfg.Record, equipment: cfg.Equipment, timers: cfg.Timers,
	}
}

// Start switches the UE on. It attaches once access reports a cell.
func (u *Upper) Start(env node.Env, access sap.Access) {
	u.volatile = volatile{env: env, access: access, wake: env.NewTimer(u.advance)}
	u.conn.guard = env.NewTimer(u.guardExpired)
	u.conn.backoff = env.NewTimer(u.advance)
	u.emm.suspended = env.NewTimer(u.advance)
	u.emm.periodic = env.NewTimer(u.periodicUpdateDue)
	u.registration.timer = env.NewTimer(u.registerAgain)
	u.key.requestTimer = env.NewTimer(u.requestUnanswered)
	u.key.releaseTimer = env.NewTimer(u.releaseUnanswered)
	u.startServices()
}

// Command does what the user asks.
func (u *Upper) Command(c node.Command) {
	if u.emm.switchedOff {
		return
	}
	u.endHolds()
	switch c := c.(type) {
	case node.PressKey:
		u.pressKey(c)
	case node.ReleaseKey:
		u.releaseKey(c)
	case node.SendTraffic:
		u.session.flows = append(u.session.flows, c)
	case node.Inject:
		u.transmit(nas.Ciphered, c.Message)
	case node.Shutdown:
		u.switchOff()
	default:
		u.serviceCommand(c)
	}
	u.poke()
}

// poke has advance run before time moves on.
func (u *Upper) poke() { u.wake.Before(u.env.Now()) }

// advance sends what is waiting, or starts the procedure that makes way for it.
func (u *Upper) advance() {
	u.startFlows()
	switch c := &u.conn; {
	case u.emm.cell == nil:
	case u.emm.switchedOff:
		u.sendDetach()
	case u.canSignal():
		u.sendRegistration()
		u.sendRelease()
		u.sendOutbox()
		u.sendRequest()
		u.sendJoin()
		u.sendQueued()
	case c.state != idle || c.backoff.Running() || u.emm.barred || u.emm.suspended.Running():
	case !u.emm.attached:
		u.startAttach()
	case u.emm.updateDue || u.listener.adrift: // TS 01.006, 5.2.1.1
		u.startUpdate()
	case u.wantsService():
		u.startService()
	}
}

// spread returns a random time from d to one and a half times d, so that UEs
// which failed together do not try again together.
func (u *Upper) spread(d time.Duration) time.Duration { return d + u.upTo(d/2) }

// upTo returns a random whole number of milliseconds, at most d.
func (u *Upper) upTo(d time.Duration) time.Duration {
	return time.Duration(u.env.Rand().Int64N(d.Milliseconds()+1)) * time.Millisecond
}
