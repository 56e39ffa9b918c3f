package modem

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/downlink"
)

// nackLevel is below what a PHICH counts as a NACK. It leans to the ACK, since a
// repetition that was not asked for may fall on another UE's block.
const nackLevel = -0.2

// indicator is a PHICH that a UE waits for.
type indicator struct {
	at lte.Subframe
	downlink.Indicator
	phy.Feedback
}

func (t *Terminal) kindOf(rnti lte.RNTI) phy.Kind {
	switch {
	case rnti == lte.SIRNTI:
		return phy.SystemInformation
	case rnti == lte.PRNTI:
		return phy.Paging
	case rnti == lte.TPRNTI:
		return phy.TrunkingPaging
	case rnti <= lte.LastRARNTI:
		return phy.RandomAccess
	case slices.Contains(t.monitor.Own, rnti):
		return phy.Unicast
	}
	return phy.Group
}

// wants reports whether the UE looks for an RNTI that it monitors in s.
func (t *Terminal) wants(s lte.Subframe, rnti lte.RNTI) bool {
	switch rnti {
	case lte.PRNTI:
		return t.monitor.Paging.Has(s)
	case lte.TPRNTI:
		return t.monitor.TrunkingPaging.Has(s)
	}
	return true
}

// awake reports whether s is worth receiving. A UE that waits for nothing follows its
// cell in subframe 0. Without the TDD configuration, only 0 and 5 are sure to be downlink.
func (t *Terminal) awake(s lte.Subframe) bool {
	c := t.serving
	if t.monitor.Gaps.Has(s) || c.PRBs == 0 && s%5 != 0 || c.TDD.Uplink(s) {
		return false
	}
	return s%10 == 0 || len(t.indicators) > 0 || slices.ContainsFunc(t.monitor.RNTIs, func(r lte.RNTI) bool { return t.wants(s, r) })
}

func (t *Terminal) receiveServing(s lte.Subframe) {
	c, in := t.serving, &t.in
	t.indicators = slices.DeleteFunc(t.indicators, func(i indicator) bool { return i.at < s })
	if !t.awake(s) {
		return
	}
	m := t.load(s)
	*in = phy.Reception{
		Subframe: s, RSRPdBm: c.rsrpDBm,
		Assignments: in.Assignments[:0], Grants: in.Grants[:0], Feedback: in.Feedback[:0], Releases: in.Releases[:0],
	}
	for _, i := range t.indicators {
		if i.at == s {
			i.ACK = c.rx.PHICH(i.Indicator) > nackLevel
			in.Feedback = append(in.Feedback, i.Feedback)
		}
	}
	for _, rnti := range t.monitor.RNTIs {
		switch {
		case !t.wants(s, rnti):
		case rnti == t.monitor.Configured.RNTI:
			t.readPersistent(s, m)
		default:
			t.readDynamic(s, rnti, m)
		}
	}
	if t.monitor.MIB {
		t.readMIB(s)
	}
	t.scope.subframe(s, &c.tape.Port, t.samples[:c.tape.Size.Start(c.rx.Cell().Symbols(s))], t.host.Observe)
	if in.MIB != nil || len(in.Assignments)+len(in.Grants)+len(in.Feedback)+len(in.Releases) > 0 {
		t.host.Deliver(in)
	}
}

// readMIB comes last, since it may replace the receiver.
func (t *Terminal) readMIB(s lte.Subframe) {
	rx := t.serving.rx
	mib, ok := rx.MIB()
	if !ok {
		return
	}
	if signal, ok := mib.Apply(rx.Cell()); ok {
		t.describe(signal)
		t.in.MIB, t.in.MIBPhase = t.blocks.keep(t.blocks.next(len(mib.Data))), mib.SFN%4
		copy(t.in.MIB, mib.Data[:])
		t.show(t.host.Received, phy.Block{Subframe: s, MIB: true, Data: t.in.MIB})
	}
}

func (t *Terminal) readDynamic(s lte.Subframe, rnti lte.RNTI, m downlink.Measurement) {
	c, kind, space := t.serving, t.kindOf(rnti), downlink.Common
	if kind == phy.Unicast || kind == phy.Group && !t.monitor.GroupsInCommonSpace {
		space |= downlink.Dedicated
	}
	t.found = t.found[:0]
	if c.PRBs > 0 {
		t.found = c.rx.Search(t.found, rnti, space)
	} else {
		// These configurations have the three sizes of PHICH that subframes 0 and 5 can have.
		for _, tdd := range [...]lte.TDD{1, 6, 0} {
			if len(t.found) == 0 && c.rx.SetTDD(tdd, lte.SpecialSubframePattern) == nil {
				t.found = c.rx.Search(t.found, rnti, space)
			}
		}
	}
	assigned := false
	for _, f := range t.found {
		switch {
		case f.Format == downlink.Format1A && !assigned:
			assigned = t.readBlock(s, phy.Assignment{RNTI: rnti, Kind: kind, PDCCH: f.At}, f.DCI, m)
		case f.Format == downlink.Format0 && kind == phy.Unicast:
			before := len(t.in.Grants)
			t.in.Grants = appendGrants(t.in.Grants, f, rnti, s, c.Cell)
			for _, g := range t.in.Grants[before:] {
				u := t.sending(g.For)
				u.granted, u.index = c.TDD != 0, f.DAI
			}
		}
	}
}

// readPersistent looks for the activation or release of a group's recurring block, in
// the search spaces of its G-RNTI, and else for the block itself (TS 02.004, 7.5).
func (t *Terminal) readPersistent(s lte.Subframe, m downlink.Measurement) {
	rx, sps := t.serving.rx, t.monitor.Configured
	t.found = rx.Search(t.found[:0], sps.RNTI, downlink.Common)
	for _, rnti := range t.monitor.RNTIs {
		if rnti == sps.RNTI || t.kindOf(rnti) != phy.Group || t.monitor.GroupsInCommonSpace {
			continue
		}
		for level := 1; level <= 8; level *= 2 {
			for at := range lte.DedicatedSpace(rnti, s, level, rx.CCEs()) {
				if d, ok := rx.PDCCH(at, sps.RNTI, downlink.Format1A); ok {
					t.found = append(t.found, downlink.Found{DCI: d, At: at})
				}
			}
		}
	}
	a, prbs := phy.Assignment{RNTI: sps.RNTI, Kind: phy.Group}, rx.Cell().PRBs
	for _, f := range t.found {
		switch {
		case f.Format != downlink.Format1A || f.NDI || f.Process != 0 || f.RV != 0:
		case f.MCS == releaseMCS && f.RIV == releaseDCI(prbs).RIV:
			t.in.Releases = append(t.in.Releases, phy.Release{RNTI: sps.RNTI, PDCCH: f.At})
			return
		case f.MCS < 16:
			a.Schedule, a.PDCCH = phy.Activation, f.At
			t.readBlock(s, a, f.DCI, m)
			return
		}
	}
	if sps.Blocks.Count > 0 && sps.Occasions.Has(s) {
		a.Schedule = phy.Recurrence
		t.readBlock(s, a, downlink.DCI{Format: downlink.Format1A, RIV: sps.Blocks.RIV(prbs), MCS: sps.MCS}, m)
	}
}

// readBlock completes an assignment from its control information and the PDSCH. It reports
// whether there is one.
func (t *Terminal) readBlock(s lte.Subframe, a phy.Assignment, d downlink.DCI, m downlink.Measurement) bool {
	c := t.serving
	shared, bytes, ok := c.rx.Cell().Assigned(s, a.RNTI, d, isCommon(a.Kind))
	if !ok {
		return false
	}
	a.Blocks, a.MCS = shared.Blocks, d.MCS
	var soft *coding.Soft
	if a.Kind == phy.Unicast {
		a.HARQ = phy.HARQ{Process: uint8(d.Process), NDI: d.NDI, Attempt: attemptOf(d.RV)}
		soft, bytes = t.processes[d.Process].take(a, bytes)
	}
	if bytes == 0 {
		return false
	}
	if a.Kind == phy.Unicast {
		a.DAI = t.sending(c.TDD.AckAt(s)).count(c.Cell, s, a.PDCCH, d.DAI)
	}
	if data := t.blocks.next(bytes); c.rx.PDSCH(shared, data, soft) {
		a.Data = t.blocks.keep(data)
		t.scope.block(s, "pdsch", shared.Modulation, c.rx.Constellation(), m.SINR())
		t.show(t.host.Received, phy.Block{Subframe: s, RNTI: a.RNTI, Kind: a.Kind, Blocks: a.Blocks, MCS: a.MCS, HARQ: a.HARQ, Data: data})
	} else if a.Schedule == phy.Recurrence { // The group may have had nothing to send.
		return false
	}
	t.in.Assignments = append(t.in.Assignments, a)
	return true
}

// take returns the soft buffer and the size of an assignment's block. bytes is 0 if
// the assignment leaves the size as it was.
func (p *downlinkProcess) take(a phy.Assignment, bytes int) (*coding.Soft, int) {
	if p.bytes == 0 || p.rnti != a.RNTI || p.ndi != a.HARQ.NDI || a.HARQ.Attempt == 0 && bytes > 0 {
		p.Reset()
		p.rnti, p.ndi, p.bytes = a.RNTI, a.HARQ.NDI, 0
	}
	if bytes > 0 {
		p.bytes = bytes
	}
	return &p.Soft, p.bytes
}
