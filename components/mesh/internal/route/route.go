// Package route is the mesh's network layer, which is project-defined: link-state
// routing, flooded in SystemInformationBlockType1. Nodes that have the same records
// choose loop-free paths; a hop limit ends the loops that arise until they do.
package route

import (
	"math"
	"net/netip"
	"slices"

	"trunklab/internal/son"
)

// repeats is how many advertisements carry a new record, as none is acknowledged.
const repeats = 2

// Table is one node's view of the network.
type Table struct {
	self    int
	records [son.Frames]*Record
	// news counts the advertisements that each record is yet to be in.
	news [son.Frames]int
	// members has the serial of each node ID's holder, or zero.
	members [son.Frames]uint32
	// next has the first hop to each node, or -1. It is worked out when needed.
	next  [son.Frames]int
	stale bool
}

// New returns the table of a node that knows nothing yet.
func New(self int) *Table { return &Table{self: self, stale: true} }

// SetMembers takes the master's list. Records of other nodes are not used.
func (t *Table) SetMembers(serials [son.Frames]uint32) {
	t.stale = t.stale || serials != t.members
	for id, r := range t.records {
		if r != nil && r.Serial == t.members[id] && r.Serial != serials[id] {
			t.records[id], t.news[id] = nil, 0
		}
	}
	t.members = serials
}

// Learn takes a record, the node's own included, and reports whether it was new.
func (t *Table) Learn(r Record) bool {
	old := t.records[r.ID]
	// A stamp compares for an hour and a half; each node renews its own well within that.
	if old != nil && int16(r.Stamp-old.Stamp) <= 0 && (old.Serial == r.Serial || r.Serial != t.members[r.ID]) {
		return false
	}
	t.records[r.ID], t.news[r.ID] = &r, repeats
	if old != nil && old.Serial == r.Serial && old.Costs == r.Costs {
		t.news[r.ID] = 1
	} else {
		t.stale = true
	}
	return true
}

// TellAll has the next advertisement carry every record, for a new neighbour.
func (t *Table) TellAll() {
	for id, r := range t.records {
		if r != nil {
			t.news[id] = repeats
		}
	}
}

// Advertisement returns the records that are news, or nil.
func (t *Table) Advertisement() (b []byte) {
	for id, r := range t.records {
		if t.news[id] > 0 {
			if t.news[id]--; b == nil {
				b = []byte{version}
			}
			b = r.append(b)
		}
	}
	return b
}

func (t *Table) record(id int) *Record {
	if r := t.records[id]; r != nil && r.Serial == t.members[id] {
		return r
	}
	return nil
}

// Owner returns the node that has an address.
func (t *Table) Owner(a netip.Addr) (id int, ok bool) {
	for id := range t.records {
		if r := t.record(id); r != nil && slices.Contains(r.Addresses, a) {
			return id, true
		}
	}
	return 0, false
}

// NextHop returns the neighbour that leads to a node.
func (t *Table) NextHop(to int) (id int, ok bool) {
	if t.stale {
		t.stale = false
		t.findPaths()
	}
	return t.next[to], t.next[to] >= 0
}

// findPaths is Dijkstra's algorithm, over the links that both ends name.
func (t *Table) findPaths() {
	var cost [son.Frames]int
	var done [son.Frames]bool
	for id := range cost {
		cost[id], t.next[id] = math.MaxInt, -1
	}
	for at := t.self; at >= 0 && t.record(at) != nil; {
		if done[at] = true; at == t.self {
			cost[at] = 0
		}
		for id, step := range t.record(at).Costs {
			if far := t.record(id); step != 0 && far != nil && far.Costs[at] != 0 && cost[at]+int(step) < cost[id] {
				if cost[id], t.next[id] = cost[at]+int(step), t.next[at]; at == t.self {
					t.next[id] = id
				}
			}
		}
		at = -1
		for id := range cost {
			if !done[id] && cost[id] < math.MaxInt && (at < 0 || cost[id] < cost[at]) {
				at = id
			}
		}
	}
}
