package enb

import (
	"reflect"
	"slices"
	"strings"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/lte"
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
	c.sendCommon(phy.Paging, lte.PRNTI, m)
}
