package ue

import (
	"time"

	"trunklab/internal/bearer"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/rrc"
	"trunklab/internal/uu"
)

// silence is how long a group may go unheard before the UE takes the call to be
// over. The standard has no such timer; without one, a UE that missed the release
// would listen for ever.
const silence = 4 * time.Second

// listening is the reception of one group call, which needs no RRC connection
// (TS 02.004, 13.1).
type listening struct {
	*access
	id       ident.GroupID
	rnti     lte.RNTI
	sequence *int
	bearers  *uu.Bearers
	// config is the latest GroupCallConfig's contents, or nil.
	config *rrc.GroupCallConfigIEs
	heard  time.Duration
	timer  node.Timer
}

func (a *access) groupPaged(r *rrc.GroupPagingRecord) {
	id, err := ident.GroupIDFromBCD(uint64(r.TrunkingGroupID))
	if err != nil {
		a.env.Emit(event.BadPDU{Protocol: "rrc", Cause: err.Error()})
		return
	}
	if g := a.group; g != nil && g.id == id {
		if g.rnti == lte.RNTI(r.GRnti) && (g.sequence == nil || r.CallSeqNumber == nil || *g.sequence == *r.CallSeqNumber) {
			g.heard = a.env.Now()
			return
		}
		a.endGroup("a new call of the group has begun")
	}
	if !a.upper.GroupPaged(id, uint8(r.CallPriority)) {
		return
	}
	a.LeaveGroup()
	g := &listening{access: a, id: id, rnti: lte.RNTI(r.GRnti), sequence: r.CallSeqNumber, heard: a.env.Now()}
	g.bearers = uu.NewBearers(a.env, bearer.Handler{Deliver: g.deliver}, func() {})
	g.open(bearer.TCCH(true), nil)
	g.timer = a.env.NewTimer(g.checkSilence)
	g.timer.After(silence)
	a.group = g
	a.listen()
}

func (g *listening) open(config bearer.Config, err error) {
	if err == nil {
		err = g.bearers.Open(config, nil)
	}
	if err != nil {
		g.env.Emit(event.BadPDU{Protocol: "rrc", Cause: "GroupCallConfig cannot be applied: " + err.Error()})
	}
}

func (g *listening) checkSilence() {
	if at := g.heard + silence; at > g.env.Now() {
		g.timer.At(at)
		return
	}
	g.endGroup("the call can no longer be heard")
}

func (g *listening) receive(pdu []byte) {
	g.heard = g.env.Now()
	g.bearers.Demultiplex(mac.Group, pdu)
}

func (g *listening) deliver(b *bearer.Bearer, sdu []byte) {
	if b.LCID() != mac.TCCH {
		g.upper.GroupPacket(g.id, sdu)
		return
	}
	switch m := uu.Decode(g.env, rrc.TCCH, sdu).(type) {
	case *rrc.GroupCallConfig:
		g.configure(&m.GroupCallConfigInfo)
		g.passNAS(m.DedicatedInfoNAS)
	case *rrc.DLTrunkingInformationTransfer:
		// Until it is configured the UE is not in the call; what matters is repeated.
		if g.config != nil {
			g.passNAS(m.IEs().DedicatedInfoNAS)
		}
	case *rrc.GroupCallRelease:
		if g.passNAS(m.DedicatedInfoNAS); g.group == g {
			g.endGroup("released by the network")
		}
	}
}

func (g *listening) passNAS(pdu []byte) {
	if pdu != nil && g.group == g {
		g.upper.GroupNAS(g.id, pdu)
	}
}

// configure is 12.4.2.3. The list replaces the last one, unless its sequence number is the same.
func (g *listening) configure(ies *rrc.GroupCallConfigIEs) {
	old := g.config
	if old != nil && old.ConfigSeqNumber != nil && ies.ConfigSeqNumber != nil && *old.ConfigSeqNumber == *ies.ConfigSeqNumber {
		return
	}
	g.config = ies
	if r := ies.TradioResourceConfigDedicated; r != nil && r.TDRBToAddList != nil {
		g.replaceBearers(r.TDRBToAddList)
	}
	if old == nil {
		g.upper.GroupJoined(g.id)
	}
}

// replaceBearers keeps the bearers whose configuration is unchanged, with what they hold.
func (g *listening) replaceBearers(list []rrc.TDRBToAdd) {
	wanted := map[mac.LCID]bool{mac.TCCH: true}
	for i := range list {
		config, err := uu.TDRB(&list[i].TDRBConfig, true)
		lcid := config.Channel.LCID
		wanted[lcid] = true
		if b := g.bearers.Bearer(lcid); b == nil || b.Config() != config {
			g.bearers.Remove(lcid)
			g.open(config, err)
		}
	}
	for _, b := range g.bearers.Bearers() {
		if !wanted[b.LCID()] {
			g.bearers.Remove(b.LCID())
		}
	}
}

// LeaveGroup implements sap.Access.
func (a *access) LeaveGroup() {
	if g := a.group; g != nil {
		a.group = nil
		g.timer.Stop()
		g.bearers.Close()
		a.listen()
	}
}

func (a *access) endGroup(cause string) {
	if g := a.group; g != nil {
		a.LeaveGroup()
		a.upper.GroupLeft(g.id, cause)
	}
}
