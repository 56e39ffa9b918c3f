package block

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/timeq"
	"trunklab/internal/warm"
	"trunklab/radio/internal/errormodel"
)

// subframe holds copies of the requests for one subframe until it ends.
type subframe struct {
	at            lte.Subframe
	end           *timeq.Timer
	downlinks     []downlink
	expectations  []expectation
	transmissions []transmission
}

// downlink is what a cell sends. Its cell is nil once that was switched off.
type downlink struct {
	phy.Downlink
	cell *cell
	used mask
	// elements counts the control channel elements in use.
	elements int
}

// expectation is what a cell is to decode. Its cell is nil once that was switched off.
type expectation struct {
	cell   *cell
	blocks []phy.Expected
	used   mask
}

// transmission is what a UE sends.
type transmission struct {
	from  *station
	cell  *cell
	used  mask
	power float64
	phy.Transmit
}

// extend lengthens a slice by an element that keeps its old contents, so that
// the slices within it can be reused.
func extend[T any](s *[]T) *T {
	if len(*s) == cap(*s) {
		*s = slices.Grow(*s, 1)
	}
	*s = (*s)[:len(*s)+1]
	return &(*s)[len(*s)-1]
}

// subframe returns the requests for s, and makes sure that they are resolved.
func (m *Medium) subframe(s lte.Subframe) *subframe {
	for _, f := range m.pending {
		if f.at == s {
			return f
		}
	}
	if len(m.spare) == 0 {
		f := &subframe{}
		f.end = m.queue.NewTimer(rankSubframe, func() { m.resolve(f) })
		m.spare = append(m.spare, f)
	}
	f := m.spare[len(m.spare)-1]
	m.spare, m.pending = m.spare[:len(m.spare)-1], append(m.pending, f)
	f.at, f.downlinks, f.expectations, f.transmissions = s, f.downlinks[:0], f.expectations[:0], f.transmissions[:0]
	f.end.At((s + 1).Start())
	return f
}

func (m *Medium) submitDownlink(now time.Duration, st *station, r *phy.Downlink) error {
	c, err := st.running(r.Index)
	if err != nil {
		return err
	}
	used, err := checkDownlink(now, c, r)
	if err != nil {
		return err
	}
	elements, err := checkControl(c, r)
	if err != nil {
		return fmt.Errorf("the PDCCH of subframe %d: %w", r.Subframe, err)
	}
	f := m.subframe(r.Subframe)
	for i := range f.downlinks {
		if f.downlinks[i].cell == c {
			return fmt.Errorf("cell %d sends subframe %d twice", r.Index, r.Subframe)
		}
	}
	d := extend(&f.downlinks)
	d.cell, d.used, d.Subframe, d.MIB = c, used, r.Subframe, r.MIB
	d.Assignments = append(d.Assignments[:0], r.Assignments...)
	d.elements, d.Releases = elements, append(d.Releases[:0], r.Releases...)
	d.Grants = append(d.Grants[:0], r.Grants...)
	d.Feedback = append(d.Feedback[:0], r.Feedback...)
	return nil
}

func (m *Medium) submitExpect(now time.Duration, st *station, r *phy.Expect) error {
	c, err := st.running(r.Index)
	if err != nil {
		return err
	}
	if err := checkSubframe(now, c, r.Subframe, true); err != nil || len(r.Blocks) == 0 {
		return err
	}
	f := m.subframe(r.Subframe)
	var e *expectation
	var used mask
	for i := range f.expectations {
		if f.expectations[i].cell == c {
			e = &f.expectations[i]
			used = e.used
		}
	}
	for _, b := range r.Blocks {
		if err = checkPUSCH(c, b.Blocks, b.MCS); err == nil {
			err = used.take(c, b.Blocks)
		}
		if err != nil {
			return fmt.Errorf("the block expected of RNTI %#04x in subframe %d: %w", b.RNTI, r.Subframe, err)
		}
	}
	if e == nil {
		e = extend(&f.expectations)
		e.cell, e.blocks = c, e.blocks[:0]
	}
	e.used, e.blocks = used, append(e.blocks, r.Blocks...)
	return nil
}

func (m *Medium) submitTransmit(now time.Duration, st *station, r *phy.Transmit) error {
	if !st.camped {
		return errors.New("a UE must camp on a cell before it transmits")
	}
	c := st.serving
	if c == nil { // The cell is not there, which the UE has yet to learn.
		return nil
	}
	if err := checkTransmit(now, c, r); err != nil {
		return fmt.Errorf("the transmission of RNTI %#04x in subframe %d: %w", r.RNTI, r.Subframe, err)
	}
	f := m.subframe(r.Subframe)
	for i := 0; r.Subframe <= st.latest && i < len(f.transmissions); i++ {
		if f.transmissions[i].from == st {
			return fmt.Errorf("the UE sends subframe %d twice", r.Subframe)
		}
	}
	st.latest = max(st.latest, r.Subframe)
	sent := &st.sent[min(len(r.Data), 1)]
	if sent.milliwatts == 0 || sent.dBm != r.PowerDBm {
		sent.dBm, sent.milliwatts = r.PowerDBm, errormodel.Ratio(r.PowerDBm)
	}
	t := extend(&f.transmissions)
	t.Transmit = *r
	t.from, t.cell, t.used = st, c, maskOf(r.Blocks)
	t.power = sent.milliwatts / float64(r.Blocks.Count*lte.Subcarriers)
	return nil
}

// forget drops the requests of a station.
func (f *subframe) forget(st *station) {
	for i := range f.downlinks {
		if d := &f.downlinks[i]; d.cell != nil && d.cell.station == st {
			d.cell = nil
		}
	}
	for i := range f.expectations {
		if e := &f.expectations[i]; e.cell != nil && e.cell.station == st {
			e.cell = nil
		}
	}
	f.transmissions = slices.DeleteFunc(f.transmissions, func(t transmission) bool { return t.from == st })
}

// resolve ends a subframe. Every outcome is decided before the first is
// delivered, since a receiver may answer with new requests.
func (m *Medium) resolve(f *subframe) {
	m.pending = slices.DeleteFunc(m.pending, func(p *subframe) bool { return p == f })
	if m.tap != nil {
		m.observe(f)
	}
	for i := range f.downlinks {
		if d := &f.downlinks[i]; d.cell != nil {
			d.cell.send(d)
		}
	}
	m.receivers, m.hearing = m.receivers[:0], m.hearing[:0]
	for i := range f.downlinks {
		if d := &f.downlinks[i]; d.cell != nil {
			m.resolveDownlink(f, d)
		}
	}
	m.resolveUplink(f)

	for _, c := range m.hearing {
		if o := &c.out; len(o.Preambles)+len(o.Blocks)+len(o.Controls) > 0 {
			m.deliver(c.station.index, o)
		}
	}
	for i, r := range m.receivers {
		if m.footprints != nil {
			m.fetchAhead(i)
		}
		r.receiving = nil
		m.deliver(r.index, &r.in.Reception)
	}
	// Until now receptions have shared its assignments.
	m.spare = append(m.spare, f)
}

// fetchAhead prepares for the receivers after the ith: first a footprint is fetched, then what it lists.
func (m *Medium) fetchAhead(i int) {
	const near, far = 2, 5
	if i+far < len(m.receivers) {
		r := &m.receivers[i+far]
		warm.Fetch(&m.footprints[r.index], &m.footprints[r.index])
	}
	if i+near < len(m.receivers) {
		m.footprints[m.receivers[i+near].index].Fetch()
	}
}

// observe shows the tap every transport block sent.
func (m *Medium) observe(f *subframe) {
	show := func(c *cell, b phy.Block) {
		b.Subframe, b.Cell, b.CellNumber = f.at, c.Cell, c.number
		m.tapped = b
		m.tap(&m.tapped)
	}
	for i := range f.downlinks {
		d := &f.downlinks[i]
		if d.cell == nil {
			continue
		}
		if d.MIB != nil {
			show(d.cell, phy.Block{MIB: true, Data: d.MIB})
		}
		for _, a := range d.Assignments {
			show(d.cell, phy.Block{RNTI: a.RNTI, Kind: a.Kind, Blocks: a.Blocks, MCS: a.MCS, HARQ: a.HARQ, Data: a.Data})
		}
	}
	for i := range f.transmissions {
		if t := &f.transmissions[i]; t.Data != nil {
			show(t.cell, phy.Block{Uplink: true, RNTI: t.RNTI, Blocks: t.Blocks, MCS: t.MCS, HARQ: t.HARQ, Data: t.Data})
		}
	}
}
