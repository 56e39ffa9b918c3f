package modem

import (
	"cmp"
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/cellsearch"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/downlink"
	"trunklab/radio/internal/fft"
)

const (
	// A first search takes in longScan subframes of each carrier, and any other shortScan.
	longScan, shortScan = 21, 11
	// rescanPeriod is how often each measured carrier is searched for new cells.
	rescanPeriod = 200
	// remoteOffsetHz is how far off a remote cell may be: 6 ppm at 1.8 GHz.
	remoteOffsetHz = 11000
	// forgetAfter is how many searches in a row may miss a cell.
	forgetAfter = 3
)

// known is a cell that a search has found.
type known struct {
	tape *tape
	pci  int
	// frame is a sample at which one of its radio frames began.
	frame         int64
	offsetHz, dbm float64
	missed        int
}

// cells is a UE's search for cells, and their measurement.
type cells struct {
	known []known
	// unsearched counts the carriers that a phy.Search has yet to cover.
	unsearched int
	// scanning is the tape whose held samples are searched after subframe until.
	scanning *tape
	until    lte.Subframe

	// period is zero while the UE does not measure.
	period, nextMeasurement, nextScan lte.Subframe
	measured                          []*tape
	turn                              int
	// probed is the subframe in which the neighbours are being measured, or -1.
	probed lte.Subframe
	probe  *downlink.Receiver

	scratch []complex64
	list    []phy.Found
	report  phy.Measurement
}

func (c *cells) find(p *tape, pci int) *known {
	if i := slices.IndexFunc(c.known, func(k known) bool { return k.tape == p && k.pci == pci }); i >= 0 {
		return &c.known[i]
	}
	return nil
}

func (c *cells) drop(p *tape, pci int) {
	c.known = slices.DeleteFunc(c.known, func(k known) bool { return k.tape == p && k.pci == pci })
}

// ranked lists the known cells that pass a test, strongest first.
func (c *cells) ranked(keep func(*known) bool) []phy.Found {
	c.list = c.list[:0]
	for i := range c.known {
		if k := &c.known[i]; keep(k) {
			c.list = append(c.list, phy.Found{Carrier: k.tape.Carrier, PCI: k.pci, RSRPdBm: k.dbm})
		}
	}
	slices.SortStableFunc(c.list, func(a, b phy.Found) int { return cmp.Compare(b.RSRPdBm, a.RSRPdBm) })
	return c.list
}

// shiftTo returns what to add to the origin for a cell's frame timing. A stream cannot
// be wound back, so it is at least minus a tape's margin.
func (t *Terminal) shiftTo(k *known) int64 {
	frame, margin := 10*k.tape.subframe(), k.tape.margin()
	return ((k.frame-t.origin+margin)%frame+frame)%frame - margin
}

func (t *Terminal) startSearch() {
	t.endScan()
	t.cells.unsearched = len(t.tapes)
}

func (t *Terminal) endScan() {
	t.cells.scanning = nil
	t.endProbe()
}

// planScan starts to gather samples in s, if a search is due.
func (t *Terminal) planScan(s lte.Subframe) {
	c, length := &t.cells, lte.Subframe(shortScan)
	switch {
	case c.scanning != nil:
		return
	case c.unsearched > 0:
		c.scanning, length = t.tapes[len(t.tapes)-c.unsearched], longScan
	case t.serving != nil && t.serving.rx == nil:
		c.scanning = t.serving.tape
	case c.period > 0 && s >= c.nextScan && restsAfter(t.serving.TDD, s+length-1):
		c.turn++
		c.scanning, c.nextScan = c.measured[c.turn%len(c.measured)], s+rescanPeriod/lte.Subframe(len(c.measured))
	}
	if c.scanning != nil {
		c.scanning.hold, c.until = min(c.scanning.hold, t.position(s)), s+length-1
	}
}

// restsAfter reports whether a UE that has received s has just sent the last of a run
// of uplink subframes. A search then has the most time before it makes a burst late.
func restsAfter(tdd lte.TDD, s lte.Subframe) bool {
	return tdd.Uplink(s+phy.MaxLag) && !tdd.Uplink(s+phy.MaxLag+1)
}

// continueScan gathers subframe s, and searches once there are enough.
func (t *Terminal) continueScan(s lte.Subframe) {
	c, p := &t.cells, t.cells.scanning
	if p == nil {
		return
	}
	from := p.hold
	samples := p.span(from, t.position(s+1)-from)
	if s < c.until {
		return
	}
	// A measurement under way still needs its subframe.
	if c.scanning, p.hold = nil, noHold; c.period > 0 && c.probed >= s-1 {
		p.hold = t.position(c.probed) - p.margin()
	}
	t.note(p, from, samples)
	if sv := t.serving; sv != nil {
		// The tracker follows a drift, but not a jump beyond the cyclic prefix.
		if k := c.find(sv.tape, sv.PCI); k != nil && k.tape == p && k.missed == 0 {
			if shift := t.shiftTo(k); sv.rx == nil || shift < p.margin() && max(shift, -shift) > int64(p.Size.Prefix(1)) {
				t.lock(k)
			}
		}
	}
	if c.unsearched > 0 {
		if c.unsearched--; c.unsearched == 0 {
			t.host.Deliver(&phy.SearchResult{Cells: c.ranked(func(k *known) bool { return k.missed == 0 })})
		}
	}
}

// note searches samples that begin at from, and brings the known cells up to date.
func (t *Terminal) note(p *tape, from int64, samples []complex64) {
	c := &t.cells
	var centreHz, widthHz float64
	switch sv := t.serving; {
	case !t.host.Remote:
	case sv == nil || sv.rx == nil:
		widthHz = remoteOffsetHz
	default:
		centreHz, c.scratch = sv.tracker.OffsetHz, coding.Resize(c.scratch, len(samples))
		fft.Rotate(c.scratch, samples, 0, -centreHz/p.Size.RateHz())
		samples = c.scratch
	}
	for i := range c.known {
		if c.known[i].tape == p {
			c.known[i].missed++
		}
	}
	for _, f := range cellsearch.Search(samples, p.Size, widthHz) {
		k := known{tape: p, pci: f.PCI, frame: from + int64(f.FrameStart), offsetHz: centreHz + f.OffsetHz, dbm: levelDBm(&p.Port, f.RSRP)}
		// The cells of this lab keep its time, and what seems not to is a phantom.
		if f.FDD || !t.host.Remote && t.origin+t.shiftTo(&k) > 2*p.margin() {
			continue
		}
		if old := c.find(p, f.PCI); old != nil {
			*old = k
		} else {
			c.known = append(c.known, k)
		}
	}
	c.known = slices.DeleteFunc(c.known, func(k known) bool { return k.missed >= forgetAfter })
}
