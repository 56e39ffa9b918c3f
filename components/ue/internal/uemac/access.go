package uemac

import (
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/phy"
)

// The stages of contention-based random access (TS 36.321, 5.1). A timeout or a
// lost contention in either of the last two goes back to awaitOccasion.
type stage uint8

const (
	noAccess stage = iota
	awaitOccasion
	awaitResponse
	awaitResolution
)

type access struct {
	stage stage
	// request is the CCCH message, until contention is resolved.
	request []byte
	// msg3 is kept from one attempt to the next.
	msg3     []byte
	attempt  int
	preamble int
	backoff  time.Duration
	// rnti is the RA-RNTI, then the temporary C-RNTI.
	rnti lte.RNTI
	// windowStart is the first subframe of the response window.
	windowStart lte.Subframe
	timer       node.Timer
}

func (m *MAC) startAccess() {
	if a := &m.access; a.stage == noAccess {
		a.attempt, a.backoff, a.msg3 = 0, 0, nil
		m.choosePreamble(0)
	}
}

// choosePreamble picks a preamble and the first occasion after a delay (5.1.2).
func (m *MAC) choosePreamble(delay time.Duration) {
	a, c := &m.access, &m.common
	a.stage, a.preamble = awaitOccasion, m.env.Rand().IntN(c.Preambles)
	a.attempt++
	s := m.nextSubframe() + lte.SubframeAt(delay)
	for !c.PRACH.Occasion(c.Cell.TDD, s, s.SFN()+c.SFNOffset) {
		s++
	}
	m.slot(s).preamble = true
}

// preambleSent opens the response window (5.1.4).
func (m *MAC) preambleSent(s lte.Subframe) {
	a := &m.access
	a.stage, a.rnti, a.windowStart = awaitResponse, lte.RARNTI(s), s+3
	a.timer.At((a.windowStart + lte.Subframe(m.common.ResponseWindow)).Start())
	m.env.Emit(event.Preamble{Index: a.preamble, Attempt: a.attempt})
	m.control.RNTIsChanged()
}

// receiveAccess takes a block under the RA-RNTI or the temporary C-RNTI.
func (m *MAC) receiveAccess(s lte.Subframe, block phy.Assignment) {
	a := &m.access
	switch {
	case a.stage == awaitResponse && s >= a.windowStart:
		m.response(s, block.Data)
	case a.stage == awaitResolution && a.request != nil:
		m.resolution(s, block)
	}
}

func (m *MAC) response(s lte.Subframe, data []byte) {
	a, cell := &m.access, m.common.Cell
	var pdu mac.RARPDU
	if err := pdu.Decode(data); err != nil {
		m.env.Emit(event.BadPDU{Protocol: "mac", Cause: err.Error(), Data: data})
		return
	}
	a.backoff = pdu.Backoff()
	i := slices.IndexFunc(pdu.Responses, func(r mac.RAR) bool { return r.Preamble == a.preamble })
	if i < 0 {
		return
	}
	r := pdu.Responses[i]
	blocks, ok := lte.BlocksFromRIV(r.Grant.RIV, cell.PRBs)
	if !ok || !lte.ValidUplinkCount(blocks.Count) || r.RNTI == 0 {
		m.env.Emit(event.BadPDU{Protocol: "mac", Cause: "the random-access response has an unusable grant", Data: data})
		return
	}
	at := cell.TDD.Msg3At(s)
	if r.Grant.Delay {
		at = cell.TDD.NextUplink(at + 1)
	}
	a.stage, a.rnti, m.timingAdvance = awaitResolution, lte.RNTI(r.RNTI), r.TimingAdvance
	a.timer.At(at.Start() + m.common.ContentionTimer)
	if size := lte.UplinkBytes(r.Grant.MCS, blocks.Count); len(a.msg3) != size {
		a.msg3 = m.buildMsg3(size, blocks.Count)
	}
	m.startUplink(phy.Grant{RNTI: a.rnti, For: at, Blocks: blocks, MCS: r.Grant.MCS}, a.msg3, m.common.Msg3Transmissions)
	m.control.RNTIsChanged()
}

func (m *MAC) buildMsg3(size, width int) []byte {
	b := &m.builder
	b.Reset(size)
	if m.access.request != nil {
		m.addGroupReport()
		if sdu := m.departing(); len(sdu) > 0 {
			b.AddSDU(mac.CCCH, sdu)
		}
		return b.Finish()
	}
	b.AddControl(mac.CRNTI(uint16(m.rnti)))
	return m.finishPDU(width)
}

// resolution takes message 4 (5.1.5). Only the winner acknowledges it.
func (m *MAC) resolution(s lte.Subframe, block phy.Assignment) {
	a := &m.access
	elements, err := mac.DLSCH.Parse(nil, block.Data)
	if err != nil {
		m.env.Emit(event.BadPDU{Protocol: "mac", Cause: err.Error(), Data: block.Data})
	}
	won := slices.ContainsFunc(elements, func(e mac.Element) bool {
		return e.LCID == mac.LCIDContentionResolution && len(a.request) > 0 && e.Resolves(a.request)
	})
	if !won {
		m.accessFailed()
		return
	}
	m.flushMsg3()
	m.rnti, a.request = a.rnti, nil
	m.endAccess()
	m.receiveBlock(s, &block)
}

// endAccess completes the procedure.
func (m *MAC) endAccess() {
	a := &m.access
	a.stage, a.rnti = noAccess, 0
	a.timer.Stop()
	m.control.RNTIsChanged()
	m.control.AccessDone()
}

func (m *MAC) accessFailed() {
	a := &m.access
	m.flushMsg3()
	a.rnti = 0
	a.timer.Stop()
	m.control.RNTIsChanged()
	if a.attempt == m.common.PreambleTransMax {
		if m.control.AccessProblem(); m.closed {
			return
		}
	}
	m.choosePreamble(time.Duration(m.env.Rand().Int64N(int64(a.backoff) + 1)))
}

func (m *MAC) flushMsg3() {
	for i := range m.uplink {
		if p := &m.uplink[i]; p.RNTI == m.access.rnti {
			*p = uplinkProcess{}
		}
	}
}
