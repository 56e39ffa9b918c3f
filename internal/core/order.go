package core

import (
	"slices"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/plan"
	"trunklab/internal/timers"
)

// record is what dispatchers have changed of a subscriber (TS 01.006, table 37). It survives a restart.
type record struct {
	standing trunking.Standing
	// untold and regrouped are set until the UE has shown that it knows its standing and its groups.
	untold, regrouped bool
}

var standings = map[string]trunking.Standing{"stun": trunking.Stunned, "kill": trunking.Killed, "revive": trunking.Enabled}

// order carries out a dispatcher's command.
func (c *Core) order(d *desk, action, target, group string) trunking.Cause {
	service := plan.Stun
	switch action {
	case "release":
		service = plan.Intervene
	case "join", "leave":
		service = plan.Regroup
	default:
		if standings[action] == trunking.Unstated {
			return trunking.CauseInvalid
		}
	}
	to, cause := c.reach(&d.party, target, service)
	done := event.Ordered{By: d.Number, Action: action, Target: to.number("")}
	switch {
	case cause != granted:
	case service == plan.Intervene:
		cause = c.forceRelease(to)
	case to.party == nil || to.party.ue == nil:
		cause = trunking.CauseInvalid
	case service == plan.Stun:
		cause = c.setStanding(to.party.ue, standings[action])
	default:
		done.Group, cause = c.regroup(d, to.party.ue, group, action == "join")
	}
	if cause == granted {
		c.env.Emit(done)
		c.changed()
	}
	return cause
}

// forceRelease ends a group's call, or a party's calls and turn to talk (TS 01.006, 9.1.2.5.3).
func (c *Core) forceRelease(to destination) trunking.Cause {
	if to.group != nil {
		k := c.callFor(to.group.ID)
		if k == nil {
			return trunking.CauseNoCall
		}
		c.control.EndCall(k.Call, trunking.CauseForced)
		return granted
	}
	if len(to.party.ends) == 0 && c.control.Claim(&to.party.member) == nil {
		return trunking.CauseNoCall
	}
	c.withdraw(to.party, trunking.CauseForced)
	return granted
}

func (c *Core) setStanding(u *user, standing trunking.Standing) trunking.Cause {
	if u.standing == trunking.Killed && standing != trunking.Killed {
		return trunking.CauseKilled
	}
	lost := standing == trunking.Killed && u.standing != trunking.Killed
	if u.standing, u.untold = standing, true; standing.Disabled() {
		c.withdraw(&u.party, c.able(&u.party))
	}
	c.remind(u)
	if lost {
		for _, id := range u.Groups {
			c.revokeKey(id)
		}
	}
	return granted
}

// standingConfirmed repeats the latest order if the UE has since obeyed one that it overtook.
func (c *Core) standingConfirmed(u *user, standing trunking.Standing) {
	told := !u.untold
	if u.untold = standing != u.standing; u.untold && told {
		c.remind(u)
	}
}

func (c *Core) regroup(d *desk, u *user, number string, join bool) (ident.GroupID, trunking.Cause) {
	to, cause := c.reach(&d.party, number, plan.Regroup)
	switch g := to.group; {
	case cause != granted:
		return "", cause
	case g == nil || g.AllCall:
		return "", trunking.CauseInvalid
	case !g.Shares(u.profile):
		return "", trunking.CauseOrganisation
	}
	id := to.group.ID
	leaves := !join && slices.Contains(u.Groups, id)
	if u.Groups = without(u.Groups, id); join {
		u.Groups = append(u.Groups, id)
	} else if cl := c.control.Claim(&u.member); cl != nil && cl.Group == id {
		c.control.Fail(&u.member, trunking.CauseNotMember)
	}
	u.member.Groups, u.regrouped = u.Groups, true
	if c.remind(u); leaves {
		c.revokeKey(id)
	}
	return id, granted
}

// remind tells a UE what it has not confirmed. It is called again for each new connection,
// and from time to time, since an idle UE that returns to coverage says nothing.
func (c *Core) remind(u *user) {
	if u.attachment == nil {
		return
	}
	u.signals = slices.DeleteFunc(u.signals, func(m trunking.Message) bool {
		return m.Type() == trunking.TypeStunCommand || m.Type() == trunking.TypeGroupUpdateCommand
	})
	if u.untold {
		c.signal(u, &trunking.StunCommand{Standing: u.standing})
	}
	if u.regrouped && u.registered {
		c.signal(u, &trunking.GroupUpdateCommand{})
	}
	if u.untold || u.regrouped && u.registered {
		u.reminder.After(c.timer(timers.OrderRetry))
	}
}
