package mesh

import (
	"slices"
	"time"

	"trunklab/internal/son"
	"trunklab/internal/timers"
)

const (
	// announced is the metric of a node that has said that it leaves (6.2.3.2).
	announced = 0xee
)

// list is the master's list of members, which spreads by its sequence number.
type list struct {
	sequence uint8
	master   uint32
	// serials has the holder of each fixed frame, or zero.
	serials [son.Frames]uint32
	// mimo and aggregation have a bit for each member that is capable of it.
	mimo, aggregation frameSet
}

// newer orders two lists. Two masters can reach the same number, when a split heals at once.
func (l *list) newer(than *list) bool {
	ahead := int8(l.sequence - than.sequence)
	return ahead > 0 || ahead == 0 && l.master > than.master
}

// roll is who is in the network, and how far away.
type roll struct {
	list
	metrics [son.Frames]int
	// sparedUntil has, for a new member, how long word of it may take to spread.
	sparedUntil [son.Frames]time.Duration
}

func (n *network) isMaster() bool { return n.master == n.Serial }

func (n *network) size() (nodes int) {
	for _, serial := range n.serials {
		if serial != 0 {
			nodes++
		}
	}
	return nodes
}

func (n *network) reachable(id int) bool {
	return n.serials[id] != 0 && n.metrics[id] <= n.Mesh.MaxNodes
}

// enrol puts this node on its own list, which the master's will confirm.
func (n *network) enrol() {
	n.put(n.id, n.Serial, n.MIMO, n.Aggregation)
	n.sparedUntil[n.id] = n.env.Now() + n.Timers.Of(timers.MeshMemberGrace)
}

// put gives a frame to a node, which has no other, or to none.
func (l *list) put(frame int, serial uint32, mimo, aggregation bool) {
	if old := slices.Index(l.serials[:], serial); old >= 0 && serial != 0 {
		l.put(old, 0, false, false)
	}
	l.serials[frame] = serial
	l.mimo.put(frame, mimo)
	l.aggregation.put(frame, aggregation)
}

// admit is the master's decision on a request (6.2.3.1). A member that asks has restarted.
func (n *network) admit(r *son.SonRRCConnectionRequestIEs) bool {
	serial, frame := serialOf(r.AccessingNodeAddress.NodeSN), r.PreOccupiedRF
	if n.serials[frame] != 0 || serial == 0 || serial == n.Serial || n.size() >= n.Mesh.MaxNodes && !slices.Contains(n.serials[:], serial) {
		return false
	}
	has := func(f *son.Flag) bool { return f != nil && *f == son.FlagTrue }
	e := r.NonCriticalExtension
	n.put(frame, serial, e != nil && has(e.SupportMimoFlag), e != nil && has(e.SupportScellFlag))
	n.metrics[frame], n.sparedUntil[frame] = 0, n.env.Now()+n.Timers.Of(timers.MeshMemberGrace)
	n.sequence++
	n.membersChanged()
	return true
}

// adopt takes a newer list.
func (n *network) adopt(a *account) {
	for id, serial := range a.serials {
		if serial != n.serials[id] {
			n.metrics[id] = 0
		}
	}
	if n.list = a.list; a.secondary != nil {
		n.secondary = a.secondary
	}
}

// listHeard takes a neighbour's list, if it is newer. A node that is no longer on it has left.
func (n *network) listHeard(a *account) {
	if !a.newer(&n.list) {
		return
	}
	switch n.adopt(a); {
	case n.serials[n.id] == n.Serial:
		n.sparedUntil[n.id] = 0
	case n.serials[n.id] == 0 && n.env.Now() < n.sparedUntil[n.id]:
		n.put(n.id, n.Serial, n.MIMO, n.Aggregation)
	default:
		n.leave("the master has released its frame", nil, 0)
		return
	}
	n.membersChanged()
}

func (n *network) membersChanged() {
	n.table.SetMembers(n.serials)
	n.unsettled()
	n.changed()
	n.review()
}

// review works out all that follows from the list and from the neighbours' accounts.
func (n *network) review() {
	for id, p := range n.neighbours() {
		if p.serial != n.serials[id] {
			if n.peerLost(id); n.net != n {
				return
			}
		}
	}
	n.measureDistances()
	if n.judge() {
		n.sequence++
		n.membersChanged()
		return
	}
	n.shareFrames()
	n.reviewLinks()
	n.report()
}

// measureDistances is the distance vector of 6.2.3.1. A node that is gone counts up past the limit.
func (n *network) measureDistances() {
	accounts := make([]*account, 0, son.Frames)
	for _, p := range n.neighbours() {
		accounts = append(accounts, p.told)
	}
	for id, serial := range &n.serials {
		metric, gone := n.Mesh.MaxNodes+1, n.metrics[id] == announced
		for _, a := range accounts {
			if a.serials[id] == serial {
				metric, gone = min(metric, a.metrics[id]+1), gone || a.metrics[id] == announced
			}
		}
		switch {
		case serial == 0 || id == n.id:
			metric = 0
		case gone && metric > 1:
			metric = announced
		}
		if metric != n.metrics[id] {
			n.metrics[id] = metric
			n.changed()
		}
	}
}

// judge has the master strike off those who have left, and a successor take over
// from a master who has (6.2.3.2). It reports whether the list has changed.
func (n *network) judge() (struck bool) {
	if !n.isMaster() {
		return n.succeed()
	}
	for id, serial := range n.serials {
		if serial != 0 && !n.reachable(id) && (n.env.Now() >= n.sparedUntil[id] || n.metrics[id] == announced) {
			n.put(id, 0, false, false)
			struck = true
		}
	}
	return struck
}

// succeed makes this node the master if its frame is the first after the lost master's.
// Frames of nodes that are lost too, as in a split, are passed over.
func (n *network) succeed() bool {
	old := slices.Index(n.serials[:], n.master)
	if old < 0 || n.reachable(old) || n.closing {
		return false
	}
	next := (old + 1) % son.Frames
	for !n.reachable(next) {
		next = (next + 1) % son.Frames
	}
	if next != n.id {
		return false
	}
	n.master = n.Serial
	n.put(old, 0, false, false)
	// The old master may live on in another subnet (6.2.7.1).
	n.orderChange(son.ParameterChangeInfo{PhysCellId: new(n.otherPCI())})
	return true
}

func (n *network) otherPCI() int { return (n.channel.PCI + 1 + n.env.Rand().IntN(pcis-1)) % pcis }
