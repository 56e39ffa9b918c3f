package ue

import (
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/phy"
	"trunklab/internal/timers"
)

type barring struct {
	phy.Found
	until time.Duration
}

func (a *access) bar(cell phy.Found) {
	now := a.env.Now()
	a.meter.barred = append(slices.DeleteFunc(a.meter.barred, func(b barring) bool { return b.until <= now }), barring{cell, now + a.Timers.Of(timers.CellBarring)})
}

// rank is cell reselection among carriers of equal priority (5.2.4.6). It reports
// whether a better cell is waiting its turn.
func (a *access) rank(servingDBm float64) bool {
	m, c, now := &a.meter, a.cell, a.env.Now()
	if c.sib3 == nil {
		return c.reading()
	}
	info := &c.sib3.IntraFreqCellReselectionInfo
	least := max(servingDBm+float64(c.sib3.CellReselectionInfoCommon.QHyst.Number()), float64(2*info.QRxLevMin))
	i := slices.IndexFunc(m.cells, func(f phy.Found) bool {
		return f.RSRPdBm > least && !slices.ContainsFunc(m.barred, func(b barring) bool { return b.until > now && sameCell(b.Found, f) })
	})
	if i < 0 {
		m.better = nil
		return false
	}
	if m.better == nil {
		m.better = new(now)
	}
	if now < *m.better+time.Duration(info.TReselectionEUTRA)*time.Second || now < m.since+a.Timers.Of(timers.LeastStay) || a.conn != nil || a.dying != nil {
		return true
	}
	a.reselect(m.cells[i])
	return false
}

// reselect moves to a cell, and comes back if that proves unsuitable. A group call
// goes on at once if its resources there are known (TS 02.004, 13.1).
func (a *access) reselect(to phy.Found) {
	from := a.cell
	a.env.Emit(event.CellChanged{How: "reselection"})
	a.search.candidates, a.search.problem = []phy.Found{from.Found}, event.AttachFailed{}
	g := a.group
	if g == nil {
		a.camp(to)
		return
	}
	rnti := g.rnti
	a.camp(to)
	g.reselected(from, rnti)
}
