// Package ue is the handset. This package is its RRC; the MAC beneath and the
// non-access stratum above are in its internal packages.
package ue

import (
	"trunklab/components/ue/internal/sap"
	"trunklab/components/ue/internal/uemac"
	"trunklab/components/ue/internal/upper"
	"trunklab/internal/bearer"
	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/security"
)

// New returns a handset.
func New(config plan.UE) node.Node { return &handset{config: config, upper: upper.New(config)} }

// handset is what outlives a power cycle.
type handset struct {
	access *access
	upper  *upper.Upper
	config plan.UE
}

func (h *handset) Start(env node.Env) {
	h.access = &access{UE: &h.config, env: env, upper: h.upper}
	h.upper.Start(env, h.access)
	h.access.start()
}

func (h *handset) Handle(in node.Input) {
	switch in := in.(type) {
	case *phy.Reception:
		h.access.receive(in)
	case *phy.Measurement:
		h.access.measured(in.Cells)
	case *phy.SearchResult:
		h.access.found(in.Cells)
	case *phy.Lost:
		h.access.lost()
	case node.IPPacket:
		h.upper.FromApplications(in)
	case node.Inject:
		h.inject(in.Message)
	case node.Command:
		h.upper.Command(in)
	}
}

// access is the access stratum. It implements sap.Access.
type access struct {
	*plan.UE
	env   node.Env
	upper sap.Upper

	// cell is nil unless the UE is camped. It serves the UE once cell.ready is set.
	cell *cell
	// conn is nil in RRC_IDLE.
	conn *connection
	// dying is a released connection that still acknowledges.
	dying *connection
	// group is nil unless the UE listens to one.
	group     *listening
	bulletins []*bulletin
	answer    answer
	meter     meter

	search search
	// reread fires when the cell's system information changes.
	reread node.Timer
	// wanted is a connection that must wait for the hold timer, or for the cell.
	wanted *attempt
	hold   node.Timer
	// warned is set once the user has been told of a call that the UE cannot decipher.
	warned bool

	identity *ident.STMSI
	kenb     security.KeNB
	monitor  phy.Monitor
}

func (a *access) start() {
	a.search.timer = a.env.NewTimer(a.nextCandidate)
	a.meter.timer = a.env.NewTimer(a.evaluate)
	a.reread = a.env.NewTimer(a.rereadSystemInformation)
	a.hold = a.env.NewTimer(a.holdOver)
	a.answer = answer{access: a}
	a.answer.timer = a.env.NewTimer(a.answer.expire)
	a.startSearch()
}

// SetIdentity implements sap.Access.
func (a *access) SetIdentity(id *ident.STMSI) { a.identity = id }

// SetKey implements sap.Access.
func (a *access) SetKey(kenb [32]byte) { a.kenb = kenb }

// listen tells the physical layer what the UE now waits for.
func (a *access) listen() {
	c := a.cell
	if c == nil {
		return
	}
	m, entity := &a.monitor, a.onAir()
	*m = phy.Monitor{MIB: c.has&hasMIB == 0, RNTIs: m.RNTIs[:0], GroupsInCommonSpace: a.limited() && a.connected()}
	if c.ready || c.sib1 != nil {
		m.Cell = lte.Cell{Carrier: c.Carrier, PCI: c.PCI, PRBs: c.prbs, TDD: c.tdd}
	}
	if c.ready {
		m.RNTIs = append(m.RNTIs, lte.PRNTI, lte.TPRNTI)
		m.Paging, m.TrunkingPaging = c.pagingOccasions(a.IMSI)
	}
	if c.reading() && !m.MIB {
		m.RNTIs = append(m.RNTIs, lte.SIRNTI)
	}
	if g := a.group; g != nil && g.rnti != 0 {
		if m.RNTIs = append(m.RNTIs, g.rnti); g.sps.RNTI != 0 {
			m.RNTIs, m.Configured = append(m.RNTIs, g.sps.RNTI), g.sps
		}
	}
	for _, b := range a.bulletins {
		m.RNTIs = append(m.RNTIs, b.rnti)
	}
	// Reading system information and random access both come before the gaps.
	if !c.reading() && (entity == nil || !entity.Accessing()) {
		m.Gaps = a.gapsInForce()
	}
	if entity != nil {
		others := len(m.RNTIs)
		m.RNTIs, entity.Gaps = entity.AppendRNTIs(m.RNTIs), m.Gaps
		m.Own = m.RNTIs[others:]
	}
	if a.connected() && a.conn.origin == nil {
		m.Patience, m.T310, m.Recovery = c.patience()
	}
	a.env.Radio(m)
	a.measure()
}

// limited reports whether the UE is of blind-decoding type 2 (TS 02.004, 9.7.1).
func (a *access) limited() bool { return a.BlindDecoding == 2 }

// connected reports whether the UE is in RRC_CONNECTED.
func (a *access) connected() bool { return a.conn != nil && a.conn.initial == nil }

// onAir returns the MAC entity that runs, or nil.
func (a *access) onAir() *uemac.MAC {
	switch {
	case a.conn != nil:
		return a.conn.mac
	case a.dying != nil:
		return a.dying.mac
	}
	return a.answer.mac
}

func (a *access) newMAC(control uemac.Control, h bearer.Handler) *uemac.MAC {
	return uemac.New(a.env, control, a.cell.common(a.PowerDBm), a.cell.RSRPdBm, h)
}

func (a *access) receive(in *phy.Reception) {
	c := a.cell
	if c == nil {
		return
	}
	a.level(in.RSRPdBm)
	if in.MIB != nil && c.has&hasMIB == 0 {
		a.masterBlock(in)
	}
	if entity := a.onAir(); entity != nil {
		entity.Receive(in)
	}
	if g := a.group; g != nil && a.cell == c {
		g.receive(in)
	}
	for i := range in.Assignments {
		switch block := &in.Assignments[i]; {
		case block.Data == nil || a.cell != c:
		case block.RNTI == lte.SIRNTI:
			a.systemInformation(block.Data)
		case block.RNTI == lte.PRNTI:
			a.paging(block.Data)
		case block.RNTI == lte.TPRNTI:
			a.trunkingPaging(block.Data)
		default:
			a.bulletinBlock(block)
		}
	}
}
