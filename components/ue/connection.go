package ue

import (
	"errors"
	"slices"
	"time"

	"trunklab/components/ue/internal/sap"
	"trunklab/components/ue/internal/uemac"
	"trunklab/internal/bearer"
	"trunklab/internal/event"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/pdcp"
	"trunklab/internal/rrc"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// mostWaiting bounds the NAS messages that wait for a re-establishment.
const mostWaiting = 8

// attempt is a connection that the non-access stratum has asked for.
type attempt struct {
	cause sap.Cause
	nas   []byte
}

// connection is an RRC connection, from its request on.
type connection struct {
	*access
	// mac is nil while the UE looks for a cell to re-establish the connection in.
	mac *uemac.MAC
	// initial is the first NAS message. It is nil in RRC_CONNECTED.
	initial []byte
	// guard is whichever of T300, T301, T304 and T311 runs.
	guard node.Timer
	chain
	// origin is where the UE was, during a handover or a re-establishment.
	origin    *origin
	dedicated uemac.Dedicated
	bearers   []dataBearer
	reporting reporting
	// waiting holds NAS messages during a re-establishment.
	waiting [][]byte
	// heard is when the eNB last sent an SDU.
	heard time.Duration
}

// Connect implements sap.Access (5.3.3.2).
func (a *access) Connect(cause sap.Cause, pdu []byte) {
	if a.cell == nil || a.conn != nil {
		a.upper.Released("the UE is not ready for a connection")
		return
	}
	if a.wanted = (&attempt{cause, pdu}); !a.hold.Running() {
		a.holdOver()
	}
}

// holdOver ends T302, or the delay after a release, and starts a connection that waited.
func (a *access) holdOver() {
	a.endDying()
	w := a.wanted
	if w == nil || a.cell == nil || !a.cell.ready {
		return
	}
	a.answer.stop()
	ies := &rrc.RRCConnectionRequestIEs{EstablishmentCause: rrc.EstablishmentCause(w.cause)}
	if !a.DataOnly {
		ies.IsTrunkingUser = 1
	}
	if a.identity != nil {
		ies.UEIdentity.STMSI = rrc.STMSIOf(*a.identity)
	} else {
		ies.UEIdentity.RandomValue = new(rrc.Bits40(a.env.Rand().Uint64N(1 << 40)))
	}
	c := &connection{access: a, initial: w.nas}
	a.wanted, a.conn = nil, c
	c.guard = a.env.NewTimer(c.expire)
	c.guard.After(uu.Milliseconds(a.cell.sib2.UETimersAndConstants.T300))
	c.startMAC()
	c.mac.Request(c.onCCCH(new(rrc.RRCConnectionRequest).With(ies)))
}

// startMAC gives the connection a new MAC entity, without bearers, in the present cell.
func (c *connection) startMAC() {
	c.dedicated = uemac.Dedicated{}
	c.mac = c.newMAC(c, bearer.Handler{Deliver: c.deliver, Invalid: c.invalid, Failed: func(*bearer.Bearer) { c.fail("RLC gave up") }})
	if c.group != nil {
		c.group.report(true)
	}
}

func (c *connection) expire() {
	switch {
	case c.initial != nil:
		c.endConnection("the cell did not answer the connection request")
	case c.origin != nil && !c.origin.failed:
		c.fail("the handover did not complete")
	default:
		c.endConnection("the connection could not be re-established")
	}
}

// onCCCH returns the function that sends a message in message 3.
func (a *access) onCCCH(m rrc.Message) func(send func([]byte)) {
	return func(send func([]byte)) { uu.Transmit(a.env, m, a.peer(), send) }
}

func (c *connection) send(channel mac.LCID, m rrc.Message) {
	uu.Transmit(c.env, m, c.peer(), c.mac.Bearers.Writer(channel))
}

// RNTIsChanged implements uemac.Control.
func (c *connection) RNTIsChanged() { c.listen() }

// AccessProblem implements uemac.Control. While T300, T301 or T304 runs, it alone decides (5.3.11.3).
func (c *connection) AccessProblem() {
	if c.initial == nil && c.origin == nil {
		c.fail("random access failed")
	}
}

// AccessDone implements uemac.Control.
func (c *connection) AccessDone() {
	if c.conn == c && c.origin != nil && !c.origin.failed {
		c.inTarget()
		c.arrived()
	}
}

// fail takes a radio link failure.
func (c *connection) fail(why string) {
	if cause := "radio link failure: " + why; c.conn == c && !c.suspend(cause) {
		c.endConnection(cause)
	}
}

func (c *connection) invalid(err error) {
	if uu.ReportInvalid(c.env, err); errors.Is(err, pdcp.ErrIntegrity) {
		c.fail("an integrity check failed")
	}
}

// CCCH implements uemac.Control (5.3.3.4 and 5.3.3.8).
func (c *connection) CCCH(sdu []byte) {
	if c.conn != c {
		return
	}
	if c.initial == nil {
		c.returnAnswered(uu.Decode(c.env, rrc.DLCCCH, sdu))
		return
	}
	switch m := uu.Decode(c.env, rrc.DLCCCH, sdu).(type) {
	case *rrc.RRCConnectionSetup:
		if _, err := c.configure(&m.IEs().RadioResourceConfigDedicated); err != nil {
			c.endConnection("the connection cannot be configured: " + err.Error())
			return
		}
		c.guard.Stop()
		ies := &rrc.RRCConnectionSetupCompleteIEs{
			SelectedPLMNIdentity: 1 + slices.Index(c.cell.sib1.CellAccessRelatedInfo.PLMNs(), c.Home), DedicatedInfoNAS: c.initial,
		}
		c.initial, c.heard = nil, c.env.Now()
		c.env.Emit(event.RRCState{Connected: true})
		c.send(uu.SRB1, (&rrc.RRCConnectionSetupComplete{RRCTransactionIdentifier: m.RRCTransactionIdentifier}).With(ies))
		c.listen()
		c.upper.Connected()
	case *rrc.RRCConnectionReject:
		c.hold.After(time.Duration(m.IEs().WaitTime) * time.Second)
		c.endConnection("the cell refused the connection")
	}
}

func (c *connection) deliver(b *bearer.Bearer, sdu []byte) {
	if c.conn != c {
		return
	}
	if c.heard = c.env.Now(); b.LCID() > uu.SRB2 {
		if i := slices.IndexFunc(c.bearers, func(d dataBearer) bool { return d.lcid == b.LCID() }); i >= 0 {
			c.upper.Packet(c.bearers[i].eps, sdu)
		}
		return
	}
	switch m := uu.Decode(c.env, rrc.DLDCCH, sdu).(type) {
	case *rrc.DLInformationTransfer:
		c.upper.NAS(m.IEs().DedicatedInfoType.DedicatedInfoNAS)
	case *rrc.SecurityModeCommand:
		c.securityMode(b, m)
	case *rrc.RRCConnectionReconfiguration:
		c.reconfigure(m)
	case *rrc.RRCConnectionRelease:
		c.conn, c.dying = nil, c
		c.hold.After(c.Timers.Of(timers.ReleaseDelay))
		c.listen()
		c.over("released by the network")
	}
}

// SendNAS implements sap.Access (5.6.2).
func (a *access) SendNAS(pdu []byte) {
	c := a.conn
	if c == nil || c.initial != nil {
		return
	}
	if c.origin != nil && c.origin.failed {
		c.waiting = append(c.waiting[max(len(c.waiting)-mostWaiting+1, 0):], pdu)
		return
	}
	channel := uu.SRB2
	if c.mac.Bearers.Bearer(channel) == nil {
		channel = uu.SRB1
	}
	c.send(channel, new(rrc.ULInformationTransfer).With(uu.NASTransfer(pdu)))
}

// SendPacket implements sap.Access.
func (a *access) SendPacket(eps uint8, packet []byte) bool {
	if c := a.conn; c != nil {
		for _, b := range c.bearers {
			if b.eps == eps {
				return c.mac.Bearers.Write(b.lcid, packet)
			}
		}
	}
	return false
}

// Abort implements sap.Access.
func (a *access) Abort() { a.endConnection("dropped by the UE") }

// endConnection leaves RRC_CONNECTED, or gives up the attempt, at once (5.3.12).
func (a *access) endConnection(cause string) {
	if c := a.conn; c != nil {
		a.conn = nil
		if c.mac != nil {
			c.mac.Close()
		}
		a.listen()
		c.over(cause)
		if c.origin != nil {
			a.announce()
		}
	} else if a.wanted != nil {
		a.wanted = nil
		a.upper.Released(cause)
	}
}

func (c *connection) over(cause string) {
	if c.guard.Stop(); c.initial == nil {
		c.env.Emit(event.RRCState{Cause: cause})
	}
	c.upper.Released(cause)
}

func (a *access) endDying() {
	if a.dying != nil {
		a.dying.mac.Close()
		a.dying = nil
		a.listen()
	}
}
