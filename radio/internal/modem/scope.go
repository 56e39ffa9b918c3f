package modem

import (
	"math"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/stream"
)

const (
	// scopePeriod is the least time between two looks. One waits as long again for a block.
	scopePeriod = 500
	scopeBins   = 256
	scopePoints = 192
)

// scope takes an occasional look at what a modem receives.
type scope struct {
	next lte.Subframe
	// look has the constellation of the subframe being received, if its Channel is set.
	look event.Baseband
	plan *fft.Plan
}

// block offers the equalised symbols of a block in s.
func (c *scope) block(s lte.Subframe, channel string, modulation int, symbols []complex64, sinr float64) {
	if s < c.next || c.look.Channel != "" {
		return
	}
	c.look.Channel, c.look.SINRdB = channel, whole(errormodel.DB(sinr))
	c.look.Modulation = [...]string{2: "qpsk", 4: "16qam", 6: "64qam"}[modulation]
	n := min(len(symbols), scopePoints)
	c.look.Constellation = make([][2]int, n)
	for i := range n {
		v := symbols[i*len(symbols)/n]
		c.look.Constellation[i] = [2]int{whole(100 * float64(real(v))), whole(100 * float64(imag(v)))}
	}
}

// subframe offers the samples of s, after its blocks.
func (c *scope) subframe(s lte.Subframe, p *stream.Port, samples []complex64, observe func(event.Event)) {
	if c.look.Channel == "" && s < c.next+scopePeriod {
		return
	}
	look := c.look
	look.CentreMHz, look.RateHz, look.SpectrumDBm = p.Carrier.MHz(), int(p.Size.RateHz()), c.spectrum(samples, p.ReceiveDBm)
	c.next, c.look = s+scopePeriod, event.Baseband{}
	observe(look)
}

// spectrum averages periodograms under a Hann window, whose mean square is 3/8.
func (c *scope) spectrum(samples []complex64, fullScaleDBm float64) []int {
	if c.plan == nil {
		c.plan = fft.New(scopeBins)
	}
	window, bins, power := make([]complex64, scopeBins), make([]complex64, scopeBins), make([]float64, scopeBins)
	for i := range window {
		window[i] = complex(0.5-real(fft.Phasor(float64(i)/scopeBins))/2, 0)
	}
	count := len(samples) / scopeBins
	for i := range count {
		fft.Multiply(bins, samples[i*scopeBins:], window)
		c.plan.Forward(bins, bins)
		for k, v := range bins {
			power[(k+scopeBins/2)%scopeBins] += float64(fft.Power(v))
		}
	}
	levels := make([]int, scopeBins)
	for k, p := range power {
		const floorDBm = -200
		levels[k] = max(floorDBm, whole(errormodel.DB(p/(float64(count)*scopeBins*scopeBins*3/8))+fullScaleDBm))
	}
	return levels
}

// whole rounds to within ±999, whatever a stream has delivered.
func whole(v float64) int {
	const limit = 999
	if math.IsNaN(v) {
		return -limit
	}
	return int(math.Round(min(max(v, -limit), limit)))
}
