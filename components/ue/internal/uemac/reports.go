package uemac

import (
	"math"
	"time"

	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/uu"
)

// reports is the state of scheduling requests, buffer status reports and power
// headroom reports (TS 36.321, 5.4.4 to 5.4.6).
type reports struct {
	// urgent is the priority of the most urgent data known to wait.
	urgent int
	// regular is set from a regular BSR's trigger until a PDU is built. Meanwhile
	// a scheduling request is pending, and requests counts those sent.
	regular  bool
	requests int
	retx     node.Timer

	nextBSR, nextPHR time.Duration
}

// dataArrived triggers a regular BSR for data more urgent than any that waited.
func (m *MAC) dataArrived() {
	if channel, ok := m.Bearers.MostUrgent(); ok && channel.Priority < m.reports.urgent {
		m.reports.urgent = channel.Priority
		m.triggerBSR()
	}
}

func (m *MAC) retxBSRExpired() {
	if m.Bearers.Pending() > 0 {
		m.triggerBSR()
	}
}

func (m *MAC) triggerBSR() {
	if r := &m.reports; !r.regular {
		r.regular, r.requests = true, 0
		m.requestGrant()
	}
}

// requestGrant arranges the next scheduling request. After dsr-TransMax of them
// the UE gives up its resource and turns to random access.
func (m *MAC) requestGrant() {
	if sr := m.dedicated.SR; sr != nil && m.reports.requests < sr.TransMax {
		m.slot(uu.NextOccasion(sr.Occasions, m.nextSubframe())).request = true
		return
	}
	m.dedicated.SR = nil
	m.startAccess()
}

// finishPDU fills the PDU under way, for a grant that is width blocks wide.
func (m *MAC) finishPDU(width int) []byte {
	b, r, d, now := &m.builder, &m.reports, &m.dedicated, m.env.Now()
	wantPHR := d.PeriodicPHR > 0 && now >= r.nextPHR
	headroom := mac.PowerHeadroom(int(math.Floor(m.common.Power.MaxDBm - m.wantedPUSCH(width))))
	need := m.Bearers.Pending()
	if wantPHR {
		need += headroom.Size()
	}

	// A grant that takes all the data needs no report.
	groups, _ := waitingGroups(m.Bearers.PendingByGroup())
	due := r.regular || d.PeriodicBSR > 0 && now >= r.nextBSR
	long := groups > 1
	reporting := due && need > b.Spare() && b.AddControl(m.bufferReport(long))
	if wantPHR && b.AddControl(headroom) {
		r.nextPHR = now + d.PeriodicPHR
	}
	m.Bearers.Fill(b)
	if reporting {
		b.ReplaceControl(m.bufferReport(long))
	} else {
		reporting = b.AddControl(m.bufferReport(true)) || b.AddControl(m.bufferReport(false))
	}
	if reporting {
		r.nextBSR = now + d.PeriodicBSR
	}

	r.regular, r.urgent = false, math.MaxInt
	if channel, ok := m.Bearers.MostUrgent(); ok {
		r.urgent = channel.Priority
		r.retx.After(d.RetxBSR)
	} else {
		r.retx.Stop()
	}
	return b.Finish()
}

// bufferReport returns the long BSR, or else the short or truncated one.
func (m *MAC) bufferReport(long bool) mac.Control {
	waiting := m.Bearers.PendingByGroup()
	if long {
		return mac.LongBSR(waiting)
	}
	groups, first := waitingGroups(waiting)
	if groups > 1 {
		channel, _ := m.Bearers.MostUrgent()
		return mac.TruncatedBSR(channel.Group, waiting[channel.Group])
	}
	return mac.ShortBSR(first, waiting[first])
}

func waitingGroups(waiting [mac.ChannelGroups]int) (count, first int) {
	for group := len(waiting) - 1; group >= 0; group-- {
		if waiting[group] > 0 {
			count, first = count+1, group
		}
	}
	return count, first
}
