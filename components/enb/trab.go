package enb

import (
	"slices"
	"time"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/event"
	"trunklab/internal/mac"
	"trunklab/internal/rrc"
	"trunklab/internal/t1ap"
	"trunklab/internal/uu"
)

// mostTRABs is maxNrOfT-RABs.
const mostTRABs = 8

// groupBearer is a T-RAB: a tunnel joined to a TTCH in each cell that has room for it.
type groupBearer struct {
	id     int
	config *rrc.TDRBExplicitConfig
	arp    arp
	// rate is the guaranteed bit rate, or zero.
	rate int64
	// close closes the tunnel.
	close func()
}

func (b *groupBearer) lcid() mac.LCID { return mac.LCID(b.config.LogicalChannelIdentity) }

func (g *group) bearer(id int) *groupBearer {
	if i := slices.IndexFunc(g.bearers, func(b *groupBearer) bool { return b.id == id }); i >= 0 {
		return g.bearers[i]
	}
	return nil
}

func (s *station) trabSetup(m *t1ap.TRABSetupRequest) {
	g := s.context(&m.PDST1APID, &m.ENBT1APID)
	if g == nil {
		s.refuseTRABs(m, radioCause(t1ap.CauseRadioNetworkUnknownPairT1apID))
		return
	}
	if meaningless(m.GroupAggregateMaximumBitRate) {
		s.refuseTRABs(m, semanticError)
		return
	}
	g.limit(m.GroupAggregateMaximumBitRate)
	var cells []*cell
	for _, gc := range g.onAir {
		cells = append(cells, gc.cell)
	}
	added, failed := g.addBearers(m.TRABToBeSetupList, cells)
	g.tell(m.NASPDU)
	g.send(&t1ap.TRABSetupResponse{PDST1APID: g.coreID, ENBT1APID: g.id, TRABSetupList: added, TRABFailedToSetupList: failed})
}

func (s *station) refuseTRABs(m *t1ap.TRABSetupRequest, cause t1ap.Cause) {
	response := &t1ap.TRABSetupResponse{PDST1APID: m.PDST1APID, ENBT1APID: m.ENBT1APID}
	for _, r := range m.TRABToBeSetupList {
		response.TRABFailedToSetupList = withFailure(response.TRABFailedToSetupList, r.TRABID, cause)
	}
	s.t1.reply(response)
}

// withFailure adds a T-RAB to a list of an answer, in which an ID may stand only once.
func withFailure(list []t1ap.TRABItem, id int, cause t1ap.Cause) []t1ap.TRABItem {
	if slices.ContainsFunc(list, func(o t1ap.TRABItem) bool { return o.TRABID == id }) {
		return list
	}
	return append(list, t1ap.TRABItem{TRABID: id, Cause: cause})
}

// addBearers sets up each T-RAB that at least one of the cells has room for. The
// highest priority goes first, so that none pre-empts another of its own request.
func (g *group) addBearers(requests []t1ap.TRABToBeSetupItem, cells []*cell) (added []t1ap.TRABSetupItem, failed []t1ap.TRABItem) {
	slices.SortStableFunc(requests, func(a, b t1ap.TRABToBeSetupItem) int { return priorityOf(&a).level - priorityOf(&b).level })
	for _, r := range requests {
		cause, refused := g.refusal(requests, &r)
		if !refused {
			if item, ok := g.addBearer(&r, cells); ok {
				added = append(added, item)
				continue
			}
			cause = t1ap.CauseRadioNetworkRadioResourcesNotAvailable
		}
		failed = withFailure(failed, r.TRABID, radioCause(cause))
	}
	g.updatePages()
	return added, failed
}

// refusal applies the abnormal cases of a T-RAB's set-up.
func (g *group) refusal(all []t1ap.TRABToBeSetupItem, r *t1ap.TRABToBeSetupItem) (t1ap.CauseRadioNetwork, bool) {
	switch qos := r.TRABLevelQoSParameters; {
	case g.bearer(r.TRABID) != nil || count(all, func(o t1ap.TRABToBeSetupItem) bool { return o.TRABID == r.TRABID }) > 1:
		return t1ap.CauseRadioNetworkMultipleTRABIDInstances, true
	case r.TRABID < 0 || r.TRABID > 15:
		return t1ap.CauseRadioNetworkUnknownTRABID, true
	case qos.QCI < 1 || qos.QCI > lastQCI:
		return t1ap.CauseRadioNetworkNotSupportedQCIValue, true
	case qos.QCI <= lastGBRQCI && qos.GBRQosInformation == nil:
		return t1ap.CauseRadioNetworkInvalidQosCombination, true
	case len(g.bearers) == mostTRABs:
		return t1ap.CauseRadioNetworkRadioResourcesNotAvailable, true
	}
	return 0, false
}

func priorityOf(r *t1ap.TRABToBeSetupItem) arp {
	p := r.TRABLevelQoSParameters.AllocationRetentionPriority
	return arpOf(p.PriorityLevel,
		p.PreEmptionCapability == t1ap.PreEmptionCapabilityMayTriggerPreEmption, p.PreEmptionVulnerability == t1ap.PreEmptionVulnerabilityPreEmptable)
}

func (g *group) addBearer(r *t1ap.TRABToBeSetupItem, cells []*cell) (item t1ap.TRABSetupItem, ok bool) {
	// Channels go in rotation: a listener that missed a release would keep its RLC state for the next T-RAB.
	const channels = int(mac.LastTTCH-mac.FirstTTCH) + 1
	n := g.nextChannel
	for slices.ContainsFunc(g.bearers, func(b *groupBearer) bool { return b.lcid() == mac.FirstTTCH+mac.LCID(n) }) {
		n = (n + 1) % channels
	}
	qos := r.TRABLevelQoSParameters
	b := &groupBearer{id: r.TRABID, config: uu.DefaultTDRB(n), arp: priorityOf(r)}
	if qos.QCI <= lastGBRQCI {
		b.rate = qos.GBRQosInformation.ERABGuaranteedBitrateDL
	}
	for _, c := range cells {
		ok = g.carry(b, c) || ok
	}
	if ok {
		g.bearers, g.nextChannel = append(g.bearers, b), (n+1)%channels
		item = g.openTunnel(b, r)
	}
	return item, ok
}

// openTunnel joins the T-RAB's multicast group, if the PDS names one (TS 01.006, 6.1).
func (g *group) openTunnel(b *groupBearer, r *t1ap.TRABToBeSetupItem) t1ap.TRABSetupItem {
	deliver := func(packet []byte) {
		if b.rate == 0 && !g.aggregate.allows(g.env.Now(), len(packet)) {
			g.env.Emit(event.Discarded{Packets: 1, Cause: "it exceeds the group's aggregate maximum bit rate"})
			return
		}
		for _, c := range g.onAir {
			c.mac.Bearers.Write(b.lcid(), g.toAir(r.TRABLevelQoSParameters.QCI, packet))
		}
	}
	if r.MultiBroadcastIPAddress != nil {
		if address, ok := ap.ParseAddress(*r.MultiBroadcastIPAddress); ok && address.IsMulticast() {
			b.close = g.joinTunnel(address, ap.Number(r.GTPTEID), deliver)
			return t1ap.TRABSetupItem{TRABID: b.id, TransportLayerAddress: *r.MultiBroadcastIPAddress, GTPTEID: r.GTPTEID}
		}
	}
	teid := g.tunnels.add(deliver)
	b.close = func() { g.tunnels.remove(teid) }
	return t1ap.TRABSetupItem{TRABID: b.id, TransportLayerAddress: ap.Address(g.Address), GTPTEID: ap.Uint32(uint32(teid))}
}

// trabRelease releases a T-RAB that is named twice once, and reports those it does not know.
func (s *station) trabRelease(m *t1ap.TRABReleaseCommand) {
	g := s.context(&m.PDST1APID, &m.ENBT1APID)
	if g == nil {
		s.refuseTRABRelease(m, radioCause(t1ap.CauseRadioNetworkUnknownPairT1apID))
		return
	}
	g.limit(m.GroupAggregateMaximumBitRate)
	g.tell(m.NASPDU)
	response := &t1ap.TRABReleaseResponse{PDST1APID: g.coreID, ENBT1APID: g.id}
	for i, item := range m.TRABToBeReleasedList {
		switch b := g.bearer(item.TRABID); {
		case slices.ContainsFunc(m.TRABToBeReleasedList[:i], func(o t1ap.TRABItem) bool { return o.TRABID == item.TRABID }):
		case b == nil:
			response.TRABFailedToReleaseList = append(response.TRABFailedToReleaseList,
				t1ap.TRABItem{TRABID: item.TRABID, Cause: radioCause(t1ap.CauseRadioNetworkUnknownTRABID)})
		default:
			g.removeBearer(b)
			response.TRABReleaseList = append(response.TRABReleaseList, t1ap.TRABReleaseItem{TRABID: b.id})
		}
	}
	g.send(response)
}

func (s *station) refuseTRABRelease(m *t1ap.TRABReleaseCommand, cause t1ap.Cause) {
	response := &t1ap.TRABReleaseResponse{PDST1APID: m.PDST1APID, ENBT1APID: m.ENBT1APID}
	for _, item := range m.TRABToBeReleasedList {
		response.TRABFailedToReleaseList = withFailure(response.TRABFailedToReleaseList, item.TRABID, cause)
	}
	s.t1.reply(response)
}

func (g *group) removeBearer(b *groupBearer) {
	for _, gc := range g.onAir {
		gc.drop(b)
	}
	b.close()
	g.bearers = slices.DeleteFunc(g.bearers, func(o *groupBearer) bool { return o == b })
}

// evicted takes a T-RAB's pre-emption in one cell. The PDS hears of it once no
// cell is left to the T-RAB, or to the whole context.
func (g *group) evicted(gc *groupCell, b *groupBearer) {
	const why = t1ap.CauseRadioNetworkRadioResourcesNotAvailable
	if gc.drop(b); len(gc.channels) == 0 {
		g.leave(gc, why)
	}
	if g.established && len(g.onAir) > 0 && !slices.ContainsFunc(g.onAir, func(o *groupCell) bool { return o.carries(b) }) {
		g.removeBearer(b)
		g.send(&t1ap.TRABReleaseIndication{
			PDST1APID: g.coreID, ENBT1APID: g.id, TRABReleasedList: []t1ap.TRABItem{{TRABID: b.id, Cause: radioCause(why)}},
		})
	}
}

// meaningless reports whether both aggregate rates are zero, which is a logical error (5.2.7).
func meaningless(rates *t1ap.GroupAggregateMaximumBitRate) bool {
	return rates != nil && rates.Downlink == 0 && rates.Uplink == 0
}

func (g *group) limit(rates *t1ap.GroupAggregateMaximumBitRate) {
	if rates != nil && !meaningless(rates) {
		g.aggregate.rate = rates.Downlink
	}
}

// policer passes packets up to a bit rate, after a burst.
type policer struct {
	rate int64
	// paidUntil is when the packets so far will have gone.
	paidUntil time.Duration
}

func (p *policer) allows(now time.Duration, bytes int) bool {
	const burst = 250 * time.Millisecond
	if p.rate == 0 || p.paidUntil > now+burst {
		return false
	}
	p.paidUntil = max(p.paidUntil, now) + time.Duration(8*bytes)*time.Second/time.Duration(p.rate)
	return true
}
