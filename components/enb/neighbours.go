package enb

import (
	"maps"
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/plan"
	"trunklab/internal/rrc"
	"trunklab/internal/t1ap"
	"trunklab/internal/uu"
)

// mostNeighbourRecords keeps NeighbourCellConfigInfo short. The nearest are named.
const mostNeighbourRecords = 8

// enbOf returns the ID of the eNB that has a cell (TS 36.413, 9.2.1.37).
func enbOf(cell uint32) uint32 { return cell >> 8 }

// adjacent returns the other eNBs that have a neighbour of any cell, and that match.
func (s *station) adjacent(match func(id uint32) bool) (list []t1ap.GlobalENBID) {
	var ids []uint32
	for _, c := range s.cells {
		for _, n := range c.Neighbours {
			if id := enbOf(n.ID); id != s.ID && !slices.Contains(ids, id) && match(id) {
				ids, list = append(ids, id), append(list, s.t1ID(id))
			}
		}
	}
	return list
}

// targetLists splits a list into those that one message can hold.
func targetLists(list []t1ap.GlobalENBID) [][]t1ap.GlobalENBID {
	const most = 32
	return slices.Collect(slices.Chunk(list, most))
}

// record describes the call in this cell to another (TS 02.004, 12.7).
func (c *groupCell) record() rrc.GroupCallConfigRecord {
	r := rrc.GroupCallConfigRecord{
		PCI: c.cell.PCI, DLEarfcn: c.cell.Carrier.EARFCN, TDDConfig: c.cell.tddConfig(),
		GRnti: rrc.Bits16(c.mac.RNTI), GroupCallConfigInfo: c.config(), GroupCallConfigR2: c.release2(),
	}
	r.DLBandwidth.SetNumber(c.cell.PRBs)
	return r
}

func (g *group) records() (all []rrc.GroupCallConfigRecord) {
	for _, c := range g.onAir {
		all = append(all, c.record())
	}
	return all
}

// container returns the transparent container that has a group's records, or none.
func (s *station) container(group t1ap.Bits44, records []rrc.GroupCallConfigRecord) per.Octets {
	r := &t1ap.GroupResources{Source: s.t1ID(s.ID), GroupID: group}
	if records != nil {
		r.Records, _ = per.Marshal(&rrc.GroupCallConfigRecords{List: records}, false)
	}
	data, _ := per.Marshal(r, true)
	return data
}

// share tells the neighbouring eNBs, and our own cells, of the call's resources here.
func (g *group) share() {
	for _, targets := range targetLists(g.adjacent(func(uint32) bool { return true })) {
		g.sendUpdate(g.tgid(), g.records(), targets)
	}
	g.updateNeighbours()
}

// neighbourStream is the key of the stream of the neighbour procedures, which name no connection.
const neighbourStream = 0

func (s *station) sendUpdate(group t1ap.Bits44, records []rrc.GroupCallConfigRecord, targets []t1ap.GlobalENBID) {
	s.t1.send(neighbourStream, &t1ap.ENBNeighbouringInfoUpdate{GroupResourceContainer: s.container(group, records), TargetENBList: targets})
}

// askNeighbours asks, once, those that have said nothing: they had the call before us, or not at all.
func (g *group) askNeighbours() {
	if g.askedNeighbours {
		return
	}
	g.askedNeighbours = true
	for _, targets := range targetLists(g.adjacent(func(id uint32) bool { return g.neighbours[id] == nil })) {
		g.t1.send(neighbourStream, &t1ap.ENBNeighbouringInfoRequest{
			SourceGlobalENBID: g.t1ID(g.ID), GroupResourceContainer: g.container(g.tgid(), nil), TargetENBList: targets,
		})
	}
}

// readContainer returns a container's group, which may be nil, its sender and its records.
func (s *station) readContainer(data []byte) (*group, uint32, []rrc.GroupCallConfigRecord) {
	var resources t1ap.GroupResources
	var records rrc.GroupCallConfigRecords
	err := per.Unmarshal(data, &resources, true)
	if err == nil && resources.Records != nil {
		err = per.Unmarshal(resources.Records, &records, false)
	}
	if err != nil {
		s.env.Emit(event.BadPDU{Protocol: "t1ap", Cause: "the group resource container: " + err.Error(), Data: data})
		return nil, 0, nil
	}
	id, _ := s.groupID(resources.GroupID)
	return s.groups[id], resources.Source.Number(), records.List
}

// neighbourAsked answers for the group that the container names, or for all.
func (s *station) neighbourAsked(m *t1ap.PDSNeighbouringInfoRequest) {
	var asked *group
	if m.GroupResourceContainer != nil {
		asked, _, _ = s.readContainer(m.GroupResourceContainer)
	}
	for _, id := range slices.Sorted(maps.Keys(s.groups)) {
		if g := s.groups[id]; len(g.onAir) > 0 && (g == asked || m.GroupResourceContainer == nil) {
			s.sendUpdate(g.tgid(), g.records(), []t1ap.GlobalENBID{m.SourceGlobalENBID})
		}
	}
}

func (s *station) neighbourUpdated(container []byte) {
	if g, source, records := s.readContainer(container); g != nil {
		g.neighbours[source] = records
		g.updateNeighbours()
	}
}

// recordOf returns the call's resources in a neighbour, or nil.
func (g *group) recordOf(n *plan.Neighbour) *rrc.GroupCallConfigRecord {
	if gc := g.at(g.cellWith(n.ID)); gc != nil {
		return new(gc.record())
	}
	records := g.neighbours[enbOf(n.ID)]
	if i := slices.IndexFunc(records, func(r rrc.GroupCallConfigRecord) bool { return r.PCI == n.PCI && r.DLEarfcn == n.Carrier.EARFCN }); i >= 0 {
		return &records[i]
	}
	return nil
}

// updateNeighbours prepares each cell's NeighbourCellConfigInfo (12.4.4), which release 1 lacks.
func (g *group) updateNeighbours() {
	for _, c := range g.onAir {
		ies := &rrc.NeighbourCellConfigInfoIEs{}
		for i := range c.cell.Neighbours {
			if r := g.recordOf(&c.cell.Neighbours[i]); r != nil && len(ies.NeighbourCellRecordList) < mostNeighbourRecords {
				ies.NeighbourCellRecordList = append(ies.NeighbourCellRecordList, neighbourRecord(r, c))
			}
		}
		if g.Release < 2 || ies.NeighbourCellRecordList == nil && c.neighbours.Data == nil {
			continue
		}
		prepare := func() event.Message {
			ies.NonCriticalExtension = &rrc.NeighbourCellConfigInfoTR2IEs{NeighbourCellConfigInfoSeqNumber: &c.neighbourVersion}
			return uu.Prepare(g.env, new(rrc.NeighbourCellConfigInfo).With(ies), c.peer)
		}
		if slices.Equal(prepare().Data, c.neighbours.Data) {
			continue
		}
		c.neighbourVersion = (c.neighbourVersion + 1) % 8
		if c.neighbours = prepare(); c.configured {
			c.sendNeighbours()
		}
	}
}

func (c *groupCell) sendNeighbours() {
	if c.neighbours.Data != nil {
		c.sendPrepared(c.neighbours, c.neighbours.Repeat)
		c.neighbours.Repeat = true
	}
}

// neighbourRecord leaves out what is the same in the serving cell (12.5.2).
func neighbourRecord(r *rrc.GroupCallConfigRecord, here *groupCell) rrc.NeighbourCellRecord {
	serving := here.cell
	n := rrc.NeighbourCellRecord{PCI: r.PCI, GRnti: &r.GRnti}
	if r.DLEarfcn != serving.Carrier.EARFCN {
		n.DLEarfcn = &r.DLEarfcn
	}
	if r.DLBandwidth.Number() != serving.PRBs {
		n.DLBandwidth = &r.DLBandwidth
	}
	if r.TDDConfig != nil && lte.TDD(r.TDDConfig.SubframeAssignment) != serving.TDD {
		n.TDDConfig = r.TDDConfig
	}
	if resources := r.GroupCallConfigInfo.TradioResourceConfigDedicated; resources != nil {
		var other rrc.NeighbourRadioResourceConfigDedicated
		if sps := resources.TGSPSConfig; sps != nil {
			n.TGSPSSetupV1075 = sps.TGSPSSetup
			other.TGSPSConfigR2 = &rrc.TGSPSConfigR2{TGSPSRNTI: &sps.TGSPSRNTI, SemiPersistSchedIntervalDL: &sps.SemiPersistSchedIntervalDL}
		}
		other.TDRBList = uu.NeighbourTDRBs(resources.TDRBToAddList, here.config().TradioResourceConfigDedicated.TDRBToAddList)
		if other.TGSPSConfigR2 != nil || other.TDRBList != nil {
			n.NeighbourGroupCallConfigInfo = &rrc.NeighbourGroupCallConfigIEs{NeighbourRadioResourceConfigDedicated: &other}
		}
	}
	if r.GroupCallConfigR2 != nil {
		n.GroupMeasGapConfigV1075 = r.GroupCallConfigR2.GroupMeasGapConfig
	}
	return n
}

// prepareNeighbour asks the PDS to bring the call to a cell that a listener is about to move to.
func (g *group) prepareNeighbour(n *plan.Neighbour) {
	if g.established && g.recordOf(n) == nil {
		g.send(&t1ap.NeighbourResourceSetupRequest{
			PDST1APID: g.coreID, ENBT1APID: g.id, Cause: radioCause(t1ap.CauseRadioNetworkUnspecified),
			TargetCellID: &t1ap.EUTRANCGI{PLMNidentity: ap.PLMN(g.PLMN), CellID: t1ap.Bits28(n.ID)},
		})
	}
}
