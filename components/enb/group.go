package enb

import (
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/rrc"
	"trunklab/internal/t1ap"
	"trunklab/internal/uu"
)

// group is what the PDS has said of one talk group: its paging, its context, or
// both. They travel on different streams, and so arrive in either order.
type group struct {
	*station
	groupID ident.GroupID
	// paging is nil unless the group is being paged.
	paging   *t1ap.GroupPaging
	priority int

	// id and coreID are the T1AP IDs. id is zero without a context.
	id      int
	coreID  uint32
	bearers []*groupBearer
	cells   []*groupCell
	// setupNAS goes out with every GroupCallConfig, and each of notices after it.
	setupNAS []byte
	notices  []notice
	// response waits until every cell has announced the call.
	response *t1ap.InitialGroupContextSetupResponse
}

// groupBearer is a T-RAB: a tunnel joined to a TTCH in each cell.
type groupBearer struct {
	config rrc.TDRBToAdd
	qci    int
	teid   int
}

func (s *station) group(id t1ap.Bits44) *group {
	groupID, err := ident.GroupIDFromBCD(uint64(id))
	if err != nil {
		s.env.Emit(event.BadPDU{Protocol: "t1ap", Cause: err.Error()})
		return nil
	}
	if s.groups[groupID] == nil {
		s.groups[groupID] = &group{station: s, groupID: groupID}
	}
	return s.groups[groupID]
}

func (s *station) groupPaging(m *t1ap.GroupPaging) {
	if !slices.ContainsFunc(m.TAIList, func(t t1ap.TAIItem) bool { return s.serves(t.TAI.PLMNidentity, t.TAI.TAC) }) {
		return
	}
	if g := s.group(m.GroupID); g != nil {
		g.paging, g.priority = m, int(m.CallPriorityValue)
		for _, c := range g.cells {
			c.pageAfresh()
		}
	}
}

func (s *station) groupPagingCancel(m *t1ap.GroupPagingCancel) {
	if g := s.group(m.GroupID); g != nil {
		g.paging = nil
		g.tidy()
	}
}

func (g *group) tidy() {
	if g.paging == nil && g.id == 0 {
		delete(g.groups, g.groupID)
	}
}

func (s *station) refuseGroup(m *t1ap.InitialGroupContextSetupRequest, cause t1ap.Cause) {
	s.t1.send(0, &t1ap.InitialGroupContextSetupFailure{PDST1APID: m.PDST1APID, Cause: cause})
}

func (s *station) groupContextSetup(m *t1ap.InitialGroupContextSetupRequest) {
	g := s.group(m.GroupID)
	if g == nil {
		s.refuseGroup(m, t1ap.Cause{Protocol: new(t1ap.CauseProtocolSemanticError)})
		return
	}
	if g.id != 0 {
		s.refuseGroup(m, t1ap.Cause{Protocol: new(t1ap.CauseProtocolMessageNotCompatibleWithReceiverState)})
		return
	}
	added, failed := g.addBearers(m.TRABToBeSetupList)
	if added == nil {
		s.refuseGroup(m, failed[0].Cause)
		g.tidy()
		return
	}
	g.id, g.coreID, g.setupNAS = s.contexts.add(g), m.PDST1APID, m.NASPDU
	g.response = &t1ap.InitialGroupContextSetupResponse{PDST1APID: g.coreID, ENBT1APID: g.id, TRABSetupList: added, TRABFailedToSetupList: failed}
	s.env.Emit(event.GroupContext{Group: g.groupID, Active: true})
	for _, c := range s.cells {
		if target := m.TargetCellID; target == nil || uint32(target.CellID) == c.ID {
			g.addCell(c)
		}
	}
	if len(g.cells) == 0 {
		g.release(nil)
		s.refuseGroup(m, t1ap.Cause{RadioNetwork: new(t1ap.CauseRadioNetworkCellNotAvailable)})
	}
}

func (g *group) addBearers(requests []t1ap.TRABToBeSetupItem) (added []t1ap.TRABSetupItem, failed []t1ap.TRABItem) {
	for _, r := range requests {
		if cause, refused := refusalOf(requests, &r); refused {
			failed = append(failed, t1ap.TRABItem{TRABID: r.TRABID, Cause: t1ap.Cause{RadioNetwork: &cause}})
			continue
		}
		explicit := uu.DefaultTDRB(len(g.bearers))
		b := &groupBearer{qci: r.TRABLevelQoSParameters.QCI, config: rrc.TDRBToAdd{
			TrunkingEPSBearerIdentity: r.TRABID, TDRBConfig: rrc.TDRBConfig{GroupResourceExplicitConfig: explicit},
		}}
		b.teid = g.tunnels.add(func(packet []byte) {
			for _, c := range g.cells {
				c.write(explicit.LogicalChannelIdentity, packet)
			}
		})
		g.bearers, g.priority = append(g.bearers, b), int(r.CallPriorityValue)
		added = append(added, t1ap.TRABSetupItem{TRABID: r.TRABID, TransportLayerAddress: ap.Address(g.Address), GTPTEID: ap.Uint32(uint32(b.teid))})
	}
	return added, failed
}

// refusalOf applies the abnormal cases of a T-RAB's set-up.
func refusalOf(all []t1ap.TRABToBeSetupItem, r *t1ap.TRABToBeSetupItem) (t1ap.CauseRadioNetwork, bool) {
	switch qos := r.TRABLevelQoSParameters; {
	case count(all, func(o t1ap.TRABToBeSetupItem) bool { return o.TRABID == r.TRABID }) > 1:
		return t1ap.CauseRadioNetworkMultipleTRABIDInstances, true
	case r.TRABID < 0 || r.TRABID > 15:
		return t1ap.CauseRadioNetworkUnknownTRABID, true
	case qos.QCI < 1 || qos.QCI > lastQCI:
		return t1ap.CauseRadioNetworkNotSupportedQCIValue, true
	case qos.QCI <= lastGBRQCI && qos.GBRQosInformation == nil:
		return t1ap.CauseRadioNetworkInvalidQosCombination, true
	}
	return 0, false
}

// announced answers the PDS once every cell has sent the configuration, so that
// no speech is sent before listeners can hear it.
func (g *group) announced() {
	if g.response != nil && !slices.ContainsFunc(g.cells, func(c *groupCell) bool { return !c.configured }) {
		g.t1.send(g.id, g.response)
		g.response = nil
	}
}

// groupContextRelease takes a context that has already gone as released.
func (s *station) groupContextRelease(m *t1ap.GroupContextReleaseCommand) {
	coreID, id := m.GroupT1APIDs.PDST1APID, (*int)(nil)
	if pair := m.GroupT1APIDs.T1APIDPair; pair != nil {
		coreID, id = &pair.PDST1APID, &pair.ENBT1APID
	}
	if coreID == nil {
		return
	}
	complete := &t1ap.GroupContextReleaseComplete{PDST1APID: *coreID}
	if id != nil {
		complete.ENBT1APID = *id
	}
	if g := s.context(coreID, id); g != nil {
		complete.ENBT1APID = g.id
		g.release(m.NASPDU)
	}
	s.t1.send(complete.ENBT1APID, complete)
}

// end drops both the paging and the context.
func (g *group) end() {
	g.paging = nil
	g.release(nil)
}

// release drops the context, and tells the listeners.
func (g *group) release(nas []byte) {
	for _, c := range g.cells {
		c.release(nas)
	}
	for _, b := range g.bearers {
		g.tunnels.remove(b.teid)
	}
	if g.id != 0 {
		g.contexts.remove(g.id)
		g.env.Emit(event.GroupContext{Group: g.groupID})
	}
	*g = group{station: g.station, groupID: g.groupID, paging: g.paging, priority: g.priority}
	g.tidy()
}

// notice is a NAS message that is repeated on the TCCH.
type notice struct {
	nasType int
	pdu     []byte
	// left is how many repetitions remain, or negative for no end.
	left int
}

// downlinkNAS sends a NAS message to the group. It replaces any earlier one of its NAS Type.
func (g *group) downlinkNAS(m *t1ap.DownlinkNASTransport) {
	n := notice{nasType: -1, pdu: m.NASPDU}
	if m.NASType != nil {
		n.nasType = *m.NASType
	}
	g.notices = slices.DeleteFunc(g.notices, func(o notice) bool { return o.nasType == n.nasType })
	switch t := m.RetransmitType; {
	case t != nil && *t == t1ap.RetransmitTypePeriod:
		n.left = -1
	case t != nil && *t == t1ap.RetransmitTypeFixed && m.RetransmitCount != nil:
		n.left = *m.RetransmitCount
	}
	if n.left != 0 {
		g.notices = append(g.notices, n)
	}
	for _, c := range g.cells {
		c.notify(n)
	}
}
