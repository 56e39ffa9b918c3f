package downlink

import (
	"fmt"
	"math"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
	"trunklab/radio/internal/qam"
)

// half is the amplitude of half the power.
const half = 1 / math.Sqrt2

// Transmitter builds a cell's subframes: Begin, any of the channels, then Samples.
type Transmitter struct {
	cell    Cell
	modem   *ofdm.Modem
	grids   []ofdm.Grid
	regions regions
	data    dataElements
	pbch    []int32

	subframe lte.Subframe
	control  int
	region   *region

	turbo    coding.Encoder
	conv     coding.Convolutional
	message  [maxDCIBits]byte
	bits     []byte
	symbols  []complex64
	elements []int32
}

// NewTransmitter returns a transmitter at the sample rate of size.
func NewTransmitter(c Cell, size ofdm.Size) (*Transmitter, error) {
	if err := c.check(size); err != nil {
		return nil, err
	}
	t := &Transmitter{
		cell: c, modem: ofdm.NewDownlink(size, c.PRBs),
		regions: regions{}, data: c.dataElements(), pbch: c.pbchElements(), region: &noRegion,
	}
	for range c.Ports {
		t.grids = append(t.grids, ofdm.NewGrid(c.PRBs))
	}
	t.bits, t.symbols = make([]byte, 6*len(t.grids[0])), make([]complex64, len(t.grids[0]))
	return t, nil
}

// Begin starts subframe s with its reference and synchronisation signals, and a
// PCFICH for a control region of that many symbols. An uplink subframe stays silent.
func (t *Transmitter) Begin(s lte.Subframe, controlSymbols int) error {
	c := t.cell
	for _, grid := range t.grids {
		clear(grid)
	}
	if c.Symbols(s) == 0 {
		t.subframe, t.region = s, &noRegion
		return nil
	}
	if least, most := c.controlRange(s); controlSymbols < least || controlSymbols > most {
		return fmt.Errorf("subframe %d has %d to %d control symbols, not %d", s.Number(), least, most, controlSymbols)
	}
	t.subframe, t.control, t.region = s, controlSymbols, t.regions.of(c, s, controlSymbols)
	t.signals()
	bits := t.bits[:2*pcfichElements]
	for i := range bits {
		bits[i] = cfiBit(controlSymbols-c.narrow(), i)
	}
	t.send(t.region.pcfich, bits, 2, c.controlSequence(s))
	return nil
}

// noRegion is the control region of an uplink subframe.
var noRegion region

func (t *Transmitter) signals() {
	c, s := t.cell, t.subframe
	pilots := t.symbols[:2*c.PRBs]
	for _, l := range PilotSymbols {
		if l >= c.Symbols(s) {
			break
		}
		Pilots(pilots, c.PCI, s, l)
		for port, grid := range t.grids {
			row := grid.Symbol(l)[PilotOffset(c.PCI, port, l):]
			for m, v := range pilots {
				row[PilotSpacing*m] = v
			}
		}
	}
	first := (c.width() - SyncLength) / 2
	pss, sss := c.SyncSymbols(s)
	if pss >= 0 {
		copy(t.grids[0].Symbol(pss)[first:], primary[c.PCI%3][:])
	}
	if sss >= 0 {
		for i, v := range SSS(c.PCI, s.Number()/5) {
			t.grids[0].Symbol(sss)[first+i] = complex(v, 0)
		}
	}
}

// CCEs returns the control channel elements of the subframe.
func (t *Transmitter) CCEs() int { return t.region.cces() }

// MIB adds to subframe 0 the quarter of the PBCH that belongs to frame sfn.
func (t *Transmitter) MIB(mib []byte, sfn int) error {
	if len(mib) != MIBBytes || t.subframe.Number() != 0 {
		return fmt.Errorf("the PBCH takes %d bytes in subframe 0, not %d in subframe %d", MIBBytes, len(mib), t.subframe.Number())
	}
	coding.Unpack(t.message[:], mib)
	t.conv.Encode(t.bits[:pbchFrames*pbchBits], protect(t.message[:], 8*MIBBytes, portMasks[t.cell.Ports]))
	skip := sfn & (pbchFrames - 1) * pbchBits
	g := coding.NewGold(uint32(t.cell.PCI))
	g.Skip(skip)
	t.send(t.pbch, t.bits[skip:][:pbchBits], 2, g)
	return nil
}

// PHICH adds an acknowledgement, positive or not.
func (t *Transmitter) PHICH(i Indicator, ack bool) error {
	elements, ok := t.region.indicator(i)
	if !ok {
		return fmt.Errorf("subframe %d has no PHICH %d in group %d", t.subframe.Number(), i.Sequence, i.Group)
	}
	symbols := t.cell.acknowledgement(t.subframe, i.Sequence)
	if !ack {
		for n, v := range symbols {
			symbols[n] = -v
		}
	}
	t.place(elements, symbols[:])
	return nil
}

// PDCCH adds control information.
func (t *Transmitter) PDCCH(at lte.Candidate, rnti lte.RNTI, d DCI) error {
	if !t.region.holds(at) {
		return fmt.Errorf("no PDCCH of level %d starts at element %d of %d", at.Level, at.First, t.CCEs())
	}
	n := t.cell.DCIBits(d.Format)
	if !t.cell.pack(t.message[:n], d) {
		return fmt.Errorf("a field of %+v does not fit its format", d)
	}
	bits := t.bits[:2*cceElements*at.Level]
	t.conv.Encode(bits, protect(t.message[:], n, uint16(rnti)))
	g := t.cell.pdcchSequence(t.subframe)
	g.Skip(2 * cceElements * at.First)
	t.send(t.region.pdcch[cceElements*at.First:][:len(bits)/2], bits, 2, g)
	return nil
}

// PDSCH adds a transport block.
func (t *Transmitter) PDSCH(p Shared, data []byte) error {
	if !t.cell.carries(t.subframe, p) || len(data) == 0 {
		return fmt.Errorf("subframe %d cannot carry %d bytes as %+v", t.subframe.Number(), len(data), p)
	}
	t.elements = t.data.shared(t.elements[:0], t.cell, t.subframe, t.control, p)
	bits := t.bits[:len(t.elements)*p.Modulation]
	t.turbo.Encode(bits, data, t.cell.coding(p))
	t.send(t.elements, bits, p.Modulation, t.cell.sharedSequence(t.subframe, p))
	return nil
}

func (t *Transmitter) send(elements []int32, bits []byte, modulation int, g coding.Gold) {
	g.Scramble(bits)
	qam.Map(t.symbols[:len(elements)], bits, modulation)
	t.place(elements, t.symbols)
}

// place precodes symbols (TS 36.211, 6.3.4) and adds them to the grids.
func (t *Transmitter) place(elements []int32, symbols []complex64) {
	first := t.grids[0]
	if len(t.grids) == 1 {
		for i, at := range elements {
			first[at] += symbols[i]
		}
		return
	}
	second := t.grids[1]
	for i := 0; i < len(elements); i += 2 {
		a, b := fft.Scale(symbols[i], half), fft.Scale(symbols[i+1], half)
		first[elements[i]] += a
		first[elements[i+1]] += b
		second[elements[i]] -= fft.Conj(b)
		second[elements[i+1]] += fft.Conj(a)
	}
}

// Grid returns a port's resource elements, valid until the next Begin.
func (t *Transmitter) Grid(port int) ofdm.Grid { return t.grids[port] }

// Samples writes the whole subframe of one port.
func (t *Transmitter) Samples(samples []complex64, port int) {
	t.modem.Modulate(samples, t.grids[port])
}
