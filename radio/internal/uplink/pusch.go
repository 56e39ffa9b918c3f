package uplink

import (
	"math"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/qam"
)

// dataSymbols are those of a subframe that are not reference signals. They are the
// columns of the channel interleaver (TS 36.212, 5.2.2.8).
var dataSymbols = [...]int{0, 1, 2, 4, 5, 6, 7, 8, 9, 11, 12, 13}

const columns = len(dataSymbols)

// Shared describes a PUSCH. Its blocks must be a valid count, within the cell.
type Shared struct {
	RNTI   lte.RNTI
	Blocks lte.Blocks
	coding.Format
	// Bundle is N_bundled of the acknowledgement that it carries (TS 36.213, 7.3), or 0 for none.
	Bundle int
	// HasCQI is set if it carries an aperiodic report.
	HasCQI bool
}

// Report is the control information in a PUSCH.
type Report struct {
	// HasAck and HasCQI say what a receiver found.
	HasAck, Ack bool
	HasCQI      bool
	CQI         int
}

// Outcome is what a receiver made of a PUSCH.
type Outcome struct {
	// Present is set if a reference signal was detected, and Decoded if the CRC passed.
	Present, Decoded bool
	// SINR is a plain ratio.
	SINR float64
	// Late is the timing error in units of 16 Ts, or 0 if the signal is too weak to tell.
	Late float64
	Report
}

func (c *carrier) scrambler(number int, rnti lte.RNTI) coding.Gold {
	return coding.NewGold(uint32(rnti)<<14 | uint32(number)<<9 | uint32(c.pci))
}

// PUSCH writes a subframe with a transport block (TS 36.211, 5.3).
func (t *Transmitter) PUSCH(samples []complex64, number int, p Shared, data []byte, report Report) {
	height, m := p.Blocks.Count*lte.Subcarriers, p.Modulation
	t.rows, t.columns = coding.Resize(t.rows, columns*height*m), coding.Resize(t.columns, columns*height*m)
	acks, cqis := t.controlSymbols(p, len(data))
	if cqis > 0 {
		t.cqi.encode(t.rows[:cqis*m], report.CQI, t.prbs)
	}
	if rest := t.rows[cqis*m:]; len(rest) > 0 {
		t.encoder.Encode(rest, data, p.Format)
	}
	transpose(t.columns, t.rows, height, columns, m)

	for i := range 2 * acks {
		bit := bundleMask(p.Bundle, i)
		if report.Ack {
			bit ^= 1
		}
		t.columns[ackPlace(i/2, height)*m+i%2] = bit
	}
	gold := t.scrambler(number, p.RNTI)
	gold.Scramble(t.columns)
	// The placeholders put an acknowledgement at the constellation's corners.
	for i := range acks {
		for b := 2; b < m; b++ {
			t.columns[ackPlace(i, height)*m+b] = 1
		}
	}

	clear(t.grid)
	precoder, scale := t.width(p.Blocks.Count).precoder, complex(float32(1/math.Sqrt(float64(height))), 0)
	for column, l := range dataSymbols {
		row := t.row(l, p.Blocks)
		qam.Map(row, t.columns[column*height*m:][:height*m], m)
		precoder.Forward(row, row)
		fft.Gain(row, row, scale)
	}
	for slot := range 2 {
		t.pilot(t.row(slot*slotSymbols+pilotSymbol, p.Blocks), 2*number+slot)
	}
	t.modem.Modulate(samples, t.grid)
}

// transpose copies a matrix whose entries have an even number m of elements, from row after row to column after column.
func transpose[T any](dst, src []T, height, width, m int) {
	for row := range height {
		for column := range width {
			from, to := src[(row*width+column)*m:], dst[(column*height+row)*m:]
			for i := 0; i < m; i += 2 {
				*(*[2]T)(to[i:]) = [2]T(from[i:])
			}
		}
	}
}

// PUSCH receives a transport block of len(data) bytes from the loaded subframe, and
// combines it with what harq holds. If it is not present, harq stays as it was.
func (r *Receiver) PUSCH(p Shared, data []byte, harq *coding.Soft) Outcome {
	e := &r.channel
	if !e.measure(r, p.Blocks) {
		return Outcome{}
	}
	out := Outcome{Present: true, SINR: e.signal / e.noise, Late: e.late}
	height, m := p.Blocks.Count*lte.Subcarriers, p.Modulation
	r.symbols, r.sinr = coding.Resize(r.symbols, columns*height), coding.Resize(r.sinr, height)
	r.rows, r.columns = coding.Resize(r.rows, columns*height*m), coding.Resize(r.columns, columns*height*m)
	precoder := r.width(p.Blocks.Count).precoder
	for column, l := range dataSymbols {
		symbols := r.symbols[column*height:][:height]
		gain := e.equalise(symbols, r.row(l, p.Blocks), l)
		precoder.Inverse(symbols, symbols)
		fft.Gain(symbols, symbols, complex(float32(1/(gain*math.Sqrt(float64(height)))), 0))
		sinr := float32(gain / max(1-gain, 1/cleanest))
		for i := range r.sinr {
			r.sinr[i] = sinr
		}
		qam.Demap(r.columns[column*height*m:][:height*m], symbols, r.sinr, m)
	}
	gold := r.scrambler(r.number, p.RNTI)
	gold.Descramble(r.columns)

	acks, cqis := r.controlSymbols(p, len(data))
	out.Ack, out.HasAck = takeAck(r.columns, p, acks)
	transpose(r.rows, r.columns, columns, height, m)
	if cqis > 0 {
		out.CQI, out.HasCQI = r.cqi.decode(r.rows[:cqis*m], r.prbs)
	}
	if rest := r.rows[cqis*m:]; len(rest) > 0 {
		out.Decoded = r.decoder.Decode(data, rest, p.Format, harq)
	}
	return out
}

// Symbols returns the equalised symbols of the latest PUSCH that was present.
func (r *Receiver) Symbols() []complex64 { return r.symbols }
