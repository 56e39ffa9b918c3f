// Package uemac is the UE's MAC for one RRC connection, from the first preamble
// on: random access, HARQ, scheduling requests and buffer reports (TS 36.321).
package uemac

import (
	"math"
	"time"

	"trunklab/internal/bearer"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/uu"
)

// Common is what system information tells the MAC about its cell.
type Common struct {
	Cell lte.Cell
	// SFNOffset turns the frame count of the UE's clock into the cell's SFN.
	SFNOffset int

	phy.Common
	Preambles         int
	PreambleTransMax  int
	ResponseWindow    int
	ContentionTimer   time.Duration
	Msg3Transmissions int
	Power             Power
	// TrunkingBSR is set if the cell takes trunking BSRs (TS 02.004, 9.8).
	TrunkingBSR bool
}

// Dedicated is what RRC configures for the connection.
type Dedicated struct {
	// SR is nil when grants must be asked for by random access.
	SR            *SR
	Transmissions int
	// A zero period switches its report off.
	PeriodicBSR, RetxBSR, PeriodicPHR time.Duration
}

// SR is a PUCCH resource for scheduling requests.
type SR struct {
	Occasions phy.Occasions
	Resource  int
	TransMax  int
}

// Control is RRC, as the MAC sees it.
type Control interface {
	// RNTIsChanged says that AppendRNTIs has a new answer.
	RNTIsChanged()
	// CCCH passes up message 4.
	CCCH(sdu []byte)
	// AccessProblem says that preambleTransMax preambles have failed. The MAC goes on trying.
	AccessProblem()
	// AccessDone says that contention is resolved.
	AccessDone()
}

// MAC is one MAC entity.
type MAC struct {
	Bearers *uu.Bearers
	// Gaps are when nothing is sent, random access aside (TS 36.321, 5.1.2).
	Gaps phy.Gaps

	env       node.Env
	control   Control
	common    Common
	dedicated Dedicated
	closed    bool
	// rnti is the C-RNTI, zero until contention is resolved.
	rnti    lte.RNTI
	rsrpDBm float64
	// timingAdvance is in units of 16 Ts.
	timingAdvance int

	access access
	// depart is Request's argument, until message 3 is built.
	depart   func(send func([]byte))
	downlink [16]downlinkProcess
	uplink   []uplinkProcess
	reports  reports
	// slots are the subframes to send in, in no order.
	slots   []slot
	send    node.Timer
	builder mac.Builder
	out     phy.Transmit
}

// New returns an entity that has yet to start random access, with Request or Arrive.
func New(env node.Env, control Control, common Common, rsrpDBm float64, h bearer.Handler) *MAC {
	m := &MAC{
		env: env, control: control, common: common, rsrpDBm: rsrpDBm,
		uplink: make([]uplinkProcess, common.Cell.TDD.UplinkProcesses()),
	}
	h.Element = m.element
	m.Bearers = uu.NewBearers(env, h, m.dataArrived)
	m.send = env.NewTimer(m.transmit)
	m.access.timer = env.NewTimer(m.accessFailed)
	m.reports.retx = env.NewTimer(m.retxBSRExpired)
	m.reports.urgent = math.MaxInt
	return m
}

// Request starts random access with a CCCH message, which depart is to send once
// message 3 has a grant. One that it sends later goes in the next attempt.
func (m *MAC) Request(depart func(send func([]byte))) {
	m.access.request, m.depart = []byte{}, depart
	m.startAccess()
}

// departing returns the CCCH message for message 3, which is empty if it is lost or late.
func (m *MAC) departing() []byte {
	if depart := m.depart; depart != nil {
		m.depart = nil
		depart(func(sdu []byte) { m.access.request, m.access.msg3 = append([]byte{}, sdu...), nil })
	}
	return m.access.request
}

// Arrive starts random access under the C-RNTI that a handover gave.
func (m *MAC) Arrive(rnti lte.RNTI) {
	m.rnti = rnti
	m.startAccess()
}

// RNTI returns the C-RNTI, or zero.
func (m *MAC) RNTI() lte.RNTI { return m.rnti }

// Accessing reports whether random access is under way.
func (m *MAC) Accessing() bool { return m.access.stage != noAccess }

// Configure applies the dedicated configuration.
func (m *MAC) Configure(d Dedicated) {
	m.dedicated = d
	m.reports.nextPHR = 0
}

// Close stops the entity for good.
func (m *MAC) Close() {
	m.closed = true
	m.send.Stop()
	m.access.timer.Stop()
	m.reports.retx.Stop()
	m.Bearers.Close()
}

// AppendRNTIs appends the RNTIs to be monitored.
func (m *MAC) AppendRNTIs(dst []lte.RNTI) []lte.RNTI {
	if m.rnti != 0 {
		dst = append(dst, m.rnti)
	}
	if m.access.rnti != 0 {
		dst = append(dst, m.access.rnti)
	}
	return dst
}

// Receive takes a downlink subframe, and ignores what is not for this entity.
func (m *MAC) Receive(in *phy.Reception) {
	m.rsrpDBm = in.RSRPdBm
	for i := range in.Assignments {
		switch a := &in.Assignments[i]; {
		case m.closed:
		case a.RNTI == m.rnti:
			m.receiveBlock(in.Subframe, a)
		case a.RNTI == m.access.rnti && a.Data != nil:
			m.receiveAccess(in.Subframe, *a)
		}
	}
	if m.closed {
		return
	}
	for _, f := range in.Feedback {
		m.feedback(f)
	}
	for _, g := range in.Grants {
		m.grant(g)
	}
}

func (m *MAC) element(e mac.Element) {
	if e.LCID == mac.CCCH && !m.closed {
		m.control.CCCH(e.Data)
	}
	if e.LCID == mac.LCIDTimingAdvance { // TS 36.213, 4.2.3
		m.timingAdvance = max(0, m.timingAdvance+e.TimingAdvance()-lte.NoAdvance)
	}
}

// nextSubframe returns the first subframe that the UE can still prepare.
func (m *MAC) nextSubframe() lte.Subframe { return lte.SubframeAt(m.env.Now()) + 1 }
