package callcontrol

import (
	"cmp"

	"trunklab/internal/plan"
)

// Priority computes the priority of a user's call from the four of TS 01.006,
// 9.1.2.5.5, as their weighted mean. One weight alone gives the first policy of that
// clause, and several the second. The group is nil in a private call.
func (c *Controller) Priority(u *User, g *plan.Group, service string, emergency bool) uint8 {
	if g != nil && g.AllCall {
		return callPriority(1, emergency)
	}
	sum, total := 0, 0
	add := func(name string, priority int) {
		weight := c.Policy.Weights[name]
		sum, total = sum+weight*cmp.Or(priority, plan.DefaultPriority), total+weight
	}
	add("user", u.Priority)
	add("organisation", u.OrganisationPriority)
	add("service", c.Policy.Services[service])
	otherwise := u.Priority
	if g != nil {
		add("group", g.Priority)
		otherwise = g.Priority
	}
	if total == 0 {
		return callPriority(otherwise, emergency)
	}
	return callPriority((sum+total/2)/total, emergency)
}

func (r Request) service() string {
	switch {
	case r.Broadcast:
		return plan.Broadcast
	case r.VideoRate > 0:
		return plan.Video
	}
	return plan.GroupCall
}
