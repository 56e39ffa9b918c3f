package core

import (
	"cmp"
	"maps"
	"net/netip"
	"reflect"
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/exchange"
	"trunklab/internal/node"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

var t1UnknownPLMN = t1ap.Cause{Misc: new(t1ap.CauseMiscUnknownPLMN)}

// site is an eNB whose T1 is set up.
type site struct {
	remote netip.AddrPort
	id     t1ap.GlobalENBID
	number uint32
	areas  []t1ap.TAIItem
	// common is the stream of its first message, which all common procedures then use.
	common uint16

	resets, updates *exchange.Queue
}

func (c *Core) siteAt(remote netip.AddrPort) *site {
	for _, s := range c.sites {
		if s.remote == remote {
			return s
		}
	}
	return nil
}

func (c *Core) sendCommon(s *site, m t1ap.Message) { c.sendT1(s.remote, s.common, m) }

// streamFor returns a stream other than the common one, always the same for a key.
func (s *site) streamFor(key uint64) uint16 { return (s.common + streamFor(key)) % node.Streams }

func (c *Core) servedAreas(supported []t1ap.SupportedTAsItem) (areas []t1ap.TAIItem) {
	for _, ta := range supported {
		if slices.ContainsFunc(ta.BroadcastPLMNs, func(p per.Octets) bool { return c.serves(p) }) {
			areas = append(areas, t1ap.TAIItem{TAI: t1ap.TAI{PLMNidentity: ap.PLMN(c.config.PLMN), TAC: ta.TAC}})
		}
	}
	return areas
}

// t1Setup starts an eNB afresh, and gives it the calls in progress.
func (c *Core) t1Setup(from netip.AddrPort, stream uint16, m *t1ap.SetupRequest) {
	c.dropSite(c.siteAt(from))
	s := &site{remote: from, common: stream, id: m.GlobalENBID, number: m.GlobalENBID.Number(), areas: c.servedAreas(m.SupportedTAs)}
	if len(s.areas) == 0 {
		c.warn("refused T1 from %v: the eNB does not broadcast PLMN %v", from.Addr(), c.config.PLMN)
		wait := new(t1ap.TimeToWait)
		wait.SetNumber(int(c.timer(timers.TimeToWait).Seconds()))
		c.sendCommon(s, &t1ap.SetupFailure{Cause: t1UnknownPLMN, TimeToWait: wait})
		return
	}
	if at := slices.IndexFunc(c.sites, func(old *site) bool { return reflect.DeepEqual(old.id, s.id) }); at >= 0 {
		c.dropSite(c.sites[at])
	}
	s.resets = exchange.New(c.env, exchange.OnT1(c.config.Timers), func() {
		c.warn("the eNB at %v does not acknowledge a reset", from.Addr())
		c.respread()
	})
	s.updates = exchange.New(c.env, exchange.OnT1(c.config.Timers), func() { c.warn("the eNB at %v does not accept a configuration update", from.Addr()) })
	c.sites = append(c.sites, s)
	c.sendCommon(s, &t1ap.SetupResponse{PDSname: c.name(), ServedGUPDSIs: c.servedGUPDSIs()})
	c.respread()
}

func (c *Core) servedGUPDSIs() []t1ap.ServedGUPDSIsItem {
	return []t1ap.ServedGUPDSIsItem{{ServedPLMNs: []per.Octets{ap.PLMN(c.config.PLMN)}, ServedPDSCs: []per.Octets{{c.config.Code}}}}
}

// configure renames the core, and tells each eNB.
func (c *Core) configure(m node.Configure) {
	c.config.Name = cmp.Or(m.Name, c.config.Name)
	update := &t1ap.PDSConfigurationUpdate{PDSname: c.name(), ServedGUPDSIs: c.servedGUPDSIs()}
	for _, s := range c.sites {
		s.updates.Start(func() { c.sendCommon(s, update) })
	}
}

func (c *Core) t1Update(s *site, m *t1ap.ENBConfigurationUpdate) {
	if areas := c.servedAreas(m.SupportedTAs); len(areas) > 0 {
		s.areas = areas
	} else if len(m.SupportedTAs) > 0 {
		c.sendCommon(s, &t1ap.ENBConfigurationUpdateFailure{Cause: t1UnknownPLMN})
		return
	}
	c.sendCommon(s, &t1ap.ENBConfigurationUpdateAcknowledge{})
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
	s.resets.Stop()
	s.updates.Stop()
	c.forgetLegs(s, nil)
	for _, k := range slices.Clone(c.calls) {
		c.settle(k)
	}
}
