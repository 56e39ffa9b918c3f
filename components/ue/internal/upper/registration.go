package upper

import (
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/security"
	"trunklab/internal/timers"
)

// registration is the trunking registration, which tells a UE its groups.
type registration struct {
	done bool
	// due is set while a request waits for a connection.
	due    bool
	groups []ident.GroupID
	// bcds are the groups as pagings name them.
	bcds []uint64
	// keys has those of the groups whose calls are ciphered.
	keys map[ident.GroupID]trunking.GroupKey
	// partial gathers the groups of a registration under way.
	partial []ident.GroupID
	// timer runs until the next request: a repeat, or a periodic one.
	timer node.Timer
}

func (u *Upper) sendRegistration() {
	r := &u.registration
	if !r.due {
		return
	}
	switch r.due = false; {
	case u.leaving:
		u.sendTrunking(&trunking.DeregisterRequest{})
	case u.offDuty:
		return
	default:
		u.sendTrunking(&trunking.RegisterRequest{FirstGroup: uint32(len(r.partial)), Modes: u.modes, Lacks: u.lacks(), VideoRate: u.equipment.VideoRate})
	}
	r.timer.After(u.spread(u.timers.Of(timers.RegisterRetry)))
}

func (u *Upper) lacks() trunking.Lacks {
	return trunking.Lacks{NoVideo: u.equipment.NoVideo, NoHalfDuplex: u.equipment.NoHalfDuplex}
}

func (u *Upper) registerAgain() {
	u.registration.due = true
	u.poke()
}

func (u *Upper) registerAccept(m *trunking.RegisterAccept) {
	r := &u.registration
	if int(m.FirstGroup) != len(r.partial) || u.offDuty {
		return // a second answer to a repeated request
	}
	r.partial = append(r.partial, m.Groups...)
	for _, k := range m.Keys {
		if r.keys == nil {
			r.keys = map[ident.GroupID]trunking.GroupKey{}
		}
		r.keys[k.Group] = k
	}
	if r.due = len(m.Groups) > 0 && len(r.partial) < int(m.TotalGroups); r.due {
		return
	}
	r.groups, r.partial, r.bcds = r.partial, nil, nil
	for _, group := range r.groups {
		r.bcds = append(r.bcds, group.BCD())
	}
	if r.timer.Stop(); m.Period > 0 {
		r.timer.After(time.Duration(m.Period) * time.Second)
	}
	if !r.done {
		r.done = true
		u.env.Emit(event.Registered{Number: m.Number})
	}
	u.provision(m)
}

// GroupKey implements sap.Upper.
func (u *Upper) GroupKey(group ident.GroupID) (key security.Key, version uint8, ciphered bool) {
	k, ok := u.registration.keys[group]
	return security.Key(k.Key), k.Version, ok
}

func (u *Upper) registerReject(cause trunking.Cause) {
	u.forgetRegistration()
	u.leaveGroup(cause.String())
	u.registration.timer.After(u.spread(u.timers.Of(timers.T3411)))
	u.env.Emit(event.Warning{Text: "the core refused the trunking registration (" + cause.String() + "); the UE will try again"})
}

func (u *Upper) forgetRegistration() {
	u.registration.timer.Stop()
	u.registration = registration{timer: u.registration.timer}
}
