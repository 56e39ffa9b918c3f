package downlink

import (
	"math"
	"slices"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/fft"
)

// control is what a receiver has read of a subframe's control region.
type control struct {
	// region is nil until the PCFICH is read, and soft is empty until the PDCCH is.
	region  *region
	symbols int
	soft    []int16
	// energy tells for each CCE whether anything may have been sent in it.
	energy []bool
	tried  []attempt
	coded  [pbchFrames * pbchBits]byte
}

// attempt is a candidate decoded for one size of message.
type attempt struct {
	at   lte.Candidate
	size int
	rnti lte.RNTI
	bits [maxDCIBits]byte
}

// ControlSymbols returns the length of the control region, by the PCFICH.
func (r *Receiver) ControlSymbols() int {
	c, s := r.cell, r.subframe
	if r.control.region != nil {
		return r.control.symbols
	}
	r.control.soft, r.control.tried = r.control.soft[:0], r.control.tried[:0]
	if c.Symbols(s) == 0 {
		r.control.region, r.control.symbols = &noRegion, 0
		return 0
	}
	least, most := c.controlRange(s)
	soft := r.read(r.soft, r.regions.of(c, s, least).pcfich, 2, c.controlSequence(s))
	best := math.MinInt
	for symbols := least; symbols <= most; symbols++ {
		score := 0
		for i, v := range soft {
			score += int(v) * (1 - 2*int(cfiBit(symbols-c.narrow(), i)))
		}
		if score > best {
			best, r.control.symbols = score, symbols
		}
	}
	r.control.region = r.regions.of(c, s, r.control.symbols)
	return r.control.symbols
}

// CFI returns the control format indicator.
func (r *Receiver) CFI() int { return max(0, r.ControlSymbols()-r.cell.narrow()) }

// CCEs returns the control channel elements of the subframe.
func (r *Receiver) CCEs() int {
	r.ControlSymbols()
	return r.control.region.cces()
}

// PHICH returns the level of an indicator: near 1 for an ACK, near -1 for a NACK,
// and near 0 if none was sent. It is 0 if the subframe has no such indicator.
func (r *Receiver) PHICH(i Indicator) float64 {
	r.ControlSymbols()
	elements, ok := r.control.region.indicator(i)
	if !ok {
		return 0
	}
	r.equalise(elements, r.cell.Ports)
	var sum, weights float32
	for n, sent := range r.cell.acknowledgement(r.subframe, i.Sequence) {
		// One weight for each four elements keeps the sequences orthogonal.
		weight := r.sinr[n&^3] + r.sinr[n|3]
		sum, weights = sum+weight*real(fft.MulConj(r.symbols[n], sent)), weights+weight
	}
	return float64(sum / weights)
}

// Space selects what a blind search covers. Values combine with |.
type Space uint8

// The search spaces of TS 36.213, 9.1.1.
const (
	// Common is formats 0 and 1A in the common search space.
	Common Space = 1 << iota
	// Dedicated is formats 0 and 1A in the RNTI's own space, a UE's or a group's.
	Dedicated
	// Compact is format 1C in the common search space.
	Compact
)

// Found is control information, and the place where it was.
type Found struct {
	DCI
	At lte.Candidate
}

// Search appends all control information for an RNTI. A PDCCH can often be read at
// several levels, and is reported once.
func (r *Receiver) Search(found []Found, rnti lte.RNTI, space Space) []Found {
	elements, known := r.CCEs(), len(found)
	try := func(at lte.Candidate, f Format) {
		d, ok := r.PDCCH(at, rnti, f)
		if ok && !slices.ContainsFunc(found[known:], func(other Found) bool { return other.DCI == d }) {
			found = append(found, Found{d, at})
		}
	}
	for level := 1; level <= 8; level *= 2 {
		if space&Dedicated != 0 {
			for at := range lte.DedicatedSpace(rnti, r.subframe, level, elements) {
				try(at, Format1A)
			}
		}
		if level < 4 {
			continue
		}
		for at := range lte.CommonSpace(level, elements) {
			if space&Common != 0 {
				try(at, Format1A)
			}
			if space&Compact != 0 {
				try(at, Format1C)
			}
		}
	}
	return found
}

// PDCCH reads one candidate. Formats 0 and 1A have one size, so either finds both.
// A candidate is decoded once, however many RNTIs ask for it.
func (r *Receiver) PDCCH(at lte.Candidate, rnti lte.RNTI, f Format) (DCI, bool) {
	c := &r.control
	if r.ControlSymbols(); !c.region.holds(at) {
		return DCI{}, false
	}
	if len(c.soft) == 0 {
		r.readControl()
	}
	if slices.Contains(c.energy[at.First:][:at.Level], false) {
		return DCI{}, false
	}
	size, soft := r.cell.DCIBits(f), c.soft[2*cceElements*at.First:][:2*cceElements*at.Level]
	i := 0
	for i < len(c.tried) && (c.tried[i].at != at || c.tried[i].size != size) {
		i++
	}
	if i == len(c.tried) {
		c.tried = append(c.tried, attempt{at: at, size: size})
		bits := c.tried[i].bits[:size+16]
		r.conv.Decode(bits, soft)
		c.tried[i].rnti = lte.RNTI(maskOf(bits))
	}
	if a := &c.tried[i]; a.rnti == rnti && r.convincing(a.bits[:size+16], soft) {
		return r.cell.unpack(a.bits[:size], f)
	}
	return DCI{}, false
}

// readControl demaps every CCE, and marks those that are surely empty: far below a
// quarter of the reference signals' power.
func (r *Receiver) readControl() {
	c := &r.control
	c.soft = r.read(c.soft, c.region.pdcch, 2, r.cell.pdcchSequence(r.subframe))
	for cce := range c.region.cces() {
		var excess float32
		for i := cce * cceElements; i < (cce+1)*cceElements; i++ {
			excess += (fft.Power(r.symbols[i])-0.25)*r.sinr[i] - 1
		}
		c.energy[cce] = excess > -cceElements/2
	}
}

// evidence has, for a soft bit signed by the bit it should be, how many bits of
// information speak for that. It allows for one soft bit in thirty being
// interference that the reference signals did not show.
var evidence = func() (t [2*coding.SoftLimit + 1]float32) {
	for i := range t {
		right := 1 / (1 + math.Exp(-float64(i-coding.SoftLimit)/coding.SoftUnit))
		t[i] = float32(math.Log2(2*right*29/30 + 1.0/30))
	}
	return t
}()

// convincing reports whether the soft bits hold about as much information on a
// message as it has bits. A 16-bit CRC alone would let a blind search accept noise
// about once a second.
func (r *Receiver) convincing(message []byte, soft []int16) bool {
	coded := r.control.coded[:len(soft)]
	r.conv.Encode(coded, message)
	var sum float32
	for i, v := range soft {
		sum += evidence[coding.SoftLimit+int(v)*(1-2*int(coded[i]))]
	}
	return sum >= float32(len(message)-6)
}
