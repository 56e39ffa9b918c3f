package ue

import (
	"errors"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/security"
	"trunklab/internal/uu"
)

// chain is a connection's keys, with the place that its chain of next hops has reached (TS 33.401, 7.2.8).
type chain struct {
	// keys are nil until security is on.
	keys *uu.Keys
	hop  security.KeNB
}

// origin is the cell that a UE is leaving, with all that proves who it was there.
type origin struct {
	pci  int
	rnti lte.RNTI
	chain
	// failed is set once the UE has turned to re-establishment, for that cause.
	failed bool
	cause  rrc.ReestablishmentCause
	// told is set once the handover has been reported.
	told bool
}

// rekey derives the keys for the present cell, from the old ones or from a next hop (TS 36.331, 5.3.5.4).
func (c *connection) rekey(hops int) {
	keys := *c.keys
	for ; keys.Hops != hops; keys.Hops = (keys.Hops + 1) % 8 {
		c.hop = c.upper.NextHop(c.hop)
		keys.KeNB = c.hop
	}
	c.keys = keys.ForCell(c.cell.PCI, c.cell.Carrier)
}

// stopMAC ends the MAC entity, with all its bearers, and notes where that was.
func (c *connection) stopMAC() {
	if c.origin == nil {
		c.origin = &origin{pci: c.cell.PCI, rnti: c.mac.RNTI(), chain: c.chain}
	}
	for _, b := range c.bearers {
		c.env.Emit(event.Bearer{ID: int(b.eps)})
	}
	c.mac.Close()
	c.mac, c.bearers, c.reporting = nil, nil, reporting{}
}

// handOver moves to the target cell and starts random access there (5.3.5.4).
// The caller then applies the rest of the command.
func (c *connection) handOver(ies *rrc.RRCConnectionReconfigurationIEs) error {
	more, m := ies.NonCriticalExtension, ies.MobilityControlInfo
	if c.keys == nil || ies.SecurityConfigHO == nil || ies.SecurityConfigHO.HandoverType.IntraLTE == nil {
		return errors.New("a handover needs security")
	}
	if more == nil || more.NonCriticalExtension == nil || more.NonCriticalExtension.FullConfigR9 == nil || ies.RadioResourceConfigDedicated == nil {
		return errors.New("this UE hands over only with a full configuration")
	}
	target := c.cell.target(m, more.LateNonCriticalExtension)
	if target == nil {
		return errors.New("the target cell has a configuration that this UE does not support")
	}
	target.RSRPdBm = c.meter.levelOf(target.Found, c.cell.RSRPdBm)
	c.stopMAC()
	c.tune(target)
	c.rekey(ies.SecurityConfigHO.HandoverType.IntraLTE.NextHopChainingCount)
	if c.group != nil {
		c.group.handedOver(more.LateNonCriticalExtension)
	}
	c.guard.After(uu.Milliseconds(m.T304))
	c.startMAC()
	c.mac.Arrive(lte.RNTI(m.NewUEIdentity))
	c.listen()
	return nil
}

// target returns the cell that a handover command describes, or nil. What the command
// leaves out is as in this cell, and so is the SFN: TDD cells are synchronised.
func (c *cell) target(m *rrc.MobilityControlInfo, trunking *rrc.RRCConnectionReconfigurationTrunkingIEs) *cell {
	t := &cell{
		Found: phy.Found{Carrier: c.Carrier, PCI: m.TargetPhysCellId}, prbs: c.prbs, tdd: c.tdd, sfnOffset: c.sfnOffset,
		sib2: new(*c.sib2), trunking: &rrc.SystemInformationBlockTypeTrunking{TPCCHConfig: c.trunking.TPCCHConfig}, ready: true,
	}
	known := true
	if m.CarrierFreq != nil {
		t.Carrier, known = lte.CarrierOf(m.CarrierFreq.DLCarrierFreq)
	}
	if m.CarrierBandwidth != nil {
		t.prbs = m.CarrierBandwidth.DLBandwidth.Number()
	}
	from, to := &m.RadioResourceConfigCommon, &t.sib2.RadioResourceConfigCommon
	if from.TDDConfig != nil {
		t.tdd = lte.TDD(from.TDDConfig.SubframeAssignment)
	}
	to.PRACHConfig.RootSequenceIndex = from.PRACHConfig.RootSequenceIndex
	uu.Replace(&to.RACHConfigCommon, from.RACHConfigCommon)
	uu.Replace(&to.PRACHConfig.PRACHConfigInfo, from.PRACHConfig.PRACHConfigInfo)
	uu.Replace(&to.PDSCHConfigCommon, from.PDSCHConfigCommon)
	uu.Replace(&to.PUCCHConfigCommon, from.PUCCHConfigCommon)
	uu.Replace(&to.UplinkPowerControlCommon, from.UplinkPowerControlCommon)
	if trunking != nil {
		if t.trunking.TPCCHConfig = trunking.TPCCHConfig; trunking.NonCriticalExtension != nil {
			t.trunking.TrunkingBsrInd = trunking.NonCriticalExtension.TrunkingBsrInd
			t.trunking.NonCriticalExtension = &rrc.SystemInformationBlockTypeTrunkingR2IEs{ENodeBVersion: new(rrc.ENodeBVersionR2)}
		}
	}
	if !known || !t.usable() {
		return nil
	}
	return t
}

// inTarget reports a handover, at the first sign that the target serves the UE: the
// end of random access, or a block of its group call.
func (c *connection) inTarget() {
	if o := c.origin; o != nil && !o.failed && !o.told {
		o.told = true
		c.env.Emit(event.CellChanged{How: "handover"})
	}
}

// arrived completes a handover or a re-establishment.
func (c *connection) arrived() {
	c.origin, c.heard = nil, c.env.Now()
	c.guard.Stop()
	c.listen()
	c.announce()
}
