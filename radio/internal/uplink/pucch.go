package uplink

import (
	"math"

	"trunklab/internal/lte"
	"trunklab/radio/internal/fft"
)

// perBlock is how many format 1 resources share a resource block: three covers of twelve shifts.
const perBlock = 3 * lte.Subcarriers

// Symbol is d(0) of PUCCH format 1b, named by its two bits (TS 36.211, table 5.4.1-1).
type Symbol uint8

// The symbols that formats 1 and 1a are confined to.
const (
	Request Symbol = 0b00
	NACK    Symbol = 0b00
	ACK     Symbol = 0b11
)

var symbolValues = [...]complex64{1, -1i, 1i, -1}

// Format is a PUCCH format, as the symbols that it can send.
type Format []Symbol

// The formats.
var (
	Format1  = Format{Request}
	Format1a = Format{NACK, ACK}
	Format1b = Format{0b00, 0b01, 0b10, 0b11}
)

// covers are the orthogonal sequences of a slot, with those of the reference signal in
// the middle three symbols (tables 5.4.1-2 and 5.5.2.2.1-2). No UE uses the fourth.
var covers = [4][slotSymbols]complex64{
	{1, 1, 1, 1, 1, 1, 1},
	{1, -1, 1, twelfths[4], twelfths[8], 1, -1},
	{1, -1, 1, twelfths[8], twelfths[4], -1, 1},
	{1, 1, 0, 0, 0, -1, -1},
}

func isPilot(l int) bool { return l >= 2 && l <= 4 }

// spot is where a resource lies in one slot.
type spot struct {
	block        lte.Blocks
	cover, shift int
	// turn is S(n_s), by which the data is multiplied.
	turn complex64
}

// spotOf applies 5.4.1 and 5.4.3 to slot 0 or 1 of a subframe.
func (c *carrier) spotOf(resource, slot int) spot {
	m, n := resource/perBlock, resource%perBlock
	if slot == 1 {
		n = 3*(n+1)%(perBlock+1) - 1
	}
	s := spot{block: lte.Blocks{First: m / 2, Count: 1}, cover: n / lte.Subcarriers, shift: n % lte.Subcarriers, turn: 1}
	if (m+slot)%2 == 1 {
		s.block.First = c.prbs - 1 - m/2
	}
	if n%2 == 1 {
		s.turn = 1i
	}
	return s
}

// HasResource reports whether a PUCCH resource lies within the cell.
func (c *carrier) HasResource(resource int) bool { return resource >= 0 && resource/perBlock < c.prbs }

// PUCCH writes a subframe with a symbol on a resource that the cell has.
func (t *Transmitter) PUCCH(samples []complex64, number, resource int, d Symbol) {
	clear(t.grid)
	base := t.width(1).base
	for slot := range 2 {
		s := t.spotOf(resource, slot)
		for l, w := range covers[s.cover] {
			if !isPilot(l) {
				w = fft.Mul(w, fft.Mul(s.turn, symbolValues[d]))
			}
			shift, row := t.controlShift[2*number+slot][l]+s.shift, t.row(slot*slotSymbols+l, s.block)
			for n := range row {
				row[n] = fft.Mul(w, fft.Mul(base[n], twelfths[n*shift%lte.Subcarriers]))
			}
		}
	}
	t.modem.Modulate(samples, t.grid)
}

const (
	// controlThreshold is the energy over noise above which a PUCCH is there. Noise
	// alone passes about once in 10,000 tries.
	controlThreshold = 15
	// leakage is the share of its energy that a timing error or an echo is allowed to
	// put in the next cyclic shift. It falls with the square of the distance.
	leakage = 0.03
)

// PUCCH looks for a resource that the cell has in the loaded subframe. It returns the
// likeliest symbol and its energy over the least that counts, which is above 1 if it is there.
func (r *Receiver) PUCCH(resource int, f Format) (d Symbol, strength float64) {
	var pilots, data [2]complex64
	var noise, leaked float64
	for slot := range 2 {
		s := r.spotOf(resource, slot)
		p, z, unused := r.despread(s, slot)
		for n := range lte.Subcarriers {
			noise += float64(fft.Power(unused[n])) / (4 * 2 * lte.Subcarriers)
		}
		for distance := -5; distance <= 6; distance++ {
			shift := s.shift + distance + lte.Subcarriers
			a, b := correlate(&p, shift), correlate(&z, shift)
			if distance == 0 {
				pilots[slot], data[slot] = a, fft.MulConj(b, s.turn)
			} else {
				energy := float64(fft.Power(a))/(3*lte.Subcarriers) + float64(fft.Power(b))/(4*lte.Subcarriers)
				leaked += leakage * energy / float64(distance*distance)
			}
		}
	}
	var best float64
	for _, candidate := range f {
		var energy float64
		for slot := range 2 {
			energy += float64(fft.Power(pilots[slot]+fft.MulConj(data[slot], symbolValues[candidate]))) / (slotSymbols * lte.Subcarriers)
		}
		if energy > best {
			d, best = candidate, energy
		}
	}
	return d, best / max(controlThreshold*noise+leaked, math.SmallestNonzeroFloat32)
}

// despread undoes a slot's base sequence and hopping, and sums its symbols under the
// spot's cover: those of the reference signal, those of the data, and the data's under
// the unused cover, which leaves only noise and other cells.
func (r *Receiver) despread(s spot, slot int) (pilots, data, unused [lte.Subcarriers]complex64) {
	base := r.width(1).base
	for l, w := range covers[s.cover] {
		hop := r.controlShift[2*r.number+slot][l]
		for n, y := range r.row(slot*slotSymbols+l, s.block) {
			y = fft.MulConj(y, fft.Mul(base[n], twelfths[n*hop%lte.Subcarriers]))
			if isPilot(l) {
				pilots[n] += fft.MulConj(y, w)
			} else {
				data[n] += fft.MulConj(y, w)
				unused[n] += fft.MulConj(y, covers[3][l])
			}
		}
	}
	return pilots, data, unused
}

func correlate(v *[lte.Subcarriers]complex64, shift int) (sum complex64) {
	for n, y := range v {
		sum += fft.MulConj(y, twelfths[n*shift%lte.Subcarriers])
	}
	return sum
}
