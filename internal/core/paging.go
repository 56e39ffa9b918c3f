package core

import (
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/s1ap"
	"trunklab/internal/timers"
)

// What waits for an idle UE.
const (
	maxPackets  = 1024
	maxBuffered = 256 << 10
	maxSignals  = 64
)

// wanted reports whether anything waits for the UE's radio bearers.
func (a *attachment) wanted() bool {
	return len(a.packets) > 0 || len(a.signals) > 0 || a.claim != nil || len(a.pipes) > 0
}

// page starts paging, unless the UE is connected or being paged (TS 24.301, 5.6.2).
func (c *Core) page(u *user) {
	if u.conn == nil && !u.paging.Running() {
		u.pages = 0
		u.paging.After(0) // by then a UE that is detaching or changing its connection has done so
	}
}

func (c *Core) pageAgain(u *user) {
	if !u.wanted() {
		return
	}
	if u.pages == c.config.Timers.Count(timers.PagingTries) {
		c.giveUp(u)
		return
	}
	u.pages++
	u.paging.After(c.timer(timers.T3413))
	for _, e := range c.enbs {
		var areas []s1ap.TAIItem
		for _, t := range u.areas {
			if slices.Contains(e.tacs, t.TAC) {
				areas = append(areas, s1ap.TAIItem{TAI: s1ap.TAI{PLMNidentity: ap.PLMN(t.PLMN), TAC: ap.Uint16(t.TAC)}})
			}
		}
		if len(areas) > 0 {
			c.sendS1(e.remote, commonStream, &s1ap.Paging{
				UEIdentityIndexValue: u.pagingIndex(),
				UEPagingID:           s1ap.UEPagingID{STMSI: &s1ap.STMSI{MMEC: []byte{c.config.Code}, MTMSI: ap.Uint32(u.tmsi)}},
				CNDomain:             s1ap.CNDomainPs,
				TAIList:              areas,
				PagingPriority:       u.pagingPriority(),
			})
		}
	}
}

// pagingPriority marks the paging for a call or its signalling, which an eNB then
// sends on the TPCCH. The eight levels divide the call priorities evenly.
func (u *user) pagingPriority() *s1ap.PagingPriority {
	switch {
	case u.claim != nil:
		return new(s1ap.PagingPriority(u.claim.Call.Priority / 32))
	case len(u.ends) > 0:
		return new(s1ap.PagingPriority(u.ends[0].priority / 32))
	case len(u.signals) > 0:
		return new(s1ap.PagingPriorityPriolevel8)
	}
	return nil
}

// giveUp drops all that waits for a UE that cannot be reached.
func (c *Core) giveUp(u *user) {
	c.withdraw(&u.party, trunking.CauseUnreachable)
	c.discard(len(u.packets), "the UE could not be reached")
	u.packets, u.buffered, u.signals = nil, 0, nil
}

// deliver sends a packet to a UE, or holds it while the UE is paged (TS 23.401, 5.3.4.3).
func (c *Core) deliver(u *user, packet []byte) {
	switch {
	case u.attachment == nil:
		c.discard(1, "the UE is not attached")
	case u.ready():
		c.sendGTP(u.conn.bearers[defaultBearer].down, packet)
	case len(u.packets) >= maxPackets || u.buffered+len(packet) > maxBuffered:
		c.discard(1, "the idle UE's buffer is full")
	default:
		u.packets, u.buffered = append(u.packets, packet), u.buffered+len(packet)
		c.page(u)
	}
}

// signal is deliver for a trunking message. A full queue loses its oldest.
func (c *Core) signal(u *user, m trunking.Message) {
	if !u.ready() {
		if len(u.signals) == maxSignals {
			u.signals = slices.Delete(u.signals, 0, 1)
		}
		u.signals = append(u.signals, m)
		c.page(u)
	} else if plain := c.announceTrunking(u.IMSI, m); plain != nil {
		c.transport(u.conn, u.security.Protect(nas.Ciphered, plain))
	}
}

func (c *Core) flush(u *user) {
	signals, packets := u.signals, u.packets
	u.signals, u.packets, u.buffered = nil, nil, 0
	for _, m := range signals {
		c.signal(u, m)
	}
	for _, p := range packets {
		c.deliver(u, p)
	}
}
