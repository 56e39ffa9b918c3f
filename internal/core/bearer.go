package core

import (
	"net/netip"
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/callcontrol"
	"trunklab/internal/inet"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/s1ap"
	"trunklab/internal/timers"
)

const (
	// A UE has at most eight radio bearers (TS 36.331, annex B.1).
	defaultBearer = 5
	lastDedicated = 12

	// The QCIs of TS 23.203, table 6.1.7.
	defaultQCI = 9
	speechQCI  = 1
	// speechRate, in bit/s, is AMR 12.2 with RTP, UDP and IPv4 headers, rounded up.
	speechRate = 32_000
)

type bearerState uint8

const (
	requested bearerState = iota
	established
	released
)

// bearer is an E-RAB. It lives no longer than its connection.
type bearer struct {
	conn *connection
	id   int
	qos  s1ap.ERABLevelQoSParameters
	// teid is the core's end of the tunnel, and down the eNB's.
	teid uint32
	down tunnel
	// state, and the call that its speech goes to, are for a dedicated bearer.
	state bearerState
	call  *call
	// pipe is set, in place of call, while one wants the bearer.
	pipe *pipe
}

func (c *Core) addBearer(conn *connection, id int, qos s1ap.ERABLevelQoSParameters) *bearer {
	b := &bearer{conn: conn, id: id, qos: qos, teid: newID(c, c.bearers)}
	conn.bearers[id], c.bearers[b.teid] = b, b
	return b
}

func (c *Core) removeBearer(b *bearer) {
	b.conn.bearers[b.id] = nil
	delete(c.bearers, b.teid)
}

// dedicated returns the dedicated bearer with an identity that a peer sent, or nil.
func (conn *connection) dedicated(id int) *bearer {
	if id <= defaultBearer || id > lastDedicated {
		return nil
	}
	return conn.bearers[id]
}

// claim returns the turn to talk that the bearer serves, or nil.
func (b *bearer) claim() *callcontrol.Claim {
	if u := b.conn.user; u.attachment != nil && u.uplink == b {
		return u.claim
	}
	return nil
}

func s1ARP(arp callcontrol.ARP) s1ap.AllocationAndRetentionPriority {
	p := s1ap.AllocationAndRetentionPriority{PriorityLevel: int(arp.Level)}
	if arp.MayPreempt {
		p.PreEmptionCapability = s1ap.PreEmptionCapabilityMayTriggerPreEmption
	}
	if arp.Preemptable {
		p.PreEmptionVulnerability = s1ap.PreEmptionVulnerabilityPreEmptable
	}
	return p
}

func (c *Core) openUplink(u *user, claim *callcontrol.Claim) {
	u.claim = claim
	u.uplinkGuard.After(c.timer(timers.TalkerBearer))
	// The video's bearer is asked for first, so that its answer is there by the grant.
	if c.talkerFilms(claim, u.Address) {
		u.camera = c.openPipe(&pipe{
			flow: flow{video: true, up: 1000 * int64(claim.VideoRate), arp: claim.ARP()}, user: u,
			receive: func(datagram []byte) { c.talkerPicture(claim, datagram) },
		})
	}
	c.page(u)
	c.requestUplink(u)
}

// requestUplink asks for the talker's bearer, once its connection allows
// (TS 24.301, 6.4.2; TS 36.413, 8.2.1). Speech comes down on the T-RAB instead.
func (c *Core) requestUplink(u *user) {
	if c.requestPipes(u); u.claim == nil || u.uplink != nil || !u.ready() {
		return
	}
	if u.uplink = c.activate(u.conn, flow{up: c.speechRateOf(u.claim.Call.Group.Modes), arp: u.claim.ARP()}); u.uplink == nil {
		u.uplinkGuard.After(0)
	} else {
		u.uplink.call = c.callOf(u.claim.Call)
	}
}

// activate asks for a dedicated bearer. It returns nil if the UE has no identity left.
func (c *Core) activate(conn *connection, f flow) *bearer {
	free := slices.Index(conn.bearers[defaultBearer:], nil)
	if free < 0 {
		return nil
	}
	qci, direction := speechQCI, nas.Bidirectional
	if f.video {
		qci = videoQCI
	}
	if f.down == 0 {
		direction = nas.UplinkOnly
	} else if f.up == 0 {
		direction = nas.DownlinkOnly
	}
	b := c.addBearer(conn, defaultBearer+free, s1ap.ERABLevelQoSParameters{
		QCI: qci, AllocationRetentionPriority: s1ARP(f.arp),
		GBRQosInformation: &s1ap.GBRQosInformation{
			ERABMaximumBitrateUL: f.up, ERABGuaranteedBitrateUL: f.up, ERABMaximumBitrateDL: f.down, ERABGuaranteedBitrateDL: f.down,
		},
	})
	gateway, up, down := c.mediaAddress(c.config.Gateway), uint32((f.up+999)/1000), uint32((f.down+999)/1000)
	pdu := c.seal(conn, &nas.ActivateDedicatedEPSBearerContextRequest{
		Session: nas.Session{Bearer: uint8(b.id)},
		Linked:  defaultBearer,
		QoS:     nas.QoS{QCI: uint8(qci), MaxUplink: up, GuaranteedUplink: up, MaxDownlink: down, GuaranteedDownlink: down},
		TFT: nas.TFT{{
			Direction: direction, Precedence: uint8(b.id), Protocol: inet.ProtocolUDP,
			Remote: netip.PrefixFrom(gateway, gateway.BitLen()), RemotePorts: nas.Ports{Low: f.port(), High: f.port()},
		}},
	})
	c.sendOn(conn, &s1ap.ERABSetupRequest{
		MMEUES1APID: conn.id, ENBUES1APID: conn.enbID,
		ERABToBeSetupListBearerSUReq: []s1ap.ERABToBeSetupItemBearerSUReq{{
			ERABID: b.id, ERABlevelQoSParameters: b.qos,
			TransportLayerAddress: ap.Address(c.config.Address), GTPTEID: ap.Uint32(b.teid), NASPDU: pdu,
		}},
	})
	return b
}

func (c *Core) bearersAnswered(conn *connection, m *s1ap.ERABSetupResponse) {
	for _, item := range m.ERABSetupListBearerSURes {
		b := conn.dedicated(item.ERABID)
		if b == nil || b.state != requested {
			continue
		}
		b.state = established
		b.down, _ = tunnelTo(item.TransportLayerAddress, item.GTPTEID)
		if claim := b.claim(); claim != nil {
			conn.user.uplinkGuard.Stop()
			c.control.UplinkReady(claim)
		} else if b.pipe == nil {
			c.releaseBearer(b) // the turn ended meanwhile
		} else if b.pipe.ready != nil {
			b.pipe.ready()
		}
	}
	c.bearersLost(conn, m.ERABFailedToSetupListBearerSURes)
}

func (c *Core) closeUplink(u *user) {
	b := u.uplink
	c.closePipe(u.camera)
	u.claim, u.uplink, u.camera = nil, nil, nil
	u.uplinkGuard.Stop()
	if b != nil && b.state == established && b.conn.ready {
		c.releaseBearer(b)
	}
}

// releaseBearer is TS 24.301, 6.4.4 and TS 36.413, 8.2.3.2.1.
func (c *Core) releaseBearer(b *bearer) {
	conn := b.conn
	b.state = released
	c.sendOn(conn, &s1ap.ERABReleaseCommand{
		MMEUES1APID: conn.id, ENBUES1APID: conn.enbID,
		ERABToBeReleasedList: []s1ap.ERABItem{{ERABID: b.id, Cause: causeNormal}},
		NASPDU: c.seal(conn, &nas.DeactivateEPSBearerContextRequest{
			Session: nas.Session{Bearer: uint8(b.id)}, Cause: nas.ESMRegularDeactivation,
		}),
	})
}

func (c *Core) bearersReleased(conn *connection, m *s1ap.ERABReleaseResponse) {
	for _, item := range m.ERABReleaseListBearerRelComp {
		if b := conn.dedicated(item.ERABID); b != nil && b.state == released {
			c.removeBearer(b)
		}
	}
	c.bearersLost(conn, m.ERABFailedToReleaseList)
}

// bearersLost takes the bearers that an eNB does not have, or has no longer.
func (c *Core) bearersLost(conn *connection, items []s1ap.ERABItem) {
	for _, item := range items {
		if b := conn.dedicated(item.ERABID); b != nil {
			b.state = released
			if c.removeBearer(b); b.claim() != nil {
				c.failUplink(conn.user)
			} else if b.pipe != nil {
				c.pipeLost(b.pipe)
			}
		} else if item.ERABID == defaultBearer {
			c.release(conn, causeUnspecified)
		}
	}
}

func (c *Core) bearerRefused(conn *connection, m *nas.ActivateDedicatedEPSBearerContextReject) {
	if b := conn.dedicated(int(m.Bearer)); b != nil && b.claim() != nil {
		c.warn("UE %s refused its speech bearer with ESM cause %d", conn.imsi(), m.Cause)
		c.failUplink(conn.user)
	} else if b != nil && b.pipe != nil {
		c.pipeLost(b.pipe)
	}
}

func (c *Core) failUplink(u *user) {
	cause := trunking.CauseNoBearer
	if u.conn == nil {
		cause = trunking.CauseUnreachable
	}
	c.control.Fail(&u.member, cause)
}

// connectionLost ends a turn to talk. One still waiting for its bearer gets another try.
func (c *Core) connectionLost(u *user) {
	if u.uplink != nil && u.uplink.state != requested {
		c.failUplink(u)
	}
	u.uplink = nil
	c.pipesLost(u)
}
