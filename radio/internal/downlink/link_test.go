package downlink

import (
	"math"
	"math/rand/v2"
	"testing"

	"trunklab/internal/lte"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
)

// path is one echo: its delay in samples, its amplitude and its Doppler shift.
type path struct {
	delay     int
	amplitude complex64
	hertz     float64
}

// link is a transmitter and a receiver with a channel between them.
type link struct {
	testing.TB
	tx             *Transmitter
	rx             *Receiver
	random         *rand.Rand
	paths          [2][]path
	snrDB          float64
	gain           complex64
	sent, received []complex64
}

func newLink(t testing.TB, c Cell, snrDB float64) *link {
	t.Helper()
	size := ofdm.SizeFor(c.PRBs)
	l := &link{
		TB: t, random: rand.New(rand.NewPCG(uint64(c.PCI), uint64(c.PRBs))), snrDB: snrDB, gain: 1,
		paths: [2][]path{{{0, 0.6 + 0.8i, 0}}, {{0, -1i, 0}}},
		sent:  make([]complex64, size.Subframe()), received: make([]complex64, size.Subframe()),
	}
	var err error
	l.tx, err = NewTransmitter(c, size)
	l.must(err)
	l.rx, err = NewReceiver(c, size)
	l.must(err)
	return l
}

func (l *link) must(err error) {
	if err != nil {
		l.Helper()
		l.Fatal(err)
	}
}

func (l *link) data(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(l.random.Uint32())
	}
	return b
}

// carry sends the subframe that the transmitter has built.
func (l *link) carry(s lte.Subframe) Measurement {
	sigma := math.Sqrt(math.Pow(10, -l.snrDB/10) / 2)
	for i := range l.received {
		l.received[i] = complex(float32(sigma*l.random.NormFloat64()), float32(sigma*l.random.NormFloat64()))
	}
	for port := range l.tx.cell.Ports {
		for _, p := range l.paths[port] {
			l.tx.Samples(l.sent, port)
			fft.Rotate(l.sent, l.sent, p.hertz*s.Start().Seconds(), p.hertz/l.rx.size.RateHz())
			fft.Accumulate(l.received[p.delay:], l.sent, p.amplitude)
		}
	}
	fft.Gain(l.received, l.received, l.gain)
	return l.rx.Load(l.received, s)
}

// block sends one block over the whole band, and reports whether it arrived.
func (l *link) block(s lte.Subframe, mcs int) bool {
	c := l.tx.cell
	p, size, _ := c.Assigned(s, 70, DCI{Format: Format1A, RIV: lte.Blocks{Count: c.PRBs}.RIV(c.PRBs), MCS: mcs}, false)
	data, got := l.data(size), make([]byte, size)
	l.must(l.tx.Begin(s, 2))
	l.must(l.tx.PDSCH(p, data))
	l.carry(s)
	return l.rx.PDSCH(p, got, nil) && string(got) == string(data)
}
