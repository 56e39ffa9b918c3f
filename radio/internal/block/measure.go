package block

import (
	"cmp"
	"math"
	"slices"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/timeq"
	"trunklab/radio/internal/errormodel"
)

// measuring is a UE's phy.Measure. Its timer runs only after something has changed,
// so a UE at rest costs nothing.
type measuring struct {
	// period is zero while the UE does not measure.
	period, began time.Duration
	carriers      []lte.Carrier
	timer         *timeq.Timer
	// reported is the latest measurement delivered, unless fresh is set.
	reported []level
	fresh    bool
}

// level is a cell that was detected.
type level struct {
	cell *cell
	dbm  float64
}

func (m *Medium) measure(now time.Duration, st *station, r *phy.Measure) {
	st.stopMeasuring()
	if !st.camped || r.Period <= 0 {
		return
	}
	k := &st.measuring
	if k.timer == nil {
		k.timer = m.queue.NewTimer(rankStation, func() { m.endMeasurement(st) })
	}
	k.period, k.began, k.fresh = r.Period, now, true
	k.carriers = append(append(k.carriers[:0], st.carrier), r.Others...)
	k.timer.At(now + k.period)
}

func (st *station) stopMeasuring() {
	if k := &st.measuring; k.period > 0 {
		k.period = 0
		k.timer.Stop()
	}
}

// remeasure arranges a measurement at the end of the current period.
func (st *station) remeasure(now time.Duration) {
	if k := &st.measuring; k.period > 0 {
		k.timer.Before(now + k.period - (now-k.began)%k.period)
	}
}

func (m *Medium) endMeasurement(st *station) {
	k := &st.measuring
	levels := m.detect(st, k.carriers, st.serving)
	steady := func(a, b level) bool { return a.cell == b.cell && math.Abs(a.dbm-b.dbm) < phy.MeasurementStepDB }
	if !k.fresh && slices.EqualFunc(levels, k.reported, steady) {
		return
	}
	k.fresh, k.reported = false, append(k.reported[:0], levels...)
	m.measured.Cells = rank(m.measured.Cells[:0], levels)
	m.deliver(st.index, &m.measured)
}

// detect returns, by number, the cells that a station finds on some carriers, or on
// all if there are none. It need not find own, which it is synchronised to already.
func (m *Medium) detect(st *station, carriers []lte.Carrier, own *cell) []level {
	gains, levels, least := m.gainsOf(st), m.levels[:0], errormodel.Ratio(detectDB)
	for _, c := range m.cells {
		signal := c.power * gains[c.number]
		if !c.on || signal == 0 || carriers != nil && !slices.Contains(carriers, c.Carrier) {
			continue
		}
		// Noise and the UE's own cell drown most, which saves summing the others.
		unwanted := st.noise
		if own != nil && own.on {
			unwanted += own.power * gains[own.number] * float64(c.overlapKHz(own)) / float64(c.PRBs*blockKHz)
		}
		if c == own || signal >= least*unwanted && m.look(st, c).syncDB >= detectDB {
			levels = append(levels, level{c, errormodel.DB(signal)})
		}
	}
	m.levels = levels
	return levels
}

// rank appends the levels to found, strongest first.
func rank(found []phy.Found, levels []level) []phy.Found {
	for _, l := range levels {
		found = append(found, phy.Found{Carrier: l.cell.Carrier, PCI: l.cell.PCI, RSRPdBm: l.dbm})
	}
	slices.SortStableFunc(found, func(a, b phy.Found) int { return cmp.Compare(b.RSRPdBm, a.RSRPdBm) })
	return found
}
