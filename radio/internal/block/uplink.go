package block

import (
	"math"
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/propagation"
)

const (
	// metresPerTs is the distance whose round trip takes one Ts, 1/30.72 µs.
	metresPerTs = propagation.LightSpeed / 30.72e6 / 2
	// preambleReach is what the guard time of format 0 allows (TS 36.211, table 5.7.1-1).
	preambleReach = (30720 - 3168 - 24576) * metresPerTs
	// silentDB is the SINR below which a PUSCH goes unnoticed.
	silentDB = -13
	// captureRatio is by how much one UE must outshine the others that use the same
	// grant. They share its reference signal, and so spoil its channel estimate.
	captureRatio = 2
)

// resolveUplink fills in the indication of each cell that expects or is sent something.
func (m *Medium) resolveUplink(f *subframe) {
	hear := func(c *cell) {
		if len(c.expected)+len(c.arrivals) == 0 {
			m.hearing = append(m.hearing, c)
		}
	}
	for i := range f.expectations {
		if e := &f.expectations[i]; e.cell != nil {
			hear(e.cell)
			e.cell.expected = e.blocks
		}
	}
	for i := range f.transmissions {
		if t := &f.transmissions[i]; t.cell.on {
			hear(t.cell)
			t.cell.arrivals = append(t.cell.arrivals, t)
		}
	}
	for _, c := range m.hearing {
		o := &c.out
		*o = phy.Uplink{Index: c.index, Subframe: f.at, Preambles: o.Preambles[:0], Blocks: o.Blocks[:0], Controls: o.Controls[:0]}
		if len(c.arrivals) > 0 {
			m.listen(f, c)
		}
		m.detectPreambles(c, f.at)
		for _, e := range c.expected {
			o.Blocks = append(o.Blocks, m.decode(c, f.at, e))
		}
		for _, t := range c.arrivals {
			if !t.HasPreamble && t.Data == nil &&
				errormodel.PUCCH.PassesRatio(chance(c.key, f.at, pucch, int(t.RNTI)), m.mean(t, m.arriving(t))) {
				m.report(t)
			}
		}
		c.expected, c.arrivals = nil, c.arrivals[:0]
	}
}

// arriving returns the power of t at its own cell.
func (m *Medium) arriving(t *transmission) float64 { return t.power * m.gainsOf(t.from)[t.cell.number] }

func (m *Medium) meanDB(t *transmission, signal float64) float64 {
	return errormodel.DB(m.mean(t, signal))
}

// mean returns the signal over the mean of all else in the resource blocks of t.
func (m *Medium) mean(t *transmission, signal float64) float64 {
	var inverse float64
	for _, sinr := range m.sinrsOf(t, signal) {
		inverse += 1 / sinr
	}
	return float64(t.Blocks.Count) / inverse
}

// report passes on the control information of t, if it has any.
func (m *Medium) report(t *transmission) {
	if t.Ack.Count == 0 && !t.SchedulingRequest && !t.ReportCQI {
		return
	}
	ctl := phy.Control{RNTI: t.RNTI, Ack: t.Ack, SchedulingRequest: t.SchedulingRequest, HasCQI: t.ReportCQI}
	if t.ReportCQI {
		ctl.CQI = m.measureCQI(t.from, t.cell, t.Subframe)
	}
	t.cell.out.Controls = append(t.cell.out.Controls, ctl)
}

// contest is the transmissions that a receiver cannot tell apart.
type contest struct {
	strongest   *transmission
	best, total float64
}

func (k *contest) enter(t *transmission, power float64) {
	if k.total += power; power > k.best {
		k.strongest, k.best = t, power
	}
}

// detectPreambles reports each preamble once, with the timing of its strongest sender.
func (m *Medium) detectPreambles(c *cell, s lte.Subframe) {
	if !slices.ContainsFunc(c.arrivals, func(t *transmission) bool { return t.HasPreamble }) {
		return
	}
	var contests [preambles]contest
	for _, t := range c.arrivals {
		if t.HasPreamble && m.field.Distance(t.from.index, c.station.index) <= preambleReach {
			contests[t.Preamble].enter(t, m.arriving(t))
		}
	}
	for preamble := range contests {
		k := &contests[preamble]
		if k.strongest != nil && chance(c.key, s, prach, preamble) >= errormodel.PRACH.Failure(m.meanDB(k.strongest, k.total)) {
			steps := m.field.Distance(k.strongest.from.index, c.station.index) / (16 * metresPerTs)
			c.out.Preambles = append(c.out.Preambles, phy.Detected{Preamble: preamble, TimingAdvance: int(math.Round(steps))})
		}
	}
}

// decode receives an expected block, and the control information that it carries.
func (m *Medium) decode(c *cell, s lte.Subframe, e phy.Expected) phy.Received {
	id := process{e.RNTI, e.HARQ.Process}
	if e.HARQ.Attempt == 0 {
		delete(c.soft, id)
	}
	var k contest
	for _, t := range c.arrivals {
		if t.Data != nil && t.RNTI == e.RNTI && t.Blocks == e.Blocks {
			k.enter(t, m.arriving(t))
		}
	}
	t := k.strongest
	if t == nil {
		return phy.Received{RNTI: e.RNTI, Silent: true}
	}
	// No UE has 64QAM on the uplink (TS 36.213, 8.6.1).
	modulation, _ := lte.UplinkMCS(e.MCS)
	modulation = min(modulation, 4)
	sinr, meanDB := errormodel.Effective(m.sinrsOf(t, k.best), modulation), m.meanDB(t, k.best)
	sinrDB := errormodel.DB(sinr)
	if sinrDB < silentDB {
		return phy.Received{RNTI: e.RNTI, Silent: true}
	}
	// The effective SINR stops at what the modulation can use; a measurement does not.
	out := phy.Received{RNTI: e.RNTI, SINRdB: max(meanDB, sinrDB)}
	if t.MCS != e.MCS || k.best < captureRatio*(k.total-k.best) {
		return out
	}
	format := errormodel.UplinkTransport(len(t.Data), e.Blocks.Count, modulation)
	luck, curve := chance(c.key, s, pusch, int(e.RNTI)), m.curves.Of(format)
	if soft, held := c.soft[id]; !held && format.Decodable(1) && curve.Passes(luck, sinrDB) {
		out.Data = t.Data
	} else if luck >= soft.Add(t.Data, format, curve, sinr) {
		out.Data = t.Data
		delete(c.soft, id)
	} else {
		c.soft[id] = soft
	}
	if errormodel.UCI.Passes(chance(c.key, s, uci, int(e.RNTI)), out.SINRdB) {
		m.report(t)
	}
	return out
}
