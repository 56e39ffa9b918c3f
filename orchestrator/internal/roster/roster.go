// Package roster is the one table that turns a plan.Lab into nodes, for every runtime.
package roster

import (
	"net/netip"
	"slices"

	"trunklab/components/dispatcher"
	"trunklab/components/enb"
	"trunklab/components/mesh"
	"trunklab/components/pds"
	"trunklab/components/ue"
	"trunklab/internal/node"
	"trunklab/internal/plan"
)

// Entry is one node, with its own part of the plan.
type Entry struct {
	Name    string
	Powered bool
	// Address is on the wired network. A node that is not wired has none.
	Address netip.Addr
	// TUN is set when applications can use the node.
	TUN bool
	// Part is a plan.PDS, a plan.ENB and so on.
	Part any
}

// kinds has a row for each kind of node, in the order in which they start.
var kinds = []kind{
	row(pds.New, func(l *plan.Lab) []plan.PDS { return l.PDSs }, func(c plan.PDS) Entry {
		return Entry{Name: c.Name, Powered: c.Powered, Address: c.Address, TUN: c.TUN}
	}),
	row(enb.New, func(l *plan.Lab) []plan.ENB { return l.ENBs }, func(c plan.ENB) Entry {
		return Entry{Name: c.Name, Powered: c.Powered, Address: c.Address}
	}),
	row(ue.New, func(l *plan.Lab) []plan.UE { return l.UEs }, func(c plan.UE) Entry {
		return Entry{Name: c.Name, Powered: c.Powered, TUN: c.TUN}
	}),
	row(mesh.New, func(l *plan.Lab) []plan.MeshNode { return l.MeshNodes }, func(c plan.MeshNode) Entry {
		return Entry{Name: c.Name, Powered: c.Powered, TUN: c.TUN}
	}),
	row(dispatcher.New, consoles, func(c plan.Dispatcher) Entry {
		return Entry{Name: c.Name, Powered: c.Powered, Address: c.Address}
	}),
}

// consoles returns the dispatchers that the lab itself runs.
func consoles(l *plan.Lab) []plan.Dispatcher {
	return slices.DeleteFunc(slices.Clone(l.Dispatchers), func(d plan.Dispatcher) bool { return d.External })
}

type kind struct {
	zero    any
	entries func(*plan.Lab) []Entry
	// build returns nil for a part of another kind.
	build func(part any) node.Node
}

func row[P any](build func(P) node.Node, parts func(*plan.Lab) []P, describe func(P) Entry) kind {
	return kind{
		zero: *new(P),
		entries: func(lab *plan.Lab) (all []Entry) {
			for _, p := range parts(lab) {
				e := describe(p)
				e.Part = p
				all = append(all, e)
			}
			return all
		},
		build: func(part any) node.Node {
			if p, ok := part.(P); ok {
				return build(p)
			}
			return nil
		},
	}
}

// Of lists a lab's nodes.
func Of(lab *plan.Lab) (all []Entry) {
	for _, k := range kinds {
		all = append(all, k.entries(lab)...)
	}
	return all
}

// New returns the entry's node, not yet started, or nil if its part is of no known kind.
func (e Entry) New() node.Node {
	for _, k := range kinds {
		if n := k.build(e.Part); n != nil {
			return n
		}
	}
	return nil
}

// Parts returns a value of each type that Entry.Part can have.
func Parts() (all []any) {
	for _, k := range kinds {
		all = append(all, k.zero)
	}
	return all
}
