package core

import (
	"trunklab/internal/callcontrol"
	"trunklab/internal/event"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/security"
)

// user is a subscriber.
type user struct {
	*plan.Subscriber
	sim *security.Subscriber
	party
	*record
	// attachment is nil while the UE is detached.
	*attachment
}

// attachment is what lasts from an attach to the detach.
type attachment struct {
	// ipv6 is set for PDN type IPv4v6.
	ipv6 bool

	tmsi       uint32
	security   *nas.Context
	capability nas.Octets
	areas      nas.TAIList
	registered bool
	// lapse ends a registration that is not renewed.
	lapse node.Timer
	// reminder repeats the orders that the UE has not confirmed.
	reminder node.Timer
	// modes are the AMR modes that the UE supports, or zero for all.
	modes uint8
	// videoRate is the most kbit/s of video that it supports, or zero for any.
	videoRate uint16
	lacks     trunking.Lacks
	// reference is that of the latest call to the UE.
	reference uint8

	// conn is nil while the UE is idle.
	conn *connection
	// reachable runs while it is idle, and detaches it.
	reachable node.Timer

	// packets and signals wait for the radio bearers.
	packets  [][]byte
	buffered int
	signals  []trunking.Message
	paging   node.Timer
	pages    int

	// claim is set from OpenUplink to CloseUplink; uplink is its bearer, once asked for.
	claim  *callcontrol.Claim
	uplink *bearer
	// uplinkGuard fails the claim if its bearer does not come up.
	uplinkGuard node.Timer
	// pipes are its other dedicated bearers, and camera the one for the claim's video.
	pipes  []*pipe
	camera *pipe
}

func (c *Core) addUser(s *plan.Subscriber, sim *security.Subscriber, r *record) {
	u := &user{Subscriber: s, sim: sim, record: r}
	u.party = party{profile: &s.Profile, ue: u, member: callcontrol.User{
		Number: s.Number, Priority: s.Priority, OrganisationPriority: s.OrganisationPriority, Groups: s.Groups,
	}}
	c.byIMSI[s.IMSI], c.byAddress[s.Address] = u, u
	c.list(destination{party: &u.party})
	if c.served[s.IMSI] {
		c.strays = append(c.strays, u)
	}
}

// mmeGroup is the MME group of every core.
const mmeGroup = 1

func (c *Core) guti(tmsi uint32) nas.GUTI {
	return nas.GUTI{PLMN: c.config.PLMN, MMEGroup: mmeGroup, MMECode: c.config.Code, TMSI: tmsi}
}

// userOf returns the attached user with that GUTI, or nil.
func (c *Core) userOf(g *nas.GUTI) *user {
	if g == nil || *g != c.guti(g.TMSI) {
		return nil
	}
	return c.byTMSI[g.TMSI]
}

// admit gives a user a fresh attachment, in place of any that it had.
func (c *Core) admit(u *user, context *nas.Context, capability nas.Octets) {
	c.purge(u)
	u.attachment = &attachment{
		security:    context,
		capability:  capability,
		reachable:   c.env.NewTimer(func() { c.purge(u) }),
		lapse:       c.env.NewTimer(func() { c.deregister(u) }),
		reminder:    c.env.NewTimer(func() { c.remind(u) }),
		paging:      c.env.NewTimer(func() { c.pageAgain(u) }),
		uplinkGuard: c.env.NewTimer(func() { c.failUplink(u) }),
	}
	for u.tmsi == 0 || c.byTMSI[u.tmsi] != nil {
		u.tmsi = c.env.Rand().Uint32()
	}
	c.byTMSI[u.tmsi], c.served[u.IMSI] = u, true
}

// purge detaches a user without telling the UE, and frees all that it held.
func (c *Core) purge(u *user) {
	if u.attachment == nil {
		return
	}
	if u.conn != nil {
		c.release(u.conn, causeDetach)
	}
	c.withdraw(&u.party, trunking.CauseUnreachable)
	u.lapse.Stop()
	u.reminder.Stop()
	c.discard(len(u.packets), "the UE detached")
	u.reachable.Stop()
	u.paging.Stop()
	u.uplinkGuard.Stop()
	if u.registered {
		c.env.Emit(event.Registration{IMSI: u.IMSI})
	}
	delete(c.byTMSI, u.tmsi)
	delete(c.served, u.IMSI)
	u.attachment = nil
}

// ready reports whether the user has its radio bearers.
func (u *user) ready() bool { return u.attachment != nil && u.conn != nil && u.conn.ready }
