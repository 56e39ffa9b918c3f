package ue

import (
	"bytes"
	"time"

	"trunklab/internal/bearer"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/security"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// listening is the reception of one group call, which needs no RRC connection
// (TS 02.004, 13.1).
type listening struct {
	*access
	// bcd is id as pagings have it.
	id  ident.GroupID
	bcd rrc.Bits44
	// tdrbs are the TTCHs of the latest configuration, from any cell. They are nil until the first.
	tdrbs   []rrc.TDRBToAdd
	bearers *uu.Bearers
	heard   time.Duration
	// packets counts those of the TTCHs.
	packets int
	tuning

	sequence *int
	// secret is nil unless the call is ciphered, under key.
	secret     *rrc.GroupSecurityPara
	key        security.CallKey
	neighbours []rrc.NeighbourCellRecord
	timer      node.Timer
	// repeats are the latest messages of the TCCH that differed.
	repeats [3]struct {
		pdu     []byte
		message rrc.Message
	}
}

// tuning is what holds for a call in one cell.
type tuning struct {
	// rnti is zero while the call is adrift: its resources in this cell are not known.
	rnti lte.RNTI
	// deaf is set from a paging until the next block, and uninformed until the next message on the TCCH.
	deaf, uninformed bool

	sps     phy.Configured
	gaps    phy.Gaps
	version *rrc.Bits3
	lull    lull
}

func (a *access) groupPaged(r *rrc.GroupPagingRecord, secret *rrc.GroupSecurityPara) {
	id, err := a.groupOf(r.TrunkingGroupID)
	switch {
	case err != nil:
		a.env.Emit(event.BadPDU{Protocol: "rrc", Cause: err.Error()})
	case r.GRnti == uu.PollRNTI:
		a.polled(id, uint8(r.CallPriority))
	case r.GroupShortMsgIndication != nil:
		a.bulletinPaged(id, lte.RNTI(r.GRnti))
	default:
		if !a.answer.inCall {
			a.answer.cancel(id)
		}
		a.callPaged(id, r, secret)
	}
}

// groupOf reads a group's identity, which is mostly that of the call being heard.
func (a *access) groupOf(bcd rrc.Bits44) (ident.GroupID, error) {
	if g := a.group; g != nil && g.bcd == bcd {
		return g.id, nil
	}
	return ident.GroupIDFromBCD(uint64(bcd))
}

func (a *access) callPaged(id ident.GroupID, r *rrc.GroupPagingRecord, secret *rrc.GroupSecurityPara) {
	if g := a.group; g != nil && g.id == id && !g.sameCall(r, secret) {
		a.endGroup("a new call of the group has begun")
	}
	if a.group == nil || a.group.id != id {
		if !a.upper.Wants(id, uint8(r.CallPriority)) || !a.join(id, r, secret) {
			return
		}
	}
	g := a.group
	g.heard = a.env.Now()
	if g.rnti != lte.RNTI(r.GRnti) {
		g.tuneTo(tuning{rnti: lte.RNTI(r.GRnti)})
		if r.SemiPersistSchedGRNTI != nil {
			g.sps.RNTI = lte.RNTI(*r.SemiPersistSchedGRNTI)
		}
		a.listen()
		g.report(true)
	} else if g.deaf && a.limited() {
		g.report(true) // the last report may have been lost
	}
	if g.uninformed {
		// After 16 missed PDUs, RLC would take the next 16 for duplicates.
		g.bearers.Remove(mac.TCCH)
		g.open(bearer.TCCH(true), nil)
	}
	g.deaf, g.uninformed = true, true
}

func (g *listening) sameCall(r *rrc.GroupPagingRecord, secret *rrc.GroupSecurityPara) bool {
	return (g.sequence == nil || r.CallSeqNumber == nil || *g.sequence == *r.CallSeqNumber) &&
		(g.secret == nil || secret == nil || g.secret.RandGroup == secret.RandGroup)
}

// join starts listening, unless the call is not ciphered under the key that the UE has for the group.
func (a *access) join(id ident.GroupID, r *rrc.GroupPagingRecord, secret *rrc.GroupSecurityPara) bool {
	key, version, ciphered := a.upper.GroupKey(id)
	if ciphered && a.Release < 2 && !a.warned {
		a.warned = true
		a.env.Emit(event.Warning{Text: "group " + string(id) + " is ciphered, which a release 1 UE cannot follow: set release = 2, or the group's cipher to null"})
	}
	if ciphered != (secret != nil) || ciphered && secret.GroupSecurityVer != int(version) || !a.upper.GroupPaged(id, uint8(r.CallPriority)) {
		return false
	}
	a.LeaveGroup()
	g := &listening{access: a, id: id, bcd: r.TrunkingGroupID, sequence: r.CallSeqNumber, secret: secret}
	if ciphered {
		g.key = security.DeriveCallKey(key, version, uint64(secret.RandGroup))
	}
	g.bearers = uu.NewBearers(a.env, bearer.Handler{Deliver: g.deliver}, func() {})
	g.timer = a.env.NewTimer(g.checkSilence)
	g.timer.After(a.Timers.Of(timers.GroupSilence))
	a.group = g
	return true
}

// tuneTo takes the call's resources in the present cell. The TTCHs are taken to be as before.
func (g *listening) tuneTo(t tuning) {
	g.drift()
	g.tuning = t
	g.open(bearer.TCCH(true), nil)
	g.replaceBearers(g.tdrbs)
}

func (g *listening) drift() {
	g.bearers.Close()
	g.tuning = tuning{}
}

func (g *listening) open(config bearer.Config, err error) {
	if err == nil {
		err = g.bearers.Open(config, nil)
	}
	if lcid := config.Channel.LCID; err != nil {
		g.env.Emit(event.BadPDU{Protocol: "rrc", Cause: "GroupCallConfig cannot be applied: " + err.Error()})
	} else if g.secret != nil && lcid != mac.TCCH {
		algorithm := security.Algorithm(g.secret.TrunkingSecurityAlgorithmConfig.CipheringAlgorithm)
		g.bearers.Bearer(lcid).PDCP.Rx = uu.GroupCipher(g.key, algorithm, g.cell.PCI, g.cell.Carrier, g.rnti)
	}
}

// report tells the eNB that a connected UE joins or leaves the call, where that
// affects its scheduling (9.3.2 and 9.7.2).
func (g *listening) report(join bool) {
	switch c := g.conn; {
	case c == nil || c.mac == nil || g.rnti == 0 || !g.limited() && g.gaps.Period == 0:
	case g.Release >= 2 && g.cell.release2():
		c.mac.ReportGroup(mac.GRNTIR2(mac.GroupReport{RNTI: uint16(g.rnti), Join: join, CommonSearchOnly: g.limited()}))
	case join:
		c.mac.ReportGroup(mac.GRNTI(uint16(g.rnti)))
	}
}

// checkSilence is not in the standard. Without it, a UE that missed the release would listen for ever.
func (g *listening) checkSilence() {
	if at := g.heard + g.Timers.Of(timers.GroupSilence); at > g.env.Now() {
		g.timer.At(at)
		return
	}
	g.endGroup("the call can no longer be heard")
}

// receive takes the call's blocks, and the activation and release of its recurring one (9.5).
func (g *listening) receive(in *phy.Reception) {
	for i := range in.Assignments {
		block := &in.Assignments[i]
		if g.group != g || block.RNTI != g.rnti && block.RNTI != g.sps.RNTI {
			continue
		}
		if period := g.sps.Occasions.Period; block.Schedule == phy.Activation && period > 0 {
			g.persist(phy.Configured{RNTI: block.RNTI, Occasions: phy.Occasions{Period: period, Offset: in.Subframe % period}, Blocks: block.Blocks, MCS: block.MCS})
		}
		if block.Data != nil {
			if g.heard, g.deaf = g.env.Now(), false; g.conn != nil {
				g.conn.inTarget()
			}
			packets := g.packets
			if g.bearers.Demultiplex(mac.Group, block.Data); g.group == g && g.packets != packets && len(g.tdrbs) == 1 {
				g.findLull(in.Subframe)
			}
		}
	}
	for _, r := range in.Releases {
		if r.RNTI == g.sps.RNTI {
			g.persist(phy.Configured{RNTI: r.RNTI, Occasions: g.sps.Occasions})
		}
	}
}

func (g *listening) persist(sps phy.Configured) {
	if g.sps != sps {
		g.sps = sps
		g.listen()
	}
}

func (g *listening) deliver(b *bearer.Bearer, sdu []byte) {
	if b.LCID() != mac.TCCH {
		g.packets++
		g.upper.GroupPacket(g.id, sdu)
		return
	}
	g.uninformed = false
	switch m := g.decode(sdu).(type) {
	case *rrc.GroupCallConfig:
		var gaps *rrc.MeasGapConfig
		if m.NonCriticalExtension != nil {
			gaps = m.NonCriticalExtension.GroupMeasGapConfig
		}
		g.configure(&m.GroupCallConfigInfo, gaps)
		g.passNAS(m.DedicatedInfoNAS)
	case *rrc.DLTrunkingInformationTransfer:
		// Until it is configured the UE is not in the call; what matters is repeated.
		if g.tdrbs != nil {
			g.passNAS(m.IEs().DedicatedInfoNAS)
		}
	case *rrc.NeighbourCellConfigInfo:
		if g.Release >= 2 {
			g.neighbours = m.IEs().NeighbourCellRecordList
		}
	case *rrc.GroupCallRelease:
		if g.passNAS(m.DedicatedInfoNAS); g.group == g {
			g.drift()
			g.endGroup("released by the network")
		}
	}
}

// decode reads a message of the TCCH. Nearly all are repeats, which are decoded once.
func (g *listening) decode(pdu []byte) rrc.Message {
	for i := range g.repeats {
		if r := &g.repeats[i]; r.message != nil && bytes.Equal(r.pdu, pdu) {
			return r.message
		}
	}
	m := uu.Decode(g.env, rrc.TCCH, pdu)
	copy(g.repeats[1:], g.repeats[:])
	g.repeats[0].pdu, g.repeats[0].message = pdu, m
	return m
}

func (g *listening) passNAS(pdu []byte) {
	if pdu != nil && g.group == g {
		g.upper.GroupNAS(g.id, pdu)
	}
}

// configure is 12.4.2.3. The list replaces the last one, unless its sequence number is the same.
func (g *listening) configure(ies *rrc.GroupCallConfigIEs, gaps *rrc.MeasGapConfig) {
	if g.version != nil && ies.ConfigSeqNumber != nil && *g.version == *ies.ConfigSeqNumber || g.cell.prbs == 0 {
		return
	}
	g.version = ies.ConfigSeqNumber
	if r := ies.TradioResourceConfigDedicated; r != nil {
		if r.TDRBToAddList != nil {
			g.replaceBearers(r.TDRBToAddList)
		}
		g.sps = uu.Persistent(r.TGSPSConfig, g.cell.prbs)
		g.sps.Occasions = g.cell.local(g.sps.Occasions)
	}
	if next := uu.Gaps(gaps); g.Release >= 2 && next != g.gaps {
		g.gaps = next
		g.report(true)
	}
	g.listen()
	g.upper.GroupJoined(g.id)
}

// replaceBearers keeps the bearers whose configuration is unchanged, with what they hold.
func (g *listening) replaceBearers(list []rrc.TDRBToAdd) {
	g.tdrbs = list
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
		g.report(false)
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
