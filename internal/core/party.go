package core

import (
	"slices"

	"trunklab/internal/callcontrol"
	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/plan"
)

// party is a user or a dispatcher, as the services see it. One of ue and desk is set.
type party struct {
	member  callcontrol.User
	profile *plan.Profile
	ue      *user
	desk    *desk
	// ends are its sides of the sessions in progress.
	ends []*end
}

// granted stands for no cause to refuse.
const granted trunking.Cause = 0

// destination is what a number leads to: a party, a group, or nothing.
type destination struct {
	party *party
	group *plan.Group
}

func (d destination) profile() *plan.Profile {
	if d.group != nil {
		return &d.group.Profile
	}
	return d.party.profile
}

// number returns the full number, or otherwise if there is none.
func (d destination) number(otherwise string) string {
	switch {
	case d.group != nil:
		return string(d.group.ID)
	case d.party != nil:
		return d.party.member.Number
	}
	return otherwise
}

func (c *Core) list(d destination) {
	c.directory[d.number("")] = d
	if short := d.profile().ShortNumber; short != "" && !c.config.Isolated { // TS 01.006, 8.1.13
		c.shortNumbers[short] = append(c.shortNumbers[short], d)
	}
}

// reach looks up what a party dials, and decides whether it may use a service
// towards it. Short numbers hold within an organisation (TS 01.006, 9.1.4).
func (c *Core) reach(from *party, dialled, service string) (destination, trunking.Cause) {
	to, known := c.directory[dialled]
	if at := slices.IndexFunc(c.shortNumbers[dialled], func(d destination) bool { return d.profile().Shares(from.profile) }); at >= 0 {
		to, known = c.shortNumbers[dialled][at], true
	}
	switch cause := c.able(from); {
	case cause != granted:
		return to, cause
	case !known:
		return to, trunking.CauseUnknownNumber
	case !from.profile.Shares(to.profile()): // 6.3
		return to, trunking.CauseOrganisation
	case from.profile.Bars(service) || isTraffic(service) && to.profile().Bars(service):
		return to, trunking.CauseBarred
	case from.desk != nil && !from.desk.commands(to):
		return to, trunking.CauseOutOfScope
	case to.group != nil && !slices.Contains(from.member.Groups, to.group.ID):
		return to, trunking.CauseNotMember
	}
	return to, granted
}

// excused reports whether a refusal is only the barring of an emergency voice call to one of the user's emergency numbers.
func (p *party) excused(cause trunking.Cause, emergency bool, number string) bool {
	return cause == trunking.CauseBarred && emergency && p.ue != nil && slices.Contains(p.ue.Emergency, number)
}

// isTraffic reports whether barring a service also stops what comes in. A dispatcher's powers bind only itself.
func isTraffic(service string) bool {
	return service == plan.GroupCall || service == plan.PrivateCall || service == plan.Broadcast || service == plan.Video || service == plan.ShortData
}

// able returns why a party cannot take part in a service now.
func (c *Core) able(p *party) trunking.Cause {
	switch u := p.ue; {
	case u == nil:
		if !p.desk.bound() {
			return trunking.CauseNotRegistered
		}
	case u.standing == trunking.Killed:
		return trunking.CauseKilled
	case u.standing == trunking.Stunned:
		return trunking.CauseStunned
	case u.attachment == nil || !u.registered:
		return trunking.CauseNotRegistered
	case !u.within(p.profile):
		return trunking.CauseOutOfArea
	}
	return granted
}

// within reports whether the UE is in a dispatch area. An idle one may be.
func (u *user) within(area *plan.Profile) bool {
	return u.conn == nil || area.Covers(u.conn.cell>>8)
}

// admitPress decides whether a party may ask for a group's call or floor.
func (c *Core) admitPress(p *party, m trunking.Request) trunking.Cause {
	g := c.groups[m.Group]
	if g == nil {
		return trunking.CauseUnknownGroup
	}
	services := []string{plan.GroupCall}
	if m.Broadcast || g.AllCall {
		services = append(services, plan.Broadcast)
	}
	if m.VideoRate > 0 {
		services = append(services, plan.Video)
	}
	for _, service := range services {
		if _, cause := c.reach(p, string(m.Group), service); cause != granted && !p.excused(cause, m.Emergency && service == plan.GroupCall, string(m.Group)) {
			return cause
		}
	}
	if slices.Contains(p.profile.ListenOnly, m.Group) && !p.excused(trunking.CauseBarred, m.Emergency, string(m.Group)) { // TS 01.006, 9.1.2.2.2
		return trunking.CauseListenOnly
	}
	if p.ue == nil {
		return granted
	}
	if !p.ue.within(&g.Profile) {
		return trunking.CauseOutOfArea
	}
	for _, e := range slices.Clone(p.ends) {
		if e.service.HasAudio() && !m.Emergency {
			return trunking.CauseBusy
		} else if e.service.HasAudio() {
			c.endSession(e.session, trunking.CausePreempted)
		}
	}
	return granted
}

// withdraw takes a party out of every call.
func (c *Core) withdraw(p *party, cause trunking.Cause) {
	c.control.Fail(&p.member, cause)
	for len(p.ends) > 0 {
		c.endSession(p.ends[0].session, cause)
	}
	c.changed()
}

func (c *Core) partyOf(member *callcontrol.User) *party { return c.directory[member.Number].party }

func without(groups []ident.GroupID, g ident.GroupID) []ident.GroupID {
	return slices.DeleteFunc(slices.Clone(groups), func(other ident.GroupID) bool { return other == g })
}

// remove deletes one element from a list.
func remove[T comparable](list *[]T, v T) {
	*list = slices.DeleteFunc(*list, func(other T) bool { return other == v })
}
