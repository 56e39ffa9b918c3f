package iq

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/sdr"
	"trunklab/internal/timeq"
	"trunklab/radio/internal/modem"
	"trunklab/radio/internal/ofdm"
	"trunklab/radio/internal/stream"
)

// frontEnd is one of the plan's, in use.
type frontEnd struct {
	port   stream.Port
	radios []int
	cell   int
	// taken is set once a modem has the port.
	taken bool
	ues   []*modem.Terminal
}

// Connect is described by radio.Medium.
func (m *Medium) Connect(streams []sdr.Stream) {
	var all []*frontEnd
	for i, p := range m.cfg.FrontEnds() {
		size, _ := ofdm.SizeAt(float64(p.RateHz))
		f := &frontEnd{cell: p.Cell, port: stream.Port{
			Stream: stream.Share(streams[i], size.Subframe()), Carrier: p.Carrier, Size: size, TransmitDBm: p.TransmitDBm, ReceiveDBm: p.ReceiveDBm,
		}}
		for _, name := range p.Nodes {
			f.radios = append(f.radios, slices.IndexFunc(m.cfg.Antennas, func(a plan.Antenna) bool { return a.Node == name }))
		}
		all = append(all, f)
	}
	m.opts.Ports = func(radio, cell int) ([]stream.Port, error) {
		for _, f := range all {
			if f.cell == cell && slices.Contains(f.radios, radio) {
				f.taken = true
				return []stream.Port{f.port}, nil
			}
		}
		return nil, nil
	}
	var tick *timeq.Timer
	tick = m.queue.NewTimer(0, func() {
		now := lte.SubframeAt(m.queue.Now())
		for _, f := range all {
			m.tend(f, now)
		}
		if m.err == nil {
			tick.At((now + 1).Start())
		}
	})
	tick.At(0)
}

// tend keeps a front end's UEs in step, and its samples flowing until a radio is first switched on.
func (m *Medium) tend(f *frontEnd, now lte.Subframe) {
	if s := now - 1 - phy.MaxLag; !f.taken && s >= 0 {
		var sample [1]complex64
		m.fail(f.radios[0], f.port.Read(int64(s)*int64(f.port.Size.Subframe()), sample[:]))
	}
	f.ues = f.ues[:0]
	for _, i := range f.radios {
		if ue := m.radios[i].ue; ue != nil {
			f.ues = append(f.ues, ue)
		}
	}
	modem.KeepTogether(f.ues)
}
