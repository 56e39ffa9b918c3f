package core

import (
	"encoding/binary"
	"slices"

	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/plan"
	"trunklab/internal/security"
)

// keyVersions is the range of groupSecurityVer (TS 02.004, 12.5.2).
const keyVersions = 16

// groupKey is the present key of a ciphered group. Its renewal is project-defined.
type groupKey struct {
	trunking.GroupKey
	// exposed is set while someone has it who should no longer.
	exposed bool
}

func firstKeys(groups []plan.Group) map[ident.GroupID]*groupKey {
	keys := map[ident.GroupID]*groupKey{}
	for _, g := range groups {
		if g.Cipher != security.Null {
			keys[g.ID] = &groupKey{GroupKey: trunking.GroupKey{Group: g.ID, Key: trunking.Key(g.Key)}}
		}
	}
	return keys
}

// revokeKey has a group's key replaced, if it has one.
func (c *Core) revokeKey(group ident.GroupID) {
	if key := c.keys[group]; key != nil {
		key.exposed = true
		c.renewKey(group)
	}
}

// renewKey replaces an exposed key and has the members fetch it. It waits for the
// end of a call in progress, whose late listeners still need the old one.
func (c *Core) renewKey(group ident.GroupID) {
	key := c.keys[group]
	if key == nil || !key.exposed || c.callFor(group) != nil {
		return
	}
	key.exposed, key.Version = false, (key.Version+1)%keyVersions
	binary.BigEndian.PutUint64(key.Key[:], c.env.Rand().Uint64())
	binary.BigEndian.PutUint64(key.Key[8:], c.env.Rand().Uint64())
	for i := range c.config.Subscribers {
		if u := c.byIMSI[c.config.Subscribers[i].IMSI]; slices.Contains(u.Groups, group) && u.standing != trunking.Killed {
			u.regrouped = true
			c.remind(u)
		}
	}
}
