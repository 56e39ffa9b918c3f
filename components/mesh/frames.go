package mesh

import (
	"iter"
	"math"
	"math/bits"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/son"
)

// frameSet has a bit for each frame, or for each node ID.
type frameSet uint32

func (s frameSet) has(frame int) bool { return s>>frame&1 != 0 }

func (s frameSet) count() int { return bits.OnesCount32(uint32(s)) }

// distance returns how many frames lie from one up to the next of a set that is not empty.
func (s frameSet) distance(from int) int {
	return bits.TrailingZeros32(bits.RotateLeft32(uint32(s), -from))
}

func (s frameSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; s != 0 && yield(bits.TrailingZeros32(uint32(s))); s &= s - 1 {
		}
	}
}

func (s *frameSet) put(frame int, in bool) {
	if *s &^= 1 << frame; in {
		*s |= 1 << frame
	}
}

const (
	// ratePeriod is how often dataArrivalRate is renewed (table 10).
	ratePeriod = 1280 * time.Millisecond
	// A sender's 16 HARQ processes fill just over three frames, so its receiver needs
	// about one frame to acknowledge in for every four.
	framesPerReport = 4
	// mostBacklog is how many times its throughput a sender's rate is believed to be meant for us.
	mostBacklog = 16
)

// frames is the node's share of the dynamic frames (6.2.4).
type frames struct {
	// dynamic are those it holds, and usable those of them that its SIB2 has announced.
	dynamic, usable frameSet
	// rate is dataArrivalRate, in KB/s, from the bytes that arrived for sending in the
	// last period, and from what acknowledging takes.
	rate, arrived int
	rateTimer     node.Timer
}

func (n *network) measureRate() {
	n.rateTimer.After(ratePeriod)
	incoming := 0
	for id, p := range n.neighbours() {
		received := kilobytesPerSecond(p.received)
		incoming += max(received, min(p.told.rates[id], mostBacklog*received))
		p.received = 0
	}
	rate := min(kilobytesPerSecond(n.arrived)+(incoming+framesPerReport-1)/framesPerReport, math.MaxUint16)
	if n.arrived = 0; rate != n.rate {
		n.rate = rate
		n.changed()
	}
	n.review() // also ends the time for which a new member is spared
}

func kilobytesPerSecond(bytes int) int {
	return int(math.Ceil(float64(bytes) / 1000 / ratePeriod.Seconds()))
}

// taken returns the frames that are fixed, and those that others hold within two hops.
// contested are ours that another holds too.
func (n *network) taken() (fixed, others, contested frameSet) {
	for frame, serial := range &n.serials {
		fixed.put(frame, serial != 0)
	}
	for _, p := range n.neighbours() {
		others |= p.told.conflicts
		for frame := range p.told.held.all() {
			if p.told.holders[frame] != n.id {
				others.put(frame, true)
			}
		}
	}
	if n.guest != nil {
		others.put(n.guest.frame, true)
	}
	return fixed, others, n.dynamic & (fixed | others)
}

// demand returns the sum of the rates within two hops, ours included.
func (n *network) demand() (total int) {
	var highest [son.Frames]int
	for _, p := range n.neighbours() {
		for id, rate := range &p.told.rates {
			highest[id] = max(highest[id], rate)
		}
	}
	for id, rate := range &highest {
		if p := n.peers[id]; id == n.id {
			rate = n.rate
		} else if p != nil && p.told != nil {
			rate = max(p.told.rates[id], 0)
		}
		total += rate
	}
	return total
}

// shareFrames releases contested frames, and then takes or releases some at random
// until it holds its share (6.2.4.2 and 6.2.4.3). One is left idle for new nodes.
func (n *network) shareFrames() {
	fixed, others, contested := n.taken()
	held, want := n.dynamic&^contested, 0
	if n.rate > 0 {
		want = max((son.Frames-fixed.count()-1)*n.rate/n.demand(), 1)
	}
	for held.count() > want {
		held.put(n.pick(held), false)
	}
	for idle := ^(fixed | others | held); held.count() < want && idle.count() > 1; {
		frame := n.pick(idle)
		held.put(frame, true)
		idle.put(frame, false)
	}
	if held != n.dynamic {
		n.dynamic, n.usable = held, n.usable&held
		n.changed()
	}
}

// pick returns one of a set that is not empty.
func (n *network) pick(s frameSet) int {
	for range n.env.Rand().IntN(s.count()) {
		s &= s - 1
	}
	return bits.TrailingZeros32(uint32(s))
}

// reserve chooses a new node's frame: an idle one, else one of ours, else any that is not fixed.
func (n *network) reserve() (frame int, ok bool) {
	fixed, others, _ := n.taken()
	for _, set := range [...]frameSet{^(fixed | others | n.dynamic), n.dynamic, ^fixed} {
		if set != 0 {
			return n.pick(set), true
		}
	}
	return 0, false
}
