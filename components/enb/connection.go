package enb

import (
	"fmt"
	"time"

	"trunklab/components/enb/internal/sched"
	"trunklab/internal/bearer"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// mostEarlyNAS bounds the NAS messages that wait for the PDS's first answer.
const mostEarlyNAS = 8

type phase uint8

const (
	// settingUp waits for RRCConnectionSetupComplete.
	settingUp phase = iota
	connected
	// askedRelease waits for the PDS's UE CONTEXT RELEASE COMMAND.
	askedRelease
	// releasing waits for the acknowledgement of RRCConnectionRelease.
	releasing
)

// connection is a UE's RRC connection together with its S1 context.
type connection struct {
	*station
	place
	phase phase
	move  move
	// former is the place that the UE is being handed over from, within this eNB.
	former *place
	// since is when it came to its place.
	since time.Duration
	// resume has the bearers that follow a re-establishment.
	resume *rrc.RadioResourceConfigDedicated
	// timer guards the phase, or watches for inactivity.
	timer      node.Timer
	lastActive time.Duration
	request    *rrc.RRCConnectionRequestIEs

	// id and coreID are the S1AP IDs. coreID is valid if linked is set.
	id     int
	coreID uint32
	linked bool
	// early holds uplink NAS messages until then.
	early [][]byte

	// nasChannel is SRB2 once the UE has it.
	nasChannel  mac.LCID
	bearers     []*accessBearer
	nextChannel mac.LCID

	transaction int
	// pending has what to do as each RRCConnectionReconfiguration completes.
	pending []func()
}

// Request implements sched.Control: RRC connection establishment (TS 36.331, 5.3.3).
func (c *cell) Request(u *sched.UE, sdu []byte) {
	s := c.station
	var answer rrc.Message
	switch m := uu.Decode(s.env, rrc.ULCCCH, sdu).(type) {
	case *rrc.RRCConnectionRequest:
		answer = new(rrc.RRCConnectionReject).With(&rrc.RRCConnectionRejectIEs{WaitTime: s.seconds(timers.T302)})
		if group, ok := uu.PolledGroup(m.IEs()); ok {
			c.memberHeard(group)
		} else if s.s1.up {
			answer = c.setUp(u, m.IEs())
		}
	case *rrc.RRCConnectionReestablishmentRequest:
		answer = c.reestablish(u, m.IEs().UEIdentity)
	default:
		u.Remove()
		return
	}
	sent := false
	uu.Transmit(s.env, answer, peerName(c, u), func(sdu []byte) {
		sent = true
		u.Reply(sdu)
	})
	if !sent && u.Bearers == nil {
		// A fault has lost or delayed a reject, and the UE waits no longer than this.
		s.env.NewTimer(u.Remove).After(s.Timers.Of(timers.ContentionResolution))
	}
}

func peerName(c *cell, u *sched.UE) string { return fmt.Sprintf("%s/%#04x", c.Name, uint16(u.RNTI)) }

func (s *station) newConnection() *connection {
	c := &connection{station: s, nasChannel: uu.SRB1, since: s.env.Now()}
	c.id = s.connections.add(c)
	c.timer = s.env.NewTimer(c.expire)
	c.timer.After(s.Timers.Of(timers.RRCSetup))
	return c
}

func (c *cell) setUp(u *sched.UE, request *rrc.RRCConnectionRequestIEs) rrc.Message {
	conn := c.station.newConnection()
	conn.place, conn.request = place{cell: c, mac: u}, request
	return new(rrc.RRCConnectionSetup).With(&rrc.RRCConnectionSetupIEs{RadioResourceConfigDedicated: *conn.accept()})
}

// accept gives the UE's place its SRB1, and returns that much of the configuration.
func (c *connection) accept() *rrc.RadioResourceConfigDedicated {
	u := c.mac
	u.Accept(bearer.Handler{Deliver: c.deliver, Acknowledged: c.acknowledged, Failed: func(*bearer.Bearer) {
		if c.mac == u && c.phase == connected && c.move == staying {
			c.begin(missing) // it may yet re-establish the connection
		}
	}})
	resources := dedicatedResources(c.Timers, u.SR)
	c.addSignalling(&resources, 1)
	return &resources
}

func (c *connection) deliver(b *bearer.Bearer, sdu []byte) {
	c.lastActive = c.env.Now()
	if b.LCID() > uu.SRB2 {
		c.uplinkPacket(b.LCID(), sdu)
		return
	}
	m := uu.Decode(c.env, rrc.ULDCCH, sdu)
	if c.phase == settingUp {
		if complete, ok := m.(*rrc.RRCConnectionSetupComplete); ok {
			c.established(complete.IEs())
		}
		return
	}
	if c.phase != connected {
		return
	}
	switch m := m.(type) {
	case *rrc.ULInformationTransfer:
		c.uplinkNAS(m.IEs().DedicatedInfoType.DedicatedInfoNAS)
	case *rrc.SecurityModeComplete:
		c.secured(b)
	case *rrc.SecurityModeFailure:
		c.askRelease(s1ap.CauseRadioNetworkFailureInRadioInterfaceProcedure)
	case *rrc.MeasurementReport:
		c.measured(m.IEs())
	case *rrc.RRCConnectionReestablishmentComplete:
		c.reestablished()
	case *rrc.RRCConnectionReconfigurationComplete:
		if c.move == arriving {
			c.arrived()
		} else if len(c.pending) > 0 {
			done := c.pending[0]
			c.pending = c.pending[1:]
			done()
		}
	}
}

func (c *connection) sendRRC(channel mac.LCID, m rrc.Message) {
	c.lastActive = c.env.Now()
	uu.Transmit(c.env, m, peerName(c.cell, c.mac), c.mac.Bearers.Writer(channel))
}

func (c *connection) nextTransaction() int {
	c.transaction = (c.transaction + 1) % 4
	return c.transaction
}

// reconfigure sends RRCConnectionReconfiguration, and calls done when it is complete.
func (c *connection) reconfigure(ies *rrc.RRCConnectionReconfigurationIEs, done func()) {
	c.pending = append(c.pending, done)
	c.sendRRC(uu.SRB1, (&rrc.RRCConnectionReconfiguration{RRCTransactionIdentifier: c.nextTransaction()}).With(ies))
}

func (c *connection) expire() {
	switch idle := c.lastActive + c.Inactivity; {
	case c.phase == askedRelease:
		c.release()
	case c.phase != connected:
		c.remove()
	case c.move == preparing:
		c.cancelHandover(s1ap.CauseRadioNetworkTS1relocprepExpiry)
	case c.move == leaving:
		c.askRelease(s1ap.CauseRadioNetworkTS1relocoverallExpiry)
	case c.move != staying:
		c.askRelease(s1ap.CauseRadioNetworkRadioConnectionWithUELost)
	case c.env.Now() < idle:
		c.timer.At(idle)
	default:
		c.askRelease(s1ap.CauseRadioNetworkUserInactivity)
	}
}

// askRelease asks the PDS to release the context (TS 36.413, 8.3.2).
func (c *connection) askRelease(cause s1ap.CauseRadioNetwork) {
	if !c.linked {
		c.release()
		return
	}
	c.phase = askedRelease
	c.timer.After(c.Timers.Of(timers.S1Release))
	c.s1.send(c.id, &s1ap.UEContextReleaseRequest{MMEUES1APID: c.coreID, ENBUES1APID: c.id, Cause: s1Cause(cause)})
}

// release ends the S1 context at once, and the RRC connection as soon as the UE has been told.
func (c *connection) release() {
	if c.move == leaving || c.move == arriving {
		c.remove() // the UE is not here to be told
		return
	}
	c.forget()
	c.phase = releasing
	c.timer.After(c.Timers.Of(timers.RRCRelease))
	c.sendRRC(uu.SRB1, (&rrc.RRCConnectionRelease{RRCTransactionIdentifier: c.nextTransaction()}).
		With(&rrc.RRCConnectionReleaseIEs{ReleaseCause: rrc.ReleaseCauseOther}))
}

func (c *connection) acknowledged(b *bearer.Bearer) {
	if c.phase == releasing && b.LCID() == uu.SRB1 {
		c.remove()
	}
}

func (c *connection) forget() {
	if c.connections.byID[c.id] == c {
		c.connections.remove(c.id)
	}
	for _, b := range c.bearers {
		c.tunnels.remove(b.teid)
		b.holding.free()
	}
	c.bearers = nil
	c.dropFormer()
}

func (c *connection) remove() {
	c.forget()
	c.phase = releasing
	c.timer.Stop()
	c.mac.Remove()
}
