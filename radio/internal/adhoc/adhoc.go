// Package adhoc is the medium of the mesh at block fidelity. Its nodes are half
// duplex, and whatever is sent in one subframe interferes at each receiver.
//
// Powers are in milliwatts per resource element, and gains are plain ratios.
package adhoc

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/son"
	"trunklab/internal/timeq"
	"trunklab/radio/internal/draw"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/propagation"
)

// Medium carries the bursts of a lab's mesh nodes.
type Medium struct {
	cfg     plan.Radio
	seed    uint64
	field   *propagation.Field
	queue   *timeq.Queue
	deliver func(int, phy.Indication)
	tap     func(*phy.Block)

	// stations has those that have made a request, and byRadio finds them.
	stations []*station
	byRadio  map[int]*station
	// pending has the subframes with bursts, and spare those to be reused.
	pending, spare []*subframe
	hearing        []*station
	tapped         phy.Block
	curves         errormodel.Curves
}

type station struct {
	radio, number int
	key           draw.Key
	noise         float64
	on            bool
	tune          phy.Tune
	// since is when it was last tuned elsewhere; it cannot use a subframe that began before.
	since time.Duration
	// gains has the gain to each station, by number.
	gains []gain
	// soft has the soft buffers, by sender and process.
	soft  map[int]*errormodel.Soft
	heard phy.Heard
}

// gain holds for one frequency and one version of the field.
type gain struct {
	frequency, version int
	ratio              float64
}

type subframe struct {
	at     lte.Subframe
	end    *timeq.Timer
	bursts []burst
}

type burst struct {
	phy.Burst
	from  *station
	power float64
}

// New returns a silent medium that shares a field and a queue with the cellular one.
func New(cfg plan.Radio, seed uint64, field *propagation.Field, queue *timeq.Queue, deliver func(int, phy.Indication), tap func(*phy.Block)) *Medium {
	return &Medium{cfg: cfg, seed: seed, field: field, queue: queue, deliver: deliver, tap: tap, byRadio: map[int]*station{}}
}

func (m *Medium) station(radio int) (*station, error) {
	if radio < 0 || radio >= len(m.cfg.Antennas) {
		return nil, errors.New("the node has no antenna")
	}
	if m.byRadio[radio] == nil {
		a := m.cfg.Antennas[radio]
		m.byRadio[radio] = &station{
			radio: radio, number: len(m.stations), key: draw.For(m.seed, a.Node), noise: errormodel.Noise(a.NoiseFigureDB), soft: map[int]*errormodel.Soft{},
		}
		m.stations = append(m.stations, m.byRadio[radio])
	}
	return m.byRadio[radio], nil
}

// Tune sets a node's receiver.
func (m *Medium) Tune(now time.Duration, radio int, t *phy.Tune) error {
	st, err := m.station(radio)
	if err != nil {
		return err
	}
	if !st.on || st.tune.Frequency != t.Frequency {
		st.since = now
	}
	st.on, st.tune = true, *t
	return nil
}

// Send takes a burst.
func (m *Medium) Send(now time.Duration, radio int, b *phy.Burst) error {
	st, err := m.station(radio)
	if err == nil {
		err = check(now, b)
	}
	if err != nil {
		return fmt.Errorf("the burst in subframe %d: %w", b.Subframe, err)
	}
	f := m.subframe(b.Subframe)
	if f.sends(st) {
		return fmt.Errorf("the node sends subframe %d twice", b.Subframe)
	}
	width := b.PRBs
	if b.Preamble != 0 {
		width = lte.PRACHBlocks
	}
	f.bursts = slices.Grow(f.bursts, 1)[:len(f.bursts)+1]
	own := &f.bursts[len(f.bursts)-1]
	reports, blocks := append(own.Reports[:0], b.Reports...), append(own.Blocks[:0], b.Blocks...)
	*own = burst{*b, st, errormodel.Ratio(b.PowerDBm) / float64(width*lte.Subcarriers)}
	own.Reports, own.Blocks = reports, blocks
	return nil
}

func check(now time.Duration, b *phy.Burst) error {
	switch {
	case b.Subframe < 0 || b.Subframe.Start() < now:
		return errors.New("it has already begun")
	case b.Frequency < 1 || b.PRBs < lte.PRACHBlocks || b.PRBs > 100 || !(math.Abs(b.PowerDBm) <= 300):
		return fmt.Errorf("there is no channel %+v at %v dBm", b.Channel, b.PowerDBm)
	case b.Preamble < 0 || b.Preamble > son.Preambles || b.Preamble > 0 && (b.MIB != nil || len(b.Blocks)+len(b.Reports) > 0):
		return fmt.Errorf("a preamble is one of 1 to %d, and is sent alone", son.Preambles)
	}
	next := 0
	for _, block := range b.Blocks {
		place := block.Blocks
		if place.First < next || place.Count < son.LeastBlocks || place.First+place.Count > b.PRBs {
			return fmt.Errorf("%d resource blocks from %d overlap others, or do not fit %d", place.Count, place.First, b.PRBs)
		}
		if want := son.BlockBytes(block.MCS, place.Count); want == 0 || len(block.Data) != want {
			return fmt.Errorf("a block has %d bytes, and MCS %d on %d resource blocks gives %d", len(block.Data), block.MCS, place.Count, want)
		}
		next = place.First + place.Count
	}
	return nil
}

func (f *subframe) sends(st *station) bool {
	for i := range f.bursts {
		if f.bursts[i].from == st {
			return true
		}
	}
	return false
}

func (m *Medium) subframe(s lte.Subframe) *subframe {
	if i := slices.IndexFunc(m.pending, func(f *subframe) bool { return f.at == s }); i >= 0 {
		return m.pending[i]
	}
	if len(m.spare) == 0 {
		f := &subframe{}
		f.end = m.queue.NewTimer(0, func() { m.resolve(f) })
		m.spare = append(m.spare, f)
	}
	f := m.spare[len(m.spare)-1]
	m.spare, m.pending = m.spare[:len(m.spare)-1], append(m.pending, f)
	f.at, f.bursts = s, f.bursts[:0]
	f.end.At((s + 1).Start())
	return f
}

// Reset switches a radio off.
func (m *Medium) Reset(radio int) {
	if st := m.byRadio[radio]; st != nil {
		st.on = false
		clear(st.soft)
		for _, f := range m.pending {
			f.bursts = slices.DeleteFunc(f.bursts, func(b burst) bool { return b.from == st })
		}
	}
}

// arriving returns the power of a burst at a station.
func (m *Medium) arriving(st *station, b *burst) float64 {
	for len(st.gains) <= b.from.number {
		st.gains = append(st.gains, gain{})
	}
	g := &st.gains[b.from.number]
	if version := m.field.Version(); g.frequency != b.Frequency || g.version != version {
		*g = gain{b.Frequency, version, errormodel.Ratio(-m.field.LossDB(st.radio, b.from.radio, float64(b.Frequency)/10))}
	}
	return b.power * g.ratio
}
