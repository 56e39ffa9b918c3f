package uemac

import (
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/uu"
)

// slot is an uplink subframe in which the UE may have something to send. Whether
// it has a transport block is up to the subframe's HARQ process.
type slot struct {
	subframe lte.Subframe
	preamble bool
	request  bool
	ack      phy.Ack
}

// slot returns the slot of s, which is valid until the next call.
func (m *MAC) slot(s lte.Subframe) *slot {
	for i := range m.slots {
		if m.slots[i].subframe == s {
			return &m.slots[i]
		}
	}
	m.slots = append(m.slots, slot{subframe: s})
	m.send.Before(s.Start())
	return &m.slots[len(m.slots)-1]
}

// transmit sends the subframe that is starting. The uplink has a single carrier:
// a preamble displaces all else, and control information rides on a transport block.
func (m *MAC) transmit() {
	s := lte.SubframeAt(m.env.Now())
	now, later := slot{subframe: s}, m.slots[:0]
	for _, o := range m.slots {
		if o.subframe == s {
			now = o
		} else if o.subframe > s {
			later = append(later, o)
			m.send.Before(o.subframe.Start())
		}
	}
	m.slots = later

	c, out := &m.common, &m.out
	*out = phy.Transmit{}
	out.Subframe, out.RNTI, out.Common, out.TimingAdvance = s, m.rnti, c.Common, m.timingAdvance
	request := now.request && m.reports.regular && m.dedicated.SR != nil
	switch p := m.process(s); {
	case m.Gaps.Has(s) && !m.Accessing():
	case now.preamble && m.access.stage == awaitOccasion:
		out.HasPreamble, out.Preamble = true, m.access.preamble
		out.Blocks = lte.Blocks{First: c.PRACHOffset, Count: lte.PRACHBlocks}
		out.PowerDBm = m.preambleTarget() + m.pathLoss()
		m.preambleSent(s)
	case p.data != nil && p.For == s:
		m.addBlock(p, now.ack)
	case request || now.ack.Count > 0:
		resource := c.AckResource
		if request {
			resource = m.dedicated.SR.Resource
			m.reports.requests++
		}
		out.Ack, out.SchedulingRequest, out.RequestResource = now.ack, request, resource
		out.Blocks = uu.PUCCHBlock(resource, c.Cell.PRBs)
		out.PowerDBm = c.Power.PUCCHDBm + m.pathLoss()
	}
	if out.Blocks.Count > 0 {
		out.PowerDBm = min(out.PowerDBm, c.Power.MaxDBm)
		m.env.Radio(out)
	}
	if request {
		m.requestGrant()
	}
}

func (m *MAC) addBlock(p *uplinkProcess, ack phy.Ack) {
	out := &m.out
	out.RNTI, out.Blocks, out.MCS, out.Data, out.ReportCQI = p.RNTI, p.Blocks, p.MCS, p.data, p.ReportCQI
	out.HARQ = phy.HARQ{Process: uint8(m.common.Cell.TDD.UplinkProcess(p.For)), NDI: p.NDI, Attempt: p.attempt}
	if p.RNTI == m.rnti {
		out.Ack, out.PowerDBm = ack, m.wantedPUSCH(p.Blocks.Count)
		return
	}
	out.PowerDBm = lte.BlocksDB(p.Blocks.Count) + m.preambleTarget() + m.common.Power.Msg3DeltaDB + m.pathLoss()
	m.access.timer.After(m.common.ContentionTimer)
}

// Power holds the parameters of open-loop power control (TS 36.213, 5.1 and 6.1).
type Power struct {
	MaxDBm float64
	// ReferenceDBm is the power of the cell's reference signal.
	ReferenceDBm        float64
	PreambleDBm, RampDB float64
	Msg3DeltaDB         float64
	PUSCHDBm, Alpha     float64
	PUCCHDBm            float64
}

func (m *MAC) pathLoss() float64 { return m.common.Power.ReferenceDBm - m.rsrpDBm }

func (m *MAC) preambleTarget() float64 {
	return m.common.Power.PreambleDBm + float64(m.access.attempt-1)*m.common.Power.RampDB
}

// wantedPUSCH returns the power of a block before the UE's own limit.
func (m *MAC) wantedPUSCH(width int) float64 {
	return lte.BlocksDB(width) + m.common.Power.PUSCHDBm + m.common.Power.Alpha*m.pathLoss()
}
