package core

import (
	"errors"
	"net/netip"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/event"
	"trunklab/internal/exchange"
	"trunklab/internal/node"
	"trunklab/internal/t1ap"
)

func (c *Core) sendT1(to netip.AddrPort, stream uint16, m t1ap.Message) {
	data, err := c.t1.Encode(m)
	if err != nil {
		c.warn("cannot send T1AP to %v: %v", to.Addr(), err)
		return
	}
	c.env.Emit(event.Message{Protocol: "t1ap", Name: m.MessageName(), Peer: to.Addr().String(), Data: data})
	c.env.Send(&node.Packet{Transport: node.SCTP, From: c.local(c.config.T1.Port), To: to, Stream: stream, PPID: c.config.T1.PPID, Data: data})
}

func (c *Core) receiveT1(p *node.Packet) {
	m, err := c.t1.Decode(p.Data)
	if err != nil {
		c.badPDU("t1ap", p.Data, err)
		c.reportT1Fault(p.From, p.Stream, err)
	} else if setup, ok := m.(*t1ap.SetupRequest); ok {
		c.t1Setup(p.From, p.Stream, setup)
	} else if s := c.siteAt(p.From); s == nil || !c.dispatchT1(s, p.Stream, m) {
		c.warn("the eNB at %v sent %s before T1 set-up, or the core does not support it", p.From.Addr(), m.MessageName())
	}
}

// reportT1Fault answers only a request that has a failure message. T1AP drops the rest silently.
func (c *Core) reportT1Fault(to netip.AddrPort, stream uint16, err error) {
	fault, ok := errors.AsType[*ap.Error](err)
	if !ok {
		return
	}
	switch fault.Partial.(type) {
	case *t1ap.SetupRequest:
		c.sendT1(to, stream, &t1ap.SetupFailure{Cause: t1ap.CauseOf(fault.Fault)})
	case *t1ap.ENBConfigurationUpdate:
		c.sendT1(to, stream, &t1ap.ENBConfigurationUpdateFailure{Cause: t1ap.CauseOf(fault.Fault)})
	}
}

func (c *Core) dispatchT1(s *site, stream uint16, m t1ap.Message) (known bool) {
	// A release takes precedence over a group's other procedures.
	on := func(id uint32, handle func(*leg)) {
		if l := c.legs[id]; l != nil && l.site == s && l.release == nil {
			handle(l)
		}
	}
	switch m := m.(type) {
	case *t1ap.Reset:
		c.t1Reset(s, m)
	case *t1ap.ENBConfigurationUpdate:
		c.t1Update(s, m)
	case *t1ap.InitialGroupContextSetupResponse:
		on(m.PDST1APID, func(l *leg) { c.legAnswered(l, m) })
	case *t1ap.InitialGroupContextSetupFailure:
		on(m.PDST1APID, func(l *leg) { c.legRefused(l, m) })
	case *t1ap.GroupContextReleaseRequest:
		if c.legs[m.PDST1APID] == nil {
			pair := &t1ap.T1APIDPair{PDST1APID: m.PDST1APID, ENBT1APID: m.ENBT1APID}
			c.sendT1(s.remote, stream, &t1ap.GroupContextReleaseCommand{GroupT1APIDs: t1ap.GroupT1APIDs{T1APIDPair: pair}, Cause: t1Normal})
		}
		on(m.PDST1APID, func(l *leg) { c.abandonLeg(l, m.Cause) })
	case *t1ap.GroupContextReleaseComplete:
		if l := c.legs[m.PDST1APID]; l != nil && l.site == s && l.release != nil {
			c.removeLeg(l)
		}
	case *t1ap.TRABSetupResponse:
		on(m.PDST1APID, func(l *leg) { c.trabAnswered(l, m) })
	case *t1ap.TRABReleaseResponse:
		// The core stopped using the T-RAB when it sent the command.
	case *t1ap.TRABReleaseIndication:
		on(m.PDST1APID, func(l *leg) { c.trabsLost(l, m.TRABReleasedList) })
	case *t1ap.GroupPagingResponse:
		c.pagingAnswered(s, stream, m)
	case *t1ap.NeighbourResourceSetupRequest:
		if target := m.TargetCellID; target != nil && c.serves(target.PLMNidentity) {
			on(m.PDST1APID, func(l *leg) { c.expand(l.call, uint32(target.CellID)) })
		}
	case *t1ap.ENBNeighbouringInfoUpdate:
		c.relay(s, m.TargetENBList, &t1ap.PDSNeighbouringInfoUpdate{GroupResourceContainer: m.GroupResourceContainer})
	case *t1ap.ENBNeighbouringInfoRequest:
		c.relay(s, m.TargetENBList, &t1ap.PDSNeighbouringInfoRequest{
			SourceGlobalENBID: m.SourceGlobalENBID, GroupResourceContainer: m.GroupResourceContainer,
		})
	case *t1ap.ResetAcknowledge:
		if s.resets.Answered() {
			c.respread()
		}
	case *t1ap.PDSConfigurationUpdateAcknowledge:
		s.updates.Answered()
	case *t1ap.PDSConfigurationUpdateFailure:
		c.warn("the eNB at %v refused a configuration update: %s", s.remote.Addr(), m.Cause)
		s.updates.Refused(exchange.Wait(m.TimeToWait))
	default:
		return false
	}
	return true
}
