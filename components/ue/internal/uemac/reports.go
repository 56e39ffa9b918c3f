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
	// group is a G-RNTI control element that waits to be sent, or nil.
	group *mac.Control
}

// ReportGroup sends a G-RNTI control element in message 3, or else in the next
// block, which it asks for (TS 02.004, 9.7.2).
func (m *MAC) ReportGroup(e mac.Control) {
	if m.reports.group = &e; m.rnti != 0 {
		m.triggerBSR()
	}
}

func (m *MAC) addGroupReport() {
	if r := &m.reports; r.group != nil && m.builder.AddControl(*r.group) {
		r.group = nil
	}
}

// dataArrived triggers a regular BSR for data more urgent than any that waited.
func (m *MAC) dataArrived() {
	if priority, ok := m.Bearers.Urgency(); ok && priority < m.reports.urgent {
		m.reports.urgent = priority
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
	if m.Accessing() {
		return // it ends with a grant
	}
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
	var headroom mac.Control
	need := m.Bearers.Pending()
	if wantPHR {
		headroom = mac.PowerHeadroom(int(math.Floor(m.common.Power.MaxDBm - m.wantedPUSCH(width))))
		need += headroom.Size()
	}

	// A grant that takes all the data needs no report.
	m.addGroupReport()
	due := (r.regular || d.PeriodicBSR > 0 && now >= r.nextBSR) && need > b.Spare()
	var reporting, long [len(families)]bool
	for i := 0; due && i < len(families); i++ {
		groups, _ := waitingGroups(m.waiting(families[i]))
		long[i] = groups > 1
		reporting[i] = groups > 0 && b.AddControl(m.bufferReport(families[i], long[i]))
	}
	if wantPHR && b.AddControl(headroom) {
		r.nextPHR = now + d.PeriodicPHR
	}
	m.Bearers.Fill(b)
	for i, trunking := range families {
		if reporting[i] {
			b.ReplaceControl(m.bufferReport(trunking, long[i]))
		}
	}
	if reporting[0] || reporting[1] || m.addPaddingReport() {
		r.nextBSR = now + d.PeriodicBSR
	}

	r.regular, r.urgent = false, math.MaxInt
	if priority, ok := m.Bearers.Urgency(); ok {
		r.urgent = priority
		r.retx.After(d.RetxBSR)
	} else {
		r.retx.Stop()
	}
	return b.Finish()
}

// families are the two kinds of BSR: the trunking one, and LTE's (TS 02.004, 9.8.3).
var families = [...]bool{true, false}

func (m *MAC) addPaddingReport() bool {
	groups, _ := waitingGroups(m.waiting(true))
	return m.builder.AddControl(m.bufferReport(groups > 0, true)) || m.builder.AddControl(m.bufferReport(groups > 0, false))
}

// waiting returns the bytes in each logical channel group of one kind of BSR.
func (m *MAC) waiting(trunking bool) (bytes [mac.ChannelGroups]int) {
	for c, pending := range m.Bearers.Waiting() {
		if trunking == (m.common.TrunkingBSR && c.PDCP.Identity >= uu.FirstTrunkingDRB) {
			bytes[c.Channel.Group] += pending
		}
	}
	return bytes
}

// bufferReport returns the long BSR, or else the short or truncated one. Lower
// groups are taken to be the more urgent.
func (m *MAC) bufferReport(trunking, long bool) (report mac.Control) {
	waiting := m.waiting(trunking)
	switch groups, first := waitingGroups(waiting); {
	case long:
		report = mac.LongBSR(waiting)
	case groups > 1:
		report = mac.TruncatedBSR(first, waiting[first])
	default:
		report = mac.ShortBSR(first, waiting[first])
	}
	if trunking {
		return report.Trunking()
	}
	return report
}

func waitingGroups(waiting [mac.ChannelGroups]int) (count, first int) {
	for group := len(waiting) - 1; group >= 0; group-- {
		if waiting[group] > 0 {
			count, first = count+1, group
		}
	}
	return count, first
}
