package downlink

import (
	"math"
	"math/cmplx"

	"trunklab/internal/lte"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
)

// Measurement is what the reference signals of port 0 tell in one subframe. Near
// the noise it scatters widely, and is meant to be averaged.
type Measurement struct {
	// RSRP and Noise are powers in one resource element, in the samples' units. The
	// noise includes interference.
	RSRP, Noise float64
	// Late is by how many seconds the mean path came after the start of the samples,
	// within ±5.5 µs.
	Late float64
	// OffsetHz is how far the signal lies above the expected frequency, within ±1 kHz.
	OffsetHz float64
}

// SINR returns the ratio of RSRP to noise.
func (m Measurement) SINR() float64 { return m.RSRP / m.Noise }

// observed has the channel as one port's reference signals show it, noise and all.
type observed struct {
	// rows has the first count of the PilotSymbols, and offsets their lowest subcarriers.
	rows    [4][]complex64
	offsets [4]int
	count   int
	memory  [4][2 * lte.MaxPRBs]complex64
}

func (o *observed) read(grid ofdm.Grid, pci, port int, s lte.Subframe, symbols int) {
	o.count = 0
	for i, l := range PilotSymbols {
		if l >= symbols {
			break
		}
		received := grid.Symbol(l)
		row, offset := o.memory[i][:len(received)/PilotSpacing], PilotOffset(pci, port, l)
		Pilots(row, pci, s, l)
		for m, sent := range row {
			row[m] = fft.MulConj(received[offset+PilotSpacing*m], sent)
		}
		o.rows[i], o.offsets[i], o.count = row, offset, i+1
	}
}

// correlation is a mean of products.
type correlation struct {
	sum complex128
	n   float64
}

func (c *correlation) add(later, earlier []complex64) {
	var sum complex64
	for i, v := range later {
		sum += fft.MulConj(v, earlier[i])
	}
	c.sum, c.n = c.sum+complex128(sum), c.n+float64(len(later))
}

func (c correlation) magnitude() float64 { return cmplx.Abs(c.sum) / max(c.n, 1) }
func (c correlation) turns() float64     { return cmplx.Phase(c.sum) / (2 * math.Pi) }

// certainTurns is turns if that lies three standard deviations from zero, and
// otherwise 0: to undo a rotation that is only noise would spoil the averaging.
func (c correlation) certainTurns(power float64) float64 {
	r, angle := c.magnitude(), cmplx.Phase(c.sum)
	if 2*c.n*r*r*math.Pow(math.Sin(min(math.Abs(angle), math.Pi/2)), 2) > 9*(power*power-r*r) {
		return c.turns()
	}
	return 0
}

// slopes has the turns of the channel's phase per subcarrier and per symbol.
type slopes struct{ frequency, time float64 }

func (o *observed) measure() (Measurement, slopes) {
	var self, across, along correlation
	for i, row := range o.rows[:o.count] {
		self.add(row, row)
		across.add(row[1:], row)
		if i >= 2 {
			along.add(row, o.rows[i-2])
		}
	}
	// The floor keeps the ratios of silence finite.
	const floor = 1e-30
	power := self.magnitude()
	if !(power > floor && power < 1/floor) {
		return Measurement{RSRP: floor / 1000, Noise: floor}, slopes{}
	}
	m := Measurement{
		Noise:    max(o.noise(fft.Phasor(across.turns()), fft.Phasor(along.turns())), power/1e5),
		Late:     -across.turns() / (PilotSpacing * ofdm.SpacingHz),
		OffsetHz: along.turns() / 0.5e-3,
	}
	if m.RSRP = power - m.Noise; m.RSRP < m.Noise {
		// A small difference of two estimates is worth less than the correlation itself.
		r := across.magnitude()
		m.RSRP = math.Sqrt(max(r*r-power*power/across.n, power*power/1e6))
		m.Noise = power - m.RSRP
	}
	return m, slopes{across.certainTurns(power) / PilotSpacing, along.certainTurns(power) / 7}
}

// noise takes differences in which the channel cancels. One kind fails when the
// channel is selective in frequency, the other only when it is fast as well.
func (o *observed) noise(across, along complex64) float64 {
	var curve, twist float32
	n := len(o.rows[0])
	for i, row := range o.rows[:o.count] {
		for m := 1; m < n-1; m++ {
			curve += fft.Power(fft.Mul(row[m-1], across) + fft.MulConj(row[m+1], across) - row[m] - row[m])
		}
		if i < 2 {
			continue
		}
		last := row[0] - fft.Mul(o.rows[i-2][0], along)
		for m := 1; m < n; m++ {
			change := row[m] - fft.Mul(o.rows[i-2][m], along)
			twist += fft.Power(change - fft.Mul(last, across))
			last = change
		}
	}
	noise := float64(curve) / float64(6*o.count*(n-2))
	if o.count > 2 {
		// The second has fewer terms, so it counts only when it is clearly lower.
		if other := float64(twist) / float64(4*(o.count-2)*(n-1)); other < 0.6*noise {
			return other
		}
	}
	return noise
}

// Tracker follows a cell's timing and frequency from one Measurement to the next.
// The zero value is ready.
type Tracker struct {
	// OffsetHz is the frequency to take off the samples before they are loaded.
	OffsetHz float64
	// late is the filtered timing error, in samples.
	late float64
}

// Update takes a measurement of samples at the rate of size. It returns by how many
// samples the following subframes should be taken later.
func (t *Tracker) Update(m Measurement, size ofdm.Size) (slip int) {
	// The loops slow down as the signal sinks into the noise.
	trust := m.RSRP / (m.RSRP + m.Noise)
	gain := 0.25 * trust * math.Sqrt(trust)
	t.OffsetHz += gain * m.OffsetHz
	t.late += gain * (m.Late*size.RateHz() - t.late)
	if math.Abs(t.late) > 0.75 {
		slip = int(math.Round(t.late))
		t.late -= float64(slip)
	}
	return slip
}
