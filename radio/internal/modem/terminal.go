package modem

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/downlink"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/stream"
	"trunklab/radio/internal/uplink"
)

// A cell is out of sync from below loseDB until above regainDB, and lost after loseTime
// of that (TS 36.133, 7.6).
const (
	loseDB, regainDB = -8, -6
	loseTime         = 200
)

// Terminal is the modem of a UE. It has a port for each carrier that it can use, all
// with one sample clock.
//
// The UE's subframes follow those of its cell, numbers included. Where the cell is
// remote, finding its frame timing skips up to a frame of samples.
type Terminal struct {
	host  Host
	tapes []*tape
	// origin is the sample at which subframe 0 of the downlink would have arrived.
	origin int64

	// serving is nil unless the UE is camped.
	serving *serving
	monitor phy.Monitor
	cells   cells
	uplinks ring[sending]
	// indicators are the PHICHs to be read.
	indicators []indicator
	processes  [16]downlinkProcess

	samples []complex64
	found   []downlink.Found
	in      phy.Reception
	shown   phy.Block
	blocks  arena
	scope   scope
}

// serving is the cell that a UE is camped on.
type serving struct {
	// Cell has no bandwidth, and no TDD configuration, until they are known.
	lte.Cell
	// tape is nil if the radio lacks the carrier, and rx until the cell has been found.
	tape    *tape
	rx      *downlink.Receiver
	tx      *uplink.Transmitter
	tracker downlink.Tracker
	// rsrpDBm, sinrDB and trust, the signal's share of all power, are averages.
	rsrpDBm, sinrDB, trust float64
	// heard is the latest subframe in sync.
	heard lte.Subframe
	// missed is the latest out of sync.
	missed    lte.Subframe
	outOfSync bool
	// unfit is set once the cell has proved unusable.
	unfit bool
}

// NewTerminal returns a modem that waits for a request. It needs at least one port.
func NewTerminal(host Host, ports []stream.Port) *Terminal {
	t := &Terminal{host: host, cells: cells{probed: -1}, samples: make([]complex64, ports[0].Size.Subframe())}
	for _, p := range ports {
		t.tapes = append(t.tapes, newTape(p))
	}
	return t
}

// Submit takes a request.
func (t *Terminal) Submit(now time.Duration, req phy.Request) error {
	switch r := req.(type) {
	case *phy.Search:
		t.startSearch()
	case *phy.Camp:
		t.camp(lte.SubframeAt(now), *r)
	case *phy.Monitor:
		return t.listenFor(r)
	case *phy.Measure:
		t.startMeasuring(lte.SubframeAt(now), r)
	case *phy.Transmit:
		if err := t.queue(now, r); err != nil {
			return fmt.Errorf("the transmission of RNTI %#04x in subframe %d: %w", r.RNTI, r.Subframe, err)
		}
	default:
		return fmt.Errorf("a UE's radio does not know the request %T", req)
	}
	return nil
}

// Reset switches the radio off. It forgets all that it has found.
func (t *Terminal) Reset() {
	t.leave()
	t.cells = cells{probed: -1}
}

func (t *Terminal) leave() {
	t.serving, t.indicators = nil, t.indicators[:0]
	t.monitor = phy.Monitor{RNTIs: t.monitor.RNTIs[:0], Own: t.monitor.Own[:0]}
	t.cells.period = 0
	t.uplinks.forget()
	t.endScan()
	for i := range t.processes {
		t.processes[i].bytes = 0
	}
	if !t.host.Remote {
		t.origin = 0
	}
}

func (t *Terminal) tapeOf(c lte.Carrier) *tape {
	if i := slices.IndexFunc(t.tapes, func(p *tape) bool { return p.Carrier == c }); i >= 0 {
		return t.tapes[i]
	}
	return nil
}

// position returns the sample at which downlink subframe s arrives.
func (t *Terminal) position(s lte.Subframe) int64 { return t.origin + int64(s)*t.tapes[0].subframe() }

func (t *Terminal) camp(s lte.Subframe, r phy.Camp) {
	if t.leave(); r == (phy.Camp{}) {
		return
	}
	t.serving = &serving{Cell: lte.Cell{Carrier: r.Carrier, PCI: r.PCI}, tape: t.tapeOf(r.Carrier), heard: s}
	if known := t.cells.find(t.serving.tape, r.PCI); known != nil {
		t.lock(known)
	}
}

// lock takes the timing and frequency of the serving cell from a search.
func (t *Terminal) lock(k *known) {
	c := t.serving
	t.origin += t.shiftTo(k)
	c.tracker, c.rsrpDBm, c.trust = downlink.Tracker{OffsetHz: k.offsetHz}, k.dbm, 0.5
	if c.rx == nil {
		t.describe(downlink.CellOf(lte.Cell{PCI: c.PCI, PRBs: cmp.Or(c.PRBs, downlink.CentralPRBs), TDD: c.TDD}))
	}
}

// describe has the serving cell received as a signal of that shape.
func (t *Terminal) describe(signal downlink.Cell) {
	c := t.serving
	if c.rx != nil && c.rx.Cell() == signal {
		return
	}
	rx, err := downlink.NewReceiver(signal, c.tape.Size)
	if c.unfit = err != nil; c.unfit {
		t.host.Observe(event.Warning{Text: fmt.Sprintf("the radio cannot receive the cell with PCI %d: %v", c.PCI, err)})
		return
	}
	c.rx, c.tx = rx, nil
}

func (t *Terminal) listenFor(r *phy.Monitor) error {
	c := t.serving
	if c == nil {
		return nil
	}
	if r.Cell.TDD > lte.MaxTDD {
		return errors.New("there is no such TDD configuration")
	}
	rntis, own := t.monitor.RNTIs, t.monitor.Own
	t.monitor = *r
	t.monitor.RNTIs, t.monitor.Own = append(rntis[:0], r.RNTIs...), append(own[:0], r.Own...)
	if r.Cell.PRBs == 0 {
		return nil
	}
	if c.PRBs, c.TDD = r.Cell.PRBs, r.Cell.TDD; c.rx != nil {
		signal := c.rx.Cell()
		signal.PRBs, signal.TDD = c.PRBs, c.TDD
		t.describe(signal)
	}
	return nil
}

// Receive reads subframe s, and delivers what it holds. An error is a stream's.
func (t *Terminal) Receive(s lte.Subframe) error {
	t.prepareMeasurement(s)
	t.planScan(s)
	if c := t.serving; c != nil && c.rx != nil && !c.unfit {
		t.receiveServing(s)
	}
	t.continueScan(s)
	t.measure(s)
	if c := t.serving; c != nil && (c.unfit || s >= c.heard+loseTime+lte.SubframeAt(t.monitor.Patience)) {
		t.cells.drop(c.tape, c.PCI)
		t.leave()
		t.host.Deliver(&phy.Lost{})
	}
	for _, p := range t.tapes {
		if t.host.Remote {
			p.keepUp(t.position(s))
		}
		if p.err != nil {
			return p.err
		}
	}
	return nil
}

// load demodulates a subframe of the serving cell, and follows its timing, frequency and level.
func (t *Terminal) load(s lte.Subframe) downlink.Measurement {
	const weight = 1.0 / 8
	c := t.serving
	size := c.tape.Size
	n := int64(size.Start(c.rx.Cell().Symbols(s)))
	fft.Rotate(t.samples[:n], c.tape.span(t.position(s), n), 0, -c.tracker.OffsetHz/size.RateHz())
	m := c.rx.Load(t.samples, s)
	sinrDB := errormodel.DB(m.SINR())
	c.trust += weight * (m.RSRP/(m.RSRP+m.Noise) - c.trust)
	meanDB := errormodel.DB(c.trust / (1 - c.trust))
	// Noise must not lead the loops astray while the cell is away.
	if c.outOfSync = meanDB < loseDB || c.outOfSync && meanDB < regainDB; c.outOfSync {
		c.missed = s
		return m
	}
	// Once T310 runs, the cell has to stay for a while.
	if w := &t.monitor; w.Recovery == 0 || s > c.missed+lte.SubframeAt(w.Recovery) || c.missed < c.heard+loseTime+lte.SubframeAt(w.Patience-w.T310) {
		c.heard = max(c.heard, s)
	}
	if sinrDB >= loseDB {
		t.origin += int64(c.tracker.Update(m, size))
	}
	const deepestDB = 20
	c.rsrpDBm += weight * math.Max(levelDBm(&c.tape.Port, m.RSRP)-c.rsrpDBm, -deepestDB)
	c.sinrDB += weight * math.Max(sinrDB-c.sinrDB, -deepestDB)
	return m
}

// downlinkProcess is the physical layer's part of a HARQ process.
type downlinkProcess struct {
	coding.Soft
	rnti lte.RNTI
	ndi  bool
	// bytes is the size of its block, or 0 for none.
	bytes int
}

func (t *Terminal) show(to func(*phy.Block), b phy.Block) {
	if to != nil {
		t.shown = b
		t.shown.Cell = t.serving.Cell
		t.shown.Cell.PRBs = t.serving.rx.Cell().PRBs
		to(&t.shown)
	}
}
