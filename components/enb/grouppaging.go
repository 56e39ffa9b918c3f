package enb

import (
	"cmp"
	"slices"

	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// firstPages is how many occasions in a row page something new.
func (s *station) firstPages() int { return s.Timers.Count(timers.FirstPages) }

// repeatPeriod then separates the repetitions, which bring in latecomers.
func (s *station) repeatPeriod() lte.Subframe { return lte.SubframeAt(s.Timers.Of(timers.LateEntry)) }

// announcement is a group's record in a cell's TrunkingPaging.
type announcement struct {
	record   rrc.GroupPagingRecord
	security *t1ap.GroupSecurity
	// periodic ones go on after firstPages.
	periodic bool
	// paged, unless nil, is told of each transmission.
	paged func(s lte.Subframe, first bool)

	// sent counts the transmissions, up to firstPages.
	sent int
	next lte.Subframe
	// since is when it was made.
	since lte.Subframe
}

// again has an announcement sent at the next occasion.
func (c *cell) again(a *announcement) { a.sent, a.next = min(a.sent, c.station.firstPages()-1), 0 }

func (c *cell) announce(a *announcement) {
	a.since = lte.SubframeAt(c.station.env.Now())
	c.announcements = append(c.announcements, a)
	c.mac.Wake()
}

func (c *cell) withdraw(a *announcement) {
	c.announcements = slices.DeleteFunc(c.announcements, func(o *announcement) bool { return o == a })
}

func (s *station) groupPaging(m *t1ap.GroupPaging) {
	if !slices.ContainsFunc(m.TAIList, func(t t1ap.TAIItem) bool { return s.serves(t.TAI.PLMNidentity, t.TAI.TAC) }) {
		return
	}
	if g := s.group(m.GroupID); g != nil {
		g.paging = nil
		g.updatePages()
		g.paging, g.priority = m, int(m.CallPriorityValue)
		g.updatePages()
	}
}

func (s *station) groupPagingCancel(m *t1ap.GroupPagingCancel) {
	if g := s.group(m.GroupID); g != nil {
		g.paging = nil
		g.tidy()
	}
}

// updatePages has each cell page the call that it carries or, without direct
// set-up, poll for members.
func (g *group) updatePages() {
	for i, c := range g.cells {
		old, wanted := g.pages[i], g.pageFor(c)
		if old != nil && wanted != nil && old.record.GRnti == wanted.record.GRnti {
			continue
		}
		if old != nil {
			c.withdraw(old)
		}
		if g.pages[i] = wanted; wanted != nil {
			c.announce(wanted)
		}
	}
}

func (g *group) pageFor(c *cell) *announcement {
	p, gc := g.paging, g.at(c)
	if p == nil || gc == nil && p.SetupDirect != nil {
		return nil
	}
	a := &announcement{
		periodic: p.RetransmitType == nil || *p.RetransmitType != t1ap.RetransmitTypeFixed,
		record: rrc.GroupPagingRecord{
			TrunkingGroupID: rrc.Bits44(p.GroupID), GRnti: uu.PollRNTI, CallPriority: rrc.Bits8(p.CallPriorityValue), CallSeqNumber: &p.CallSequenceNumber,
		},
	}
	if gc != nil {
		a.record.GRnti, a.security, a.paged = rrc.Bits16(gc.mac.RNTI), g.security, gc.pagedAt
		if sps := gc.mac.Persistent(); sps.RNTI != 0 {
			a.record.SemiPersistSchedGRNTI = new(rrc.Bits16(sps.RNTI))
		}
	}
	return a
}

// checkListeners polls a cell that the PDS does not hold on to, and gives it up
// when nobody answers.
func (c *groupCell) checkListeners() {
	if c.unanswered++; c.unanswered > c.group.Timers.Count(timers.ListenerPolls) {
		c.group.leave(c, t1ap.CauseRadioNetworkNoUserInGroupCall)
		return
	}
	c.poll(max(c.group.priority, 1))
}

func (c *groupCell) poll(priority int) {
	c.cell.announce(&announcement{
		record: rrc.GroupPagingRecord{TrunkingGroupID: rrc.Bits44(c.group.tgid()), GRnti: uu.PollRNTI, CallPriority: rrc.Bits8(priority)},
	})
}

// memberHeard takes a UE's word that it wants a group's call in this cell.
func (c *cell) memberHeard(id ident.GroupID) {
	switch g := c.station.groups[id]; {
	case g == nil || g.holdOn:
	case g.established:
		if gc := g.expand(c); gc != nil && gc.unanswered > 0 {
			gc.unanswered = 0
			gc.poll(uu.PollAnswered)
		}
	case g.paging != nil:
		g.open(streamFor(uint64(g.tgid())))
		g.send(&t1ap.GroupPagingResponse{ENBT1APID: g.id, GroupID: g.tgid()})
	}
}

// pageGroups sends the TrunkingPaging message of s (TS 02.004, 12.3.1). UEs go
// first, then new calls by priority, then those that have waited longest.
func (c *cell) pageGroups(s lte.Subframe) {
	var due []*announcement
	for _, a := range c.announcements {
		if s >= a.next {
			due = append(due, a)
		}
	}
	slices.SortStableFunc(due, func(a, b *announcement) int {
		return cmp.Or(a.sent-b.sent, cmp.Compare(a.next, b.next), cmp.Compare(a.record.CallPriority, b.record.CallPriority))
	})
	users := c.calledUEs[:min(len(c.calledUEs), mostRecords)]
	m, n := c.fit(len(users)+min(len(due), mostRecords), c.changing(s), func(n int) rrc.Message {
		return c.trunkingPaging(s, users[:min(n, len(users))], due[:max(n-len(users), 0)])
	})
	if m.Data == nil {
		return
	}
	due = due[:max(n-len(users), 0)]
	m.Repeat = len(users) == 0 && (len(due) == 0 || due[0].sent > 0)
	c.calledUEs = slices.Delete(c.calledUEs, 0, min(n, len(users)))
	c.sendPaging(phy.TrunkingPaging, lte.TPRNTI, c.trunkingOccasions(), m)
	firstPages := c.station.firstPages()
	for _, a := range due {
		if a.paged != nil {
			a.paged(s, a.sent == 0)
		}
		if a.sent = min(a.sent+1, firstPages); a.sent == firstPages && a.periodic {
			a.next = s + c.station.repeatPeriod()
		} else if a.sent == firstPages {
			c.withdraw(a)
		}
	}
}

func (c *cell) trunkingPaging(s lte.Subframe, users []rrc.UePagingRecord, groups []*announcement) rrc.Message {
	m := &rrc.TrunkingPaging{}
	if len(users) > 0 {
		m.UEPaging = users
	}
	if c.changing(s) {
		m.TrunkingSystemInformationModification = new(rrc.TrueTrue)
	}
	var secrets []rrc.GroupSecurityPara
	m.GroupPaging = slices.Grow(m.GroupPaging, len(groups))
	for i, a := range groups {
		if m.GroupPaging = append(m.GroupPaging, a.record); a.security != nil {
			p := rrc.GroupSecurityPara{TrunkingGroupIndex: i + 1, GroupSecurityVer: a.security.GroupSecurityVer, RandGroup: rrc.Bits64(a.security.RandGroup)}
			p.TrunkingSecurityAlgorithmConfig.CipheringAlgorithm = rrc.TrunkingSecurityAlgorithmConfigCipheringAlgorithm(a.security.CipheringAlgorithm)
			secrets = append(secrets, p)
		}
	}
	if secrets != nil {
		m.NonCriticalExtension = &rrc.TrunkingPagingR2IEs{GroupSecurityConfigList: secrets}
	}
	return m
}

// release1Records returns the calls that a release 1 cell also pages on the PCCH
// (TS 01.003, 12.5.2): each for its first paging cycle, which reaches every UE.
func (c *cell) release1Records(s lte.Subframe) (records []rrc.TrunkingPagingRecord) {
	const emergency = 1
	if c.station.Release > 1 {
		return nil
	}
	for _, a := range c.announcements {
		r, end := &a.record, a.since+lte.Subframe(10*c.PagingCycle)
		if r.GRnti == uu.PollRNTI || r.GroupShortMsgIndication != nil || s > end {
			continue
		}
		if s+10 > end {
			a.paged(s, false) // now that all have been paged, they are configured
		}
		cause := rrc.PagingCauseSpare1
		if r.CallPriority == emergency {
			cause = rrc.PagingCauseEmergency
		}
		records = append(records, rrc.TrunkingPagingRecord{TrunkingGroupID: r.TrunkingGroupID, GRNTI: r.GRnti, PagingCause: cause})
	}
	return records[:min(len(records), mostRecords)]
}
