package core

import (
	"slices"
	"time"

	"trunklab/internal/callcontrol"
	"trunklab/internal/inet"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

// Packets for a group's address travel on a second T-RAB of its call, which
// lasts while they keep coming. All of this is project-defined.
const (
	dataQCI = 4
	// dataRate, in bit/s, is both guaranteed and the most that is passed.
	dataRate  = 256_000
	dataBurst = 250 * time.Millisecond
)

type groupData struct {
	// opening runs while packets are held, and idle until the T-RAB's release.
	opening, idle node.Timer
	held          [][]byte
	// paidUntil is when the packets so far will have gone, at dataRate.
	paidUntil time.Duration
}

func (c *Core) groupData(packet []byte) {
	from, to, _ := inet.Addresses(packet)
	at := slices.IndexFunc(c.calls, func(k *call) bool { return k.Group.Address == to })
	if at < 0 {
		c.discard(1, "its group has no call")
		return
	}
	k, now := c.calls[at], c.env.Now()
	d := &k.data
	if u := c.byAddress[from]; u != nil && !slices.Contains(u.Groups, k.Group.ID) {
		c.discard(1, "its sender is not a member of the group")
		return
	}
	if d.paidUntil > now+dataBurst {
		c.discard(1, "it exceeds the group's bit rate")
		return
	}
	d.paidUntil = max(d.paidUntil, now) + time.Duration(8*len(packet))*time.Second/dataRate
	if d.idle == nil {
		d.opening, d.idle = c.env.NewTimer(func() { c.flushGroupData(k) }), c.env.NewTimer(func() { c.closeGroupData(k) })
	}
	if !d.idle.Running() {
		d.opening.After(c.timer(timers.GroupBearerWait))
	}
	d.idle.After(c.timer(timers.GroupDataIdle))
	for _, l := range k.legs {
		if l.active() && !l.dataAsked {
			l.dataAsked = true
			c.sendFor(l, &t1ap.TRABSetupRequest{PDST1APID: l.id, ENBT1APID: *l.enbID, TRABToBeSetupList: []t1ap.TRABToBeSetupItem{
				c.trab(k, dataTRAB, dataQCI, dataRate, callcontrol.ARP{Level: 14, Preemptable: true}),
			}})
		}
	}
	if d.held = append(d.held, packet); !d.opening.Running() {
		c.flushGroupData(k)
	}
}

func (c *Core) flushGroupData(k *call) {
	if !slices.ContainsFunc(k.legs, func(l *leg) bool { return l.down[dataTRAB].to.IsValid() }) {
		c.discard(len(k.data.held), "no eNB has room for the group's data")
	}
	for _, packet := range k.data.held {
		c.sendToGroup(k, dataTRAB, packet)
	}
	k.data.held = k.data.held[:0]
}

func (c *Core) closeGroupData(k *call) {
	for _, l := range k.legs {
		if l.dataAsked {
			c.releaseTRAB(l, dataTRAB)
		}
		l.dataAsked, l.down[dataTRAB] = false, tunnel{}
	}
}

func (c *Core) stopGroupData(k *call) {
	if d := &k.data; d.idle != nil {
		d.opening.Stop()
		d.idle.Stop()
		c.discard(len(d.held), "its group's call ended")
	}
}

func (c *Core) releaseTRAB(l *leg, id int) {
	c.sendFor(l, &t1ap.TRABReleaseCommand{
		PDST1APID: l.id, ENBT1APID: *l.enbID, TRABToBeReleasedList: []t1ap.TRABItem{{TRABID: id, Cause: t1Normal}},
	})
}

// trabAnswered also releases a T-RAB that the eNB takes for a duplicate, as T1AP demands.
func (c *Core) trabAnswered(l *leg, m *t1ap.TRABSetupResponse) {
	if c.videoAnswered(l, m); !l.dataAsked {
		return
	}
	l.take(dataTRAB, m.TRABSetupList)
	for _, item := range m.TRABFailedToSetupList {
		if r := item.Cause.RadioNetwork; r != nil && *r == t1ap.CauseRadioNetworkMultipleTRABIDInstances {
			c.releaseTRAB(l, item.TRABID)
			l.dataAsked = false
		}
	}
}

// trabsLost takes a release indication. Data stays off that eNB until it has paused.
func (c *Core) trabsLost(l *leg, items []t1ap.TRABItem) {
	for _, item := range items {
		switch item.TRABID {
		case dataTRAB:
			l.down[dataTRAB] = tunnel{}
		case videoTRAB:
			c.videoLost(l, trunking.CausePreempted)
		case speechTRAB:
			c.abandonLeg(l, item.Cause)
			return
		}
	}
}
