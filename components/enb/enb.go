// Package enb is the base station: RRC on top of a scheduler for each cell, with
// S1AP, T1AP and GTP-U towards its PDS.
package enb

import (
	"fmt"
	"net/netip"

	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/ident"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
)

// New returns a base station.
func New(config plan.ENB) node.Node { return &station{ENB: config} }

type station struct {
	plan.ENB
	env   node.Env
	cells []*cell
	s1    *link
	t1    *link

	// connections are by eNB UE S1AP ID, and contexts by eNB T1AP ID.
	connections table[*connection]
	contexts    table[*group]
	groups      map[ident.GroupID]*group
	tunnels     table[func(packet []byte)]
}

func (s *station) Start(env node.Env) {
	*s = station{ENB: s.ENB, env: env, groups: map[ident.GroupID]*group{}}
	// Identifiers start anywhere, so that a peer's stale ones mean nothing after a restart.
	s.connections.init(1<<24-1, env.Rand())
	s.contexts.init(1<<24-1, env.Rand())
	s.tunnels.init(1<<31-1, env.Rand())
	for i, config := range s.Cells {
		s.cells = append(s.cells, newCell(s, i, config))
	}
	env.Send(node.Listen{Transport: node.UDP, Local: netip.AddrPortFrom(s.Address, gtpu.Port)})
	s.s1, s.t1 = s.newS1(), s.newT1()
}

func (s *station) Handle(in node.Input) {
	switch in := in.(type) {
	case *phy.Uplink:
		s.cells[in.Index].mac.Receive(in)
	case node.Association:
		if l := s.linkTo(in.Remote); l != nil {
			l.association(in.Up)
		}
	case *node.Packet:
		if in.Transport == node.UDP {
			s.receiveTunnel(in)
		} else if l := s.linkTo(in.From); l != nil {
			l.receive(in)
		}
	}
}

func (s *station) linkTo(remote netip.AddrPort) *link {
	for _, l := range [...]*link{s.s1, s.t1} {
		if l != nil && l.remote == remote {
			return l
		}
	}
	return nil
}

func (s *station) warn(format string, args ...any) {
	s.env.Emit(event.Warning{Text: fmt.Sprintf(format, args...)})
}
