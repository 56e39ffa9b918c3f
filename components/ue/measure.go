package ue

import (
	"cmp"
	"math"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/timers"
)

// signalStepDB is the change in the serving cell's level that is worth an event.
const signalStepDB = 3

// meter holds the levels of the cells around, filtered as in TS 36.331, 5.5.3.2 with k = 4.
type meter struct {
	// reported is the level in the last event.
	reported float64

	request phy.Measure
	// cells has the filtered levels, strongest first, and latest the last samples.
	cells, latest []phy.Found
	// spare is the storage of the cells before.
	spare []phy.Found
	// timer goes on evaluating while the samples stand still but the outcome is open.
	timer node.Timer
	// since is when the UE came to its cell, and better since when another has ranked higher.
	since  time.Duration
	better *time.Duration
	barred []barring
}

func sameCell(a, b phy.Found) bool { return a.PCI == b.PCI && a.Carrier == b.Carrier }

// levelOf returns a cell's filtered level, or the fallback if it has none.
func (m *meter) levelOf(cell phy.Found, fallback float64) float64 {
	if i := slices.IndexFunc(m.cells, func(f phy.Found) bool { return sameCell(f, cell) }); i >= 0 {
		return m.cells[i].RSRPdBm
	}
	return fallback
}

func (m *meter) restart(now time.Duration) {
	m.timer.Stop()
	m.request, m.cells, m.latest, m.since, m.better = phy.Measure{}, nil, nil, now, nil
}

// gapsInForce returns the measurement gaps. A group's replace the UE's own (TS 02.004, 12.5.2).
func (a *access) gapsInForce() (gaps phy.Gaps) {
	switch g := a.group; {
	case g != nil && g.gaps.Period > 0:
		gaps = g.gaps
	case g != nil && g.tdrbs == nil: // The UE's own might hide every GroupCallConfig.
	case g != nil && g.lull.Period > 0 && !a.speaking():
		return g.lull.Gaps
	case a.conn != nil:
		gaps = a.conn.reporting.gaps
	}
	return phy.Gaps(a.cell.local(phy.Occasions(gaps)))
}

// measure tells the physical layer what to measure, if that has changed. Other
// carriers need gaps, or a receiver with nothing else to do.
func (a *access) measure() {
	if !a.cell.ready {
		return
	}
	request, busy := phy.Measure{Period: a.Timers.Of(timers.IdleMeasurement)}, a.conn != nil || a.group != nil
	if busy {
		request.Period = a.Timers.Of(timers.BusyMeasurement)
	}
	if !busy || a.gapsInForce().Period > 0 {
		request.Others = a.otherCarriers()
	}
	if m := &a.meter; request.Period != m.request.Period || !slices.Equal(request.Others, m.request.Others) {
		m.request = request
		a.env.Radio(&m.request)
	}
}

func (a *access) otherCarriers() (others []lte.Carrier) {
	add := func(earfcn int) {
		if carrier, ok := lte.CarrierOf(earfcn); ok && carrier != a.cell.Carrier && !slices.Contains(others, carrier) {
			others = append(others, carrier)
		}
	}
	if a.connected() {
		for _, m := range a.conn.reporting.measurements {
			add(m.earfcn)
		}
	} else if a.cell.sib5 != nil {
		for _, f := range a.cell.sib5.InterFreqCarrierFreqList {
			add(f.DLCarrierFreq)
		}
	}
	return others
}

func (a *access) measured(cells []phy.Found) {
	if a.cell != nil {
		a.meter.latest = append(a.meter.latest[:0], cells...)
		a.evaluate()
	}
}

// evaluate filters the latest samples, and acts on the result.
func (a *access) evaluate() {
	m, c, open := &a.meter, a.cell, false
	filtered := append(m.spare[:0], m.latest...)
	m.spare = nil
	for i := range filtered {
		f := &filtered[i]
		step := (m.levelOf(*f, f.RSRPdBm) - f.RSRPdBm) / 2
		if open = open || math.Abs(step) > phy.MeasurementStepDB; sameCell(*f, c.Found) {
			a.level(f.RSRPdBm)
		}
		f.RSRPdBm += step
	}
	slices.SortStableFunc(filtered, func(a, b phy.Found) int { return cmp.Compare(b.RSRPdBm, a.RSRPdBm) })
	m.cells, m.spare = filtered, m.cells
	serving := m.levelOf(c.Found, c.RSRPdBm)
	if a.connected() {
		open = a.conn.report(serving) || open
	} else {
		open = a.rank(serving) || open
	}
	if m.timer.Stop(); open && a.cell == c {
		m.timer.After(m.request.Period)
	}
}

// level takes the serving cell's level.
func (a *access) level(dBm float64) {
	if a.cell.RSRPdBm = dBm; a.cell.announced && math.Abs(dBm-a.meter.reported) >= signalStepDB {
		a.meter.reported = dBm
		a.env.Emit(event.Signal{RSRPdBm: int(math.Round(dBm))})
	}
}
