package block

import (
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/warm"
	"trunklab/radio/internal/errormodel"
)

// broadcast is a cell's downlink subframe while it is being resolved.
//
// Most receivers are far from failing. Each outcome is therefore first tried at
// the receiver's cached worst case; the sums over interferers are needed only if
// that fails. Failure falls with SINR, so the short cut changes no outcome.
type broadcast struct {
	*Medium
	frame *subframe
	cell  *cell
	s     lte.Subframe
	// crossed is set if UEs of another TDD configuration send on the cell's
	// frequencies, which the worst case does not allow for.
	crossed bool
}

func (m *Medium) resolveDownlink(f *subframe, d *downlink) {
	c, s := d.cell, f.at
	b := broadcast{Medium: m, frame: f, cell: c, s: s}
	for i := range f.transmissions {
		b.crossed = b.crossed || c.overlapKHz(f.transmissions[i].cell) > 0
	}
	if m.footprints != nil {
		d.fetchListeners()
	}
	if d.MIB != nil {
		for _, st := range c.mib {
			// Subframe 0 is downlink everywhere, and every PBCH is in the same place.
			if st.awake(s, 0) && chance(st.key, s, pbch, 0) >= errormodel.PBCH.Failure(m.servingView(st).syncDB+m.centreFadeDB(st, c, s)) {
				in := b.reception(st)
				in.MIB, in.MIBPhase = d.MIB, s.SFN()%4
			}
		}
	}
	for i := range d.Assignments {
		b.assign(d.Assignments[i : i+1 : i+1])
	}
	for _, g := range d.Grants {
		for _, st := range c.listeners[key(g.RNTI)] {
			if st.awake(s, g.RNTI) && b.hearsDCI(st, g.PDCCH, grantDCI, int(g.For-s)<<16|int(g.RNTI)) {
				in := b.reception(st)
				in.Grants = append(in.Grants, g)
			}
		}
	}
	for _, r := range d.Releases {
		for _, st := range c.listeners[key(r.RNTI)] {
			if st.awake(s, r.RNTI) && b.finds(st, &phy.Assignment{RNTI: r.RNTI, Kind: phy.Group, PDCCH: r.PDCCH}, int(r.RNTI)) {
				in := b.reception(st)
				in.Releases = append(in.Releases, r)
			}
		}
	}
	for _, fb := range d.Feedback {
		for _, st := range c.listeners[key(fb.RNTI)] {
			if st.awake(s, fb.RNTI) {
				b.indicate(st, fb)
			}
		}
	}
}

// fetchListeners starts to load the stations that a cell sends blocks to.
func (d *downlink) fetchListeners() {
	for i := range d.Assignments {
		for _, st := range d.cell.listeners[key(d.Assignments[i].RNTI)] {
			warm.Fetch(&st.index, &st.trunkingPaging)
		}
	}
}

// reception returns what st is to be given for this subframe.
func (b *broadcast) reception(st *station) *inbox {
	if st.receiving == nil {
		r := extend(&b.receivers)
		if r.in == nil {
			r.in = new(inbox)
		}
		in := r.in
		r.station, r.index, st.receiving = st, st.index, in
		in.Subframe, in.RSRPdBm, in.MIB, in.MIBPhase = b.s, b.servingView(st).rsrpDBm, nil, 0
		in.Assignments, in.Grants, in.Feedback, in.Releases = nil, in.Grants[:0], in.Feedback[:0], in.Releases[:0]
	}
	return st.receiving
}

// receiver is a station that gets something in a subframe.
type receiver struct {
	*station
	// index is the station's, kept where it is already in the cache.
	index int
	in    *inbox
}

// inbox is a reception in the making. Most have one block, and get it whole; they
// then share the cell's own assignment, which spares a copy for each listener.
type inbox struct {
	phy.Reception
	// own is the storage for any other list of assignments.
	own []phy.Assignment
}

// add takes a list of one assignment.
func (in *inbox) add(block []phy.Assignment) {
	if in.Assignments == nil {
		in.Assignments = block
	} else {
		in.own = append(append(in.own[:0], in.Assignments...), block...)
		in.Assignments = in.own
	}
}

// spoil marks the last block as having failed its CRC.
func (in *inbox) spoil() {
	in.own = append(in.own[:0], in.Assignments...)
	in.Assignments, in.own[len(in.own)-1].Data = in.own, nil
}

// bounded reports whether a receiver's cached worst case holds.
func (b *broadcast) bounded() bool { return !b.crossed && b.fading == nil }

// safe reports whether a draw succeeds whatever other cells are sending.
func (b *broadcast) safe(st *station, curve errormodel.Curve, luck float64) bool {
	return b.bounded() && curve.Passes(luck, b.servingView(st).floorDB)
}

func (b *broadcast) hearsDCI(st *station, place lte.Candidate, ch channel, id int) bool {
	luck, curve := chance(st.key, b.s, ch, id), errormodel.PDCCH(place.Level)
	return b.safe(st, curve, luck) || curve.Passes(luck, errormodel.DB(b.controlSINR(st)))
}

// finds reports whether a station learns of a block: from a PDCCH in a search space
// that it watches, or from its configured assignment.
func (b *broadcast) finds(st *station, a *phy.Assignment, id int) bool {
	if a.Schedule == phy.Recurrence {
		c := &st.configured
		return c.RNTI == a.RNTI && c.Blocks == a.Blocks && c.MCS == a.MCS && c.Occasions.Has(b.s)
	}
	return (a.Kind != phy.Group || !st.groupsInCommonSpace || a.PDCCH.Common()) && b.hearsDCI(st, a.PDCCH, assignmentDCI, id)
}

// indicate delivers a PHICH. It has no CRC, so an error turns it round.
func (b *broadcast) indicate(st *station, fb phy.Feedback) {
	if b.servingView(st).signal == 0 { // The path is cut.
		return
	}
	luck := chance(st.key, b.s, phich, int(fb.For-b.s)<<16|int(fb.RNTI))
	if !b.bounded() || luck < b.servingView(st).phichError() {
		fb.ACK = fb.ACK != (luck < errormodel.PHICHError(b.controlSINR(st)))
	}
	in := b.reception(st)
	in.Feedback = append(in.Feedback, fb)
}

// assign offers a list of one transport block to everyone who monitors its RNTI.
func (b *broadcast) assign(block []phy.Assignment) {
	a := &block[0]
	listeners := b.cell.listeners[key(a.RNTI)]
	if len(listeners) == 0 {
		return
	}
	modulation := 2
	if !isCommon(a.Kind) {
		modulation, _ = lte.DownlinkMCS(a.MCS)
	}
	format := errormodel.Transport(len(a.Data), b.cell.DownlinkREs(b.s, a.Blocks), modulation)
	curve, decodable, id := b.curves.Of(format), format.Decodable(1), a.Blocks.First<<16|int(a.RNTI)
	for _, st := range listeners {
		if !st.awake(b.s, a.RNTI) || !b.finds(st, a, id) {
			continue
		}
		in := b.reception(st)
		in.add(block)
		process := int(a.HARQ.Process)
		if a.Kind == phy.Unicast && a.HARQ.Attempt == 0 && process < len(st.soft) {
			st.soft[process] = errormodel.Soft{}
		}
		luck := chance(st.key, b.s, pdsch, id)
		if decodable && b.safe(st, curve, luck) {
			continue
		}
		soft := &errormodel.Soft{}
		if a.Kind == phy.Unicast {
			for process >= len(st.soft) {
				st.soft = append(st.soft, errormodel.Soft{})
			}
			soft = &st.soft[process]
		}
		if luck < soft.Add(a.Data, format, curve, errormodel.Effective(b.blockSINRs(st, a.Blocks), modulation)) {
			in.spoil()
		}
	}
}

// blockSINRs returns the SINR of each resource block of an allocation.
func (b *broadcast) blockSINRs(st *station, blocks lte.Blocks) []float64 {
	sinrs := b.sinrs[:blocks.Count]
	for i := range sinrs {
		sinrs[i] = st.noise
	}
	b.addCells(sinrs, blocks.First, b.cell, st, b.s)
	if b.crossed {
		b.addTerminals(sinrs, blocks.First, st)
	}
	signal := b.servingView(st).signal
	for i, unwanted := range sinrs {
		sinrs[i] = signal / unwanted
	}
	if gains := b.fadeOf(st, b.cell, b.s); gains != nil {
		for i := range sinrs {
			sinrs[i] *= gains[blocks.First+i]
		}
	}
	return sinrs
}

// controlSINR returns the SINR of the control region, which is interleaved over
// the whole band.
func (b *broadcast) controlSINR(st *station) float64 {
	c, gains, unwanted := b.cell, b.gainsOf(st), st.noise
	for i := range c.neighbours {
		n, load := &c.neighbours[i], idleLoad
		if n.sentIn == b.s {
			load = n.controlLoad
		} else if c.mixed && n.TDD.Uplink(b.s) {
			continue
		}
		unwanted += n.power * gains[n.number] * n.overlap * load
	}
	if b.crossed {
		powers := b.sinrs[:c.PRBs]
		clear(powers)
		b.addTerminals(powers, 0, st)
		for _, p := range powers {
			unwanted += p / float64(c.PRBs)
		}
	}
	return b.servingView(st).signal * b.wideFade(st, c, b.s) / unwanted
}

// addTerminals adds the power that st gets from other UEs in the resource blocks
// from first on.
func (b *broadcast) addTerminals(powers []float64, first int, st *station) {
	for i := range b.frame.transmissions {
		if t := &b.frame.transmissions[i]; b.cell.overlapKHz(t.cell) > 0 {
			t.spread(powers, first, b.cell, b.gain(st, t.from, t.cell))
		}
	}
}

// measureCQI returns the CQI of a UE's cell under the neighbours' recent load.
func (m *Medium) measureCQI(st *station, c *cell, s lte.Subframe) int {
	gains, unwanted := m.gainsOf(st), st.noise
	for i := range c.neighbours {
		n := &c.neighbours[i]
		unwanted += n.power * gains[n.number] * n.overlap * n.recentLoad(s)
	}
	return errormodel.CQI(errormodel.DB(c.power * gains[c.number] * m.wideFade(st, c, s) / unwanted))
}
