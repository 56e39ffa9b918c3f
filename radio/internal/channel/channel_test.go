package channel

import (
	"math"
	"slices"
	"testing"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/plan"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
	"trunklab/radio/internal/propagation"
	"trunklab/radio/internal/stream"
)

const size ofdm.Size = 1024

var on = lte.Carrier{Band: 59, EARFCN: 54300}

// connect returns the ports of antennas at those distances along a line, all moving at a speed.
func connect(fading string, speed float64, metres ...float64) (ports []stream.Port) {
	cfg := plan.Radio{Model: "free_space", Fading: fading}
	for i, x := range metres {
		cfg.Antennas = append(cfg.Antennas, plan.Antenna{Node: string(rune('a' + i)), Position: [2]float64{x, 0}, NoiseFigureDB: 7})
	}
	c := New(cfg, 1, size, propagation.New(cfg, 1), func(_, _ int, now time.Duration) float64 { return speed * now.Seconds() })
	for i := range metres {
		ports = append(ports, c.Port(i, NoCell, on))
	}
	return ports
}

func read(t *testing.T, p stream.Port, at int64, n int) []complex64 {
	t.Helper()
	x := make([]complex64, n)
	if err := p.Read(at, x); err != nil {
		t.Fatal(err)
	}
	return x
}

func write(t *testing.T, p stream.Port, at int64, x []complex64) {
	t.Helper()
	if err := p.Write(at, x); err != nil {
		t.Fatal(err)
	}
}

func dbm(x ...complex64) float64 {
	var sum float64
	for _, v := range x {
		sum += float64(fft.Power(v))
	}
	return errormodel.DB(sum/float64(len(x))) + receiveDBm
}

func TestNoiseIsThermalWhiteAndRepeatable(t *testing.T) {
	ports := connect("none", 0, 0, 100)
	x := read(t, ports[0], 0, 50000)
	if got, want := dbm(x...), -174+errormodel.DB(size.RateHz())+7; math.Abs(got-want) > 0.15 {
		t.Errorf("the noise is %.2f dBm, want %.2f", got, want)
	}
	if !slices.Equal(read(t, ports[0], 700, 900), x[700:1600]) {
		t.Error("the noise depends on how it is read")
	}
	for name, other := range map[string][]complex64{"the next sample": x[1:], "the next stretch": x[stretch:], "another radio": read(t, ports[1], 0, len(x))} {
		var sum, own complex64
		for i, v := range other {
			sum, own = sum+fft.MulConj(v, x[i]), own+fft.MulConj(v, v)
		}
		if r := math.Sqrt(float64(fft.Power(sum) / fft.Power(own))); r > 0.02 {
			t.Errorf("the correlation with %s is %.3f", name, r)
		}
	}
}

func TestSendersAddUpWithTheirLossAndDelay(t *testing.T) {
	distances := []float64{0, 1000, 3000}
	ports := connect("none", 0, distances...)
	for _, p := range ports {
		write(t, p, 10, []complex64{1})
	}
	x := read(t, ports[0], 0, 300)
	for _, d := range distances[1:] {
		at := 10 + int(math.Round(d/propagation.LightSpeed*size.RateHz()))
		if got, want := dbm(x[at]), transmitDBm-propagation.FreeSpace(on.MHz(), d); math.Abs(got-want) > 1 {
			t.Errorf("from %v m: %.1f dBm, want %.1f", d, got, want)
		}
		x[at] = 0
	}
	if rest := dbm(x...); rest > -94 {
		t.Errorf("%.1f dBm arrive beside the two pulses", rest)
	}
}

func TestFadingHasThePowerAndSpreadOfItsProfile(t *testing.T) {
	// The r.m.s. delay spreads of TS 36.101, table B.2.1-1, in nanoseconds.
	for name, want := range map[string]float64{"epa": 45, "eva": 357, "etu": 991} {
		ports := connect(name, 100, 0, 5)
		const pulses = 600
		var power, first, second float64
		for i := range int64(pulses) {
			at := i * 3 * int64(size.Subframe())
			write(t, ports[0], at, []complex64{1})
			for n, v := range read(t, ports[1], at, 100) {
				p, ns := float64(fft.Power(v)), float64(n)/size.RateHz()*1e9
				power, first, second = power+p, first+p*ns, second+p*ns*ns
			}
		}
		spread := math.Sqrt(second/power - first*first/power/power)
		lossDB := transmitDBm - receiveDBm - errormodel.DB(power/pulses)
		if math.Abs(spread/want-1) > 0.15 || math.Abs(lossDB-propagation.FreeSpace(on.MHz(), 5)) > 1 {
			t.Errorf("%s: a spread of %.0f ns and a loss of %.1f dB", name, spread, lossDB)
		}
	}
}
