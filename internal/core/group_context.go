package core

import (
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/callcontrol"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

const (
	// The identities of a call's T-RABs.
	speechTRAB = 1
	dataTRAB   = 2
	videoTRAB  = 3
)

var t1Normal = t1ap.Cause{NAS: new(t1ap.CauseNasNormalRelease)}

// leg is a group-associated logical T1 connection. It is in its call's legs until it is released.
type leg struct {
	call *call
	site *site
	id   uint32
	// enbID is known once the eNB has given it.
	enbID *int
	// stream is that of the connection's first message.
	stream uint16
	target *t1ap.EUTRANCGI
	// down has the eNB's end of each T-RAB that is set up, by T-RAB ID.
	down [videoTRAB + 1]tunnel
	// dataAsked is set from the request for the data T-RAB until its release.
	dataAsked bool
	// release is the command that the eNB has yet to answer.
	release *t1ap.GroupContextReleaseCommand

	timer node.Timer
	tries int
}

func (l *leg) active() bool { return l.down[speechTRAB].to.IsValid() }

func (c *Core) sendFor(l *leg, m t1ap.Message) { c.sendT1(l.site.remote, l.stream, m) }

// opening is how an eNB began a connection, with a paging response.
type opening struct {
	enbID  int
	stream uint16
}

// offer sets up the group's context at an eNB: in one cell, or in all. A reset
// goes before everything else, and its end spreads the calls again.
func (c *Core) offer(k *call, s *site, opened *opening, target *t1ap.EUTRANCGI) *leg {
	if s.resets.Busy() {
		return nil
	}
	c.pageGroup(k, s)
	// A group keeps to one stream, so that a call's set-up cannot overtake the last one's release.
	l := &leg{call: k, site: s, id: newID(c, c.legs), stream: s.streamFor(uint64(k.tgid())), target: target, tries: 1}
	if opened != nil {
		l.enbID, l.stream = &opened.enbID, opened.stream
	}
	l.timer = c.env.NewTimer(func() { c.legUnanswered(l) })
	l.timer.After(c.timer(timers.T1Context))
	c.legs[l.id], k.legs = l, append(k.legs, l)
	m := &t1ap.InitialGroupContextSetupRequest{
		PDST1APID: l.id, ENBT1APID: l.enbID, GroupID: k.tgid(), TargetCellID: target, GroupSecurity: k.security,
		NASPDU: c.announceTrunking(string(k.Group.ID), &trunking.SetupIndication{
			Group: k.Group.ID, CallID: k.ID, Priority: k.Priority, Media: c.media(k.Group.Address, k.Group.Modes), Caller: k.Caller.Number,
		}),
		GroupAggregateMaximumBitRate: t1ap.GroupAggregateMaximumBitRate{Downlink: speechRate},
		TRABToBeSetupList:            []t1ap.TRABToBeSetupItem{c.trab(k, speechTRAB, speechQCI, c.speechRateOf(k.Group.Modes), callcontrol.ARPOf(k.Priority))},
	}
	if c.config.DirectSetup {
		m.GroupHoldOn = new(t1ap.FlagTrue)
	}
	if c.sendFor(l, m); k.Ready() {
		c.informLeg(l)
	}
	return l
}

func (c *Core) trab(k *call, id, qci int, rate int64, priority callcontrol.ARP) t1ap.TRABToBeSetupItem {
	arp := s1ARP(priority)
	item := t1ap.TRABToBeSetupItem{
		TRABID: id, CallPriorityValue: t1ap.Bits8(k.Priority),
		TRABLevelQoSParameters: t1ap.TRABLevelQoSParameters{
			QCI: qci,
			AllocationRetentionPriority: t1ap.AllocationAndRetentionPriority{
				PriorityLevel:           arp.PriorityLevel,
				PreEmptionCapability:    t1ap.PreEmptionCapability(arp.PreEmptionCapability),
				PreEmptionVulnerability: t1ap.PreEmptionVulnerability(arp.PreEmptionVulnerability),
			},
			GBRQosInformation: &t1ap.GBRQosInformation{ERABMaximumBitrateDL: rate, ERABGuaranteedBitrateDL: rate},
		},
		// Nothing comes up this tunnel. With multicast its TEID is that of the way down.
		TransportLayerAddress: ap.Address(c.config.Address), GTPTEID: ap.Uint32(k.teids[id]),
	}
	if c.config.Multicast {
		item.MultiBroadcastIPAddress = new(ap.Address(k.Group.Address))
	}
	return item
}

// take notes the tunnel of one T-RAB, if the eNB has set it up.
func (l *leg) take(id int, items []t1ap.TRABSetupItem) {
	for _, item := range items {
		if t, ok := tunnelTo(item.TransportLayerAddress, item.GTPTEID); ok && item.TRABID == id {
			l.down[id] = t
		}
	}
}

func (c *Core) legAnswered(l *leg, m *t1ap.InitialGroupContextSetupResponse) {
	if l.active() {
		return
	}
	l.enbID = &m.ENBT1APID
	if l.take(speechTRAB, m.TRABSetupList); !l.active() {
		c.abandonLeg(l, t1ap.Cause{RadioNetwork: new(t1ap.CauseRadioNetworkUnknownTRABID)})
		return
	}
	if l.timer.Stop(); l.call.Ready() {
		c.informLeg(l)
	}
	c.offerVideo(l)
	c.settle(l.call)
}

// legRefused also resets a context of the same group that the eNB holds and the core does not know.
func (c *Core) legRefused(l *leg, m *t1ap.InitialGroupContextSetupFailure) {
	c.removeLeg(l)
	if p := m.Cause.Protocol; p != nil && *p == t1ap.CauseProtocolMessageNotCompatibleWithReceiverState {
		c.reset(l.site, m.Cause, []t1ap.ConnectionItem{{ENBT1APID: &m.ENBT1APID}})
	}
	c.legFailed(l, m.Cause)
}

// abandonLeg releases a context that cannot carry the call, or has no listeners.
func (c *Core) abandonLeg(l *leg, cause t1ap.Cause) {
	c.releaseLeg(l, cause, nil)
	if r := cause.RadioNetwork; r == nil || *r != t1ap.CauseRadioNetworkNoUserInGroupCall {
		c.legFailed(l, cause)
	}
}

// legFailed ends a call that no eNB carries any more, or that the caller's own eNB refuses.
func (c *Core) legFailed(l *leg, cause t1ap.Cause) {
	k := l.call
	crowded := cause.RadioNetwork != nil && *cause.RadioNetwork == t1ap.CauseRadioNetworkRadioResourcesNotAvailable
	if !crowded {
		c.warn("the eNB at %v does not carry the call of group %s: %s", l.site.remote.Addr(), k.Group.ID, cause)
	}
	switch {
	case len(k.legs) == 0 && crowded && k.Ready():
		c.control.EndCall(k.Call, trunking.CausePreempted)
	case len(k.legs) == 0 || !k.Ready() && l.site == c.siteOfCell(k.origin):
		c.control.EndCall(k.Call, trunking.CauseNoGroupBearer)
	default:
		k.again.Before(c.env.Now() + c.timer(timers.T1Offer))
		c.settle(k)
	}
}

func (c *Core) legUnanswered(l *leg) {
	tries, silent := l.tries+1, t1ap.Cause{Transport: new(t1ap.CauseTransportUnspecified)}
	switch most := c.config.Timers.Count(timers.T1ContextTries); {
	case l.release != nil && tries > most:
		c.reset(l.site, silent, []t1ap.ConnectionItem{l.item()})
	case l.release != nil:
		l.tries = tries
		l.timer.After(c.timer(timers.T1Context))
		c.sendFor(l, l.release)
	case tries > most:
		c.abandonLeg(l, silent)
	default:
		// Only the answer may have been lost, and an eNB refuses a second context for a group.
		c.releaseLeg(l, silent, nil)
		if next := c.offer(l.call, l.site, nil, l.target); next != nil {
			next.tries = tries
		}
	}
}

func (l *leg) item() t1ap.ConnectionItem {
	return t1ap.ConnectionItem{PDST1APID: &l.id, ENBT1APID: l.enbID}
}

func (c *Core) releaseLeg(l *leg, cause t1ap.Cause, pdu []byte) {
	l.leaveCall()
	ids := t1ap.GroupT1APIDs{PDST1APID: &l.id}
	if l.enbID != nil {
		ids = t1ap.GroupT1APIDs{T1APIDPair: &t1ap.T1APIDPair{PDST1APID: l.id, ENBT1APID: *l.enbID}}
	}
	if cause.String() == "unspecified" && cause.Transport == nil {
		cause = t1Normal
	}
	l.release, l.tries = &t1ap.GroupContextReleaseCommand{GroupT1APIDs: ids, Cause: cause, NASPDU: pdu}, 1
	l.timer.After(c.timer(timers.T1Context))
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
