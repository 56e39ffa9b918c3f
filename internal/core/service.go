package core

import (
	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/callcontrol"
	"trunklab/internal/nas"
	"trunklab/internal/s1ap"
	"trunklab/internal/timers"
)

// aggregateRate, in bit/s, is more than a cell carries, so that the radio sets the limit.
const aggregateRate = 200_000_000

// serviceRequested is TS 24.301, 5.6.1.
func (c *Core) serviceRequested(conn *connection, id *s1ap.STMSI, pdu []byte) {
	var u *user
	if id != nil && ap.Number(id.MMEC) == uint32(c.config.Code) {
		u = c.byTMSI[ap.Number(id.MTMSI)]
	}
	if c.verified(conn, u, pdu) {
		c.setUpContext(conn, nil)
	} else {
		c.refuse(conn, &nas.ServiceReject{Cause: nas.CauseUnknownIdentity}, causeUnspecified) // 4.4.4.3
	}
}

// setUpContext asks for AS security and the default bearer (TS 36.413, 8.3.1).
func (c *Core) setUpContext(conn *connection, pdu []byte) {
	u, b := conn.user, c.addBearer(conn, defaultBearer, s1ap.ERABLevelQoSParameters{
		QCI: defaultQCI, AllocationRetentionPriority: s1ARP(callcontrol.ARP{Level: 14, Preemptable: true}),
	})
	key := u.security.KeNB()
	conn.hop, conn.hops = u.security.NextHop(key), 1
	conn.guard.After(c.timer(timers.ContextGuard))
	c.sendOn(conn, &s1ap.InitialContextSetupRequest{
		MMEUES1APID: conn.id, ENBUES1APID: conn.enbID, UEaggregateMaximumBitrate: aggregateRates(),
		ERABToBeSetupListCtxtSUReq: []s1ap.ERABToBeSetupItemCtxtSUReq{{
			ERABID: defaultBearer, ERABlevelQoSParameters: b.qos,
			TransportLayerAddress: ap.Address(c.config.Address), GTPTEID: ap.Uint32(b.teid), NASPDU: pdu,
		}},
		UESecurityCapabilities: u.algorithms(), SecurityKey: per.WholeOctets(key[:]),
	})
}

func aggregateRates() s1ap.UEAggregateMaximumBitrate {
	return s1ap.UEAggregateMaximumBitrate{UEaggregateMaximumBitRateDL: aggregateRate, UEaggregateMaximumBitRateUL: aggregateRate}
}

// algorithms returns the UE's capabilities as S1AP has them: without the null algorithms (TS 36.413, 9.2.1.40).
func (u *user) algorithms() s1ap.UESecurityCapabilities {
	bits := func(nasOctet uint8) per.BitString { return per.WholeOctets([]byte{nasOctet << 1 & 0xe0, 0}) }
	return s1ap.UESecurityCapabilities{EncryptionAlgorithms: bits(u.capability[0]), IntegrityProtectionAlgorithms: bits(u.capability[1])}
}

// contextReady sends all that waited for the radio bearers.
func (c *Core) contextReady(conn *connection, m *s1ap.InitialContextSetupResponse) {
	u, b := conn.user, conn.bearers[defaultBearer]
	if b == nil || conn.ready || conn.handover != nil {
		return
	}
	for _, item := range m.ERABSetupListCtxtSURes {
		if item.ERABID == defaultBearer {
			b.down, conn.ready = tunnelTo(item.TransportLayerAddress, item.GTPTEID)
		}
	}
	if !conn.ready {
		c.contextFailed(conn, "no default bearer")
		return
	}
	conn.guard.Stop()
	c.requestUplink(u)
	c.remind(u)
	c.flush(u)
}

func (c *Core) contextFailed(conn *connection, why string) {
	c.warn("the eNB at %v did not set up the context of UE %s: %s", conn.enb.remote.Addr(), conn.imsi(), why)
	if conn.user != nil {
		c.giveUp(conn.user) // or paging would bring the UE back to fail again
	}
	c.release(conn, causeUnspecified)
}
