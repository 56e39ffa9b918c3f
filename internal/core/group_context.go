package core

import (
	"slices"
	"time"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/callcontrol"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/t1ap"
)

const (
	// speechTRAB is the identity of a call's only T-RAB.
	speechTRAB = 1
	// An eNB has legTime to answer, and is asked maxLegTries times.
	legTime     = 500 * time.Millisecond
	maxLegTries = 3
)

var t1Normal = t1ap.Cause{NAS: new(t1ap.CauseNasNormalRelease)}

// leg is a group-associated logical T1 connection. It is in its call's legs until it is released.
type leg struct {
	call *call
	site *site
	id   uint32
	// enbID is known once the eNB has answered.
	enbID  *int
	active bool
	down   tunnel
	// release is the command that the eNB has yet to answer.
	release *t1ap.GroupContextReleaseCommand

	timer node.Timer
	tries int
}

// sendFor keeps a group to one stream, so that a call's set-up cannot overtake the last one's release.
func (c *Core) sendFor(l *leg, m t1ap.Message) {
	c.sendT1(l.site.remote, streamFor(uint64(l.call.tgid())), m)
}

// offer pages the group at an eNB, and sets up its context there.
func (c *Core) offer(k *call, s *site) *leg {
	l := &leg{call: k, site: s, id: newID(c, c.legs), tries: 1}
	l.timer = c.env.NewTimer(func() { c.legUnanswered(l) })
	l.timer.After(legTime)
	c.legs[l.id], k.legs = l, append(k.legs, l)
	priority := t1ap.Bits8(k.Priority)
	c.sendT1(s.remote, commonStream, &t1ap.GroupPaging{
		GroupID: k.tgid(), CallSequenceNumber: int(k.Sequence), CallPriorityValue: priority,
		SetupDirect: new(t1ap.FlagTrue), TAIList: s.areas,
	})
	arp := s1ARP(callcontrol.ARPOf(k.Priority))
	c.sendFor(l, &t1ap.InitialGroupContextSetupRequest{
		PDST1APID: l.id, GroupID: k.tgid(), GroupHoldOn: new(t1ap.FlagTrue),
		NASPDU: c.announceTrunking(string(k.Group.ID), &trunking.SetupIndication{
			Group: k.Group.ID, CallID: k.ID, Priority: k.Priority, Media: c.media(k.Group.Address), Caller: k.Caller.Number,
		}),
		GroupAggregateMaximumBitRate: t1ap.GroupAggregateMaximumBitRate{Downlink: speechRate},
		TRABToBeSetupList: []t1ap.TRABToBeSetupItem{{
			TRABID: speechTRAB,
			TRABLevelQoSParameters: t1ap.TRABLevelQoSParameters{
				QCI: speechQCI,
				AllocationRetentionPriority: t1ap.AllocationAndRetentionPriority{
					PriorityLevel:           arp.PriorityLevel,
					PreEmptionCapability:    t1ap.PreEmptionCapability(arp.PreEmptionCapability),
					PreEmptionVulnerability: t1ap.PreEmptionVulnerability(arp.PreEmptionVulnerability),
				},
				GBRQosInformation: &t1ap.GBRQosInformation{ERABMaximumBitrateDL: speechRate, ERABGuaranteedBitrateDL: speechRate},
			},
			// Nothing comes up this tunnel.
			TransportLayerAddress: ap.Address(c.config.Address), GTPTEID: ap.Uint32(l.id),
			MultiBroadcastIPAddress: new(ap.Address(k.Group.Address)), CallPriorityValue: priority,
		}},
	})
	return l
}

func (c *Core) legAnswered(l *leg, m *t1ap.InitialGroupContextSetupResponse) {
	if l.enbID != nil {
		return
	}
	l.enbID = &m.ENBT1APID
	for _, item := range m.TRABSetupList {
		if item.TRABID == speechTRAB {
			l.down, l.active = tunnelTo(item.TransportLayerAddress, item.GTPTEID)
		}
	}
	if !l.active {
		c.abandonLeg(l, "it set up no T-RAB")
		return
	}
	if l.timer.Stop(); l.call.Ready() {
		c.informLeg(l)
	}
	c.settle(l.call)
}

func (c *Core) legRefused(l *leg, cause t1ap.Cause) {
	c.removeLeg(l)
	c.legFailed(l, cause.String())
}

// abandonLeg releases a context that cannot carry the call, such as a pre-empted one.
func (c *Core) abandonLeg(l *leg, why string) {
	c.releaseLeg(l, nil)
	c.legFailed(l, why)
}

// legFailed ends a call that no eNB carries any more.
func (c *Core) legFailed(l *leg, why string) {
	k := l.call
	c.warn("the eNB at %v does not carry the call of group %s: %s", l.site.remote.Addr(), k.Group.ID, why)
	c.cancelPaging(l.site, k.tgid())
	if len(k.legs) == 0 {
		c.control.EndCall(k.Call, trunking.CauseNoGroupBearer)
	} else {
		c.settle(k)
	}
}

func (c *Core) legUnanswered(l *leg) {
	tries := l.tries + 1
	switch {
	case l.release != nil && tries > maxLegTries:
		c.removeLeg(l)
	case l.release != nil:
		l.tries = tries
		l.timer.After(legTime)
		c.sendFor(l, l.release)
	case tries > maxLegTries:
		c.abandonLeg(l, "it does not answer")
	default:
		// Only the answer may have been lost, and an eNB refuses a second context for a group.
		c.releaseLeg(l, nil)
		c.offer(l.call, l.site).tries = tries
	}
}

func (c *Core) cancelPaging(s *site, group t1ap.Bits44) {
	c.sendT1(s.remote, commonStream, &t1ap.GroupPagingCancel{GroupID: group, Cause: &t1Normal})
}

func (c *Core) releaseLeg(l *leg, pdu []byte) {
	l.leaveCall()
	ids := t1ap.GroupT1APIDs{PDST1APID: &l.id}
	if l.enbID != nil {
		ids = t1ap.GroupT1APIDs{T1APIDPair: &t1ap.T1APIDPair{PDST1APID: l.id, ENBT1APID: *l.enbID}}
	}
	l.release, l.tries = &t1ap.GroupContextReleaseCommand{GroupT1APIDs: ids, Cause: t1Normal, NASPDU: pdu}, 1
	l.timer.After(legTime)
	c.sendFor(l, l.release)
}

func (c *Core) removeLeg(l *leg) {
	l.leaveCall()
	l.timer.Stop()
	delete(c.legs, l.id)
}

func (l *leg) leaveCall() {
	l.call.legs = slices.DeleteFunc(l.call.legs, func(other *leg) bool { return other == l })
}
