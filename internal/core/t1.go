package core

import (
	"errors"
	"net/netip"
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/event"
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
		c.reportT1Fault(p.From, err)
	} else if setup, ok := m.(*t1ap.SetupRequest); ok {
		c.t1Setup(p.From, setup)
	} else if s := c.siteAt(p.From); s == nil || !c.dispatchT1(s, m) {
		c.warn("the eNB at %v sent %s before T1 set-up, or the core does not support it", p.From.Addr(), m.MessageName())
	}
}

// reportT1Fault answers only a request that has a failure message. T1AP drops the rest silently.
func (c *Core) reportT1Fault(to netip.AddrPort, err error) {
	fault, ok := errors.AsType[*ap.Error](err)
	if !ok {
		return
	}
	switch fault.Partial.(type) {
	case *t1ap.SetupRequest:
		c.sendT1(to, commonStream, &t1ap.SetupFailure{Cause: t1ap.CauseOf(fault.Fault)})
	case *t1ap.ENBConfigurationUpdate:
		c.sendT1(to, commonStream, &t1ap.ENBConfigurationUpdateFailure{Cause: t1ap.CauseOf(fault.Fault)})
	}
}

func (c *Core) dispatchT1(s *site, m t1ap.Message) (known bool) {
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
		on(m.PDST1APID, func(l *leg) { c.legRefused(l, m.Cause) })
	case *t1ap.GroupContextReleaseRequest:
		on(m.PDST1APID, func(l *leg) { c.abandonLeg(l, m.Cause.String()) })
	case *t1ap.TRABReleaseIndication:
		if at := slices.IndexFunc(m.TRABReleasedList, func(i t1ap.TRABItem) bool { return i.TRABID == speechTRAB }); at >= 0 {
			on(m.PDST1APID, func(l *leg) { c.abandonLeg(l, m.TRABReleasedList[at].Cause.String()) })
		}
	case *t1ap.GroupContextReleaseComplete:
		if l := c.legs[m.PDST1APID]; l != nil && l.site == s && l.release != nil {
			c.removeLeg(l)
		}
	case *t1ap.GroupPagingResponse:
		if !slices.ContainsFunc(c.calls, func(k *call) bool { return k.tgid() == m.GroupID }) {
			c.cancelPaging(s, m.GroupID)
		}
	default:
		return false
	}
	return true
}
