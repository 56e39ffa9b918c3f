package enb

import (
	"time"

	"trunklab/components/enb/internal/sched"
	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/security"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// move is how far a UE has come on its way to another cell.
//
//	staying    → preparing on a report for another eNB's cell, → arriving on one for ours
//	preparing  → leaving on HANDOVER COMMAND, → staying on a failure
//	leaving    ends with the PDS's release
//	arriving   → staying on RRCConnectionReconfigurationComplete
//	missing    is a UE that RLC cannot reach
//	returning  → staying on RRCConnectionReestablishmentComplete; any state may lead here
type move uint8

const (
	staying move = iota
	preparing
	leaving
	arriving
	missing
	returning
)

// place is a UE's context in one cell.
type place struct {
	cell *cell
	mac  *sched.UE
	// keys are nil until security is on.
	keys *uu.Keys
}

func (c *connection) begin(m move) {
	switch c.move = m; m {
	case staying:
		c.timer.After(c.Inactivity)
	case preparing:
		c.timer.After(c.Timers.Of(timers.RelocPrep))
	case leaving:
		c.timer.After(c.Timers.Of(timers.RelocOverall))
	default:
		c.timer.After(c.Timers.Of(timers.RRCArrival))
	}
}

// handOver starts a handover. The UE's group may be nil.
func (c *connection) handOver(n *plan.Neighbour, g *group) {
	if target := c.cellWith(n.ID); target != nil {
		c.handOverWithin(target, g)
		return
	}
	if c.island != nil {
		return
	}
	ies := &rrc.HandoverPreparationInformationIEs{}
	if g != nil {
		g.prepareNeighbour(n)
		ies.NonCriticalExtension = &rrc.HandoverPreparationInformationV920IEs{
			NonCriticalExtension: &rrc.HandoverPreparationInformationV9d0IEs{LateNonCriticalExtension: uu.ReportedGroup(g.groupID)},
		}
	}
	container, _ := per.Marshal(new(rrc.HandoverPreparationInformation).With(ies), false)
	plmn := ap.PLMN(c.PLMN)
	c.begin(preparing)
	c.s1.send(c.id, &s1ap.HandoverRequired{
		MMEUES1APID: c.coreID, ENBUES1APID: c.id, Cause: s1Cause(s1ap.CauseRadioNetworkHandoverDesirableForRadioReason),
		TargetID: s1ap.TargetID{TargeteNBID: &s1ap.TargeteNBID{GlobalENBID: c.s1ID(enbOf(n.ID)), SelectedTAI: s1ap.TAI{PLMNidentity: plmn, TAC: ap.Uint16(n.TAC)}}},
		SourceToTargetTransparentContainer: s1ap.SourceeNBToTargeteNBTransparentContainer{
			RRCContainer: container, TargetCellID: s1ap.EUTRANCGI{PLMNidentity: plmn, CellID: s1ap.Bits28(n.ID)},
			UEHistoryInformation: []s1ap.LastVisitedCellItem{{EUTRANCell: &s1ap.LastVisitedEUTRANCellInformation{
				GlobalCellID: c.cgi(), CellType: s1ap.CellType{CellSize: s1ap.CellSizeLarge}, TimeUEStayedInCell: min(int((c.env.Now()-c.since)/time.Second), 4095),
			}}},
		},
	})
}

// handOverWithin moves the UE between two cells of this eNB, if the target can take all its bearers.
func (c *connection) handOverWithin(target *cell, g *group) {
	u := target.mac.Expect()
	if u == nil {
		return
	}
	if !c.moveHoldings(target, u, false) {
		u.Remove()
		return
	}
	source := c.place
	c.former = &source
	resources := c.settle(place{target, u, c.keys.ForCell(target.PCI, target.Carrier)})
	uu.Transmit(c.env, c.command(resources, g), peerName(source.cell, source.mac), source.mac.Bearers.Writer(uu.SRB1))
	c.begin(arriving)
}

// settle puts the connection in a new place, and returns all of its configuration there.
func (c *connection) settle(p place) *rrc.RadioResourceConfigDedicated {
	c.place, c.since, c.nasChannel = p, c.env.Now(), uu.SRB2
	resources := c.accept()
	c.addSignalling(resources, 2)
	for _, b := range c.bearers {
		resources.DRBToAddModList = append(resources.DRBToAddModList, c.openBearer(b))
	}
	return resources
}

// command returns the RRCConnectionReconfiguration that sends the UE to its new
// place, with its group's resources there (TS 02.004, 12.3.3).
func (c *connection) command(resources *rrc.RadioResourceConfigDedicated, g *group) rrc.Message {
	cell, common := c.cell, c.cell.commonResources()
	mobility := &rrc.MobilityControlInfo{
		TargetPhysCellId: cell.PCI, CarrierFreq: &rrc.MobilityControlInfoCarrierFreq{DLCarrierFreq: cell.Carrier.EARFCN},
		CarrierBandwidth: &rrc.MobilityControlInfoCarrierBandwidth{}, NewUEIdentity: rrc.Bits16(c.mac.RNTI),
		RadioResourceConfigCommon: rrc.RadioResourceConfigCommon{
			RACHConfigCommon:  &common.RACHConfigCommon,
			PRACHConfig:       rrc.RadioResourceConfigCommonPRACHConfig{RootSequenceIndex: common.PRACHConfig.RootSequenceIndex, PRACHConfigInfo: &common.PRACHConfig.PRACHConfigInfo},
			PDSCHConfigCommon: &common.PDSCHConfigCommon, PUSCHConfigCommon: common.PUSCHConfigCommon, PUCCHConfigCommon: &common.PUCCHConfigCommon,
			UplinkPowerControlCommon: &common.UplinkPowerControlCommon, TDDConfig: cell.tddConfig(),
		},
	}
	mobility.T304.SetNumber(c.Timers.Milliseconds(timers.T304))
	mobility.CarrierBandwidth.DLBandwidth.SetNumber(cell.PRBs)
	trunking := &rrc.RRCConnectionReconfigurationTrunkingIEs{TPCCHConfig: cell.tpcchConfig(), PT: new(groupPower)}
	if c.Release >= 2 {
		trunking.NonCriticalExtension = &rrc.RRCConnectionReconfigurationTrunkingR2IEs{TrunkingBsrInd: new(rrc.TrueTrue)}
	}
	if g != nil && g.expand(cell) != nil {
		gc := g.at(cell)
		trunking.TrunkingGroupID, trunking.GRnti = new(rrc.Bits44(g.tgid())), new(rrc.Bits16(gc.mac.RNTI))
		if trunking.TrunkingReconfig = (&rrc.TrunkingReconfig{GroupCallConfigInfo: new(gc.config())}); c.Release >= 2 {
			trunking.NonCriticalExtension.GroupMeasGapConfig = uu.GapConfig(gc.mac.Gaps)
		}
		gc.mac.FirstPaged()
		gc.unanswered = 0
	}
	ies := c.fullConfig(resources)
	ies.MobilityControlInfo, ies.NonCriticalExtension.LateNonCriticalExtension = mobility, trunking
	ies.SecurityConfigHO = &rrc.SecurityConfigHO{HandoverType: rrc.SecurityConfigHOHandoverType{IntraLTE: &rrc.IntraLTESecurity{
		SecurityAlgorithmConfig: new(c.algorithms()), NextHopChainingCount: c.keys.Hops,
	}}}
	return (&rrc.RRCConnectionReconfiguration{RRCTransactionIdentifier: c.nextTransaction()}).With(ies)
}

// fullConfig returns a reconfiguration that replaces the UE's own (TS 36.331, 5.3.5.8).
func (c *connection) fullConfig(resources *rrc.RadioResourceConfigDedicated) *rrc.RRCConnectionReconfigurationIEs {
	return &rrc.RRCConnectionReconfigurationIEs{
		MeasConfig: c.measurements(), RadioResourceConfigDedicated: resources,
		NonCriticalExtension: &rrc.RRCConnectionReconfigurationV890IEs{
			NonCriticalExtension: &rrc.RRCConnectionReconfigurationV920IEs{FullConfigR9: new(rrc.TrueTrue)},
		},
	}
}

// handoverRequest prepares this eNB as the target (TS 36.413, 8.4.2).
func (s *station) handoverRequest(m *s1ap.HandoverRequest) {
	refuse := func(cause s1ap.Cause) { s.s1.send(0, &s1ap.HandoverFailure{MMEUES1APID: m.MMEUES1APID, Cause: cause}) }
	var information rrc.HandoverPreparationInformation
	container := &m.SourceToTargetTransparentContainer
	target := s.cellWith(uint32(container.TargetCellID.CellID))
	switch err := per.Unmarshal(container.RRCContainer, &information, false); {
	case err != nil || information.IEs() == nil || len(m.SecurityContext.NextHopParameter.Bytes) != len(security.KeNB{}):
		s.env.Emit(event.BadPDU{Protocol: "rrc", Cause: "HandoverPreparationInformation cannot be read", Data: event.Bytes(container.RRCContainer)})
		refuse(s1ap.Cause{Protocol: new(s1ap.CauseProtocolSemanticError)})
		return
	case target == nil:
		refuse(s1Cause(s1ap.CauseRadioNetworkCellNotAvailable))
		return
	case !s.supported(m.UESecurityCapabilities):
		refuse(s1Cause(s1ap.CauseRadioNetworkEncryptionAndOrIntegrityProtectionAlgorithmsNotSupported))
		return
	}
	u := target.mac.Expect()
	if u == nil {
		refuse(s1Cause(s1ap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell))
		return
	}
	hop := uu.Keys{KeNB: security.KeNB(m.SecurityContext.NextHopParameter.Bytes), Cipher: s.Cipher, Integrity: s.Integrity, Hops: m.SecurityContext.NextHopChainingCount}
	c := s.newConnection()
	c.phase, c.coreID, c.linked = connected, m.MMEUES1APID, true
	resources := c.settle(place{target, u, hop.ForCell(target.PCI, target.Carrier)})
	var requests []s1ap.ERABToBeSetupItemBearerSUReq
	for _, r := range m.ERABToBeSetupListHOReq {
		requests = append(requests, s1ap.ERABToBeSetupItemBearerSUReq{
			ERABID: r.ERABID, ERABlevelQoSParameters: r.ERABlevelQosParameters, TransportLayerAddress: r.TransportLayerAddress, GTPTEID: r.GTPTEID,
		})
	}
	ies, added, failed := c.addBearers(requests)
	if added == nil {
		c.remove()
		refuse(s1Cause(s1ap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell))
		return
	}
	resources.DRBToAddModList = ies.RadioResourceConfigDedicated.DRBToAddModList
	var g *group
	if more := information.IEs().NonCriticalExtension; more != nil && more.NonCriticalExtension != nil {
		g = s.groups[uu.GroupReported(more.NonCriticalExtension.LateNonCriticalExtension)]
	}
	command := uu.Prepare(s.env, c.command(resources, g), "").Data
	answer := &s1ap.HandoverRequestAcknowledge{MMEUES1APID: c.coreID, ENBUES1APID: c.id, ERABFailedToSetupListHOReqAck: failed}
	answer.TargetToSourceTransparentContainer.RRCContainer, _ = per.Marshal(
		new(rrc.HandoverCommand).With(&rrc.HandoverCommandIEs{HandoverCommandMessage: per.Octets(command)}), false)
	for _, a := range added {
		answer.ERABAdmittedList = append(answer.ERABAdmittedList, s1ap.ERABAdmittedItem{ERABID: a.ERABID, TransportLayerAddress: a.TransportLayerAddress, GTPTEID: a.GTPTEID})
	}
	c.begin(arriving)
	s.s1.send(c.id, answer)
}

// handoverCommand passes the target's message on to the UE (TS 36.413, 8.4.1.2).
func (c *connection) handoverCommand(m *s1ap.HandoverCommand) {
	if c.move != preparing {
		return
	}
	var command rrc.HandoverCommand
	container := m.TargetToSourceTransparentContainer.RRCContainer
	if err := per.Unmarshal(container, &command, false); err != nil || command.IEs() == nil {
		c.env.Emit(event.BadPDU{Protocol: "rrc", Cause: "HandoverCommand cannot be read", Data: event.Bytes(container)})
		c.cancelHandover(s1ap.CauseRadioNetworkHandoverCancelled)
		return
	}
	pdu := command.IEs().HandoverCommandMessage
	node.Transmit(c.env, event.Message{
		Protocol: "rrc", Name: new(rrc.RRCConnectionReconfiguration).MessageName(), Channel: string(rrc.DLDCCH), Peer: peerName(c.cell, c.mac), Data: event.Bytes(pdu),
	}, c.mac.Bearers.Writer(uu.SRB1))
	c.begin(leaving)
}

// cancelHandover is TS 36.413, 8.4.5.
func (c *connection) cancelHandover(cause s1ap.CauseRadioNetwork) {
	c.s1.send(c.id, &s1ap.HandoverCancel{MMEUES1APID: c.coreID, ENBUES1APID: c.id, Cause: s1Cause(cause)})
	c.begin(staying)
}

// arrived completes a handover. One from another eNB has no former place here.
func (c *connection) arrived() {
	if c.former == nil {
		c.s1.send(c.id, &s1ap.HandoverNotify{MMEUES1APID: c.coreID, ENBUES1APID: c.id, EUTRANCGI: c.cgi(), TAI: c.tai()})
	}
	c.dropFormer()
	c.measuring()
	c.begin(staying)
}

func (c *connection) dropFormer() {
	if c.former != nil {
		c.former.mac.Remove()
		c.former = nil
	}
}
