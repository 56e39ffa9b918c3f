package enb

import (
	"trunklab/components/enb/internal/sched"
	"trunklab/internal/lte"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/uu"
)

// reestablish is TS 36.331, 5.3.7, for a UE that comes back to any cell of this eNB.
func (c *cell) reestablish(u *sched.UE, id rrc.ReestabUEIdentity) rrc.Message {
	conn, keys := c.claimed(id)
	if conn != nil && len(conn.pending) > 0 {
		// Whether the UE has applied them is unknown.
		conn.askRelease(s1ap.CauseRadioNetworkFailureInRadioInterfaceProcedure)
		conn = nil
	}
	if conn == nil {
		return new(rrc.RRCConnectionReestablishmentReject).With(&rrc.TailOnly{})
	}
	if conn.move == preparing || conn.move == leaving {
		conn.cancelHandover(s1ap.CauseRadioNetworkHandoverCancelled)
	}
	conn.dropFormer()
	conn.mac.Remove()
	conn.moveHoldings(c, u, true)
	resources := conn.settle(place{c, u, keys.ForCell(c.PCI, c.Carrier)})
	conn.begin(returning)

	// SRB1 comes at once, and the other bearers when the UE has shown that it has the keys.
	conn.resume = &rrc.RadioResourceConfigDedicated{SRBToAddModList: resources.SRBToAddModList[1:], DRBToAddModList: resources.DRBToAddModList}
	resources.SRBToAddModList, resources.DRBToAddModList = resources.SRBToAddModList[:1], nil
	return (&rrc.RRCConnectionReestablishment{RRCTransactionIdentifier: conn.nextTransaction()}).
		With(&rrc.RRCConnectionReestablishmentIEs{RadioResourceConfigDedicated: *resources, NextHopChainingCount: keys.Hops})
}

// claimed returns the connection that an identity proves to be the UE's, with the keys that the UE has.
func (c *cell) claimed(id rrc.ReestabUEIdentity) (*connection, *uu.Keys) {
	for _, conn := range c.station.connections.all() {
		for _, p := range [...]*place{conn.former, &conn.place} {
			if p != nil && conn.phase == connected && p.keys != nil && p.mac.RNTI == lte.RNTI(id.CRNTI) && p.cell.PCI == id.PhysCellId &&
				p.keys.ShortMAC(rrc.Bits28(c.ID), id.PhysCellId, p.mac.RNTI) == id.ShortMACI {
				return conn, p.keys
			}
		}
	}
	return nil, nil
}

func (c *connection) reestablished() {
	if c.move == returning {
		c.begin(staying)
		c.reconfigure(c.fullConfig(c.resume), c.measuring)
	}
}
