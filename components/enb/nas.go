package enb

import (
	"trunklab/internal/asn1/ap"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/uu"
)

// established passes a UE's first NAS message to the PDS (TS 36.413, 8.6.2.1).
func (c *connection) established(ies *rrc.RRCConnectionSetupCompleteIEs) {
	c.phase = connected
	c.timer.After(c.Inactivity)
	m := &s1ap.InitialUEMessage{
		ENBUES1APID: c.id, NASPDU: ies.DedicatedInfoNAS, TAI: c.tai(), EUTRANCGI: c.cgi(),
		RRCEstablishmentCause: s1ap.RRCEstablishmentCause(min(c.request.EstablishmentCause, rrc.EstablishmentCauseMoData)),
	}
	if id := c.request.UEIdentity.STMSI; id != nil {
		m.STMSI = &s1ap.STMSI{MMEC: []byte{byte(id.MMEC)}, MTMSI: ap.Uint32(uint32(id.MTMSI))}
	}
	c.s1.send(c.id, m)
}

func (c *connection) tai() s1ap.TAI {
	return s1ap.TAI{PLMNidentity: ap.PLMN(c.PLMN), TAC: ap.Uint16(c.TAC)}
}

func (c *connection) cgi() s1ap.EUTRANCGI {
	return s1ap.EUTRANCGI{PLMNidentity: ap.PLMN(c.PLMN), CellID: s1ap.Bits28(c.cell.ID)}
}

// link learns the PDS's ID for the UE, without which no further NAS message can go up.
func (c *connection) link(coreID uint32) {
	c.coreID, c.linked = coreID, true
	for _, pdu := range c.early {
		c.uplinkNAS(pdu)
	}
	c.early = nil
}

func (c *connection) uplinkNAS(pdu []byte) {
	switch {
	case c.linked:
		c.s1.send(c.id, &s1ap.UplinkNASTransport{MMEUES1APID: c.coreID, ENBUES1APID: c.id, NASPDU: pdu, EUTRANCGI: c.cgi(), TAI: c.tai()})
	case len(c.early) < mostEarlyNAS:
		c.early = append(c.early, pdu)
	default:
		c.warn("a NAS message was dropped: the PDS has not answered the UE's first")
	}
}

func (c *connection) downlinkNAS(pdu []byte) {
	c.sendRRC(c.nasChannel, new(rrc.DLInformationTransfer).With(uu.NASTransfer(pdu)))
}
