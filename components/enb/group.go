package enb

import (
	"slices"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/node"
	"trunklab/internal/rrc"
	"trunklab/internal/security"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

// group is what the PDS has said of one talk group: its paging, its context, or
// both. They travel on different streams, and so arrive in either order.
type group struct {
	*station
	groupID ident.GroupID
	// paging is nil unless the group is being paged. pages has what each cell sends for it.
	paging   *t1ap.GroupPaging
	pages    []*announcement
	priority int
	// neighbours has the group's resources at other eNBs, by eNB ID.
	neighbours map[uint32][]rrc.GroupCallConfigRecord
	// id is the eNB T1AP ID: zero until a paging response or a context needs one.
	id int
	// stream is that of the connection's first message.
	stream uint16
	groupContext
}

// groupContext is what lasts from a context's set-up to its release.
type groupContext struct {
	// linked is set once the PDS has given its ID, which may be before the set-up.
	linked      bool
	established bool
	coreID      uint32
	// holdOn keeps the call in every cell, listeners or not.
	holdOn   bool
	security *t1ap.GroupSecurity
	bearers  []*groupBearer
	// nextChannel counts from the first TTCH.
	nextChannel int
	// aggregate limits the bearers that have no guaranteed bit rate.
	aggregate policer
	// onAir has the call in each cell that carries it.
	onAir []*groupCell
	// left is why the call last left a cell.
	left t1ap.CauseRadioNetwork
	// setupNAS goes out with every GroupCallConfig, and each of notices after it.
	setupNAS []byte
	notices  []notice
	// response waits until every cell has announced the call.
	response *t1ap.InitialGroupContextSetupResponse
	// sharing tells the neighbours of a change, once all of it has happened.
	upkeep, sharing node.Timer
	askedNeighbours bool
}

func (s *station) groupID(id t1ap.Bits44) (ident.GroupID, bool) {
	groupID, err := ident.GroupIDFromBCD(uint64(id))
	if err != nil {
		s.env.Emit(event.BadPDU{Protocol: "t1ap", Cause: err.Error()})
	}
	return groupID, err == nil
}

// group returns a group's record, which it makes if need be, or nil for a bad ID.
func (s *station) group(id t1ap.Bits44) *group {
	groupID, ok := s.groupID(id)
	if ok && s.groups[groupID] == nil {
		s.groups[groupID] = &group{
			station: s, groupID: groupID, pages: make([]*announcement, len(s.cells)), neighbours: map[uint32][]rrc.GroupCallConfigRecord{},
		}
	}
	return s.groups[groupID]
}

func (g *group) tgid() t1ap.Bits44 { return t1ap.Bits44(g.groupID.BCD()) }

// open begins the group's logical T1 connection on a stream, unless it has begun.
func (g *group) open(stream uint16) {
	if g.id == 0 {
		g.id, g.stream = g.contexts.add(g), stream
	}
}

func (g *group) send(m t1ap.Message) { g.t1.sendOn(g.stream, m) }

// tidy forgets a group that is neither paged nor set up.
func (g *group) tidy() {
	if g.updatePages(); g.paging == nil && !g.established {
		g.contexts.remove(g.id)
		delete(g.groups, g.groupID)
	}
}

func (s *station) refuseGroup(m *t1ap.InitialGroupContextSetupRequest, id int, cause t1ap.Cause) {
	s.t1.reply(&t1ap.InitialGroupContextSetupFailure{PDST1APID: m.PDST1APID, ENBT1APID: id, Cause: cause})
}

func (s *station) groupContextSetup(m *t1ap.InitialGroupContextSetupRequest) {
	g := s.group(m.GroupID)
	if g == nil {
		s.refuseGroup(m, 0, semanticError)
		return
	}
	id := g.id
	if cause := g.setUp(m); cause != nil {
		s.refuseGroup(m, id, *cause)
	}
	g.tidy()
}

// setUp returns why the context cannot be set up, or nil.
func (g *group) setUp(m *t1ap.InitialGroupContextSetupRequest) *t1ap.Cause {
	cells := g.cells
	if target := m.TargetCellID; target != nil {
		cells = []*cell{g.cellWith(uint32(target.CellID))}
	}
	switch secret := m.GroupSecurity; {
	case g.established:
		return &t1ap.Cause{Protocol: new(t1ap.CauseProtocolMessageNotCompatibleWithReceiverState)}
	case g.contexts.find(func(o *group) bool { return o != g && o.linked && o.coreID == m.PDST1APID }) != nil:
		return new(radioCause(t1ap.CauseRadioNetworkUnknownPdsT1apID))
	case meaningless(&m.GroupAggregateMaximumBitRate):
		return &semanticError
	case len(cells) == 0 || cells[0] == nil:
		return new(radioCause(t1ap.CauseRadioNetworkCellNotAvailable))
	case secret != nil && (g.Release < 2 || !security.Algorithm(secret.CipheringAlgorithm).Valid()):
		// Release 1 cannot announce a cipher, and a ciphered call must not go out in clear.
		return new(radioCause(t1ap.CauseRadioNetworkFailureInRadioInterfaceProcedure))
	}
	g.groupContext = groupContext{
		coreID: m.PDST1APID, holdOn: m.GroupHoldOn != nil, security: m.GroupSecurity, setupNAS: m.NASPDU,
		aggregate: policer{rate: m.GroupAggregateMaximumBitRate.Downlink},
		upkeep:    g.env.NewTimer(g.keepUp), sharing: g.env.NewTimer(g.share),
	}
	g.priority = int(m.TRABToBeSetupList[0].CallPriorityValue)
	added, failed := g.addBearers(m.TRABToBeSetupList, cells)
	if added == nil {
		g.release(nil)
		return &failed[0].Cause
	}
	if m.ENBT1APID == nil {
		g.stream = g.t1.stream
	}
	g.open(g.t1.stream)
	g.linked, g.established = true, true
	g.response = &t1ap.InitialGroupContextSetupResponse{PDST1APID: g.coreID, ENBT1APID: g.id, TRABSetupList: added, TRABFailedToSetupList: failed}
	g.upkeep.After(g.Timers.Of(timers.T1Neighbours))
	g.env.Emit(event.GroupContext{Group: g.groupID, Active: true})
	return nil
}

// announced answers the PDS once every cell has sent the configuration, so that
// no speech is sent before listeners can hear it.
func (g *group) announced() {
	if g.response != nil && len(g.onAir) > 0 && !slices.ContainsFunc(g.onAir, func(c *groupCell) bool { return !c.configured }) {
		g.send(g.response)
		g.response = nil
	}
}

// at returns the call in a cell, or nil.
func (g *group) at(c *cell) *groupCell {
	if i := slices.IndexFunc(g.onAir, func(gc *groupCell) bool { return gc.cell == c }); i >= 0 {
		return g.onAir[i]
	}
	return nil
}

// expand brings the call to a cell, if that has room, and returns it there or nil.
func (g *group) expand(c *cell) *groupCell {
	if g.at(c) == nil && len(g.onAir) > 0 {
		for _, b := range slices.Clone(g.bearers) {
			if !g.carry(b, c) {
				break
			}
		}
		g.updatePages()
	}
	return g.at(c)
}

// announceNow pages and configures the call at once: in one cell, which it brings
// the call to, or in all that have it.
func (g *group) announceNow(target *t1ap.EUTRANCGI) {
	for i, c := range g.cells {
		if target != nil && uint32(target.CellID) != c.ID || target == nil && g.at(c) == nil || g.expand(c) == nil {
			continue
		}
		if a := g.pages[i]; a != nil {
			c.again(a)
		} else {
			g.at(c).configure()
		}
	}
}

func (g *group) keepUp() {
	g.upkeep.After(g.Timers.Of(timers.ListenerPoll))
	if len(g.onAir) == 0 {
		g.askRelease() // the last request may have been lost
		return
	}
	g.askNeighbours()
	for _, c := range g.cells {
		if g.holdOn {
			g.expand(c)
		} else if gc := g.at(c); gc != nil {
			gc.checkListeners()
		}
	}
}

// leave takes the call out of a cell. Without any cell, the context is of no use.
func (g *group) leave(gc *groupCell, why t1ap.CauseRadioNetwork) {
	gc.release(nil)
	g.updatePages()
	g.announced()
	if g.left = why; len(g.onAir) == 0 && g.established {
		g.upkeep.After(g.Timers.Of(timers.ListenerPoll))
		g.askRelease()
	}
}

func (g *group) askRelease() {
	g.send(&t1ap.GroupContextReleaseRequest{PDST1APID: g.coreID, ENBT1APID: g.id, Cause: radioCause(g.left)})
}

// groupContextRelease takes a context that has already gone as released.
func (s *station) groupContextRelease(m *t1ap.GroupContextReleaseCommand) {
	coreID, id := m.GroupT1APIDs.PDST1APID, (*int)(nil)
	if pair := m.GroupT1APIDs.T1APIDPair; pair != nil {
		coreID, id = &pair.PDST1APID, &pair.ENBT1APID
	}
	if coreID == nil {
		return
	}
	complete := &t1ap.GroupContextReleaseComplete{PDST1APID: *coreID}
	if id != nil {
		complete.ENBT1APID = *id
	}
	if g := s.logical(coreID, id); g != nil {
		complete.ENBT1APID = g.id
		g.release(m.NASPDU)
		g.tidy()
	}
	s.t1.reply(complete)
}

// end drops both the paging and the context.
func (g *group) end() {
	g.paging = nil
	g.release(nil)
	g.tidy()
}

// release drops the context, and tells the listeners and the neighbours.
func (g *group) release(nas []byte) {
	for _, c := range slices.Clone(g.onAir) {
		c.release(nas)
	}
	for _, b := range g.bearers {
		b.close()
	}
	if g.established {
		g.share()
		g.env.Emit(event.GroupContext{Group: g.groupID})
	}
	if g.upkeep != nil {
		g.upkeep.Stop()
		g.sharing.Stop()
	}
	g.contexts.remove(g.id)
	g.id, g.groupContext = 0, groupContext{}
}
