// Package ue is the handset. This package is its RRC; the MAC beneath and the
// non-access stratum above are in its internal packages.
package ue

import (
	"trunklab/components/ue/internal/sap"
	"trunklab/components/ue/internal/upper"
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
	config plan.UE
	upper  *upper.Upper
	access *access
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
	case *phy.SearchResult:
		h.access.found(in.Cells)
	case *phy.Lost:
		h.access.lost()
	case node.IPPacket:
		h.upper.FromApplications(in)
	case node.Command:
		h.upper.Command(in)
	}
}

// access is the access stratum. It implements sap.Access.
type access struct {
	*plan.UE
	env   node.Env
	upper sap.Upper

	search search
	// cell is nil unless the UE is camped. It serves the UE once cell.ready is set.
	cell *cell
	// conn is nil in RRC_IDLE.
	conn *connection
	// dying is a released connection that still acknowledges.
	dying *connection
	// wanted is a connection that must wait for the hold timer.
	wanted *attempt
	hold   node.Timer
	// group is nil unless the UE listens to one.
	group *listening

	identity *ident.STMSI
	kenb     security.KeNB
	monitor  phy.Monitor
}

func (a *access) start() {
	a.search.timer = a.env.NewTimer(a.nextCandidate)
	a.hold = a.env.NewTimer(a.holdOver)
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
	m := &a.monitor
	*m = phy.Monitor{MIB: c.mib == nil, RNTIs: m.RNTIs[:0]}
	switch {
	case c.ready:
		m.RNTIs = append(m.RNTIs, lte.PRNTI, lte.TPRNTI)
		m.Paging, m.TrunkingPaging = c.pagingOccasions(a.IMSI)
	case c.mib != nil:
		m.RNTIs = append(m.RNTIs, lte.SIRNTI)
	}
	if a.group != nil {
		m.RNTIs = append(m.RNTIs, a.group.rnti)
	}
	if conn := a.onAir(); conn != nil {
		m.RNTIs = conn.mac.AppendRNTIs(m.RNTIs)
	}
	a.env.Radio(m)
}

// onAir returns the connection whose MAC runs, or nil.
func (a *access) onAir() *connection {
	if a.conn != nil {
		return a.conn
	}
	return a.dying
}

func (a *access) receive(in *phy.Reception) {
	c := a.cell
	if c == nil {
		return
	}
	c.RSRPdBm = in.RSRPdBm
	if in.MIB != nil && c.mib == nil {
		a.masterBlock(in)
	}
	if conn := a.onAir(); conn != nil {
		conn.mac.Receive(in)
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
		case a.group != nil && block.RNTI == a.group.rnti:
			a.group.receive(block.Data)
		}
	}
}
