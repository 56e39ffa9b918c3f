package downlink

import (
	"trunklab/internal/lte"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
)

// estimator finds one port's channel in every resource element. It takes out the
// mean delay and frequency offset, filters along each symbol that has reference
// signals, averages as far as the channel stands still, and interpolates in time.
type estimator struct {
	smooth     [4][lte.MaxPRBs * lte.Subcarriers]complex64
	mean, ramp [lte.MaxPRBs * lte.Subcarriers]complex64
}

func (e *estimator) estimate(channel ofdm.Grid, o *observed, m Measurement, slope slopes, symbols int) {
	width := len(channel) / ofdm.Symbols
	ramp := e.ramp[:width]
	for k := range ramp {
		ramp[k] = 1
	}
	// The upper half lies one subcarrier further up, beyond the unused centre.
	fft.Rotate(ramp[:width/2], ramp, 0, slope.frequency)
	fft.Gain(ramp[width/2:], ramp, fft.Phasor(slope.frequency*float64(width/2+1)))
	for i, row := range o.rows[:o.count] {
		for n := range row {
			row[n] = fft.MulConj(row[n], ramp[o.offsets[i]+PilotSpacing*n])
		}
		fft.Gain(row, row, fft.Phasor(-slope.time*float64(PilotSymbols[i])))
	}
	f := bestFilter(o, m)
	for i, row := range o.rows[:o.count] {
		f.apply(e.smooth[i][:width], row, o.offsets[i])
	}
	e.average(width, o.count, float32(m.Noise)*f.noiseGain())
	for i := range o.count {
		fft.Multiply(e.smooth[i][:width], e.smooth[i][:], ramp)
	}
	i := 0
	for l := range symbols {
		if i+2 < o.count && l > PilotSymbols[i+1] {
			i++
		}
		turn, share := fft.Phasor(slope.time*float64(l)), float32(0)
		if o.count > 1 {
			share = float32(l-PilotSymbols[i]) / float32(PilotSymbols[i+1]-PilotSymbols[i])
		}
		fft.Gain(channel.Symbol(l), e.smooth[i][:], fft.Scale(turn, 1-share))
		if share != 0 {
			fft.Accumulate(channel.Symbol(l), e.smooth[i+1][:], fft.Scale(turn, share))
		}
	}
}

// average draws the symbols towards their mean, wholly if they differ by no more
// than the noise in them explains.
func (e *estimator) average(width, count int, noise float32) {
	mean := e.mean[:width]
	clear(mean)
	for i := range count {
		fft.Accumulate(mean, e.smooth[i][:], complex(1/float32(count), 0))
	}
	var spread float32
	for i := range count {
		for k := PilotSpacing / 2; k < width; k += PilotSpacing {
			spread += fft.Power(e.smooth[i][k] - mean[k])
		}
	}
	var keep float32
	if explained := 1.5 * noise * float32((count-1)*width/PilotSpacing); spread > explained {
		keep = 1 - explained/spread
	}
	for i := range count {
		row := e.smooth[i][:width]
		fft.Gain(row, row, complex(keep, 0))
		fft.Accumulate(row, mean, complex(1-keep, 0))
	}
}
