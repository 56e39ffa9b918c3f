package channel

import (
	"math"
	"time"

	"trunklab/radio/internal/draw"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/propagation"
)

const (
	// A fading path's taps stand still until the fastest ray has turned by fadingStep,
	// but change at most mostSteps times in a burst.
	fadingStep = 0.008
	mostSteps  = 60
)

// path is the way from one port to another.
type path struct {
	from, to *port
	// version is that of the field for which gain and delay hold.
	version int
	// gain is of the amplitude, and delay in whole samples.
	gain  float64
	delay int64
	// taps is a single one, of a fixed phase, unless the path fades.
	taps  []tap
	fades bool
	fader propagation.Fader
}

// tap is an echo, some samples after the first.
type tap struct {
	delay int64
	gain  complex64
	// The profile's taps from first to before end fall on this sample.
	first, end int
}

func (p *port) pathFrom(from *port) *path {
	for len(p.paths) <= from.number {
		p.paths = append(p.paths, nil)
	}
	way := p.paths[from.number]
	if way == nil {
		way = newPath(from, p)
		p.paths[from.number] = way
	} else if way.version == p.field.Version() {
		return way
	}
	way.version = p.field.Version()
	way.gain = math.Sqrt(errormodel.Ratio(transmitDBm - receiveDBm - way.lossDB()))
	way.delay = int64(math.Round(p.field.Distance(from.radio, p.radio) / propagation.LightSpeed * p.size.RateHz()))
	return way
}

// newPath gives both directions the same taps.
func newPath(from, to *port) *path {
	way, key := &path{from: from, to: to}, draw.Key(uint64(from.key)+uint64(to.key))
	if way.fades = to.fading != nil && !to.field.Linked(from.radio, to.radio); !way.fades {
		way.taps = []tap{{gain: fft.Phasor(key.With(0).Uniform())}}
		return way
	}
	way.fader = to.fading.Fader(key, to.carrier.mhz)
	for i, seconds := range propagation.Delays(to.cfg.Fading) {
		if delay := int64(math.Round(seconds * to.size.RateHz())); i == 0 || delay > way.taps[len(way.taps)-1].delay {
			way.taps = append(way.taps, tap{delay: delay, first: i})
		}
		way.taps[len(way.taps)-1].end = i + 1
	}
	return way
}

func (w *path) lossDB() float64 {
	a, b, field := w.from, w.to, w.to.field
	if loss, ok := field.MeasuredDB(a.radio, b.radio, b.cell); ok {
		return loss
	}
	if loss, ok := field.MeasuredDB(b.radio, a.radio, a.cell); ok {
		return loss
	}
	return field.LossDB(a.radio, b.radio, a.carrier.mhz) + field.PatternDB(a.radio, a.cell, b.radio) + field.PatternDB(b.radio, b.cell, a.radio)
}

// add puts into dst, which starts at a sample, what arrives of a burst.
func (w *path) add(dst []complex64, at int64, b *burst) {
	arrival := b.at + w.delay
	from := max(at, arrival)
	to := min(at+int64(len(dst)), arrival+int64(len(b.samples))+w.taps[len(w.taps)-1].delay)
	steps := int64(1)
	if w.fades && from < to {
		turns := (w.metres(to) - w.metres(from)) * w.to.carrier.mhz * 1e6 / propagation.LightSpeed
		steps += int64(min(turns/fadingStep, mostSteps))
	}
	for step := int64(0); step < steps && from < to; step++ {
		first, end := from+(to-from)*step/steps, from+(to-from)*(step+1)/steps
		if w.fades {
			w.fade(w.metres((first + end) / 2))
		}
		for _, t := range w.taps {
			start := arrival + t.delay
			if low, high := max(first, start), min(end, start+int64(len(b.samples))); low < high {
				fft.Accumulate(dst[low-at:high-at], b.samples[low-start:], fft.Scale(t.gain, float32(w.gain)))
			}
		}
	}
}

func (w *path) metres(sample int64) float64 {
	n := int64(w.to.size.Subframe())
	now := time.Duration(sample/n)*time.Millisecond + time.Duration(sample%n)*time.Millisecond/time.Duration(n)
	return w.to.travelled(w.from.radio, w.to.radio, now)
}

func (w *path) fade(metres float64) {
	for i := range w.taps {
		t := &w.taps[i]
		t.gain = 0
		for n := t.first; n < t.end; n++ {
			t.gain += complex64(w.fader.Tap(n, metres))
		}
	}
}
