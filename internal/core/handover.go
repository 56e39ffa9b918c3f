package core

import (
	"reflect"
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/node"
	"trunklab/internal/s1ap"
	"trunklab/internal/security"
	"trunklab/internal/timers"
)

// handover is an S1 handover without data forwarding (TS 23.401, 5.5.1.2). In its
// place the core holds the UE's downlink for as long as the handover lasts.
type handover struct {
	// source has the user and the bearers; target is only a pair of IDs.
	source, target *connection
	hop            security.KeNB
	// admitted is set once the target has answered.
	admitted []s1ap.ERABAdmittedItem
	timer    node.Timer
}

func radioCause(cause s1ap.CauseRadioNetwork) s1ap.Cause { return s1ap.Cause{RadioNetwork: &cause} }

func (c *Core) refuseHandover(conn *connection, cause s1ap.Cause) {
	c.sendOn(conn, &s1ap.HandoverPreparationFailure{MMEUES1APID: conn.id, ENBUES1APID: conn.enbID, Cause: cause})
}

// handoverRequired is TS 36.413, 8.4.1 and 8.4.2.
func (c *Core) handoverRequired(conn *connection, m *s1ap.HandoverRequired) {
	target := m.TargetID.TargeteNBID
	at := slices.IndexFunc(c.enbs, func(e *enb) bool { return target != nil && reflect.DeepEqual(e.id, target.GlobalENBID) })
	if at < 0 {
		c.refuseHandover(conn, radioCause(s1ap.CauseRadioNetworkUnknownTargetID))
		return
	}
	if !conn.ready || slices.ContainsFunc(conn.bearers[defaultBearer+1:], func(b *bearer) bool { return b != nil && b.state != established }) {
		c.refuseHandover(conn, radioCause(s1ap.CauseRadioNetworkInteractionWithOtherProcedure))
		return
	}
	h := &handover{source: conn, target: c.newConnection(c.enbs[at], noID), hop: conn.user.security.NextHop(conn.hop)}
	conn.ready, conn.handover, h.target.handover = false, h, h
	h.timer = c.env.NewTimer(func() { c.abortHandover(h, radioCause(s1ap.CauseRadioNetworkTS1relocoverallExpiry)) })
	h.timer.After(c.timer(timers.S1Handover))
	request := &s1ap.HandoverRequest{
		MMEUES1APID: h.target.id, HandoverType: m.HandoverType, Cause: m.Cause, UEaggregateMaximumBitrate: aggregateRates(),
		SourceToTargetTransparentContainer: m.SourceToTargetTransparentContainer, UESecurityCapabilities: conn.user.algorithms(),
		SecurityContext: s1ap.SecurityContext{NextHopChainingCount: (conn.hops + 1) % 8, NextHopParameter: per.WholeOctets(h.hop[:])},
	}
	for _, b := range conn.bearers {
		if b != nil {
			request.ERABToBeSetupListHOReq = append(request.ERABToBeSetupListHOReq, s1ap.ERABToBeSetupItemHOReq{
				ERABID: b.id, TransportLayerAddress: ap.Address(c.config.Address), GTPTEID: ap.Uint32(b.teid), ERABlevelQosParameters: b.qos,
			})
		}
	}
	c.sendOn(h.target, request)
}

// preparing returns the handover that waits for an eNB's answer under that ID, or nil.
func (c *Core) preparing(e *enb, id uint32) *handover {
	if conn := c.connections[id]; conn != nil && conn.enb == e && conn.enbID == noID {
		return conn.handover
	}
	return nil
}

func (c *Core) handoverPrepared(e *enb, m *s1ap.HandoverRequestAcknowledge) {
	h := c.preparing(e, m.MMEUES1APID)
	if h == nil {
		return // the target has been told to release
	}
	if old := e.connections[m.ENBUES1APID]; old != nil {
		if c.forget(old); h.source.handover != h {
			return
		}
	}
	h.target.enbID, e.connections[m.ENBUES1APID] = m.ENBUES1APID, h.target
	source := h.source
	if !slices.ContainsFunc(m.ERABAdmittedList, func(i s1ap.ERABAdmittedItem) bool { return i.ERABID == defaultBearer }) {
		c.abortHandover(h, radioCause(s1ap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell))
		return
	}
	h.admitted = m.ERABAdmittedList
	c.sendOn(source, &s1ap.HandoverCommand{
		MMEUES1APID: source.id, ENBUES1APID: source.enbID, TargetToSourceTransparentContainer: m.TargetToSourceTransparentContainer,
	})
}

func (c *Core) handoverRefused(e *enb, m *s1ap.HandoverFailure) {
	if h := c.preparing(e, m.MMEUES1APID); h != nil {
		c.forget(h.target)
	}
}

// handoverCancelled is TS 36.413, 8.4.5.
func (c *Core) handoverCancelled(conn *connection) {
	if h := conn.handover; h != nil && h.source == conn {
		h.end()
		c.release(h.target, radioCause(s1ap.CauseRadioNetworkHandoverCancelled))
		c.resume(conn)
	}
	c.sendOn(conn, &s1ap.HandoverCancelAcknowledge{MMEUES1APID: conn.id, ENBUES1APID: conn.enbID})
}

// handoverDone is TS 36.413, 8.4.3. The two connections trade their eNBs, so
// that the user keeps its own, and the other is released.
func (c *Core) handoverDone(target *connection, m *s1ap.HandoverNotify) {
	h := target.handover
	if h == nil || h.target != target {
		return
	}
	h.end()
	conn, old := h.source, target
	conn.enb, conn.id, conn.enbID, old.enb, old.id, old.enbID = old.enb, old.id, old.enbID, conn.enb, conn.id, conn.enbID
	for _, each := range [...]*connection{conn, old} {
		c.connections[each.id], each.enb.connections[each.enbID] = each, each
	}
	conn.hop, conn.hops = h.hop, conn.hops+1
	c.locate(conn, m.TAI, m.EUTRANCGI)
	c.release(old, radioCause(s1ap.CauseRadioNetworkSuccessfulHandover))
	var lost []s1ap.ERABItem
	for _, b := range conn.bearers {
		if b == nil {
			continue
		}
		if at := slices.IndexFunc(h.admitted, func(i s1ap.ERABAdmittedItem) bool { return i.ERABID == b.id }); at >= 0 {
			b.down, _ = tunnelTo(h.admitted[at].TransportLayerAddress, h.admitted[at].GTPTEID)
		} else {
			lost = append(lost, s1ap.ERABItem{ERABID: b.id})
		}
	}
	c.bearersLost(conn, lost)
	c.resume(conn)
}

func (h *handover) end() {
	h.timer.Stop()
	h.source.handover, h.target.handover = nil, nil
}

// abortHandover leaves the UE with its source, which releases it if it has already gone.
func (c *Core) abortHandover(h *handover, cause s1ap.Cause) {
	h.end()
	if c.release(h.target, cause); h.admitted == nil {
		c.refuseHandover(h.source, cause)
	}
	c.resume(h.source)
}

// dropHandover ends any handover of a connection that is ending.
func (c *Core) dropHandover(conn *connection) {
	switch h := conn.handover; {
	case h == nil:
	case h.target == conn:
		c.abortHandover(h, radioCause(s1ap.CauseRadioNetworkHoFailureInTargetEPCENBOrTargetSystem))
	default:
		h.end()
		c.release(h.target, radioCause(s1ap.CauseRadioNetworkHandoverCancelled))
	}
}

// resume does what had to wait for a handover.
func (c *Core) resume(conn *connection) {
	if conn.releasing {
		return
	}
	conn.ready = true
	for _, b := range conn.bearers[defaultBearer+1:] {
		if b != nil && b.state == established && b.claim() == nil && b.pipe == nil {
			c.releaseBearer(b)
		}
	}
	c.requestUplink(conn.user)
	c.flush(conn.user)
}
