package enb

import (
	"cmp"
	"maps"
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/ident"
	"trunklab/internal/node"
	"trunklab/internal/s1ap"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

// startReset resets one group's connection, or all of T1, at the operator's wish.
func (s *station) startReset(id ident.GroupID) {
	m := &t1ap.Reset{Cause: t1ap.Cause{Misc: new(t1ap.CauseMiscOmIntervention)}}
	switch g := s.groups[id]; {
	case !s.t1.up:
		s.warn("there is nothing to reset: T1 is down")
		return
	case id == "":
		m.ResetType.T1Interface = new(t1ap.ResetAllResetAll)
	case g != nil && g.established:
		m.ResetType.PartOfT1Interface = []t1ap.ConnectionItem{{PDST1APID: new(g.coreID), ENBT1APID: new(g.id)}}
	default:
		s.warn("there is nothing to reset: group %s has no context here", id)
		return
	}
	s.t1.resets.Start(func() {
		s.applyReset(m.ResetType)
		s.t1.sendCommon(m)
	})
}

// resetT1 acknowledges each connection in the order given, known or not. A reset
// that crosses our own is answered like any other.
func (s *station) resetT1(m *t1ap.Reset) {
	s.applyReset(m.ResetType)
	s.t1.sendCommon(&t1ap.ResetAcknowledge{ConnectionList: m.ResetType.PartOfT1Interface})
}

func (s *station) applyReset(t t1ap.ResetType) {
	if t.T1Interface != nil {
		s.releaseGroups()
	}
	for _, item := range t.PartOfT1Interface {
		if g := s.logical(item.PDST1APID, item.ENBT1APID); g != nil {
			g.end()
		}
	}
}

func (s *station) releaseGroups() {
	for _, id := range slices.Sorted(maps.Keys(s.groups)) {
		s.groups[id].end()
	}
}

// configure changes settings (TS 01.006, 8.4.2), and tells the PDS and the UEs.
// A link that is down carries the change in its next set-up.
func (s *station) configure(m node.Configure) {
	if s.retime(m.Timers) || m.TAC != 0 && m.TAC != s.TAC {
		for _, c := range s.cells {
			c.changeSystemInformation()
		}
	}
	s.Name, s.TAC, s.Inactivity = cmp.Or(m.Name, s.Name), cmp.Or(m.TAC, s.TAC), cmp.Or(m.Inactivity, s.Inactivity)
	s.env.Emit(s.Settings())
	s.s1.update(&s1ap.ENBConfigurationUpdate{ENBname: s.printableName(), SupportedTAs: s.s1Areas()})
	s.t1.update(&t1ap.ENBConfigurationUpdate{ENBname: s.printableName(), SupportedTAs: s.t1Areas()})
}

// retime replaces timers from their next start on, and reports whether any has changed.
func (s *station) retime(given timers.Set) (changed bool) {
	set := timers.Set{} // the present one is shared with the lab's plan
	maps.Copy(set, s.Timers)
	for name, d := range given {
		changed = changed || d != set.Of(timers.Find(name))
		set[name] = d
	}
	s.Timers = set
	for _, c := range s.cells {
		c.setTimers(&c.mac.Config)
	}
	s.wired.s1.retime(s.newS1())
	s.wired.t1.retime(s.newT1())
	return changed
}

func (l *link) retime(like *link) {
	l.setupRetry, l.resets.Patience, l.updates.Patience = like.setupRetry, like.patience, like.patience
}

func (l *link) update(m ap.Message) {
	if l.up {
		l.updates.Start(func() { l.sendCommon(m) })
	}
}

// coreUpdated refuses a PDS that would no longer serve the eNB's network.
func (s *station) coreUpdated(m *t1ap.PDSConfigurationUpdate) {
	ours := func(item t1ap.ServedGUPDSIsItem) bool {
		return slices.ContainsFunc(item.ServedPLMNs, func(p per.Octets) bool { return slices.Equal(p, ap.PLMN(s.PLMN)) })
	}
	if m.ServedGUPDSIs != nil && !slices.ContainsFunc(m.ServedGUPDSIs, ours) {
		s.t1.sendCommon(&t1ap.PDSConfigurationUpdateFailure{Cause: t1ap.Cause{Misc: new(t1ap.CauseMiscUnknownPLMN)}})
		return
	}
	s.t1.sendCommon(&t1ap.PDSConfigurationUpdateAcknowledge{})
}

func (s *station) printableName() *string {
	const longest = 150
	return new(per.Printable(s.Name, longest))
}
