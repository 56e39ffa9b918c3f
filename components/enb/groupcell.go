package enb

import (
	"slices"
	"time"

	"trunklab/components/enb/internal/sched"
	"trunklab/internal/bearer"
	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/rrc"
	"trunklab/internal/security"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// tuneTime is how long after its paging a UE listens for the G-RNTI.
const tuneTime = 4 * time.Millisecond

// controlChannel is a TCCH.
type controlChannel struct {
	cell *cell
	mac  *sched.Group
	peer string
}

// openControl returns false if the cell has no G-RNTI left.
func (c *cell) openControl(group string, priority int) (controlChannel, bool) {
	t := controlChannel{c, c.mac.AddGroup(priority), c.Name + "/" + group}
	return t, t.mac != nil && t.mac.Bearers.Open(bearer.TCCH(false), nil) == nil
}

func (t controlChannel) send(m rrc.Message, repeat bool) {
	t.sendPrepared(uu.Prepare(t.cell.station.env, m, t.peer), repeat)
}

func (t controlChannel) sendPrepared(e event.Message, repeat bool) {
	e.Repeat = repeat
	node.Transmit(t.cell.station.env, e, t.mac.Bearers.Writer(mac.TCCH))
}

func (t controlChannel) sendNAS(pdu []byte, repeat bool) {
	t.send(new(rrc.DLTrunkingInformationTransfer).With(&rrc.DLTrunkingInformationTransferIEs{DedicatedInfoNAS: pdu}), repeat)
}

// close sends GroupCallRelease (TS 02.004, 12.4.3), and gives up the G-RNTI afterwards.
func (t controlChannel) close(nas []byte) {
	var timer node.Timer
	sent, set := 0, t.cell.station.Timers
	timer = t.cell.station.env.NewTimer(func() {
		if sent == set.Count(timers.GroupReleases) {
			t.mac.Remove()
			return
		}
		t.send(&rrc.GroupCallRelease{DedicatedInfoNAS: nas}, sent > 0)
		sent++
		timer.After(set.Of(timers.GroupReleaseGap))
	})
	timer.After(0)
}

// groupCell is a group call on the air of one cell.
type groupCell struct {
	controlChannel
	group    *group
	channels []trafficChannel
	// version is configSeqNumber.
	version rrc.Bits3
	// timer sends the configuration, which configured shows has happened.
	timer      node.Timer
	configured bool
	notices    []notice
	// neighbours is the NeighbourCellConfigInfo, or has no Data.
	neighbours       event.Message
	neighbourVersion rrc.Bits3
	// unanswered counts the polls since a listener last answered.
	unanswered int
}

// trafficChannel is a T-RAB's TTCH in one cell.
type trafficChannel struct {
	*groupBearer
	holding *holding
}

// carry gives a T-RAB a TTCH in a cell, if there is room, and brings the call there if need be.
func (g *group) carry(b *groupBearer, c *cell) bool {
	h := &holding{arp: b.arp, Load: c.mac.GroupLoad(b.rate)}
	if !c.admit(h) {
		return false
	}
	gc := g.at(c)
	if gc == nil {
		if gc = g.enter(c, b.rate); gc == nil {
			h.free()
			return false
		}
	}
	h.evict = func() { g.evicted(gc, b) }
	gc.channels = append(gc.channels, trafficChannel{b, h})
	config, err := uu.TDRB(&rrc.TDRBConfig{GroupResourceExplicitConfig: b.config}, false)
	if b.rate > 0 {
		config.RLC.MaxAge = g.Timers.Of(timers.GroupDiscard)
	}
	if err == nil {
		err = gc.mac.Bearers.Open(config, nil)
	}
	if err != nil {
		g.warn("a group's radio bearer could not be set up: %v", err)
	} else if s := g.security; s != nil {
		gc.mac.Bearers.Bearer(b.lcid()).PDCP.Tx = uu.GroupCipher(
			security.CallKey(s.CallKey), security.Algorithm(s.CipheringAlgorithm), c.PCI, c.Carrier, gc.mac.RNTI)
	}
	gc.changed()
	return true
}

// enter starts the call in a cell. Its first T-RAB, of that bit rate, may be semi-persistent.
func (g *group) enter(c *cell, rate int64) *groupCell {
	control, ok := c.openControl(string(g.groupID), g.priority)
	if !ok {
		return nil
	}
	gc := &groupCell{controlChannel: control, group: g, notices: slices.Clone(g.notices)}
	if g.Release >= 2 {
		gc.mac.Gaps = c.gapsFor(gc.mac.RNTI)
	}
	if rate > 0 {
		gc.mac.Reserve(rate)
	}
	gc.timer = g.env.NewTimer(gc.configure)
	gc.configureBy(g.repeatPeriod())
	g.onAir = append(g.onAir, gc)
	return gc
}

func (c *groupCell) carries(b *groupBearer) bool {
	return slices.ContainsFunc(c.channels, func(t trafficChannel) bool { return t.groupBearer == b })
}

func (c *groupCell) drop(b *groupBearer) {
	c.channels = slices.DeleteFunc(c.channels, func(t trafficChannel) bool {
		if t.groupBearer == b {
			t.holding.free()
			c.mac.Bearers.Remove(b.lcid())
			c.changed()
		}
		return t.groupBearer == b
	})
}

// changed has a new configuration sent to the listeners and the neighbours.
func (c *groupCell) changed() {
	if c.configured {
		c.timer.After(0)
	}
	c.version = (c.version + 1) % 8
	c.group.sharing.After(0)
}

// configureBy makes sure of a configuration even if the group is not paged within the wait.
func (c *groupCell) configureBy(wait lte.Subframe) {
	c.timer.After((wait + c.cell.trunkingOccasions().Period).Start() + tuneTime)
}

func (c *groupCell) pagedAt(s lte.Subframe, first bool) {
	if first {
		c.mac.FirstPaged()
	}
	c.timer.Before(s.Start() + tuneTime)
}

// config returns the call's radio resources in this cell.
func (c *groupCell) config() rrc.GroupCallConfigIEs {
	resources := &rrc.TRadioResourceConfigDedicated{TGSPSConfig: uu.SPSConfig(c.mac.Persistent(), c.cell.PRBs)}
	for _, t := range c.channels {
		resources.TDRBToAddList = append(resources.TDRBToAddList,
			rrc.TDRBToAdd{TrunkingEPSBearerIdentity: t.id, TDRBConfig: rrc.TDRBConfig{GroupResourceExplicitConfig: t.config}})
	}
	return rrc.GroupCallConfigIEs{ConfigSeqNumber: new(c.version), TradioResourceConfigDedicated: resources}
}

// release2 returns the part of the configuration that release 1 lacks, or nil.
func (c *groupCell) release2() *rrc.GroupCallConfigR2IEs {
	if gaps := uu.GapConfig(c.mac.Gaps); gaps != nil {
		return &rrc.GroupCallConfigR2IEs{GroupMeasGapConfig: gaps}
	}
	return nil
}

// configure sends GroupCallConfig (12.4.2), the standing NAS messages and the neighbours.
func (c *groupCell) configure() {
	g := c.group
	c.send(&rrc.GroupCallConfig{GroupCallConfigInfo: c.config(), DedicatedInfoNAS: g.setupNAS, NonCriticalExtension: c.release2()}, c.configured)
	for i := range c.notices {
		if n := &c.notices[i]; n.left != 0 {
			n.left = max(n.left-1, -1)
			c.sendNAS(n.pdu, c.configured)
		}
	}
	c.sendNeighbours()
	c.mac.Activate()
	c.configured = true
	c.configureBy(2 * g.repeatPeriod())
	g.announced()
}

// release ends the call in this cell.
func (c *groupCell) release(nas []byte) {
	g := c.group
	g.onAir = slices.DeleteFunc(g.onAir, func(o *groupCell) bool { return o == c })
	g.sharing.After(0)
	for _, t := range c.channels {
		t.holding.free()
	}
	c.timer.Stop()
	c.close(nas)
}
