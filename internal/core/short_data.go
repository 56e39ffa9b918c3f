package core

import (
	"slices"

	"trunklab/internal/nas/trunking"
	"trunklab/internal/plan"
	"trunklab/internal/sds"
	"trunklab/internal/t1ap"
)

// shortData takes a party's PDU, and acknowledges for itself what it does not pass to one receiver.
func (c *Core) shortData(from *party, octets []byte) {
	p, err := sds.Decode(octets)
	if err != nil {
		c.badPDU("sds", octets, err)
		return
	}
	toGroup, cause := c.routeShortData(from, p)
	switch {
	case !p.IsRequest():
	case cause != granted:
		c.deliverShortData(from, p.Ack(c.shortDataCause(from, cause)))
	case toGroup && p.Mode == sds.PointToPoint: // the sender could not tell from a short number
		c.deliverShortData(from, p.Ack(sds.Accept))
	}
}

// shortDataCause picks the nearest of appendix 1, 3.9.
func (c *Core) shortDataCause(from *party, cause trunking.Cause) sds.Cause {
	switch {
	case cause == trunking.CauseUnreachable:
		return sds.NetworkFailure
	case cause == trunking.CauseInvalid || c.able(from) != granted || from.profile.Bars(plan.ShortData):
		return sds.IllegalOriginator
	}
	return sds.IllegalTerminator
}

// routeShortData passes a PDU on, with full numbers and the time (TS 01.006, appendix 1).
func (c *Core) routeShortData(from *party, p sds.PDU) (toGroup bool, cause trunking.Cause) {
	to, cause := c.reach(from, p.Called, plan.ShortData)
	if cause == trunking.CauseOutOfScope && !p.IsRequest() {
		cause = granted // a dispatcher answers whoever wrote to it
	}
	switch {
	case p.Calling != "" && p.Calling != from.member.Number:
		return false, trunking.CauseInvalid
	case cause != granted:
		return false, cause
	}
	p = p.Stamped(sds.StampAt(c.env.Now()))
	p.Calling, p.Called, p.Mode = from.member.Number, to.number(""), sds.PointToPoint
	if to.group != nil {
		return true, c.groupShortData(from, to.group, p)
	}
	if cause = c.able(to.party); cause == trunking.CauseNotRegistered {
		return false, trunking.CauseUnreachable
	} else if cause == granted {
		c.deliverShortData(to.party, p)
	}
	return false, cause
}

func (c *Core) groupShortData(from *party, g *plan.Group, p sds.PDU) trunking.Cause {
	switch {
	case !p.IsRequest():
		return trunking.CauseInvalid
	case g.AllCall && from.profile.Bars(plan.Broadcast):
		return trunking.CauseBarred
	case from.ue != nil && !from.ue.within(&g.Profile):
		return trunking.CauseOutOfArea
	}
	p.Mode = sds.PointToMultipoint
	c.serial++
	m := &trunking.DownlinkTransport{Serial: c.serial, PDU: p.Encode()}
	pdu, group := c.announceTrunking(string(g.ID), m), t1ap.Bits44(g.ID.BCD())
	for _, s := range c.sites {
		if g.Covers(s.number) {
			c.sendT1(s.remote, streamFor(uint64(group)), &t1ap.DownlinkNASTransportExtension{GroupID: group, NASPDU: pdu, NASType: int(m.Type())})
		}
	}
	for _, d := range c.desks {
		if &d.party != from && d.bound() && slices.Contains(d.Groups, g.ID) {
			c.deliverShortData(&d.party, p)
		}
	}
	return granted
}

func (c *Core) deliverShortData(to *party, p sds.PDU) {
	if to.ue != nil {
		c.signal(to.ue, &trunking.DownlinkTransport{PDU: p.Encode()})
	} else {
		c.textDesk(to.desk, p)
	}
}
