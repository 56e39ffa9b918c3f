package enb

import (
	"reflect"
	"slices"
	"strings"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/uu"
)

const (
	// mostRecords is both maxPageRec and maxGroupPageRec.
	mostRecords = 16
	// mostPages bounds the UEs that wait to be paged in a cell.
	mostPages = 4096
)

// page is a UE that waits for its paging occasion.
type page struct {
	index    int
	identity rrc.PagingUEIdentity
}

// paging queues a UE in every cell (TS 36.413, 8.5). No UE's own cycle is shorter than the cell's.
func (s *station) paging(m *s1ap.Paging) {
	if !slices.ContainsFunc(m.TAIList, func(t s1ap.TAIItem) bool { return s.serves(t.TAI.PLMNidentity, t.TAI.TAC) }) {
		return
	}
	p := page{index: int(m.UEIdentityIndexValue)}
	if id := m.UEPagingID.STMSI; id != nil {
		p.identity.STMSI = rrc.STMSIOf(ident.STMSI{MMECode: id.MMEC[0], TMSI: ap.Number(id.MTMSI)})
	} else if imsi := swappedDigits(m.UEPagingID.IMSI); ident.Digits(imsi, 6, 15) {
		p.identity.IMSI = rrc.Digits(imsi)
	} else {
		return
	}
	for _, c := range s.cells {
		if m.PagingPriority != nil && len(c.calledUEs) < mostPages {
			// A trunking call does not wait for the UE's own occasion (TS 02.004, 13.2).
			c.calledUEs = append(c.calledUEs, rrc.UePagingRecord{UEIdentity: p.identity, CallPriority: rrc.Bits8(1 + 32*min(*m.PagingPriority, 7))})
			c.mac.Wake()
		}
		if len(c.pages) < mostPages && !slices.ContainsFunc(c.pages, func(o page) bool { return o.index == p.index && reflect.DeepEqual(o, p) }) {
			c.pages = append(c.pages, p)
		}
	}
}

// swappedDigits reads a TBCD string (TS 36.413, 9.2.3.11).
func swappedDigits(b []byte) string {
	var digits []byte
	for _, o := range b {
		digits = append(digits, '0'|o&0xf, '0'|o>>4)
	}
	return strings.TrimSuffix(string(digits), "?")
}

func (s *station) serves(plmn, tac []byte) bool {
	return slices.Equal(plmn, ap.PLMN(s.PLMN)) && ap.Number(tac) == uint32(s.TAC)
}

// fit returns the message with the most of n records that the subframe has room
// for. It has no Data if none fits, unless it is needed even without records.
func (c *cell) fit(n int, needed bool, build func(n int) rrc.Message) (event.Message, int) {
	for ; n > 0 || n == 0 && needed; n-- {
		if m := uu.Prepare(c.station.env, build(n), c.Name); len(m.Data) <= c.mac.CommonLimit() {
			return m, n
		}
	}
	return event.Message{}, 0
}

// pageUEs sends the Paging message of s. UEs that do not fit wait a cycle.
func (c *cell) pageUEs(s lte.Subframe) {
	due := func(p page) bool { return uu.PagingOccasions(c.PagingCycle, p.index).Has(s) }
	var records []rrc.PagingRecord
	for _, p := range c.pages {
		if due(p) && len(records) < mostRecords {
			records = append(records, rrc.PagingRecord{UEIdentity: p.identity})
		}
	}
	groups := c.release1Records(s)
	m, n := c.fit(len(records)+len(groups), c.changing(s), func(n int) rrc.Message {
		m := &rrc.Paging{PagingRecordList: append([]rrc.PagingRecord(nil), records[:min(n, len(records))]...)}
		if c.changing(s) {
			m.SystemInfoModification = new(rrc.TrueTrue)
		}
		if n > len(records) {
			m.NonCriticalExtension = &rrc.PagingV890IEs{NonCriticalExtension: &rrc.PagingV920IEs{
				NonCriticalExtension: &rrc.PagingTrunkingIEs{TrunkingPagingRecordList: groups[:n-len(records)]},
			}}
		}
		return m
	})
	if m.Data == nil {
		return
	}
	n = min(n, len(records))
	m.Repeat = n == 0
	c.pages = slices.DeleteFunc(c.pages, func(p page) bool {
		if n == 0 || !due(p) {
			return false
		}
		n--
		return true
	})
	c.sendPaging(phy.Paging, lte.PRNTI, uu.PagingOccasions(c.PagingCycle, int(s/10)), m)
}

// latePaging is a paging message that a fault has kept from its own occasion.
type latePaging struct {
	kind      phy.Kind
	rnti      lte.RNTI
	occasions phy.Occasions
	data      []byte
}

// sendPaging sends a message in the present occasion. If it is delayed, or a copy, it
// waits for the next at which the same UEs listen.
func (c *cell) sendPaging(kind phy.Kind, rnti lte.RNTI, occasions phy.Occasions, m event.Message) {
	free := true
	node.Transmit(c.station.env, m, func(data []byte) {
		if free {
			free = false
			c.mac.SendCommon(kind, rnti, data)
		} else if len(c.late) < mostPages {
			c.late = append(c.late, latePaging{kind, rnti, occasions, data})
			c.mac.Wake()
		}
	})
	free = false
}

// sendLate reports whether a late message has taken the occasion.
func (c *cell) sendLate(kind phy.Kind, s lte.Subframe) bool {
	i := slices.IndexFunc(c.late, func(p latePaging) bool { return p.kind == kind && p.occasions.Has(s) })
	if i < 0 || c.mac.CommonLimit() == 0 {
		return false
	}
	c.mac.SendCommon(kind, c.late[i].rnti, c.late[i].data)
	c.late = slices.Delete(c.late, i, i+1)
	return true
}
