package mesh

import (
	"cmp"
	"slices"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/son"
	"trunklab/internal/timers"
)

// merging is subnet detection and merging (6.2.7).
type merging struct {
	// stable is T_SubnetStable, and detecting is set once it has run out.
	stable    node.Timer
	detecting bool
	// overheard is set if another subnet has been heard before that.
	overheard bool
	// scan times the next scan or, while reading is set, its end or T_BgRead.
	scan    node.Timer
	reading bool
	// muted is set while the node keeps silent to hear its own frequency.
	muted bool
	scans int
	// readAgain is when an overheard subnet may next be read.
	readAgain time.Duration

	// target is the subnet that this one merges into at leaveTime, or nil.
	target    *phy.Channel
	leaveTime son.Time
	departure node.Timer
}

// unsettled restarts T_SubnetStable, when a node has joined or left. A master that
// is still alone has nothing to let settle, and goes on searching (6.2.3.2).
func (n *network) unsettled() {
	if n.reading {
		n.endReading()
	}
	n.detecting = false
	n.scan.Stop()
	if n.stable.After(n.Timers.Of(timers.TSubnetStable)); n.size() == 1 {
		n.stable.Stop()
		n.startDetection()
	}
}

func (n *network) startDetection() {
	n.detecting, n.overheard = true, false
	n.report()
	n.scan.After(n.upTo(n.Timers.Of(timers.MeshScan)))
}

// stepDetection listens to the next frequency of the list for a multiframe, or stops.
func (n *network) stepDetection() {
	if n.reading {
		n.endReading()
		return
	}
	n.scans++
	frequency := n.Mesh.Frequencies[n.scans%len(n.Mesh.Frequencies)]
	n.reading, n.muted = true, frequency == n.channel.Frequency
	t := &phy.Tune{Channel: n.channel, Foreign: n.muted, Any: !n.muted, RNTI: son.CRNTI(n.id)}
	t.Frequency = frequency
	n.env.Radio(t)
	n.scan.After(multiframe + time.Millisecond)
}

func (n *network) endReading() {
	n.reading, n.muted = false, false
	n.tune()
	// A scan misses a multiframe of the node's own, so it is rarer while there is traffic.
	if period := n.Timers.Of(timers.MeshScan); n.detecting {
		if n.demand() > 0 {
			period = n.Timers.Of(timers.MeshBusyScan)
		}
		n.scan.After(period/2 + n.upTo(period))
	}
}

// foreign takes a burst of another subnet. Its MIB is nil unless that subnet has our sonId and macI.
func (n *network) foreign(h *phy.Heard, mib *son.MasterInformationBlock) {
	switch {
	case n.join != nil || n.target != nil || n.pending != nil || n.guest != nil || h.CQI < leastCQI:
	case !n.detecting:
		if mib != nil && !n.overheard {
			n.overheard = true
			n.report()
		}
	case mib != nil:
		n.compare(h.Channel, mib.TotalNodeNum)
	case h.MIB != nil && n.reading:
		n.endReading()
	case h.MIB == nil && n.env.Now() >= n.readAgain:
		n.reading, n.readAgain = true, n.env.Now()+n.Timers.Of(timers.MeshBusyScan)
		n.env.Radio(&phy.Tune{Channel: h.Channel})
		n.scan.After(n.Timers.Of(timers.TBgRead))
	}
}

// compare decides which subnet gives way (6.2.7.3): the smaller, then that of the lower
// PCI, then that of the lower frequency. If all are equal, this one takes another PCI.
func (n *network) compare(other phy.Channel, nodes int) {
	if n.reading {
		n.endReading()
	}
	switch order := cmp.Or(n.size()-nodes, n.channel.PCI-other.PCI, n.channel.Frequency-other.Frequency); {
	case other.PCI == n.channel.PCI && other.Frequency == n.channel.Frequency:
		if !n.requestTimer.Running() {
			n.ask(son.ParameterChangeInfo{PhysCellId: new(n.otherPCI())})
		}
	case order > 0 || n.size()+nodes > n.Mesh.MaxNodes:
	case n.size() == 1:
		n.leave("it is alone, and has found another network", &other, 0)
	default:
		n.mergeInto(other, n.commonTime())
	}
}

func (n *network) departureHeard(info *son.SubnetInfo) {
	if at := n.now().Near(info.LeaveTime); n.target == nil && at > n.now() && info.SubnetFreq > 0 {
		n.mergeInto(phy.Channel{Frequency: info.SubnetFreq, PCI: info.PhysCellId}, at)
	}
}

func (n *network) mergeInto(target phy.Channel, at son.Time) {
	if !slices.Contains(n.Mesh.Frequencies, target.Frequency) {
		n.Mesh.Frequencies = append(n.Mesh.Frequencies, target.Frequency)
	}
	n.target, n.leaveTime = &target, at
	n.departure.At(n.at(at))
	n.changed()
}

func (n *network) depart() { n.leave("its subnet merges into another", n.target, n.size()) }
