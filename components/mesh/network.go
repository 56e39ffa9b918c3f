package mesh

import (
	"iter"
	"time"

	"trunklab/components/mesh/internal/link"
	"trunklab/components/mesh/internal/route"
	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/son"
)

// network is a node's part in one network, from its first preamble until it leaves.
type network struct {
	*relay
	channel   phy.Channel
	secondary *son.ScellInfo
	// offset turns our subframe count into the network's time.
	offset lte.Subframe
	// id is the node's fixed frame or, while it joins, its reserved one; -1 before that.
	id int
	// join is nil once the node is connected, and guest unless another is joining through it.
	join  *join
	guest *guest

	peers [son.Frames]*peer
	roll
	frames
	changes
	merging
	routing
	sender
}

// enter leaves the search for a network. Its timers end with it.
func (r *relay) enter(channel phy.Channel, offset lte.Subframe) *network {
	n := &network{relay: r, channel: channel, offset: offset, id: -1}
	r.search, r.net = nil, n
	n.tick = n.timer(n.send)
	n.tune()
	return n
}

func (n *network) timer(fire func()) node.Timer {
	return n.env.NewTimer(func() {
		if n.net == n {
			fire()
		}
	})
}

func (n *network) now() son.Time { return son.Time(n.subframe() + n.offset) }

// at returns when a time of the network comes.
func (n *network) at(t son.Time) time.Duration { return (lte.Subframe(t) - n.offset).Start() }

func (n *network) tune() {
	t := &phy.Tune{Channel: n.channel}
	if n.id >= 0 {
		t.RNTI = son.CRNTI(n.id)
	}
	n.env.Radio(t)
}

// connect enters RRC_CONNECTED.
func (n *network) connect() {
	n.join, n.failures = nil, 0
	n.enrol()
	n.table, n.multicast = route.New(n.id), link.NewMulticast(n.env, n.keys, n.Timers, n.wake)
	n.startTimers()
	n.tune()
	n.membersChanged()
}

func (n *network) startTimers() {
	n.rateTimer, n.changeTimer, n.requestTimer = n.timer(n.measureRate), n.timer(n.activate), n.timer(n.changeUnanswered)
	n.stable, n.scan, n.departure = n.timer(n.startDetection), n.timer(n.stepDetection), n.timer(n.depart)
	n.rateTimer.After(ratePeriod)
}

// leave deletes the local configuration, and searches again (6.2.3.2).
func (n *network) leave(cause string, target *phy.Channel, nodes int) {
	if n.net != n {
		return
	}
	for _, p := range n.peers {
		if p != nil {
			p.Close()
		}
	}
	if n.join == nil {
		n.multicast.Close()
		n.env.Emit(event.MeshLeft{Cause: cause})
	} else {
		n.failures++
		n.env.Emit(event.MeshJoinFailed{Cause: cause})
	}
	n.startSearch(target, nodes)
}

// peer is a node that we have a link with.
type peer struct {
	*link.Link
	serial uint32
	// told is its latest SIB2, and pdu the block that had it. It is nil until the first,
	// which makes the peer a neighbour.
	told *account
	pdu  []byte
	// received counts the bytes of its unicast packets in this period of dataArrivalRate.
	received int
	// offline is T_offline.
	offline node.Timer
	// advert gathers the segments of its SIB1.
	advert reassembly
}

// neighbours yields the peers whose SIB2 has been heard, by ID.
func (n *network) neighbours() iter.Seq2[int, *peer] {
	return func(yield func(int, *peer) bool) {
		for id, p := range n.peers {
			if p != nil && p.told != nil && !yield(id, p) {
				return
			}
		}
	}
}

func (n *network) addPeer(id int, serial uint32) *peer {
	p := &peer{serial: serial}
	live := func() bool { return n.net == n && n.peers[id] == p }
	lost := func() {
		if live() {
			n.peerLost(id)
		}
	}
	p.Link = link.New(n.env, link.Config{
		Self: n.id, Peer: id, Keys: n.keys, Timers: n.Timers, Retransmissions: n.Mesh.Retransmissions, Pending: n.wake, Failed: lost,
		Deliver: func(channel mac.LCID, sdu []byte) {
			if live() && channel == son.SRB1 {
				n.signalled(sdu)
			} else if live() && channel != son.SRB2 && n.join == nil {
				n.packet(p, sdu)
			}
		},
	})
	p.offline = n.timer(lost)
	n.dropPeer(id)
	n.peers[id] = p
	return p
}

func (n *network) dropPeer(id int) {
	if p := n.peers[id]; p != nil {
		p.Close()
		p.offline.Stop()
		n.peers[id] = nil
	}
	if n.guest != nil && n.guest.frame == id {
		n.endGuest()
	}
}

// peerLost is 6.2.5.2. A node that loses its last neighbour leaves the network.
func (n *network) peerLost(id int) {
	if n.join != nil {
		n.join.fail("the link to the accessed node failed")
		return
	}
	was := n.peers[id].told != nil
	n.dropPeer(id)
	for range n.neighbours() {
		was = false
	}
	if was {
		n.leave("it has no neighbour left", nil, 0)
	} else {
		n.review()
	}
}

func (n *network) heard(h *phy.Heard) {
	if len(h.Preambles) > 0 && n.join == nil {
		n.preamble(h.Subframe, h.Preambles[0])
	}
	if h.Frequency == 0 {
		return
	}
	mib, t := n.masterBlock(h.MIB), son.Time(h.Subframe+n.offset)
	if h.Channel != n.channel || mib != nil && (int(mib.SystemFrameNumber) != t.SFN() || t.Subframe() != 0) {
		n.foreign(h, mib)
		return
	}
	for i := range h.Blocks {
		if n.net == n && h.From != n.id {
			n.block(h, &h.Blocks[i], mib)
		}
	}
	if p := n.peers[h.From%son.Frames]; p != nil && n.net == n && len(h.Blocks)+len(h.Reports) > 0 {
		p.Measured(h.CQI)
		for i := range h.Reports {
			if h.Reports[i].To == n.id {
				p.Reported(&h.Reports[i])
			}
		}
	}
}

func (n *network) block(h *phy.Heard, b *phy.MeshBlock, mib *son.MasterInformationBlock) {
	switch p := n.peers[h.From%son.Frames]; {
	case p != nil && n.id >= 0 && b.RNTI == son.CRNTI(n.id):
		p.Receive(b)
	case b.Data == nil:
	case n.join != nil:
		n.join.block(h, b)
	case b.RNTI == son.SIRNTI && mib != nil:
		// SIB2 comes with the MIB, which has shown that its sender keeps our time.
		n.sib2Heard(mib.CurrentNodeId, b.Data)
	case p == nil || p.told == nil:
	case b.RNTI == son.SIRNTI:
		n.sib1Heard(p, b.Data)
	case b.RNTI == son.BroadcastRNTI:
		p.Demultiplex(b.Data)
	}
}
