package core

import (
	"trunklab/internal/event"
	"trunklab/internal/nas/trunking"
)

// register gives a UE its number, and the run of its groups that it asks for.
func (c *Core) register(u *user, m *trunking.RegisterRequest) {
	if uint64(m.FirstGroup) > uint64(len(u.Groups)) {
		c.signal(u, &trunking.RegisterReject{Cause: trunking.CauseInvalid})
		return
	}
	if !u.registered {
		u.registered = true
		c.env.Emit(event.Registration{IMSI: u.IMSI, Registered: true})
	}
	rest := u.Groups[m.FirstGroup:]
	c.signal(u, &trunking.RegisterAccept{
		Number:      u.Number,
		TotalGroups: uint32(len(u.Groups)),
		FirstGroup:  m.FirstGroup,
		Groups:      rest[:min(len(rest), trunking.GroupsPerAccept)],
	})
}
