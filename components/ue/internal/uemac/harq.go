package uemac

import (
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
)

// downlinkProcess is one downlink HARQ process (TS 36.321, 5.3.2.2).
type downlinkProcess struct {
	ndi     bool
	decoded bool
}

func (m *MAC) receiveBlock(s lte.Subframe, a *phy.Assignment) {
	p := &m.downlink[int(a.HARQ.Process)%len(m.downlink)]
	// The redundancy version marks a new block even if a whole one was missed in between.
	if a.HARQ.NDI != p.ndi || a.HARQ.Attempt == 0 {
		*p = downlinkProcess{ndi: a.HARQ.NDI}
	}
	fresh := !p.decoded && a.Data != nil
	p.decoded = p.decoded || fresh

	// The downlink assignment index reveals a missed assignment (TS 36.213, 7.3).
	ack := &m.slot(m.common.Cell.TDD.AckAt(s)).ack
	ack.Positive = p.decoded && a.DAI == ack.Count+1 && (ack.Positive || ack.Count == 0)
	ack.Count = a.DAI

	if fresh {
		m.Bearers.Demultiplex(mac.DLSCH, a.Data)
	}
}

// uplinkProcess is one uplink HARQ process (5.4.2.2), with its latest grant.
type uplinkProcess struct {
	phy.Grant
	data    []byte
	attempt uint8
	// rounds is how many more times the process may come round before its buffer is flushed.
	rounds int
}

func (m *MAC) process(s lte.Subframe) *uplinkProcess {
	return &m.uplink[m.common.Cell.TDD.UplinkProcess(s)]
}

func (m *MAC) startUplink(g phy.Grant, data []byte, transmissions int) {
	*m.process(g.For) = uplinkProcess{Grant: g, data: data, rounds: transmissions - 1}
	m.slot(g.For)
}

// advance moves the process on to subframe s, counting the rounds it sat out,
// and reports whether it still has its block.
func (m *MAC) advance(p *uplinkProcess, s lte.Subframe) bool {
	tdd := m.common.Cell.TDD
	for p.data != nil && p.For < s {
		for range tdd.UplinkProcesses() {
			p.For = tdd.NextUplink(p.For + 1)
		}
		p.attempt++
		if p.rounds--; p.rounds < 0 {
			p.data = nil
		}
	}
	return p.data != nil
}

// feedback takes a PHICH. A NACK without a grant repeats the block where it was.
func (m *MAC) feedback(f phy.Feedback) {
	if p := m.process(f.For); !f.ACK && p.RNTI == f.RNTI && m.advance(p, f.For) {
		p.ReportCQI = false
		m.slot(f.For)
	}
}

func (m *MAC) grant(g phy.Grant) {
	p := m.process(g.For)
	if g.Attempt > 0 {
		g.MCS = p.MCS
	}
	size := lte.UplinkBytes(g.MCS, g.Blocks.Count)
	// Under a temporary C-RNTI the NDI means nothing: it can only be message 3 again.
	again := p.RNTI == g.RNTI && (g.NDI == p.NDI || g.RNTI != m.rnti) && m.advance(p, g.For) && len(p.data) == size
	switch {
	case again:
		p.Grant, p.attempt = g, g.Attempt
		m.slot(g.For)
	case g.RNTI == m.rnti && g.Attempt == 0:
		if m.access.stage != noAccess {
			m.flushMsg3()
			m.endAccess()
		}
		m.builder.Reset(size)
		m.startUplink(g, m.finishPDU(g.Blocks.Count), m.dedicated.Transmissions)
	}
}
