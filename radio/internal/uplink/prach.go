package uplink

import (
	"fmt"
	"math"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/fft"
)

// Preambles is how many a cell has.
const Preambles = 64

const (
	// sequenceLength is N_ZC of preamble format 0, whose subcarriers are a twelfth of the others.
	sequenceLength = 839
	roots          = sequenceLength - 1
	// delays is the length of a preamble's sequence in units of 16 Ts.
	delays = 1536
	// preambleThreshold is how far a peak must stand above the mean of its root's
	// profile. Noise alone gives a preamble in about one of 10,000 occasions.
	preambleThreshold = 18
	// A preamble may be early by earliest units of 16 Ts. The last of its zone are not
	// searched, since the side lobes of the next preamble lie there.
	earliest, zoneGuard = 3, 9
)

// CheckCommon reports what is wrong with a PRACH configuration for a cell of that width.
func CheckCommon(c phy.Common, prbs int) error {
	switch {
	case c.RootSequence < 0 || c.RootSequence >= roots:
		return fmt.Errorf("the PRACH root sequence %d is not one of 0 to %d", c.RootSequence, roots-1)
	case c.Zone < 0 || c.Zone >= len(zones):
		return fmt.Errorf("the PRACH zone %d is not one of 0 to %d", c.Zone, len(zones)-1)
	case c.PRACHOffset < 0 || c.PRACHOffset+lte.PRACHBlocks > prbs:
		return fmt.Errorf("a PRACH from resource block %d does not fit a cell of %d", c.PRACHOffset, prbs)
	}
	return nil
}

// access is the PRACH of one configuration (TS 36.211, 5.7).
type access struct {
	phy.Common
	// zone is N_CS, and perRoot how many preambles a root gives.
	zone, perRoot int
	// spectra has the transform of each root in use, at magnitude 1.
	spectra [][]complex64
	// prefix is in samples, and first is the lowest subcarrier's bin, which may be negative.
	prefix, first int
	long, short   *fft.Plan
	bins, profile []complex64
}

// accessFor returns a, if that is still the configuration, or else a new one.
func (c *carrier) accessFor(a *access, common phy.Common) *access {
	if a != nil && a.Common == common {
		return a
	}
	const finer, guard = 12, 7
	n := finer * int(c.size)
	a = &access{
		Common: common, zone: zones[common.Zone], prefix: int(c.size) * 3168 / 2048,
		first: guard + finer*lte.Subcarriers*(2*common.PRACHOffset-c.prbs)/2 + finer/2,
		long:  fft.New(n), short: fft.New(delays), bins: make([]complex64, n), profile: make([]complex64, delays),
	}
	if a.zone == 0 {
		a.zone = sequenceLength
	}
	a.perRoot = sequenceLength / a.zone
	for i := 0; i*a.perRoot < Preambles; i++ {
		a.spectra = append(a.spectra, rootSpectrum((common.RootSequence+i)%roots))
	}
	return a
}

// rootSpectrum uses that the transform of a Zadoff-Chu sequence of prime length is its
// own conjugate, permuted by the inverse of the root, times the sum of its elements.
func rootSpectrum(logical int) []complex64 {
	root := int(evenRoots[logical/2])
	if logical%2 == 1 {
		root = sequenceLength - root
	}
	inverse := 1
	for inverse*root%sequenceLength != 1 {
		inverse++
	}
	var sum complex64
	for n := range sequenceLength {
		sum += zadoffChu(root, n, sequenceLength)
	}
	sum = fft.Scale(sum, float32(1/math.Sqrt(sequenceLength)))
	spectrum := make([]complex64, sequenceLength)
	for k := range spectrum {
		spectrum[k] = fft.MulConj(sum, zadoffChu(root, inverse*k%sequenceLength, sequenceLength))
	}
	return spectrum
}

func (a *access) bin(k int) *complex64 { return &a.bins[(a.first+k+len(a.bins))%len(a.bins)] }

// Preamble writes a subframe with a preamble, at the power of six resource blocks.
// The configuration must pass CheckCommon.
func (t *Transmitter) Preamble(samples []complex64, common phy.Common, index int) {
	t.access = t.accessFor(t.access, common)
	a, shifted := t.access, t.access.profile[:sequenceLength]
	fft.Rotate(shifted, a.spectra[index/a.perRoot], 0, float64(index%a.perRoot*a.zone)/sequenceLength)
	scale := float32(math.Sqrt(lte.PRACHBlocks * lte.Subcarriers / float64(sequenceLength*int(t.size))))
	clear(a.bins)
	for k, v := range shifted {
		*a.bin(k) = fft.Scale(v, scale)
	}
	sequence := samples[a.prefix:][:len(a.bins)]
	a.long.Inverse(sequence, a.bins)
	copy(samples, sequence[len(sequence)-a.prefix:])
	clear(samples[a.prefix+len(sequence):])
}

// Preambles appends those that the samples of a subframe hold. The configuration must
// pass CheckCommon.
func (r *Receiver) Preambles(found []phy.Detected, samples []complex64, common phy.Common) []phy.Detected {
	r.access = r.accessFor(r.access, common)
	a := r.access
	a.long.Forward(a.bins, samples[a.prefix:][:len(a.bins)])
	var received [sequenceLength]complex64
	var mean float64
	for k := range received {
		received[k] = *a.bin(k)
		mean += float64(fft.Power(received[k]))
	}
	for root, spectrum := range a.spectra {
		for k, v := range spectrum {
			a.profile[k] = fft.MulConj(received[k], v)
		}
		clear(a.profile[sequenceLength:])
		a.short.Inverse(a.profile, a.profile)
		for shift := range min(a.perRoot, Preambles-root*a.perRoot) {
			if delay, peak := a.strongest(shift); peak > preambleThreshold*mean {
				found = append(found, phy.Detected{Preamble: root*a.perRoot + shift, TimingAdvance: max(delay, 0)})
			}
		}
	}
	return found
}

// strongest returns the peak of the profile within the zone of a cyclic shift.
func (a *access) strongest(shift int) (delay int, peak float64) {
	const stretch = float64(delays) / sequenceLength
	start := 2*delays - int(math.Round(float64(shift*a.zone)*stretch))
	for d := -earliest; d < int(float64(a.zone)*stretch)-zoneGuard; d++ {
		if power := float64(fft.Power(a.profile[(start+d)%delays])); power > peak {
			delay, peak = d, power
		}
	}
	return delay, peak
}
