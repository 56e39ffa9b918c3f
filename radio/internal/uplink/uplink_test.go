package uplink

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
)

// link is a cell's two ends, and the samples between them.
type link struct {
	tx        *Transmitter
	rx        *Receiver
	rand      *rand.Rand
	sent, air []complex64
}

func newLink(prbs int) *link {
	size := ofdm.SizeFor(prbs)
	return &link{
		NewTransmitter(167, prbs, size), NewReceiver(167, prbs, size), rand.New(rand.NewPCG(1, uint64(prbs))),
		make([]complex64, size.Subframe()), make([]complex64, size.Subframe()),
	}
}

// noise starts a subframe with noise that much below a resource element.
func (l *link) noise(snrDB float64) {
	sigma := math.Pow(10, -snrDB/20) / math.Sqrt2
	for i := range l.air {
		l.air[i] = complex64(complex(sigma*l.rand.NormFloat64(), sigma*l.rand.NormFloat64()))
	}
}

// add puts what was sent on the air, at a random phase and some steps of 16 Ts late.
func (l *link) add(late int) {
	fft.Accumulate(l.air[late*int(l.tx.size)/128:], l.sent[:len(l.sent)-late*int(l.tx.size)/128], fft.Phasor(l.rand.Float64()))
}

func (l *link) block(mcs int, b lte.Blocks) (Shared, []byte) {
	data := make([]byte, lte.UplinkBytes(mcs, b.Count))
	for i := range data {
		data[i] = byte(l.rand.Uint32())
	}
	bits, _ := lte.UplinkMCS(mcs)
	return Shared{RNTI: 0x4601, Blocks: b, Format: coding.Format{Modulation: bits}}, data
}

func TestPUSCHCarriesDataAndControlAtEveryWidth(t *testing.T) {
	for _, prbs := range []int{6, 15, 25, 50, 100} {
		l := newLink(prbs)
		for _, count := range []int{1, 2, 3, 5, 12, 45, 96} {
			if count > prbs {
				continue
			}
			p, data := l.block([]int{9, 16, 22}[count%3], lte.Blocks{First: prbs - count, Count: count})
			p.Bundle, p.HasCQI = 1+count%4, true
			want := Report{HasAck: true, Ack: count%2 == 1, HasCQI: true, CQI: count % 16}
			l.tx.PUSCH(l.sent, 7, p, data, want)
			l.noise(25)
			l.add(3)
			l.rx.Load(l.air, 7)
			got := make([]byte, len(data))
			out := l.rx.PUSCH(p, got, nil)
			if !out.Decoded || !bytes.Equal(got, data) || out.Report != want || math.Abs(out.Late-3) > 0.5 || math.Abs(10*math.Log10(out.SINR)-25) > 4 {
				t.Errorf("%d of %d blocks: got %+v, want %+v", count, prbs, out, want)
			}
		}
	}
}

func TestAnAcknowledgementOfAnotherCountIsNotUnderstood(t *testing.T) {
	l := newLink(6)
	p, data := l.block(5, lte.Blocks{Count: 2})
	p.Bundle = 1
	l.tx.PUSCH(l.sent, 2, p, data, Report{Ack: true})
	l.rx.Load(l.sent, 2)
	p.Bundle = 2
	if out := l.rx.PUSCH(p, data, nil); !out.Decoded || out.HasAck {
		t.Errorf("got %+v", out)
	}
}

func TestRetransmissionsCombine(t *testing.T) {
	l := newLink(6)
	var alone, combined int
	for range 20 {
		p, data := l.block(10, lte.Blocks{Count: 4})
		var harq coding.Soft
		got := make([]byte, len(data))
		for attempt := range 4 {
			p.RV = coding.RV(attempt)
			l.tx.PUSCH(l.sent, 3, p, data, Report{})
			l.noise(0)
			l.add(0)
			l.rx.Load(l.air, 3)
			if l.rx.PUSCH(p, got, nil).Decoded {
				alone++
			}
			if l.rx.PUSCH(p, got, &harq).Decoded && bytes.Equal(got, data) {
				combined++
				break
			}
		}
	}
	if alone > 0 || combined < 20 {
		t.Errorf("of 20 blocks, %d were decoded from one transmission and %d from up to four", alone, combined)
	}
}

func TestPUCCHsShareAResourceBlock(t *testing.T) {
	l := newLink(15)
	sent := map[int]Symbol{0: 0b01, 1: 0b11, 13: 0b10, 35: 0b00, 36: 0b11, 80: 0b01}
	l.noise(0)
	for resource := range 108 {
		if d, ok := sent[resource]; ok {
			l.tx.PUCCH(l.sent, 8, resource, d)
			l.add(resource % 2)
		}
	}
	l.rx.Load(l.air, 8)
	for resource := range 108 {
		want, there := sent[resource]
		if d, strength := l.rx.PUCCH(resource, Format1b); strength > 1 != there || there && d != want {
			t.Errorf("resource %d: symbol %02b at strength %.2f; sent: %v, %02b", resource, d, strength, there, want)
		}
	}
}

func TestPreamblesAreFoundWithTheirDelays(t *testing.T) {
	for _, prbs := range []int{6, 25} {
		l, common := newLink(prbs), phy.Common{PRACHOffset: (prbs - 6) / 4, RootSequence: 834, Zone: 12}
		for _, snrDB := range []float64{-8, 60} {
			want := []phy.Detected{{Preamble: 0}, {Preamble: 5, TimingAdvance: 180}, {Preamble: 30, TimingAdvance: 7}, {Preamble: 63, TimingAdvance: 50}}
			l.noise(snrDB)
			for _, d := range want {
				l.tx.Preamble(l.sent, common, d.Preamble)
				l.add(d.TimingAdvance)
			}
			near := func(a, b phy.Detected) bool {
				return a.Preamble == b.Preamble && math.Abs(float64(a.TimingAdvance-b.TimingAdvance)) <= 1
			}
			if got := l.rx.Preambles(nil, l.air, common); !slices.EqualFunc(got, want, near) {
				t.Errorf("%d blocks at %v dB: got %v, want %v", prbs, snrDB, got, want)
			}
		}
	}
}

func TestNoiseAndSilenceAreNotTakenForSignals(t *testing.T) {
	l := newLink(6)
	p, data := l.block(2, lte.Blocks{First: 1, Count: 3})
	var preambles, requests, blocks int
	const tries = 200
	for try := range tries {
		if clear(l.air); try > 0 {
			l.noise(0)
		}
		l.rx.Load(l.air, 2)
		preambles += len(l.rx.Preambles(nil, l.air, phy.Common{Zone: 12}))
		if _, strength := l.rx.PUCCH(try%72, Format1); strength > 1 {
			requests++
		}
		if l.rx.PUSCH(p, data, nil).Present {
			blocks++
		}
	}
	if preambles > 0 || requests > 0 || blocks > tries/8 {
		t.Errorf("%d subframes gave %d preambles, %d requests and %d blocks", tries, preambles, requests, blocks)
	}
}
