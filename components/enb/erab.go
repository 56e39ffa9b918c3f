package enb

import (
	"net/netip"
	"slices"

	"trunklab/components/enb/internal/sched"
	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/gtpu"
	"trunklab/internal/mac"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/uu"
)

// accessBearer is an E-RAB: a data radio bearer joined to a tunnel.
type accessBearer struct {
	id      int
	drb     int
	lcid    mac.LCID
	qos     s1ap.ERABLevelQoSParameters
	holding *holding
	// teid is our end of the tunnel.
	teid     int
	peer     netip.AddrPort
	peerTEID uint32
}

// bearerSetup is TS 36.413, 8.2.1.
func (c *connection) bearerSetup(m *s1ap.ERABSetupRequest) {
	ies, added, failed := c.addBearers(m.ERABToBeSetupListBearerSUReq)
	respond := func() {
		c.s1.send(c.id, &s1ap.ERABSetupResponse{
			MMEUES1APID: c.coreID, ENBUES1APID: c.id, ERABSetupListBearerSURes: added, ERABFailedToSetupListBearerSURes: failed,
		})
	}
	if added == nil {
		respond()
		return
	}
	c.reconfigure(ies, respond)
}

// addBearers sets up our end of each E-RAB that it can, and returns what to tell the UE and the PDS.
func (c *connection) addBearers(requests []s1ap.ERABToBeSetupItemBearerSUReq) (
	ies *rrc.RRCConnectionReconfigurationIEs, added []s1ap.ERABSetupItem, failed []s1ap.ERABItem,
) {
	resources := &rrc.RadioResourceConfigDedicated{}
	ies = &rrc.RRCConnectionReconfigurationIEs{RadioResourceConfigDedicated: resources}
	for i := range requests {
		r := &requests[i]
		lcid := c.freeChannel()
		peer, _ := ap.ParseAddress(r.TransportLayerAddress)
		b := &accessBearer{id: r.ERABID, lcid: lcid, qos: r.ERABlevelQoSParameters, peer: netip.AddrPortFrom(peer, gtpu.Port), peerTEID: ap.Number(r.GTPTEID)}
		b.holding = c.holdingFor(b, c.mac)
		cause := c.refusal(requests, r, lcid)
		if cause == nil && !c.cell.admit(b.holding) {
			cause = new(s1Cause(s1ap.CauseRadioNetworkRadioResourcesNotAvailable))
		}
		if cause != nil {
			if !slices.ContainsFunc(failed, func(o s1ap.ERABItem) bool { return o.ERABID == r.ERABID }) {
				failed = append(failed, s1ap.ERABItem{ERABID: r.ERABID, Cause: *cause})
			}
			continue
		}
		b.teid = c.tunnels.add(func(packet []byte) {
			c.lastActive = c.env.Now()
			c.mac.Bearers.Write(lcid, c.toAir(b.qos.QCI, packet))
		})
		c.bearers = append(c.bearers, b)
		resources.DRBToAddModList = append(resources.DRBToAddModList, c.openBearer(b))
		if r.NASPDU != nil {
			ies.DedicatedInfoNASList = append(ies.DedicatedInfoNASList, r.NASPDU)
		}
		added = append(added, s1ap.ERABSetupItem{ERABID: b.id, TransportLayerAddress: ap.Address(c.Address), GTPTEID: ap.Uint32(uint32(b.teid))})
	}
	return ies, added, failed
}

// openBearer sets up our end of the radio bearer, and returns the UE's.
func (c *connection) openBearer(b *accessBearer) rrc.DRBToAddMod {
	drb := dataBearer(c.Timers, b.id, int(b.lcid), b.qos.QCI)
	b.drb = drb.DRBIdentity
	c.open(uu.DRB(&drb, false))
	return drb
}

// holdingFor returns what a bearer's guaranteed bit rates cost on a link.
func (c *connection) holdingFor(b *accessBearer, u *sched.UE) *holding {
	priority := b.qos.AllocationRetentionPriority
	h := &holding{evict: func() { c.evicted(b) }, arp: arpOf(priority.PriorityLevel,
		priority.PreEmptionCapability == s1ap.PreEmptionCapabilityMayTriggerPreEmption,
		priority.PreEmptionVulnerability == s1ap.PreEmptionVulnerabilityPreEmptable)}
	if rates := b.qos.GBRQosInformation; rates != nil && b.qos.QCI <= lastGBRQCI {
		h.Load = u.Load(rates.ERABGuaranteedBitrateDL, rates.ERABGuaranteedBitrateUL)
	}
	return h
}

// moveHoldings gives every bearer its share of another cell, and reports whether
// that has room. With force it always has.
func (c *connection) moveHoldings(target *cell, u *sched.UE, force bool) bool {
	var holdings []*holding
	bearers := slices.Clone(c.bearers)
	for _, b := range bearers {
		h := c.holdingFor(b, u)
		if holdings = append(holdings, h); force {
			target.hold(h)
		} else if !target.admit(h) {
			for _, h := range holdings {
				h.free()
			}
			return false
		}
	}
	for i, b := range bearers {
		b.holding.free()
		b.holding = holdings[i]
	}
	return true
}

// evicted releases a bearer that has been pre-empted (8.2.3.2.2).
func (c *connection) evicted(b *accessBearer) {
	c.removeBearer(b)
	c.reconfigure(&rrc.RRCConnectionReconfigurationIEs{RadioResourceConfigDedicated: &rrc.RadioResourceConfigDedicated{DRBToReleaseList: []int{b.drb}}}, func() {})
	c.s1.send(c.id, &s1ap.ERABReleaseIndication{MMEUES1APID: c.coreID, ENBUES1APID: c.id, ERABReleasedList: []s1ap.ERABItem{
		{ERABID: b.id, Cause: s1Cause(s1ap.CauseRadioNetworkRadioResourcesNotAvailable)},
	}})
}

func (c *connection) removeBearer(b *accessBearer) {
	c.bearers = slices.DeleteFunc(c.bearers, func(o *accessBearer) bool { return o == b })
	c.tunnels.remove(b.teid)
	c.mac.Bearers.Remove(b.lcid)
	b.holding.free()
}

// refusal returns why an E-RAB cannot be set up (8.2.1.4), or nil.
func (c *connection) refusal(all []s1ap.ERABToBeSetupItemBearerSUReq, r *s1ap.ERABToBeSetupItemBearerSUReq, lcid mac.LCID) *s1ap.Cause {
	var cause s1ap.CauseRadioNetwork
	_, addressed := ap.ParseAddress(r.TransportLayerAddress)
	switch qos := r.ERABlevelQoSParameters; {
	case c.keys == nil:
		cause = s1ap.CauseRadioNetworkInteractionWithOtherProcedure
	case c.bearer(r.ERABID) != nil || count(all, func(o s1ap.ERABToBeSetupItemBearerSUReq) bool { return o.ERABID == r.ERABID }) > 1:
		cause = s1ap.CauseRadioNetworkMultipleERABIDInstances
	case r.ERABID < 0 || r.ERABID > 15:
		cause = s1ap.CauseRadioNetworkUnknownERABID
	case qos.QCI < 1 || qos.QCI > lastQCI:
		cause = s1ap.CauseRadioNetworkNotSupportedQCIValue
	case qos.QCI <= lastGBRQCI && qos.GBRQosInformation == nil:
		cause = s1ap.CauseRadioNetworkInvalidQosCombination
	case lcid == 0:
		cause = s1ap.CauseRadioNetworkRadioResourcesNotAvailable
	case !addressed:
		return &s1ap.Cause{Transport: new(s1ap.CauseTransportTransportResourceUnavailable)}
	default:
		return nil
	}
	return &s1ap.Cause{RadioNetwork: &cause}
}

func count[T any](list []T, match func(T) bool) (n int) {
	for _, v := range list {
		if match(v) {
			n++
		}
	}
	return n
}

// freeChannel returns a logical channel for a DRB, or 0. It takes them in
// rotation, so that a new bearer neither meets the last PDUs of an old one nor
// soon repeats its keystream (TS 36.331, 5.3.1.2).
func (c *connection) freeChannel() mac.LCID {
	const first, channels = uu.SRB2 + 1, mac.LastDedicated - uu.SRB2
	for range channels {
		lcid := first + c.nextChannel%channels
		if c.nextChannel++; c.mac.Bearers.Bearer(lcid) == nil {
			return lcid
		}
	}
	return 0
}

func (c *connection) bearer(id int) *accessBearer {
	if i := slices.IndexFunc(c.bearers, func(b *accessBearer) bool { return b.id == id }); i >= 0 {
		return c.bearers[i]
	}
	return nil
}

func (c *connection) uplinkPacket(lcid mac.LCID, packet []byte) {
	for _, b := range c.bearers {
		if b.lcid == lcid {
			c.sendDatagram(b.peer, gtpu.Encode(b.peerTEID, c.fromAir(b.qos.QCI, packet)))
		}
	}
}

// bearerRelease is 8.2.3.2.1.
func (c *connection) bearerRelease(m *s1ap.ERABReleaseCommand) {
	response := &s1ap.ERABReleaseResponse{MMEUES1APID: c.coreID, ENBUES1APID: c.id}
	resources := &rrc.RadioResourceConfigDedicated{}
	for i, item := range m.ERABToBeReleasedList {
		b := c.bearer(item.ERABID)
		switch {
		case slices.ContainsFunc(m.ERABToBeReleasedList[:i], func(o s1ap.ERABItem) bool { return o.ERABID == item.ERABID }):
		case b == nil:
			response.ERABFailedToReleaseList = append(response.ERABFailedToReleaseList,
				s1ap.ERABItem{ERABID: item.ERABID, Cause: s1Cause(s1ap.CauseRadioNetworkUnknownERABID)})
		default:
			c.removeBearer(b)
			resources.DRBToReleaseList = append(resources.DRBToReleaseList, b.drb)
			response.ERABReleaseListBearerRelComp = append(response.ERABReleaseListBearerRelComp, s1ap.ERABReleaseItemBearerRelComp{ERABID: b.id})
		}
	}
	respond := func() { c.s1.send(c.id, response) }
	if resources.DRBToReleaseList == nil {
		respond()
		return
	}
	ies := &rrc.RRCConnectionReconfigurationIEs{RadioResourceConfigDedicated: resources}
	if m.NASPDU != nil {
		ies.DedicatedInfoNASList = []per.Octets{m.NASPDU}
	}
	c.reconfigure(ies, respond)
}
