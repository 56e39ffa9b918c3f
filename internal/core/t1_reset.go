package core

import (
	"slices"

	"trunklab/internal/ident"
	"trunklab/internal/t1ap"
)

// t1Reset forgets the contexts that the eNB has lost, and then gives it the calls again.
func (c *Core) t1Reset(s *site, m *t1ap.Reset) {
	c.sendCommon(s, &t1ap.ResetAcknowledge{ConnectionList: m.ResetType.PartOfT1Interface})
	if m.ResetType.Unknown == nil {
		c.forgetLegs(s, m.ResetType.PartOfT1Interface)
		c.respread()
	}
}

// forgetLegs drops the named connections, or all if none is named. An eNB stops
// paging the groups that it resets.
func (c *Core) forgetLegs(s *site, items []t1ap.ConnectionItem) {
	for _, l := range c.legsAt(s) {
		if items == nil || slices.ContainsFunc(items, l.namedBy) {
			c.removeLeg(l)
		}
	}
	for _, k := range c.calls {
		if k.legAt(s) == nil {
			k.unpage(s)
		}
	}
}

func (l *leg) namedBy(item t1ap.ConnectionItem) bool {
	if item.PDST1APID != nil {
		return *item.PDST1APID == l.id
	}
	return item.ENBT1APID != nil && l.enbID != nil && *item.ENBT1APID == *l.enbID
}

// respread offers the calls to eNBs that have newly become able to take them.
func (c *Core) respread() {
	for _, k := range slices.Clone(c.calls) {
		if c.spread(k); !k.Ready() && !c.config.DirectSetup {
			c.expand(k, k.origin)
		}
		c.settle(k)
	}
}

// resetSites carries out an operator's reset of one group, or of everything.
func (c *Core) resetSites(group ident.GroupID) {
	cause := t1ap.Cause{Misc: new(t1ap.CauseMiscOmIntervention)}
	for _, s := range c.sites {
		if group == "" {
			c.reset(s, cause, nil)
		} else if k := c.callFor(group); k != nil && k.legAt(s) != nil {
			c.reset(s, cause, []t1ap.ConnectionItem{k.legAt(s).item()})
		}
	}
}

// reset resets the named connections, or the whole interface.
func (c *Core) reset(s *site, cause t1ap.Cause, items []t1ap.ConnectionItem) {
	m := &t1ap.Reset{Cause: cause, ResetType: t1ap.ResetType{PartOfT1Interface: items}}
	if items == nil {
		m.ResetType.T1Interface = new(t1ap.ResetAllResetAll)
	}
	s.resets.Start(func() {
		c.forgetLegs(s, items)
		c.sendCommon(s, m)
	})
}
