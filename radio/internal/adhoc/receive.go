package adhoc

import (
	"math"
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/son"
	"trunklab/radio/internal/errormodel"
)

const (
	// findDB is the SINR at which a burst's synchronisation signal is found.
	findDB = -6
	// controlLevel is the aggregation level that the control information is as robust as.
	controlLevel = 8
	// metresPerStep is the distance that one step of timing advance stands for (TS 36.213, 4.2.3).
	metresPerStep = 78.12
)

// A receiver's draws in one subframe. Blocks and preambles take the numbers after these.
const (
	drawTie = iota
	drawMIB
	drawControl
	drawItems
)

// resolve ends a subframe. Every outcome is decided before the first is delivered.
func (m *Medium) resolve(f *subframe) {
	m.pending = slices.DeleteFunc(m.pending, func(p *subframe) bool { return p == f })
	if m.tap != nil {
		m.observe(f)
	}
	m.hearing = m.hearing[:0]
	for _, st := range m.stations {
		if st.on && f.at.Start() >= st.since && !f.sends(st) && m.receive(st, f) {
			m.hearing = append(m.hearing, st)
		}
	}
	m.spare = append(m.spare, f)
	for _, st := range m.hearing {
		m.deliver(st.radio, &st.heard)
	}
}

// overlap returns the share of a's band that b also covers.
func overlap(a, b *burst) float64 {
	const kHzPerBlock, kHzPerStep = 180, 100
	half := func(x *burst) float64 {
		if x.Preamble != 0 {
			return lte.PRACHBlocks * kHzPerBlock / 2
		}
		return float64(x.PRBs) * kHzPerBlock / 2
	}
	apart := math.Abs(float64(a.Frequency-b.Frequency)) * kHzPerStep
	return max(0, min(half(a)+half(b)-apart, 2*half(a), 2*half(b))) / (2 * half(a))
}

// sinr counts every other burst as interference. Preambles are orthogonal to each other.
func (m *Medium) sinr(st *station, f *subframe, b *burst) float64 {
	unwanted := st.noise
	for i := range f.bursts {
		if o := &f.bursts[i]; o != b && (o.Preamble == 0 || b.Preamble == 0) {
			unwanted += m.arriving(st, o) * overlap(b, o)
		}
	}
	return m.arriving(st, b) / unwanted
}

// receive fills in what a station hears, and reports whether that is anything.
func (m *Medium) receive(st *station, f *subframe) bool {
	h, t := &st.heard, &st.tune
	if len(f.bursts) == 1 && m.arriving(st, &f.bursts[0]) < st.noise/5 && f.bursts[0].Preamble == 0 {
		return false // Most of a mesh is out of reach: this is below findDB.
	}
	key := st.key.With(uint64(f.at))
	h.Preambles = h.Preambles[:0]
	var best *burst
	var bestPower float64
	var bestPreferred bool
	for i := range f.bursts {
		b := &f.bursts[i]
		power := m.arriving(st, b)
		if b.Frequency != t.Frequency || power < st.noise/100 {
			continue
		}
		if b.Preamble != 0 {
			seen := slices.ContainsFunc(h.Preambles, func(d phy.Detected) bool { return d.Preamble == b.Preamble })
			if b.PCI == t.PCI && !seen && key.With(drawItems+uint64(i)).Uniform() >= errormodel.PRACH.Failure(errormodel.DB(m.sinr(st, f, b))) {
				h.Preambles = append(h.Preambles, phy.Detected{Preamble: b.Preamble, TimingAdvance: int(m.field.Distance(st.radio, b.from.radio) / metresPerStep)})
			}
			continue
		}
		preferred := t.Any || (b.PCI == t.PCI) != t.Foreign
		stronger := power > bestPower || power == bestPower && key.With(drawTie).Uniform() < 0.5
		if best == nil || preferred && !bestPreferred || preferred == bestPreferred && stronger {
			best, bestPower, bestPreferred = b, power, preferred
		}
	}
	*h = phy.Heard{Subframe: f.at, Preambles: h.Preambles, Payload: phy.Payload{Reports: h.Reports[:0], Blocks: h.Blocks[:0]}}
	if best != nil {
		m.follow(st, best, bestPower, m.sinr(st, f, best), f)
	}
	return len(h.Preambles) > 0 || h.Frequency != 0
}

// follow decodes what it can of a burst.
func (m *Medium) follow(st *station, b *burst, power, sinr float64, f *subframe) {
	h, t, key, dB := &st.heard, &st.tune, st.key.With(uint64(f.at)), errormodel.DB(sinr)
	if dB < findDB {
		return
	}
	// The CQI keeps a decibel in hand, as the next burst may meet other interference.
	h.Channel, h.CQI, h.PowerDBm = b.Channel, errormodel.CQI(dB-1), errormodel.DB(power*float64(b.PRBs*lte.Subcarriers))
	if b.MIB != nil && errormodel.PBCH.Passes(key.With(drawMIB).Uniform(), dB) {
		h.MIB = b.MIB
	}
	if !t.Any && b.Channel != t.Channel || !errormodel.PDCCH(controlLevel).Passes(key.With(drawControl).Uniform(), dB) {
		return
	}
	h.From, h.Reports = b.From, append(h.Reports, b.Reports...)
	for i, block := range b.Blocks {
		if _, unicast := son.NodeOf(block.RNTI); unicast && block.RNTI != t.RNTI {
			continue
		}
		modulation, _ := lte.DownlinkMCS(block.MCS)
		format := errormodel.Transport(len(block.Data), son.Elements(block.Blocks.Count), modulation)
		luck, curve := key.With(drawItems+uint64(len(f.bursts)+i)).Uniform(), m.curves.Of(format)
		var decoded bool
		if block.RNTI == t.RNTI {
			decoded = luck >= st.softBuffer(b.from, &block).Add(block.Data, format, curve, sinr)
		} else {
			decoded = format.Decodable(1) && curve.Passes(luck, dB)
		}
		if !decoded {
			block.Data = nil
		}
		h.Blocks = append(h.Blocks, block)
	}
}

// softBuffer returns that of a block's HARQ process, which a first attempt empties.
func (st *station) softBuffer(from *station, block *phy.MeshBlock) *errormodel.Soft {
	process := from.number<<8 | int(block.Process)
	soft := st.soft[process]
	if soft == nil {
		soft = new(errormodel.Soft)
		st.soft[process] = soft
	} else if block.Attempt == 0 {
		*soft = errormodel.Soft{}
	}
	return soft
}

// observe shows the tap every transport block sent.
func (m *Medium) observe(f *subframe) {
	for i := range f.bursts {
		b := &f.bursts[i]
		show := func(block phy.Block) {
			block.Subframe, block.Mesh = f.at, &phy.MeshOrigin{Channel: b.Channel, Node: m.cfg.Antennas[b.from.radio].Node, From: b.From}
			m.tapped = block
			m.tap(&m.tapped)
		}
		if b.MIB != nil {
			show(phy.Block{MIB: true, Data: b.MIB})
		}
		for _, block := range b.Blocks {
			show(phy.Block{RNTI: block.RNTI, Blocks: block.Blocks, MCS: block.MCS, HARQ: phy.HARQ{Process: block.Process, Attempt: block.Attempt}, Data: block.Data})
		}
	}
}
