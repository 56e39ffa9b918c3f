package uplink

import (
	"math"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/fft"
)

const (
	// cleanest bounds the SINR, so that a stream without noise is no special case.
	cleanest = 1e4
	// slopeLag is across how many subcarriers the timing is measured. It reaches ±5.5 µs.
	slopeLag = 6
	// stepsPerSymbol is the length of a symbol, without its prefix, in units of 16 Ts.
	stepsPerSymbol = 128
	// The slope is used from slopeEnergy of signal over noise, and reported from
	// timingEnergy, where its standard deviation is a third of a step.
	slopeEnergy, timingEnergy = 20, 100
)

// estimate is the channel of one PUSCH, from its two reference signals.
type estimate struct {
	// raw is what each slot's reference signal shows.
	raw [2][]complex64
	// mean is the channel at mid-subframe, and change is from the first slot to the second.
	mean, change []complex64
	// signal and noise are powers per resource element, and doubt is noise with the estimate's own error.
	signal, noise, doubt float64
	late                 float64
}

// measure estimates the channel, and reports whether there is a signal.
func (e *estimate) measure(r *Receiver, b lte.Blocks) bool {
	n := b.Count * lte.Subcarriers
	e.mean, e.change = coding.Resize(e.mean, n), coding.Resize(e.change, n)
	var total float64
	for slot := range e.raw {
		h := coding.Resize(e.raw[slot], n)
		r.pilot(h, 2*r.number+slot)
		for k, y := range r.row(slot*slotSymbols+pilotSymbol, b) {
			h[k] = fft.MulConj(y, h[k])
			total += float64(fft.Power(y))
		}
		e.raw[slot] = h
	}
	total /= float64(2 * n)
	if !(total > 0) || math.IsInf(total, 0) {
		return false
	}
	slope := e.flatten(total)
	e.noise = max(e.roughness(), total/cleanest)
	e.signal = max(total-e.noise, e.noise/100)
	if !e.present() {
		return false
	}
	e.smooth()
	fft.Rotate(e.mean, e.mean, 0, slope)
	fft.Rotate(e.change, e.change, 0, slope)
	return true
}

// flatten takes the timing error out of raw, and returns it in turns per subcarrier.
func (e *estimate) flatten(total float64) (slope float64) {
	var sum complex64
	for _, h := range e.raw {
		for k := slopeLag; k < len(h); k++ {
			sum += fft.MulConj(h[k], h[k-slopeLag])
		}
	}
	pairs := float64(2 * (len(e.raw[0]) - slopeLag))
	signal := math.Hypot(float64(real(sum)), float64(imag(sum))) / pairs
	noise := max(e.roughness(), total/cleanest)
	// The variance of the sum's angle is the inverse of this.
	energy := pairs * signal * signal / (signal*noise + noise*noise/2)
	if e.late = 0; energy < slopeEnergy {
		return 0
	}
	slope = math.Atan2(float64(imag(sum)), float64(real(sum))) / (2 * math.Pi * slopeLag)
	if energy >= timingEnergy {
		e.late = -slope * stepsPerSymbol
	}
	for _, h := range e.raw {
		fft.Rotate(h, h, 0, -slope)
	}
	return slope
}

// roughness returns the noise, from second differences: a channel has next to none.
func (e *estimate) roughness() (sum float64) {
	for _, h := range e.raw {
		for k := 2; k < len(h); k++ {
			sum += float64(fft.Power(h[k] - h[k-1] - h[k-1] + h[k-2]))
		}
	}
	return sum / float64(6*2*(len(e.raw[0])-2))
}

// present tests the energy that adds up coherently within each resource block. Noise
// alone passes a few times in a hundred, which costs no more than a decoding.
func (e *estimate) present() bool {
	var energy float64
	blocks := len(e.raw[0]) / lte.Subcarriers
	for block := range blocks {
		var sum complex64
		for k := block * lte.Subcarriers; k < (block+1)*lte.Subcarriers; k++ {
			sum += e.raw[0][k] + e.raw[1][k]
		}
		energy += float64(fft.Power(sum))
	}
	return energy/(2*lte.Subcarriers*e.noise) > float64(blocks)+2*math.Sqrt(float64(blocks))+1
}

// smooth averages over neighbouring subcarriers, the more the weaker the signal is, and
// believes a change between the slots as far as it stands above the noise.
func (e *estimate) smooth() {
	reach := 9
	switch sinr := e.signal / e.noise; {
	case sinr > 100:
		reach = 1
	case sinr > 20:
		reach = 3
	case sinr > 3:
		reach = 5
	}
	n, first, second := len(e.mean), e.raw[0], e.raw[1]
	var a, b complex64
	var changed, share float64
	low, high := 0, 0
	for k := range n {
		for ; high < min(n, k+reach+1); high++ {
			a, b = a+first[high], b+second[high]
		}
		for ; low < k-reach; low++ {
			a, b = a-first[low], b-second[low]
		}
		weight := 1 / float32(high-low)
		e.mean[k], e.change[k] = fft.Scale(a+b, weight/2), fft.Scale(b-a, weight)
		changed, share = changed+float64(fft.Power(e.change[k])), share+float64(weight)
	}
	belief := 0.0
	if chance := 3 * e.noise * share; changed > chance {
		belief = 1 - chance/changed
	}
	fft.Gain(e.change, e.change, complex(float32(belief), 0))
	e.doubt = e.noise * (1 + (1+belief)*share/float64(2*n))
}

// equalise weighs symbol l for the least mean square error, and returns the gain that
// the signal is left with, between 0 and 1.
func (e *estimate) equalise(dst, received []complex64, l int) (gain float64) {
	when, noise := (float32(l-pilotSymbol)/slotSymbols - 0.5), float32(e.doubt)
	var sum float32
	for k, y := range received {
		h := e.mean[k] + fft.Scale(e.change[k], when)
		power := fft.Power(h)
		weight := 1 / (power + noise)
		dst[k] = fft.Scale(fft.MulConj(y, h), weight)
		sum += float32(power * weight)
	}
	return max(float64(sum)/float64(len(received)), 1/cleanest)
}
