package modem

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/downlink"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/fft"
)

func (t *Terminal) startMeasuring(s lte.Subframe, r *phy.Measure) {
	c := &t.cells
	t.endProbe()
	if c.period = 0; t.serving == nil || t.serving.tape == nil || r.Period <= 0 {
		return
	}
	c.period = max(lte.SubframeAt(r.Period), 1)
	c.nextMeasurement, c.measured = s+c.period, append(c.measured[:0], t.serving.tape)
	for _, carrier := range r.Others {
		if p := t.tapeOf(carrier); p != nil && !slices.Contains(c.measured, p) {
			c.measured = append(c.measured, p)
		}
	}
}

// prepareMeasurement holds on to subframe s, with a margin for cells that are nearer, if
// the neighbours are to be measured in it. Those further away end in the next.
func (t *Terminal) prepareMeasurement(s lte.Subframe) {
	c := &t.cells
	if c.period == 0 || s < c.nextMeasurement || s%5 != 0 || t.serving.rx == nil {
		return
	}
	c.probed, c.nextMeasurement = s, s+c.period
	for _, p := range c.measured {
		if slices.ContainsFunc(c.known, func(k known) bool { return k.tape == p && t.isNeighbour(&k) }) {
			p.hold = min(p.hold, t.position(s)-p.margin())
			p.span(t.position(s)-p.margin(), p.margin()+p.subframe())
		}
	}
}

func (t *Terminal) isNeighbour(k *known) bool {
	return slices.Contains(t.cells.measured, k.tape) && (k.tape != t.serving.tape || k.pci != t.serving.PCI)
}

// measure reports the RSRP of the serving cell and its neighbours (TS 36.214, 5.1.1).
func (t *Terminal) measure(s lte.Subframe) {
	c, sv := &t.cells, t.serving
	if c.period == 0 || c.probed < 0 || s != c.probed+1 {
		return
	}
	for i := range c.known {
		if k := &c.known[i]; t.isNeighbour(k) {
			t.probe(c.probed, k)
		}
	}
	t.endProbe()
	own := known{tape: sv.tape, pci: sv.PCI, frame: t.position(s - s%10), offsetHz: sv.tracker.OffsetHz, dbm: sv.rsrpDBm}
	c.drop(sv.tape, sv.PCI)
	c.known = append(c.known, own)
	c.report.Cells = c.ranked(func(k *known) bool { return slices.Contains(c.measured, k.tape) })
	t.host.Deliver(&c.report)
}

// endProbe lets go of the samples that only a measurement holds.
func (t *Terminal) endProbe() {
	t.cells.probed = -1
	for _, p := range t.tapes {
		if p != t.cells.scanning {
			p.hold = noHold
		}
	}
}

// probe measures a neighbour's central resource blocks, at its own timing. One that is
// not synchronised with the serving cell keeps the level of the latest search.
func (t *Terminal) probe(s lte.Subframe, k *known) {
	c, p, shift := &t.cells, k.tape, t.shiftTo(k)
	if shift > p.margin() || p.hold == noHold {
		return
	}
	if c.probe == nil {
		var err error
		if c.probe, err = downlink.NewReceiver(downlink.CellOf(lte.Cell{PRBs: downlink.CentralPRBs}), p.Size); err != nil {
			return
		}
	}
	fft.Rotate(t.samples, p.span(t.position(s)+shift, p.subframe()), 0, -t.serving.tracker.OffsetHz/p.Size.RateHz())
	c.probe.Load(t.samples, s)
	level := levelDBm(&p.Port, c.probe.Neighbour(k.pci).RSRP)
	k.dbm = errormodel.DB((errormodel.Ratio(k.dbm) + errormodel.Ratio(level)) / 2)
}
