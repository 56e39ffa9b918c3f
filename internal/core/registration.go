package core

import (
	"trunklab/internal/event"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/security"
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
	accept := &trunking.RegisterAccept{
		Number:      u.Number,
		TotalGroups: uint32(len(u.Groups)),
		FirstGroup:  m.FirstGroup,
		Groups:      rest[:min(len(rest), trunking.GroupsPerAccept)],
	}
	for _, id := range accept.Groups {
		if g := c.groups[id]; g != nil && g.Cipher != security.Null {
			accept.Keys = append(accept.Keys, trunking.GroupKey{Group: id, Key: trunking.Key(g.Key)})
		}
	}
	c.signal(u, accept)
	for _, id := range accept.Groups {
		c.join(u, id)
	}
}
