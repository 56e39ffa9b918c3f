// Package channel is the air at iq fidelity. It sums what a lab's radios send, each
// with its path loss, delay and fading, and adds each receiver's noise.
//
// It keeps no time. A read gets all that has been written by then, so its owner lets
// every radio write a subframe before any reads it. Carriers do not hear each other.
package channel

import (
	"math"
	"slices"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/plan"
	"trunklab/radio/internal/draw"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
	"trunklab/radio/internal/propagation"
	"trunklab/radio/internal/stream"
)

const (
	// The powers of a sample of magnitude 1, which keep float32 far from its limits.
	transmitDBm, receiveDBm = 40, -80
	// memory is for how many subframes a burst can still be read.
	memory = 4
	// inaudible is the power, over that of the noise, below which a burst is left out.
	inaudible = 1e-4
)

// NoCell is the cell of a UE's ports.
const NoCell = -1

// Channel is the air between the antennas of a lab.
type Channel struct {
	cfg   plan.Radio
	seed  uint64
	size  ofdm.Size
	field *propagation.Field
	// travelled returns the metres by which the path between two antennas has changed.
	travelled func(a, b int, now time.Duration) float64
	fading    propagation.Profile
	carriers  map[lte.Carrier]*carrier
	spare     [][]complex64
}

// carrier is what is on the air on one frequency.
type carrier struct {
	mhz    float64
	ports  int
	bursts []burst
}

type burst struct {
	from    *port
	at      int64
	samples []complex64
	power   float64
}

// New returns a silent channel at the sample rate of size.
func New(cfg plan.Radio, seed uint64, size ofdm.Size, field *propagation.Field, travelled func(a, b int, now time.Duration) float64) *Channel {
	return &Channel{
		cfg: cfg, seed: seed, size: size, field: field, travelled: travelled,
		fading: propagation.NewProfile(cfg.Fading), carriers: map[lte.Carrier]*carrier{},
	}
}

// port is an antenna on a carrier.
type port struct {
	*Channel
	carrier *carrier
	// number counts the carrier's ports.
	number, radio, cell int
	key                 draw.Key
	// noise is the power in each sample.
	noise float64
	// paths is indexed by the sender's number, and filled as they are heard.
	paths []*path
}

// Port connects an antenna, or that of one of its cells, to a carrier.
func (c *Channel) Port(radio, cell int, on lte.Carrier) stream.Port {
	if c.carriers[on] == nil {
		c.carriers[on] = &carrier{mhz: on.MHz()}
	}
	a, air := c.cfg.Antennas[radio], c.carriers[on]
	p := &port{
		Channel: c, carrier: air, number: air.ports, radio: radio, cell: cell,
		key:   draw.For(c.seed, a.Node).With(uint64(cell)).With(uint64(on.EARFCN)),
		noise: errormodel.Noise(a.NoiseFigureDB) * float64(c.size) / errormodel.Ratio(receiveDBm),
	}
	air.ports++
	return stream.Port{Stream: p, Carrier: on, Size: c.size, TransmitDBm: transmitDBm, ReceiveDBm: receiveDBm}
}

// Write implements stream.Stream.
func (p *port) Write(at int64, src []complex64) error {
	air := p.carrier
	air.bursts = slices.DeleteFunc(air.bursts, func(b burst) bool {
		old := b.at+int64(len(b.samples)) < at-memory*int64(p.size.Subframe())
		if old {
			p.spare = append(p.spare, b.samples)
		}
		return old
	})
	b := burst{from: p, at: at}
	if n := len(p.spare) - 1; n >= 0 {
		b.samples, p.spare = p.spare[n][:0], p.spare[:n]
	}
	b.samples = append(b.samples, src...)
	// A prime stride samples every symbol, and is enough to tell what is inaudible.
	const stride = 31
	for i := 0; i < len(src); i += stride {
		b.power += float64(fft.Power(src[i])) * stride / float64(len(src))
	}
	air.bursts = append(air.bursts, b)
	return nil
}

// Read implements stream.Stream. A radio does not hear itself.
func (p *port) Read(at int64, dst []complex64) error {
	fillNoise(dst, at, p.key, math.Sqrt(p.noise))
	for i := range p.carrier.bursts {
		b := &p.carrier.bursts[i]
		if b.from.radio == p.radio || b.at >= at+int64(len(dst)) {
			continue
		}
		if way := p.pathFrom(b.from); b.power*way.gain*way.gain > inaudible*p.noise {
			way.add(dst, at, b)
		}
	}
	return nil
}
