package enb

import (
	"slices"
	"time"

	"trunklab/components/enb/internal/sched"
	"trunklab/internal/bearer"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/rrc"
	"trunklab/internal/t1ap"
	"trunklab/internal/uu"
)

// Nothing sent to a group is acknowledged, so all that matters is repeated. The
// standards leave how often to the eNB.
const (
	// firstPages is how many occasions in a row page a new call.
	firstPages = 3
	// repeatPeriod then separates the repetitions, which bring in latecomers.
	repeatPeriod lte.Subframe = 320
	// tuneTime is how long after its paging a UE listens for the G-RNTI.
	tuneTime = 4 * time.Millisecond
	// A release is sent releaseRepeats times, releaseGap apart.
	releaseRepeats = 3
	releaseGap     = 20 * time.Millisecond
	// staleSpeech is the age at which queued speech is dropped rather than sent late.
	staleSpeech = 150 * time.Millisecond
)

// groupCell is a group call on the air of one cell.
type groupCell struct {
	group *group
	cell  *cell
	mac   *sched.Group
	// paged counts the first pagings, up to firstPages.
	paged    int
	nextPage lte.Subframe
	// timer sends the configuration, which configured shows has happened.
	timer      node.Timer
	configured bool
	notices    []notice
}

func (g *group) addCell(c *cell) {
	air := c.mac.AddGroup(g.priority, bearer.Handler{})
	if air == nil {
		return
	}
	gc := &groupCell{group: g, cell: c, mac: air, notices: slices.Clone(g.notices)}
	gc.open(bearer.TCCH(false), nil)
	for _, b := range g.bearers {
		config, err := uu.TDRB(&b.config.TDRBConfig, false)
		if b.qci <= lastGBRQCI {
			config.RLC.MaxAge = staleSpeech
		}
		gc.open(config, err)
	}
	gc.timer = g.env.NewTimer(gc.configure)
	gc.configureBy(repeatPeriod)
	g.cells, c.calls = append(g.cells, gc), append(c.calls, gc)
	c.mac.Wake()
}

func (c *groupCell) open(config bearer.Config, err error) {
	if err == nil {
		err = c.mac.Bearers.Open(config, nil)
	}
	if err != nil {
		c.group.warn("a group's radio bearer could not be set up: %v", err)
	}
}

// configureBy makes sure of a configuration even if the group is not paged within the wait.
func (c *groupCell) configureBy(wait lte.Subframe) {
	c.timer.After((wait + c.cell.trunkingOccasions().Period).Start() + tuneTime)
}

func (c *groupCell) pageAfresh() { c.paged, c.nextPage = 0, 0 }

func (c *groupCell) pagingDue(s lte.Subframe) bool {
	p := c.group.paging
	if p == nil || s < c.nextPage {
		return false
	}
	return c.paged < firstPages || p.RetransmitType == nil || *p.RetransmitType != t1ap.RetransmitTypeFixed
}

func (c *groupCell) record() rrc.GroupPagingRecord {
	p := c.group.paging
	return rrc.GroupPagingRecord{
		TrunkingGroupID: rrc.Bits44(p.GroupID), GRnti: rrc.Bits16(c.mac.RNTI),
		CallPriority: rrc.Bits8(p.CallPriorityValue), CallSeqNumber: &p.CallSequenceNumber,
	}
}

func (c *groupCell) pagedAt(s lte.Subframe) {
	if c.paged = min(c.paged+1, firstPages); c.paged == firstPages {
		c.nextPage = s + repeatPeriod
	}
	c.timer.Before(s.Start() + tuneTime)
}

// configure sends GroupCallConfig (TS 02.004, 12.4.2) and the standing NAS messages.
func (c *groupCell) configure() {
	g, resources := c.group, &rrc.TRadioResourceConfigDedicated{}
	for _, b := range g.bearers {
		resources.TDRBToAddList = append(resources.TDRBToAddList, b.config)
	}
	c.send(&rrc.GroupCallConfig{
		GroupCallConfigInfo: rrc.GroupCallConfigIEs{ConfigSeqNumber: new(rrc.Bits3), TradioResourceConfigDedicated: resources},
		DedicatedInfoNAS:    g.setupNAS,
	}, c.configured)
	for i := range c.notices {
		if n := &c.notices[i]; n.left != 0 {
			n.left = max(n.left-1, -1)
			c.sendNAS(n.pdu, c.configured)
		}
	}
	c.configured = true
	c.configureBy(2 * repeatPeriod)
	g.announced()
}

func (c *groupCell) notify(n notice) {
	c.notices = append(slices.DeleteFunc(c.notices, func(o notice) bool { return o.nasType == n.nasType }), n)
	c.sendNAS(n.pdu, false)
}

func (c *groupCell) sendNAS(pdu []byte, repeat bool) {
	c.send(new(rrc.DLTrunkingInformationTransfer).With(&rrc.DLTrunkingInformationTransferIEs{DedicatedInfoNAS: pdu}), repeat)
}

func (c *groupCell) send(m rrc.Message, repeat bool) {
	e := uu.Prepare(c.group.env, m, c.cell.Name+"/"+string(c.group.groupID))
	e.Repeat = repeat
	c.group.env.Emit(e)
	c.mac.Bearers.Write(mac.TCCH, e.Data)
}

func (c *groupCell) write(lcid int, packet []byte) { c.mac.Bearers.Write(mac.LCID(lcid), packet) }

// release sends GroupCallRelease (12.4.3), and gives up the G-RNTI afterwards.
func (c *groupCell) release(nas []byte) {
	c.cell.calls = slices.DeleteFunc(c.cell.calls, func(o *groupCell) bool { return o == c })
	c.timer.Stop()
	sent := 0
	c.timer = c.group.env.NewTimer(func() {
		if sent == releaseRepeats {
			c.mac.Remove()
			return
		}
		c.send(&rrc.GroupCallRelease{DedicatedInfoNAS: nas}, sent > 0)
		sent++
		c.timer.After(releaseGap)
	})
	c.timer.After(0)
}
