package core

import (
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/callcontrol"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/security"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

// call is the listeners' side of a group call.
type call struct {
	*callcontrol.Call
	// paged are the eNBs that page the group, and legs those that carry it.
	paged []*site
	legs  []*leg
	// origin is the cell in which the call was asked for.
	origin uint32
	// security is nil unless the call is ciphered.
	security *t1ap.GroupSecurity
	// teids are the core's ends of the T-RABs, by T-RAB ID.
	teids [videoTRAB + 1]uint32
	data  groupData
	// video is nil while the call has none.
	video *groupVideo

	// The set-up waits for every leg until patience runs out.
	patience node.Timer
	again    node.Timer
	talker   string
}

func (c *Core) callOf(decided *callcontrol.Call) *call { return c.callFor(decided.Group.ID) }

// callFor returns a group's call, or nil.
func (c *Core) callFor(group ident.GroupID) *call {
	if at := slices.IndexFunc(c.calls, func(k *call) bool { return k.Group.ID == group }); at >= 0 {
		return c.calls[at]
	}
	return nil
}

func (c *Core) startCall(decided *callcontrol.Call) {
	k := &call{Call: decided, teids: [...]uint32{speechTRAB: newID(c, c.legs), dataTRAB: newID(c, c.legs), videoTRAB: newID(c, c.legs)}}
	u := c.partyOf(k.Caller).ue
	if u != nil && u.attachment != nil && u.conn != nil {
		k.origin = u.conn.cell
	}
	if own := c.keys[k.Group.ID]; own != nil {
		rand := c.env.Rand().Uint64()
		key := security.DeriveCallKey(security.Key(own.Key), own.Version, rand)
		k.security = &t1ap.GroupSecurity{
			CipheringAlgorithm: int(k.Group.Cipher), GroupSecurityVer: int(own.Version), RandGroup: t1ap.Bits64(rand), CallKey: key[:],
		}
	}
	c.calls = append(c.calls, k)
	c.env.Emit(event.CallStarted{Group: k.Group.ID, CallID: k.ID, Caller: k.Caller.Number, Priority: int(k.Priority), Broadcast: k.Broadcast})
	c.changed()
	k.again = c.env.NewTimer(func() { c.spread(k) })
	c.spread(k)
	if !c.config.DirectSetup && u != nil {
		c.expand(k, k.origin)
	}
	k.patience = c.env.NewTimer(func() { c.settle(k) })
	if k.patience.After(c.timer(timers.GroupSetup)); len(k.legs) == 0 && u == nil && len(k.paged) > 0 {
		k.patience.After(c.timer(timers.T1Context)) // a dispatcher's call waits for a member to answer the paging
	} else if len(k.legs) == 0 {
		k.patience.After(0)
	}
	for _, d := range c.desks {
		c.inviteDesk(d, k)
	}
}

// spread gives the call to each eNB that lacks it. Without direct set-up it only
// pages the group, and an eNB asks for the call when a member answers.
func (c *Core) spread(k *call) {
	for _, s := range c.sites {
		if !k.Group.Covers(s.number) { // TS 01.006, table 35
			continue
		}
		if c.pageGroup(k, s); c.config.DirectSetup && k.legAt(s) == nil {
			c.offer(k, s, nil, nil)
		}
	}
}

func (c *Core) pageGroup(k *call, s *site) {
	if slices.Contains(k.paged, s) || s.resets.Busy() {
		return
	}
	k.paged = append(k.paged, s)
	m := &t1ap.GroupPaging{GroupID: k.tgid(), CallSequenceNumber: int(k.Sequence), CallPriorityValue: t1ap.Bits8(k.Priority), TAIList: s.areas}
	if c.config.DirectSetup {
		m.SetupDirect = new(t1ap.FlagTrue)
	}
	c.sendCommon(s, m)
}

func (c *Core) cancelPaging(s *site, group t1ap.Bits44) {
	c.sendCommon(s, &t1ap.GroupPagingCancel{GroupID: group, Cause: &t1Normal})
}

func (k *call) unpage(s *site) {
	k.paged = slices.DeleteFunc(k.paged, func(other *site) bool { return other == s })
}

func (k *call) legAt(s *site) *leg {
	if at := slices.IndexFunc(k.legs, func(l *leg) bool { return l.site == s }); at >= 0 {
		return k.legs[at]
	}
	return nil
}

// pagingAnswered gives the call to an eNB that has found a member.
func (c *Core) pagingAnswered(s *site, stream uint16, m *t1ap.GroupPagingResponse) {
	id, _ := ident.GroupIDFromBCD(uint64(m.GroupID))
	if k := c.callFor(id); k == nil {
		c.cancelPaging(s, m.GroupID)
	} else if k.legAt(s) == nil {
		c.offer(k, s, &opening{m.ENBT1APID, stream}, nil)
	}
}

// join brings a call in progress to a member's cell.
func (c *Core) join(u *user, group ident.GroupID) {
	if k := c.callFor(group); k != nil && c.able(&u.party) == granted && u.conn != nil && slices.Contains(u.Groups, group) {
		c.expand(k, u.conn.cell)
	}
}

// expand makes sure that a cell carries the call, and announces it there at once.
func (c *Core) expand(k *call, cell uint32) {
	s := c.siteOfCell(cell)
	if s == nil || !k.Group.Covers(s.number) {
		return
	}
	target := &t1ap.EUTRANCGI{PLMNidentity: ap.PLMN(c.config.PLMN), CellID: t1ap.Bits28(cell)}
	switch l := k.legAt(s); {
	case l == nil && c.config.DirectSetup:
		c.offer(k, s, nil, nil)
	case l == nil:
		c.offer(k, s, nil, target)
	case l.active():
		c.sendFor(l, &t1ap.InstantGroupConfigNotify{PDST1APID: l.id, ENBT1APID: *l.enbID, TargetCellID: target})
	}
}

// settle completes or fails a call's set-up, if the eNBs' answers allow. The
// caller's own eNB is always waited for.
func (c *Core) settle(k *call) {
	active, home := 0, k.legAt(c.siteOfCell(k.origin))
	for _, l := range k.legs {
		if l.active() {
			active++
		}
	}
	switch {
	case k.Ready():
	case len(k.legs) == 0:
		c.control.EndCall(k.Call, trunking.CauseNoGroupBearer)
	case active == len(k.legs) || active > 0 && !k.patience.Running() && (home == nil || home.active()):
		k.patience.Stop()
		c.control.CallReady(k.Call)
	}
}

func (c *Core) endCall(k *call, cause trunking.Cause) {
	k.patience.Stop()
	k.again.Stop()
	c.stopGroupData(k)
	c.dropVideo(k, cause)
	c.emptySeats(k, cause)
	c.changed()
	c.calls = slices.DeleteFunc(c.calls, func(other *call) bool { return other == k })
	for _, s := range k.paged {
		c.cancelPaging(s, k.tgid())
	}
	for _, l := range slices.Clone(k.legs) {
		c.releaseLeg(l, t1Normal, c.announceTrunking(string(k.Group.ID), &trunking.CallRelease{Group: k.Group.ID, CallID: k.ID, Cause: cause}))
	}
	c.env.Emit(event.CallEnded{Group: k.Group.ID, CallID: k.ID, Cause: cause.String()})
	c.renewKey(k.Group.ID)
}

// inform tells the group who is talking (TS 01.006, 9.1.2.5.4).
func (c *Core) inform(k *call) {
	if talker := k.Talker(); talker != k.talker {
		k.talker = talker
		c.env.Emit(event.FloorChanged{Group: k.Group.ID, Talker: talker})
		c.changed()
	}
	for _, l := range k.legs {
		c.informLeg(l)
	}
	for _, s := range c.seats[k.Group.ID] {
		s.inform(k)
	}
}

// informLeg has the eNB repeat the message, for late listeners, until the next of
// its type. Until the eNB has given its ID, only the extension can carry it.
func (c *Core) informLeg(l *leg) {
	k := l.call
	m := &trunking.FloorInform{Group: k.Group.ID, CallID: k.ID, Talker: k.Talker()}
	pdu := c.announceTrunking(string(k.Group.ID), m)
	if !l.active() {
		c.sendFor(l, &t1ap.DownlinkNASTransportExtension{GroupID: k.tgid(), NASPDU: pdu, NASType: int(m.Type())})
		return
	}
	c.sendFor(l, &t1ap.DownlinkNASTransport{
		PDST1APID: l.id, ENBT1APID: *l.enbID, NASPDU: pdu, NASType: new(int(m.Type())), RetransmitType: new(t1ap.RetransmitTypePeriod),
	})
}

// sendToGroup sends a packet down one of the call's T-RABs: once to each eNB, or
// once in all where they share a multicast tunnel (TS 01.006, 6.1).
func (c *Core) sendToGroup(k *call, trab int, packet []byte) {
	shared := false
	for _, l := range k.legs {
		t := l.down[trab]
		multicast := t.to.Addr().IsMulticast()
		if t.to.IsValid() && (!multicast || !shared) {
			c.sendGTP(t, packet)
		}
		shared = shared || multicast
	}
}

func (k *call) tgid() t1ap.Bits44 { return t1ap.Bits44(k.Group.ID.BCD()) }
