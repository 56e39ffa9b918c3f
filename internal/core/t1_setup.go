package core

import (
	"maps"
	"net/netip"
	"reflect"
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/t1ap"
)

var t1UnknownPLMN = t1ap.Cause{Misc: new(t1ap.CauseMiscUnknownPLMN)}

// site is an eNB whose T1 is set up.
type site struct {
	remote netip.AddrPort
	id     t1ap.GlobalENBID
	areas  []t1ap.TAIItem
}

func (c *Core) siteAt(remote netip.AddrPort) *site {
	for _, s := range c.sites {
		if s.remote == remote {
			return s
		}
	}
	return nil
}

func (c *Core) servedAreas(supported []t1ap.SupportedTAsItem) (areas []t1ap.TAIItem) {
	for _, ta := range supported {
		if slices.ContainsFunc(ta.BroadcastPLMNs, func(p per.Octets) bool { return c.serves(p) }) {
			areas = append(areas, t1ap.TAIItem{TAI: t1ap.TAI{PLMNidentity: ap.PLMN(c.config.PLMN), TAC: ta.TAC}})
		}
	}
	return areas
}

// t1Setup starts an eNB afresh, and gives it the calls in progress.
func (c *Core) t1Setup(from netip.AddrPort, m *t1ap.SetupRequest) {
	c.dropSite(c.siteAt(from))
	s := &site{remote: from, id: m.GlobalENBID, areas: c.servedAreas(m.SupportedTAs)}
	if len(s.areas) == 0 {
		c.warn("refused T1 from %v: the eNB does not broadcast PLMN %v", from.Addr(), c.config.PLMN)
		c.sendT1(from, commonStream, &t1ap.SetupFailure{Cause: t1UnknownPLMN, TimeToWait: new(t1ap.TimeToWaitV10s)})
		return
	}
	if at := slices.IndexFunc(c.sites, func(old *site) bool { return reflect.DeepEqual(old.id, s.id) }); at >= 0 {
		c.dropSite(c.sites[at])
	}
	c.sites = append(c.sites, s)
	c.sendT1(from, commonStream, &t1ap.SetupResponse{
		PDSname: c.name(),
		ServedGUPDSIs: []t1ap.ServedGUPDSIsItem{{
			ServedPLMNs: []per.Octets{ap.PLMN(c.config.PLMN)}, ServedPDSCs: []per.Octets{{c.config.Code}},
		}},
	})
	for _, k := range c.calls {
		c.offer(k, s)
	}
}

func (c *Core) t1Update(s *site, m *t1ap.ENBConfigurationUpdate) {
	if areas := c.servedAreas(m.SupportedTAs); len(areas) > 0 {
		s.areas = areas
	} else if len(m.SupportedTAs) > 0 {
		c.sendT1(s.remote, commonStream, &t1ap.ENBConfigurationUpdateFailure{Cause: t1UnknownPLMN})
		return
	}
	c.sendT1(s.remote, commonStream, &t1ap.ENBConfigurationUpdateAcknowledge{})
}

func (c *Core) legsAt(s *site) (legs []*leg) {
	for _, id := range slices.Sorted(maps.Keys(c.legs)) {
		if l := c.legs[id]; l.site == s {
			legs = append(legs, l)
		}
	}
	return legs
}

// dropSite forgets an eNB, if s is one. Calls in progress go on, so that it can rejoin them.
func (c *Core) dropSite(s *site) {
	if s == nil {
		return
	}
	c.sites = slices.DeleteFunc(c.sites, func(other *site) bool { return other == s })
	for _, l := range c.legsAt(s) {
		c.removeLeg(l)
	}
	for _, k := range slices.Clone(c.calls) {
		c.settle(k)
	}
}

// t1Reset forgets the contexts that the eNB has lost, and then sets up those of live calls again.
func (c *Core) t1Reset(s *site, m *t1ap.Reset) {
	c.sendT1(s.remote, commonStream, &t1ap.ResetAcknowledge{ConnectionList: m.ResetType.PartOfT1Interface})
	for _, l := range c.legsAt(s) {
		if m.ResetType.T1Interface == nil && !slices.ContainsFunc(m.ResetType.PartOfT1Interface, l.namedBy) {
			continue
		}
		if c.removeLeg(l); l.release == nil {
			c.offer(l.call, s)
		}
	}
}

func (l *leg) namedBy(item t1ap.ConnectionItem) bool {
	if item.PDST1APID != nil {
		return *item.PDST1APID == l.id
	}
	return item.ENBT1APID != nil && l.enbID != nil && *item.ENBT1APID == *l.enbID
}
