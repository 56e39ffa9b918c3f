// Package linktest sends each physical channel through white noise to the real
// receiver, which has the timing and frequency but must estimate the channel.
package linktest

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/downlink"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
	"trunklab/radio/internal/uplink"
)

// Link makes one attempt at an SNR per resource element, and reports whether it
// succeeded. The same calls give the same results.
type Link func(snrDB float64) bool

// Settle returns the SNR at which a share of the attempts fails. From a start near
// it, the SNR rises after each failure and sinks after each success, by steps that
// balance there. It goes on until about that many attempts have failed.
func (l Link) Settle(startDB, share float64, failures int) float64 {
	const stepDB = 0.15
	snr, sum, attempts := startDB, 0.0, int(float64(failures)/share)
	for i := -attempts / 4; i < attempts; i++ {
		if snr -= stepDB * share; !l(snr) {
			snr += stepDB
		}
		if i >= 0 {
			sum += snr
		}
	}
	return sum / float64(attempts)
}

// Edge returns roughly where the attempts begin to succeed.
func (l Link) Edge() float64 {
	snr := 5.0
	for step := 8.0; step > 0.1; step *= 0.8 {
		if l(snr) {
			snr -= step
		} else {
			snr += step
		}
	}
	return snr
}

const (
	pci  = 101
	rnti = 0x1234
	// plain is a downlink subframe with neither PBCH nor synchronisation signals.
	plain lte.Subframe = 4
)

// noise is drawn once, which would otherwise take most of the time.
var noise = sync.OnceValue(func() []complex64 {
	r, pool := rand.New(rand.NewPCG(1, 1)), make([]complex64, 1<<18)
	for i := range pool {
		pool[i] = complex(float32(r.NormFloat64()/math.Sqrt2), float32(r.NormFloat64()/math.Sqrt2))
	}
	return pool
})

// air is one subframe in a cell of at least 25 resource blocks.
type air struct {
	cell    lte.Cell
	size    ofdm.Size
	samples []complex64
	random  *rand.Rand
}

func newAir(prbs int) *air {
	a := &air{cell: lte.Cell{PCI: pci, PRBs: 25, TDD: 1}, random: rand.New(rand.NewPCG(2, uint64(prbs)))}
	for a.cell.PRBs < prbs {
		a.cell.PRBs *= 2
	}
	a.size = ofdm.SizeFor(a.cell.PRBs)
	a.samples = make([]complex64, a.size.Subframe())
	return a
}

func (a *air) disturb(snrDB float64) []complex64 {
	from := noise()[a.random.IntN(len(noise())-len(a.samples)):]
	fft.Accumulate(a.samples, from, fft.Scale(fft.Phasor(a.random.Float64()), float32(math.Pow(10, -snrDB/20))))
	return a.samples
}

func (a *air) fill(data []byte) []byte {
	for i := range data {
		data[i] = byte(a.random.Uint32())
	}
	return data
}

// must stops at what can only be a mistake in this package.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

func (a *air) downlink(s lte.Subframe, send func(*downlink.Transmitter) error, receive func(*downlink.Receiver) bool) Link {
	tx, err := downlink.NewTransmitter(downlink.CellOf(a.cell), a.size)
	must(err)
	rx, err := downlink.NewReceiver(downlink.CellOf(a.cell), a.size)
	must(err)
	return func(snrDB float64) bool {
		must(tx.Begin(s, lte.ControlSymbols(s)))
		must(send(tx))
		tx.Samples(a.samples, 0)
		rx.Load(a.disturb(snrDB), s)
		return receive(rx)
	}
}

// Block describes a transport block and its allocation.
type Block struct {
	Uplink                  bool
	PRBs, Modulation, Bytes int
	// Retransmissions follow at the same SNR, with the usual redundancy versions.
	Retransmissions int
}

// Elements returns the resource elements of one transmission.
func (b Block) Elements() int {
	if b.Uplink {
		return lte.UplinkREs(b.PRBs)
	}
	return newAir(b.PRBs).cell.DownlinkREs(plain, lte.Blocks{Count: b.PRBs})
}

// Link sends the block on the PDSCH or the PUSCH.
func (b Block) Link() Link {
	a, data, got := newAir(b.PRBs), make([]byte, b.Bytes), make([]byte, b.Bytes)
	blocks := lte.Blocks{First: (a.cell.PRBs - b.PRBs) / 3, Count: b.PRBs}
	var harq coding.Soft
	var rv int
	shared := func() downlink.Shared {
		return downlink.Shared{RNTI: rnti, Blocks: blocks, Modulation: b.Modulation, RV: rv}
	}
	once := a.downlink(plain,
		func(tx *downlink.Transmitter) error { return tx.PDSCH(shared(), data) },
		func(rx *downlink.Receiver) bool { return rx.PDSCH(shared(), got, &harq) })
	if b.Uplink {
		tx, rx := a.uplink()
		once = func(snrDB float64) bool {
			p := uplink.Shared{RNTI: rnti, Blocks: blocks, Format: coding.Format{Modulation: b.Modulation, RV: rv}}
			tx.PUSCH(a.samples, 2, p, data, uplink.Report{})
			rx.Load(a.disturb(snrDB), 2)
			return rx.PUSCH(p, got, &harq).Decoded
		}
	}
	return func(snrDB float64) bool {
		a.fill(data)
		harq.Reset()
		for attempt := range b.Retransmissions + 1 {
			if rv = coding.RV(attempt); once(snrDB) {
				return bytes.Equal(got, data)
			}
		}
		return false
	}
}

// PBCH sends one frame's share of a MIB.
func PBCH() Link {
	a := newAir(0)
	var mib [downlink.MIBBytes]byte
	return a.downlink(0,
		func(tx *downlink.Transmitter) error { return tx.MIB(a.fill(mib[:]), a.random.IntN(4)) },
		func(rx *downlink.Receiver) bool {
			got, ok := rx.MIB()
			return ok && got.Data == mib
		})
}

// PDCCH sends format 1A at an aggregation level.
func PDCCH(level int) Link {
	a, at, d := newAir(0), lte.Candidate{Level: level}, downlink.DCI{Format: downlink.Format1A}
	return a.downlink(plain,
		func(tx *downlink.Transmitter) error {
			d.RIV = a.random.IntN(300)
			return tx.PDCCH(at, rnti, d)
		},
		func(rx *downlink.Receiver) bool {
			got, ok := rx.PDCCH(at, rnti, d.Format)
			return ok && got == d
		})
}

// PHICH sends an ACK, alone in its group.
func PHICH() Link {
	return newAir(0).downlink(plain,
		func(tx *downlink.Transmitter) error { return tx.PHICH(downlink.Indicator{}, true) },
		func(rx *downlink.Receiver) bool { return rx.PHICH(downlink.Indicator{}) > 0 })
}

func (a *air) uplink() (*uplink.Transmitter, *uplink.Receiver) {
	return uplink.NewTransmitter(pci, a.cell.PRBs, a.size), uplink.NewReceiver(pci, a.cell.PRBs, a.size)
}

// PUCCH sends an ACK in format 1a.
func PUCCH() Link {
	a := newAir(0)
	tx, rx := a.uplink()
	return func(snrDB float64) bool {
		tx.PUCCH(a.samples, 2, 5, uplink.ACK)
		rx.Load(a.disturb(snrDB), 2)
		got, strength := rx.PUCCH(5, uplink.Format1a)
		return got == uplink.ACK && strength > 1
	}
}

// PRACH sends a preamble.
func PRACH() Link {
	a, common := newAir(0), phy.Common{PRACHOffset: 2, RootSequence: 22, Zone: 12}
	tx, rx := a.uplink()
	return func(snrDB float64) bool {
		index := a.random.IntN(uplink.Preambles)
		tx.Preamble(a.samples, common, index)
		return slices.ContainsFunc(rx.Preambles(nil, a.disturb(snrDB), common), func(d phy.Detected) bool { return d.Preamble == index })
	}
}
