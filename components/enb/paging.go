package enb

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/lte"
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

// fit returns the message with the most of n records that is at most limit bytes long.
func (c *cell) fit(n, limit int, build func(n int) rrc.Message) (event.Message, int) {
	for n = min(n, mostRecords); n > 0; n-- {
		if m := uu.Prepare(c.station.env, build(n), c.Name); len(m.Data) <= limit {
			return m, n
		}
	}
	return event.Message{}, 0
}

// pageUEs returns the Paging message of s. UEs that do not fit wait a cycle.
func (c *cell) pageUEs(s lte.Subframe, limit int) []byte {
	due := func(p page) bool { return uu.PagingOccasions(pagingCycle, p.index).Has(s) }
	var records []rrc.PagingRecord
	for _, p := range c.pages {
		if due(p) {
			records = append(records, rrc.PagingRecord{UEIdentity: p.identity})
		}
	}
	m, n := c.fit(len(records), limit, func(n int) rrc.Message { return &rrc.Paging{PagingRecordList: records[:n]} })
	if n == 0 {
		return nil
	}
	c.pages = slices.DeleteFunc(c.pages, func(p page) bool {
		if n == 0 || !due(p) {
			return false
		}
		n--
		return true
	})
	c.station.env.Emit(m)
	return m.Data
}

// pageGroups returns the TrunkingPaging message of s (TS 02.004, 12.3.1). New
// calls go first, by priority, and then those that have waited longest.
func (c *cell) pageGroups(s lte.Subframe, limit int) []byte {
	var due []*groupCell
	for _, g := range c.calls {
		if g.pagingDue(s) {
			due = append(due, g)
		}
	}
	slices.SortStableFunc(due, func(a, b *groupCell) int {
		return cmp.Or(a.paged-b.paged, cmp.Compare(a.nextPage, b.nextPage), a.group.priority-b.group.priority)
	})
	m, n := c.fit(len(due), limit, func(n int) rrc.Message {
		m := &rrc.TrunkingPaging{}
		for _, g := range due[:n] {
			m.GroupPaging = append(m.GroupPaging, g.record())
		}
		return m
	})
	if n == 0 {
		return nil
	}
	m.Repeat = due[0].paged > 0
	for _, g := range due[:n] {
		g.pagedAt(s)
	}
	c.station.env.Emit(m)
	return m.Data
}
