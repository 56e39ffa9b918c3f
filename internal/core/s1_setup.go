package core

import (
	"maps"
	"net/netip"
	"reflect"
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/s1ap"
	"trunklab/internal/timers"
)

// maxName is the length of the names in S1AP and T1AP.
const maxName = 150

// enb is an eNB whose S1 is set up.
type enb struct {
	remote netip.AddrPort
	id     s1ap.GlobalENBID
	// tacs are its tracking areas in the core's PLMN.
	tacs []uint16
	// connections is keyed by the eNB UE S1AP ID.
	connections map[int]*connection
}

func (c *Core) enbAt(remote netip.AddrPort) *enb {
	for _, e := range c.enbs {
		if e.remote == remote {
			return e
		}
	}
	return nil
}

// s1Setup is TS 36.413, 8.7.3. It erases what the core knew of that eNB, which
// may have come back on a new association before the old one was missed.
func (c *Core) s1Setup(from netip.AddrPort, m *s1ap.S1SetupRequest) {
	c.dropENB(c.enbAt(from))
	e := &enb{remote: from, id: m.GlobalENBID, connections: map[int]*connection{}}
	if e.tacs = c.servedTACs(m.SupportedTAs); len(e.tacs) == 0 {
		c.warn("refused S1 from %v: the eNB does not broadcast PLMN %v", from.Addr(), c.config.PLMN)
		wait := new(s1ap.TimeToWait)
		wait.SetNumber(int(c.timer(timers.TimeToWait).Seconds()))
		c.sendS1(from, commonStream, &s1ap.S1SetupFailure{Cause: s1ap.Cause{Misc: new(s1ap.CauseMiscUnknownPLMN)}, TimeToWait: wait})
		return
	}
	if at := slices.IndexFunc(c.enbs, func(old *enb) bool { return reflect.DeepEqual(old.id, e.id) }); at >= 0 {
		c.dropENB(c.enbs[at])
	}
	c.enbs = append(c.enbs, e)
	c.sendS1(from, commonStream, &s1ap.S1SetupResponse{
		MMEname: c.name(),
		ServedGUMMEIs: []s1ap.ServedGUMMEIsItem{{
			ServedPLMNs:    []per.Octets{ap.PLMN(c.config.PLMN)},
			ServedGroupIDs: []per.Octets{ap.Uint16(mmeGroup)},
			ServedMMECs:    []per.Octets{{c.config.Code}},
		}},
		RelativeMMECapacity: 255,
	})
	c.recallStrays(e)
}

func (c *Core) servedTACs(supported []s1ap.SupportedTAsItem) (tacs []uint16) {
	for _, ta := range supported {
		if slices.ContainsFunc(ta.BroadcastPLMNs, func(p per.Octets) bool { return c.serves(p) }) {
			tacs = append(tacs, uint16(ap.Number(ta.TAC)))
		}
	}
	return tacs
}

// s1Update is TS 36.413, 8.7.4.
func (c *Core) s1Update(e *enb, m *s1ap.ENBConfigurationUpdate) {
	if tacs := c.servedTACs(m.SupportedTAs); len(tacs) > 0 {
		e.tacs = tacs
	} else if len(m.SupportedTAs) > 0 {
		c.sendS1(e.remote, commonStream, &s1ap.ENBConfigurationUpdateFailure{Cause: s1ap.Cause{Misc: new(s1ap.CauseMiscUnknownPLMN)}})
		return
	}
	c.sendS1(e.remote, commonStream, &s1ap.ENBConfigurationUpdateAcknowledge{})
}

func (c *Core) name() *string {
	if c.config.Name == "" {
		return nil
	}
	return new(per.Printable(c.config.Name, maxName))
}

// dropENB forgets an eNB, if e is one. Its UEs become idle, and stay attached.
func (c *Core) dropENB(e *enb) {
	if e != nil {
		c.enbs = slices.DeleteFunc(c.enbs, func(other *enb) bool { return other == e })
		c.forgetAll(e)
	}
}

func (c *Core) forgetAll(e *enb) {
	var all []*connection
	for _, id := range slices.Sorted(maps.Keys(e.connections)) {
		// No connection may be used while the loss of another passes the floor on.
		e.connections[id].ready = false
		all = append(all, e.connections[id])
	}
	for _, conn := range all {
		c.forget(conn)
	}
}

// s1Reset is TS 36.413, 8.7.1.2.2.
func (c *Core) s1Reset(e *enb, m *s1ap.Reset) {
	if m.ResetType.S1Interface != nil {
		c.forgetAll(e)
	}
	for _, item := range m.ResetType.PartOfS1Interface {
		var conn *connection
		if item.MMEUES1APID != nil {
			conn = c.connections[*item.MMEUES1APID]
		} else if item.ENBUES1APID != nil {
			conn = e.connections[*item.ENBUES1APID]
		}
		if conn != nil && conn.enb == e {
			c.forget(conn)
		}
	}
	c.sendS1(e.remote, commonStream, &s1ap.ResetAcknowledge{UEAssociatedLogicalS1ConnectionListResAck: m.ResetType.PartOfS1Interface})
}
