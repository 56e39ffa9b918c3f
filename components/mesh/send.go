package mesh

import (
	"slices"
	"time"

	"trunklab/components/mesh/internal/link"
	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/son"
)

// sturdyMCS is that of SIB2 and the random-access response, which strangers must hear too.
const sturdyMCS = 2

// sender is the MAC's scheduler. It sends only in the frames that the node holds.
type sender struct {
	tick node.Timer
	// sent is the last subframe that had its turn.
	sent son.Time
	// turn is the peer that goes first among those of one priority.
	turn int

	// sib2Sent is the latest SIB2, made in ssfnCycle sib2Cycle.
	sib2Sent  event.Message
	sib2Cycle int
	sib2Stale bool
	mibSent   bool

	burst   phy.Burst
	used    int
	builder mac.Builder
}

func (n *network) holds(t son.Time) bool {
	if t.Frame() == n.id {
		return n.join != nil || !t.AccessOccasion()
	}
	return n.usable.has(t.Frame())
}

// wake has the next subframe that the node holds scheduled.
func (n *network) wake() {
	if n.id < 0 || n.net != n {
		return
	}
	t := max(son.Time(lte.SubframeAt(n.env.Now()+time.Millisecond-1)+n.offset), n.sent+1)
	for !n.holds(t) {
		t++
		if ahead := (n.usable | 1<<n.id).distance(t.Frame()); ahead > 0 {
			t += son.Time(ahead*son.Subframes - t.Subframe())
		}
	}
	n.tick.Before(n.at(t))
}

// send fills the subframe that is starting.
func (n *network) send() {
	t, b := n.now(), &n.burst
	n.sent, n.used = t, 0
	*b = phy.Burst{
		Subframe: n.subframe(), Channel: n.channel, PowerDBm: float64(n.PowerDBm), Payload: phy.Payload{From: n.id, Reports: b.Reports[:0], Blocks: b.Blocks[:0]},
	}
	if n.holds(t) && !n.muted {
		n.fill(t)
	}
	if b.MIB != nil || len(b.Reports)+len(b.Blocks) > 0 {
		n.env.Radio(b)
	}
	if n.busy() {
		n.wake()
	}
	n.tick.Before(n.at((t + 1).Next(n.id, 0)))
}

func (n *network) busy() bool {
	if len(n.segments) > 0 || n.guest != nil && n.guest.response != nil || n.join == nil && n.multicast.Pending() > 0 {
		return true
	}
	return slices.ContainsFunc(n.peers[:], func(p *peer) bool { return p != nil && p.Busy() })
}

func (n *network) fill(t son.Time) {
	first := t.Frame() == n.id && t.Subframe() == 0
	switch g := n.guest; {
	case n.join != nil:
	case first:
		n.systemInformation(t)
	case g != nil && g.response != nil && t >= g.due:
		n.addCommon(son.RARNTI(son.FirstAccessSubframe, g.response.Preamble), sturdyMCS, g.response.Append(nil))
		g.response = nil
	case len(n.segments) > 0:
		// Never with SIB2 (6.2.1.2).
		n.addCommon(son.SIRNTI, n.broadcastMCS(), node.InSlot(n.env, n.segments[0]))
		n.segments = n.segments[1:]
	}
	for _, p := range &n.peers {
		if p != nil && (first || p.Owed()) {
			n.burst.Reports = append(n.burst.Reports, p.Report())
		}
	}
	n.unicast()
	if n.join == nil {
		if block, ok := n.multicast.Next(&n.builder, n.broadcastMCS(), n.room()); ok {
			n.add(block)
		}
	}
}

func (n *network) systemInformation(t son.Time) {
	m := &son.MasterInformationBlock{
		Bandwidth: bandwidth(n.channel.PRBs), SystemFrameNumber: son.Bits10(t.SFN()), Version: 1, CurrentNodeId: n.id, TotalNodeNum: n.size(),
		TxPower: n.PowerDBm, MACI: n.macI, SonId: n.Mesh.SonID, NonCriticalExtension: &son.MasterInformationBlockV1IEs{SecArith: new(n.secArith())},
	}
	if n.MIMO {
		m.TransmissionMode, m.AntennaPortNum = son.TransmissionModeTm1, son.AntennaPortNumAp2
	}
	mib, sib2 := n.prepare(son.BCH, m, ""), n.sib2(t)
	mib.Repeat, n.mibSent, n.usable = n.mibSent, true, n.dynamic
	n.burst.MIB = node.InSlot(n.env, mib)
	n.addCommon(son.SIRNTI, sturdyMCS, node.InSlot(n.env, sib2))
	n.advertise(t)
}

// broadcastMCS is what the worst neighbour can follow without HARQ.
func (n *network) broadcastMCS() int {
	const margin = 2
	cqi := lte.MaxCQI
	for _, p := range n.neighbours() {
		cqi = min(cqi, p.CQI())
	}
	return max(link.MCS(cqi-margin), sturdyMCS)
}

func (n *network) room() int { return n.channel.PRBs - n.used }

func (n *network) add(b phy.MeshBlock) {
	b.Blocks.First = n.used
	n.used += b.Blocks.Count
	n.burst.Blocks = append(n.burst.Blocks, b)
}

// addCommon adds a subframe's first block. One that is too long for the band takes a higher MCS.
func (n *network) addCommon(rnti lte.RNTI, mcs int, data []byte) {
	for ; data != nil && mcs <= lte.MaxMCS; mcs++ {
		if b, size := link.Fit(mcs, len(data), n.room()); size >= len(data) {
			b.RNTI, b.Data = rnti, append(make([]byte, 0, size), data...)[:size]
			n.add(b)
			return
		}
	}
}

// unicast gives the peers a block each, in the order of their most urgent data (9.2.3.2).
func (n *network) unicast() {
	var waiting, served frameSet
	var priorities [son.Frames]int
	for id, p := range &n.peers {
		if p != nil {
			priority, ok := p.Urgency()
			priorities[id] = priority
			waiting.put(id, ok)
		}
	}
	for waiting != 0 && n.room() >= son.LeastBlocks {
		best := -1
		for i := range son.Frames {
			if id := (n.turn + i) % son.Frames; waiting.has(id) && (best < 0 || priorities[id] < priorities[best]) {
				best = id
			}
		}
		served.put(best, true)
		waiting.put(best, false)
		if block, ok := n.peers[best].Next(&n.builder, n.room()); ok {
			if n.add(block); served.count() == 1 {
				n.turn = best + 1
			}
		}
	}
}
