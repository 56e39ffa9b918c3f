// Package block is the radio medium at block fidelity: it collects what is sent
// in a subframe, and at its end decides what each receiver got.
//
// Powers are in milliwatts per resource element, and gains are plain ratios.
package block

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/timeq"
	"trunklab/internal/warm"
	"trunklab/radio/internal/draw"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/propagation"
)

// At one instant a subframe ends, then antennas move, then receivers' timers fire.
const (
	rankSubframe = iota
	rankMotion
	rankStation
)

// Medium is described by radio.Medium.
type Medium struct {
	field   *propagation.Field
	fading  propagation.Profile
	deliver func(int, phy.Indication)
	tap     func(*phy.Block)
	queue   timeq.Queue

	stations []station
	// footprints is by station. It is nil until one is asked for.
	footprints []warm.Set
	// cells has every cell that was ever started, by its number.
	cells []*cell
	// epoch changes whenever the stations' cached views go stale.
	epoch int
	// pending has the subframes with requests, and spare those to be reused.
	pending, spare []*subframe

	// These are reused from subframe to subframe.
	receivers []receiver
	hearing   []*cell
	spectrum  spectrum
	curves    errormodel.Curves
	sinrs     [lte.MaxPRBs]float64
	levels    []level
	found     phy.SearchResult
	measured  phy.Measurement
	tapped    phy.Block
}

// station is one radio. Its requests make it an eNB or a UE.
type station struct {
	index int
	key   draw.Key
	noise float64
	// gains has the gain to each cell, by number, as far as it has been needed.
	gains []float64
	terminal
	cells []*cell
	motion
	tracing
}

// New is described by radio.New.
func New(cfg plan.Radio, seed uint64, deliver func(int, phy.Indication), tap func(*phy.Block)) *Medium {
	m := &Medium{
		field: propagation.New(cfg, seed), fading: propagation.NewProfile(cfg.Fading),
		deliver: deliver, tap: tap, stations: make([]station, len(cfg.Antennas)),
	}
	for i, a := range cfg.Antennas {
		m.stations[i] = station{index: i, key: draw.For(seed, a.Node), noise: errormodel.Noise(a.NoiseFigureDB)}
		m.stations[i].track = propagation.Rest(a.Position)
	}
	return m
}

// Shared returns the field and the queue, which the mesh's medium uses too.
func (m *Medium) Shared() (*propagation.Field, *timeq.Queue) { return m.field, &m.queue }

// Submit takes a request.
func (m *Medium) Submit(now time.Duration, radio int, req phy.Request) error {
	if !m.exists(radio) {
		return errors.New("the node has no antenna")
	}
	st := &m.stations[radio]
	switch r := req.(type) {
	case *phy.StartCell:
		return m.startCell(now, st, r)
	case *phy.Downlink:
		return m.submitDownlink(now, st, r)
	case *phy.Expect:
		return m.submitExpect(now, st, r)
	case *phy.Transmit:
		return m.submitTransmit(now, st, r)
	case *phy.Search:
		m.search(now, st)
	case *phy.Camp:
		m.camp(now, st, *r)
	case *phy.Measure:
		m.measure(now, st, r)
	case *phy.Monitor:
		st.monitor(r)
	default:
		return fmt.Errorf("the radio does not know the request %T", req)
	}
	return nil
}

// Footprint is described by radio.Medium.
func (m *Medium) Footprint(radio int) *warm.Set {
	if m.footprints == nil {
		m.footprints = make([]warm.Set, len(m.stations))
	}
	return &m.footprints[radio]
}

// Next returns when Advance next has work.
func (m *Medium) Next() (time.Duration, bool) { return m.queue.Next() }

// Advance does what is due.
func (m *Medium) Advance(now time.Duration) { m.queue.RunUntil(now) }

// Reset switches a radio off.
func (m *Medium) Reset(now time.Duration, radio int) {
	if !m.exists(radio) {
		return
	}
	st := &m.stations[radio]
	st.leave()
	if st.searching != nil {
		st.searching.Stop()
	}
	for _, f := range m.pending {
		f.forget(st)
	}
	for _, c := range st.cells {
		c.on = false
	}
	if len(st.cells) > 0 {
		m.cellsChanged(now)
	}
}

// gainsOf returns the gain between a station and each cell, by number.
func (m *Medium) gainsOf(st *station) []float64 {
	if len(st.gains) < len(m.cells) {
		m.findGains(st)
	}
	return st.gains
}

// findGains appends the cellGain of each cell that is missing. The sectors of a
// site follow each other, and share a path.
func (m *Medium) findGains(st *station) {
	var sibling *cell
	var path float64
	st.gains = slices.Grow(st.gains, len(m.cells)-len(st.gains))
	for _, c := range m.cells[len(st.gains):] {
		if _, ok := m.field.MeasuredDB(st.index, c.station.index, c.index); ok {
			st.gains = append(st.gains, m.cellGain(st, c))
			continue
		}
		if sibling == nil || sibling.station != c.station || sibling.mhz != c.mhz {
			sibling, path = c, m.gain(st, c.station, c)
		}
		st.gains = append(st.gains, path*m.pattern(c, st))
	}
}

func (m *Medium) cellGain(st *station, c *cell) float64 {
	if loss, ok := m.field.MeasuredDB(st.index, c.station.index, c.index); ok {
		return errormodel.Ratio(-loss)
	}
	return m.gain(st, c.station, c) * m.pattern(c, st)
}

// pattern returns the gain of a cell's antenna towards a station, relative to its peak.
func (m *Medium) pattern(c *cell, st *station) float64 {
	return errormodel.Ratio(-m.field.PatternDB(c.station.index, c.index, st.index))
}

// gain returns the gain between two stations on the carrier of c.
func (m *Medium) gain(a, b *station, c *cell) float64 {
	return errormodel.Ratio(-m.field.LossDB(a.index, b.index, c.mhz))
}

// channel tells apart a receiver's draws in one subframe.
type channel uint64

const (
	pbch channel = iota
	assignmentDCI
	grantDCI
	phich
	pdsch
	prach
	pucch
	pusch
	uci
)

// chance returns a receiver's draw for the item id of a channel in s. The item
// fails if that is below its chance of failure.
func chance(receiver draw.Key, s lte.Subframe, ch channel, id int) float64 {
	return receiver.With(uint64(s)).With(uint64(id)<<4 | uint64(ch)).Uniform()
}
