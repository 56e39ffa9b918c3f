package mesh

import (
	"slices"

	"trunklab/internal/node"
	"trunklab/internal/son"
	"trunklab/internal/timers"
)

const mostQueued = 8

// changes is the parameter change of 6.2.6.
type changes struct {
	// pending is the change that SIB2 announces, or nil.
	pending     *son.ParameterChangeInfo
	changeTimer node.Timer
	// queued are those that the master will announce after it.
	queued []son.ParameterChangeInfo
	// asked is what this node has asked the master for, while requestTimer, T_ParaChg, runs.
	asked        son.ParameterChangeInfo
	requestTimer node.Timer
}

func (n *network) requestChange(c node.Retune) {
	var info son.ParameterChangeInfo
	if c.Frequency != 0 {
		info.FreqInfo = &c.Frequency
	}
	if c.PRBs != 0 {
		info.BandwidthInfo = new(bandwidth(c.PRBs))
	}
	if c.Secondary != 0 {
		info.ScellFreqInfo = &c.Secondary
	}
	n.ask(info)
}

func (n *network) ask(info son.ParameterChangeInfo) {
	if n.isMaster() {
		n.orderChange(info)
		return
	}
	n.asked = info
	n.requestTimer.After(n.Timers.Of(timers.TParaChg))
	n.signalTo(n.master, new(son.SonRRCConnectionReconfigurationRequest).With(&son.SonRRCConnectionReconfigurationRequestIEs{ParameterChangeInfo: info}))
}

func (n *network) changeUnanswered() {
	n.warn("the parameters were not changed: the master did not announce the change within %v", n.Timers.Of(timers.TParaChg))
}

// commonTime returns a time by which SIB2 will have crossed the network, with repeats to spare.
func (n *network) commonTime() son.Time {
	far := 0
	for id := range n.serials {
		if n.reachable(id) {
			far = max(far, n.metrics[id])
		}
	}
	return n.now() + son.Time(2*far+6)*son.Multiframe
}

// orderChange has the master announce a change. While another is pending it waits,
// since some nodes would act on that one before they heard of this.
func (n *network) orderChange(info son.ParameterChangeInfo) {
	if n.pending != nil {
		n.queued = append(n.queued[max(len(n.queued)-mostQueued+1, 0):], info)
		return
	}
	info.ActiveTime = n.commonTime().Active()
	n.changeHeard(info)
}

// changeHeard is 6.2.6.2. Of two announcements the later one holds.
func (n *network) changeHeard(info son.ParameterChangeInfo) {
	now := n.now()
	if info.ActiveTime == nil || now.Near(info.ActiveTime) <= now || n.pending != nil && now.Near(info.ActiveTime) <= now.Near(n.pending.ActiveTime) {
		return
	}
	if covers(info.FreqInfo, n.asked.FreqInfo) && covers(info.BandwidthInfo, n.asked.BandwidthInfo) && covers(info.ScellFreqInfo, n.asked.ScellFreqInfo) {
		n.requestTimer.Stop()
	}
	n.pending = &info
	n.changeTimer.At(n.at(now.Near(info.ActiveTime)))
	n.changed()
}

func covers[T comparable](announced, asked *T) bool {
	return asked == nil || announced != nil && *announced == *asked
}

func set[T any](field, value *T) {
	if value != nil {
		*field = *value
	}
}

// activate applies the change. The node keeps the new frequency and bandwidth for later searches.
func (n *network) activate() {
	info, c, m := n.pending, &n.channel, &n.Mesh
	n.pending = nil
	set(&c.PCI, info.PhysCellId)
	if f := info.FreqInfo; f != nil && *f > 0 {
		c.Frequency = *f
		m.Frequencies = append([]int{*f}, slices.DeleteFunc(m.Frequencies, func(old int) bool { return old == *f })...)
	}
	if info.BandwidthInfo != nil {
		c.PRBs = info.BandwidthInfo.Number()
		m.PRBs, n.segments = c.PRBs, nil
		for _, p := range n.neighbours() {
			p.Narrow(c.PRBs)
		}
	}
	if info.ScellFreqInfo != nil || n.secondary != nil {
		s := son.ScellInfo{PhysCellId: c.PCI, BandwidthInfo: son.ScellBandwidth(bandwidth(c.PRBs))}
		set(&s, n.secondary)
		set(&s.ScellFreq, info.ScellFreqInfo)
		set(&s.BandwidthInfo, info.ScellBandwidthInfo)
		set(&s.PhysCellId, info.ScellPhysCellId)
		n.secondary = &s
	}
	n.endReading()
	n.changed()
	n.report()
	if len(n.queued) > 0 {
		next := n.queued[0]
		n.queued = n.queued[1:]
		n.ask(next)
	}
}
