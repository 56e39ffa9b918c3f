// Package enb is the base station: RRC on top of a scheduler for each cell, with
// S1AP, T1AP and GTP-U towards its PDS.
package enb

import (
	"fmt"
	"net/netip"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/ident"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

// New returns a base station.
func New(config plan.ENB) node.Node { return &station{ENB: config} }

type station struct {
	plan.ENB
	env   node.Env
	cells []*cell
	codec *t1ap.Codec

	// links are in use: those to the PDS or, in fail-soft, those to the island.
	links
	wired links
	// island is nil unless the eNB is in fail-soft, which alone starts.
	island *island
	alone  node.Timer

	// connections are by eNB UE S1AP ID, and contexts by eNB T1AP ID.
	connections table[*connection]
	contexts    table[*group]
	groups      map[ident.GroupID]*group
	tunnels     table[func(packet []byte)]
	// shared has the multicast tunnels, by address and then by the PDS's TEID.
	shared map[netip.Addr]map[uint32]func(packet []byte)
}

func (s *station) Start(env node.Env) {
	*s = station{ENB: s.ENB, env: env, groups: map[ident.GroupID]*group{}, shared: map[netip.Addr]map[uint32]func([]byte){}}
	var err error
	if s.codec, err = t1ap.NewCodec(s.T1.ProcedureCodes, s.T1.IEIDs); err != nil {
		s.warn("the eNB cannot start: %v", err)
		return
	}
	// Identifiers start anywhere, so that a peer's stale ones mean nothing after a restart.
	s.connections.init(1<<24-1, env.Rand())
	s.contexts.init(1<<24-1, env.Rand())
	s.tunnels.init(1<<31-1, env.Rand())
	for i, config := range s.Cells {
		s.cells = append(s.cells, newCell(s, i, config))
	}
	env.Send(node.Listen{Transport: node.UDP, Local: netip.AddrPortFrom(s.Address, gtpu.Port)})
	s.wired = s.newLinks(s.Core)
	s.links = s.wired
	for _, l := range s.both() {
		env.Send(node.Dial{Local: l.local, Remote: l.remote})
	}
	s.alone = env.NewTimer(s.enterFailSoft)
	s.watchCore()
}

func (s *station) Handle(in node.Input) {
	if s.codec == nil {
		return
	}
	switch in := in.(type) {
	case *phy.Uplink:
		s.cells[in.Index].mac.Receive(in)
	case node.Association:
		if l := s.wired.to(in.Remote); l != nil {
			l.association(in.Up)
			s.watchCore()
		}
	case *node.Packet:
		s.receive(s.wired, in)
	case node.Inject:
		s.inject(in.Message)
	case node.Reset:
		s.startReset(in.Group)
	case node.Configure:
		s.configure(in)
	case node.ClearAlarms:
		s.env.Emit(event.AlarmsCleared{})
	}
}

func (s *station) receive(from links, p *node.Packet) {
	if p.Transport == node.UDP {
		s.receiveTunnel(p)
	} else if l := from.to(p.From); l != nil {
		l.receive(p)
	}
}

// Held implements node.Holder.
func (s *station) Held() map[string]int {
	held := map[string]int{
		"connections": len(s.connections.byID), "contexts": len(s.contexts.byID), "groups": len(s.groups), "tunnels": len(s.tunnels.byID) + len(s.shared),
	}
	for _, c := range s.cells {
		held["rntis"] += c.mac.RNTIs()
		held["holdings"] += len(c.holdings)
		held["pages"] += len(c.pages) + len(c.calledUEs) + len(c.announcements)
	}
	return held
}

// cellWith returns the eNB's cell of that identity, or nil.
func (s *station) cellWith(id uint32) *cell {
	for _, c := range s.cells {
		if c.ID == id {
			return c
		}
	}
	return nil
}

func (s *station) seconds(t *timers.Timer) int { return int(s.Timers.Of(t) / time.Second) }

func (s *station) warn(format string, args ...any) {
	s.env.Emit(event.Warning{Text: fmt.Sprintf(format, args...)})
}
