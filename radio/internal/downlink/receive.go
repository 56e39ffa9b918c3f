package downlink

import (
	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
	"trunklab/radio/internal/qam"
)

// Receiver reads a cell's subframes: Load, then any of the channels. Each costs
// only when it is asked for.
type Receiver struct {
	cell    Cell
	size    ofdm.Size
	modem   *ofdm.Modem
	regions regions
	data    dataElements
	pbch    []int32
	// pbchSoft has the latest frames, oldest first, as read for one port and for two.
	pbchSoft [2][pbchFrames * pbchBits]int16
	pbchLast lte.Subframe

	subframe    lte.Subframe
	grid        ofdm.Grid
	measurement Measurement
	slope       slopes
	observed    [2]observed
	estimator   estimator
	channels    [2]ofdm.Grid
	// estimated counts the ports whose channels are those of this subframe.
	estimated int
	control   control

	turbo    coding.Decoder
	conv     coding.Convolutional
	elements []int32
	symbols  []complex64
	sinr     []float32
	soft     []int16
}

// NewReceiver returns a receiver at the sample rate of size. Until the MIB is
// known, a cell of CentralPRBs and one port will do.
func NewReceiver(c Cell, size ofdm.Size) (*Receiver, error) {
	if err := c.check(size); err != nil {
		return nil, err
	}
	n := len(ofdm.NewGrid(c.PRBs))
	return &Receiver{
		cell: c, size: size, modem: ofdm.NewDownlink(size, c.PRBs),
		regions: regions{}, data: c.dataElements(), pbch: c.pbchElements(),
		grid: make(ofdm.Grid, n), channels: [2]ofdm.Grid{make(ofdm.Grid, n), make(ofdm.Grid, n)},
		symbols: make([]complex64, 0, n), sinr: make([]float32, n), soft: make([]int16, 6*n),
		control: control{soft: make([]int16, 2*n), energy: make([]bool, n/cceElements)},
	}, nil
}

// Cell returns the configuration in use.
func (r *Receiver) Cell() Cell { return r.cell }

// SetTDD changes the frame structure, also for the subframe that is loaded. Before
// SIB1 is known, configurations 1, 6 and 0 cover the three control regions that its
// subframe 5 can have.
func (r *Receiver) SetTDD(tdd lte.TDD, special int) error {
	c := r.cell
	c.TDD, c.Special = tdd, special
	if err := c.check(r.size); err != nil {
		return err
	}
	r.cell, r.control.region = c, nil
	return nil
}

// Load takes the samples of subframe s, with timing and frequency corrected as far
// as they are known. Their gain does not matter.
func (r *Receiver) Load(samples []complex64, s lte.Subframe) Measurement {
	r.subframe, r.estimated, r.control.region = s, 0, nil
	symbols := r.cell.Symbols(s)
	for l := range symbols {
		r.modem.DemodulateSymbol(r.grid.Symbol(l), samples, l)
	}
	r.observed[0].read(r.grid, r.cell.PCI, 0, s, symbols)
	r.measurement, r.slope = r.observed[0].measure()
	return r.measurement
}

// Neighbour measures, in the loaded subframe, another cell with the same timing.
func (r *Receiver) Neighbour(pci int) Measurement {
	r.observed[1].read(r.grid, pci, 0, r.subframe, r.cell.Symbols(r.subframe))
	m, _ := r.observed[1].measure()
	return m
}

// Grid returns the resource elements as received, valid until the next Load.
func (r *Receiver) Grid() ofdm.Grid { return r.grid }

// Constellation returns the equalised symbols of the channel that was read last.
func (r *Receiver) Constellation() []complex64 { return r.symbols }

// equalise fills r.symbols and r.sinr from elements sent on that many ports.
func (r *Receiver) equalise(elements []int32, ports int) {
	for ; r.estimated < ports; r.estimated++ {
		port, symbols := r.estimated, r.cell.Symbols(r.subframe)
		if port > 0 {
			r.observed[port].read(r.grid, r.cell.PCI, port, r.subframe, symbols)
		}
		r.estimator.estimate(r.channels[port], &r.observed[port], r.measurement, r.slope, symbols)
	}
	// tiny keeps a channel of zero from giving infinities.
	const tiny = 1e-36
	r.symbols = r.symbols[:len(elements)]
	grid, first, second := r.grid, r.channels[0], r.channels[1]
	symbols, sinr, perNoise := r.symbols, r.sinr[:len(elements)], float32(1/r.measurement.Noise)
	if ports == 1 {
		for i, at := range elements {
			h := first[at]
			power := fft.Power(h) + tiny
			symbols[i], sinr[i] = fft.Scale(fft.MulConj(grid[at], h), 1/power), power*perNoise
		}
		return
	}
	for i := 0; i < len(elements); i += 2 {
		a, b := elements[i], elements[i+1]
		even, odd := fft.Power(first[a])+fft.Power(second[b])+tiny, fft.Power(first[b])+fft.Power(second[a])+tiny
		symbols[i] = fft.Scale(fft.MulConj(grid[a], first[a])+fft.MulConj(second[b], grid[b]), 1/(half*even))
		symbols[i+1] = fft.Scale(fft.MulConj(grid[b], first[b])-fft.MulConj(second[a], grid[a]), 1/(half*odd))
		sinr[i], sinr[i+1] = even*perNoise/2, odd*perNoise/2
	}
}

// read returns the descrambled soft bits of elements, in the memory of soft.
func (r *Receiver) read(soft []int16, elements []int32, modulation int, g coding.Gold) []int16 {
	soft = soft[:modulation*len(elements)]
	r.equalise(elements, r.cell.Ports)
	qam.Demap(soft, r.symbols, r.sinr, modulation)
	g.Descramble(soft)
	return soft
}

// PDSCH reports whether it could fill data, which has the size of the transport
// block. harq, if not nil, combines the transmission with earlier ones.
func (r *Receiver) PDSCH(p Shared, data []byte, harq *coding.Soft) bool {
	if !r.cell.carries(r.subframe, p) {
		return false
	}
	r.elements = r.data.shared(r.elements[:0], r.cell, r.subframe, r.ControlSymbols(), p)
	soft := r.read(r.soft, r.elements, p.Modulation, r.cell.sharedSequence(r.subframe, p))
	return r.turbo.Decode(data, soft, r.cell.coding(p), harq)
}

// MIB reads the PBCH of a subframe 0, for one port and for two. It combines frames
// that were loaded as consecutive ones, and for which it was called.
func (r *Receiver) MIB() (MIB, bool) {
	if r.subframe.Number() != 0 {
		return MIB{}, false
	}
	for i := range r.pbchSoft {
		history := r.pbchSoft[i][:]
		if r.subframe == r.pbchLast+10 {
			copy(history, history[pbchBits:])
		} else {
			clear(history)
		}
		r.equalise(r.pbch, i+1)
		qam.Demap(history[len(history)-pbchBits:], r.symbols, r.sinr, 2)
	}
	r.pbchLast = r.subframe
	for i := range r.pbchSoft {
		for frame := range pbchFrames {
			soft := r.soft[:(frame+1)*pbchBits]
			copy(soft, r.pbchSoft[i][(pbchFrames-1-frame)*pbchBits:])
			g := coding.NewGold(uint32(r.cell.PCI))
			g.Descramble(soft)
			var bits [8*MIBBytes + 16]byte
			if r.conv.Decode(bits[:], soft) > 0 && maskOf(bits[:]) == portMasks[i+1] && r.convincing(bits[:], soft) {
				m := MIB{Ports: i + 1, SFN: int(coding.Uint(bits[6:14]))*pbchFrames + frame}
				coding.Pack(m.Data[:], bits[:])
				return m, true
			}
		}
	}
	return MIB{}, false
}
