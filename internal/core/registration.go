package core

import (
	"time"

	"trunklab/internal/event"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/timers"
)

// register gives a UE its number, and the run of its groups that it asks for.
func (c *Core) register(u *user, m *trunking.RegisterRequest) {
	if uint64(m.FirstGroup) > uint64(len(u.Groups)) {
		c.signal(u, &trunking.RegisterReject{Cause: trunking.CauseInvalid})
		return
	}
	if u.DataOnly { // TS 01.006, table 33
		c.signal(u, &trunking.RegisterReject{Cause: trunking.CauseBarred})
		return
	}
	if period := c.config.RegistrationPeriod; period > 0 { // TS 01.006, 9.1.2.5.2
		u.lapse.After(period + max(period/2, c.timer(timers.RegisterMargin)))
	}
	if u.modes, u.videoRate, u.lacks = m.Modes, m.VideoRate, m.Lacks; m.FirstGroup == 0 {
		u.regrouped = false
	}
	if !u.registered {
		c.changed()
		u.registered = true
		c.env.Emit(event.Registration{IMSI: u.IMSI, Registered: true})
	}
	rest := u.Groups[m.FirstGroup:]
	accept := &trunking.RegisterAccept{
		Number:      u.Number,
		Period:      uint16(c.config.RegistrationPeriod / time.Second),
		Standing:    u.standing,
		Emergency:   u.Emergency,
		TotalGroups: uint32(len(u.Groups)),
		FirstGroup:  m.FirstGroup,
		Groups:      rest[:min(len(rest), trunking.GroupsPerAccept)],
	}
	for _, id := range accept.Groups {
		if key := c.keys[id]; key != nil && u.standing != trunking.Killed {
			accept.Keys = append(accept.Keys, key.GroupKey)
		}
	}
	c.signal(u, accept)
	for _, id := range accept.Groups {
		c.join(u, id)
	}
}

// deregister ends a trunking registration. The UE stays attached.
func (c *Core) deregister(u *user) {
	if u.lapse.Stop(); u.registered {
		u.registered = false
		c.withdraw(&u.party, trunking.CauseNotRegistered)
		c.env.Emit(event.Registration{IMSI: u.IMSI})
	}
}
