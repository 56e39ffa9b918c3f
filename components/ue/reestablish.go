package ue

import (
	"trunklab/internal/event"
	"trunklab/internal/rrc"
	"trunklab/internal/uu"
)

// suspend takes a radio link or handover failure, and reports whether the UE
// looks for a cell to re-establish the connection in (TS 36.331, 5.3.7.2).
func (c *connection) suspend(cause string) bool {
	if c.keys == nil || c.origin != nil && c.origin.failed {
		return false
	}
	why := rrc.ReestablishmentCauseOtherFailure
	if c.origin != nil {
		why = rrc.ReestablishmentCauseHandoverFailure
	}
	c.guard.After(uu.Milliseconds(c.cell.sib2.UETimersAndConstants.T311))
	c.stopMAC()
	c.origin.failed, c.origin.cause, c.chain = true, why, c.origin.chain
	c.outOfService(cause)
	c.startSearch()
	return true
}

// askToReturn is 5.3.7.3 and 5.3.7.4, in the cell just selected.
func (c *connection) askToReturn() {
	o := c.origin
	c.guard.After(uu.Milliseconds(c.cell.sib2.UETimersAndConstants.T301))
	c.startMAC()
	c.mac.Request(c.onCCCH(new(rrc.RRCConnectionReestablishmentRequest).With(&rrc.RRCConnectionReestablishmentRequestIEs{
		UEIdentity:           rrc.ReestabUEIdentity{CRNTI: rrc.Bits16(o.rnti), PhysCellId: o.pci, ShortMACI: c.keys.ShortMAC(c.cell.identity(), o.pci, o.rnti)},
		ReestablishmentCause: o.cause,
	})))
}

// returnAnswered is 5.3.7.5 and 5.3.7.8. The other bearers follow in a reconfiguration.
func (c *connection) returnAnswered(answer rrc.Message) {
	if c.origin == nil || !c.origin.failed {
		return
	}
	m, ok := answer.(*rrc.RRCConnectionReestablishment)
	if !ok {
		c.endConnection("the cell refused to re-establish the connection")
		return
	}
	c.rekey(m.IEs().NextHopChainingCount)
	if _, err := c.configure(&m.IEs().RadioResourceConfigDedicated); err != nil {
		c.endConnection("the connection cannot be configured: " + err.Error())
		return
	}
	complete := &rrc.RRCConnectionReestablishmentComplete{RRCTransactionIdentifier: m.RRCTransactionIdentifier}
	c.send(uu.SRB1, complete.With(&rrc.RRCConnectionReestablishmentCompleteIEs{}))
	waiting := c.waiting
	c.waiting = nil
	c.env.Emit(event.CellChanged{How: "reestablishment"})
	c.arrived()
	for _, pdu := range waiting {
		c.SendNAS(pdu)
	}
}
