package mesh

import (
	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/son"
	"trunklab/internal/timers"
)

// The preconfigured parameters of random access (9.2.1.1).
const (
	preambleTargetDBm = -112
	powerRampingDB    = 4
)

// join is the accessing node's side of 6.2.3.1 and 9.2.1.
type join struct {
	*network
	via candidate
	// guard is T_Msg2 and then T_RrcRsp. window runs until the response window ends.
	guard, window node.Timer
	preamble      int
	attempts      int
}

func (r *relay) startJoin(via candidate) {
	n := r.enter(via.Channel, via.offset)
	j := &join{network: n, via: via}
	n.join = j
	j.guard, j.window = n.timer(j.expired), n.timer(j.sendPreamble)
	j.sendPreamble()
}

// fail starts an ordinary search, even if the node was merging (6.2.7.3).
func (j *join) fail(cause string) { j.leave(cause, nil, 0) }

func (j *join) expired() {
	switch {
	case j.id >= 0:
		j.fail("the master did not answer")
	case j.via.mib.TotalNodeNum == son.Frames:
		j.fail("the network is full")
	default:
		j.fail("random access was not answered")
	}
}

// sendPreamble is 9.2.1.2 and 9.2.1.3. The window ends with the accessed node's next fixed frame.
func (j *join) sendPreamble() {
	if j.attempts == j.Timers.Count(timers.MeshPreambleTransMax) {
		j.expired()
		return
	}
	t := (j.now() + 1).Next(j.via.mib.CurrentNodeId, son.FirstAccessSubframe)
	if !t.AccessOccasion() {
		t += son.Multiframe
	}
	j.preamble = 1 + j.env.Rand().IntN(son.Preambles)
	power := min(preambleTargetDBm+float64(j.attempts*powerRampingDB)+j.via.lossDB, float64(j.PowerDBm))
	if j.attempts++; j.attempts == 1 {
		j.guard.At(j.at(t) + j.Timers.Of(timers.TMsg2))
	}
	for s := range son.Time(son.LastAccessSubframe - son.FirstAccessSubframe + 1) {
		j.env.Radio(&phy.Burst{Subframe: lte.SubframeAt(j.at(t + s)), Channel: j.channel, PowerDBm: power, Preamble: j.preamble})
	}
	j.env.Emit(event.Preamble{Index: j.preamble, Attempt: j.attempts})
	j.window.At(j.at(t + son.Multiframe + 1))
}

// block takes the random-access response (9.2.1.4), and asks for the connection.
func (j *join) block(h *phy.Heard, b *phy.MeshBlock) {
	if j.id >= 0 || h.From != j.via.mib.CurrentNodeId || b.RNTI != son.RARNTI(son.FirstAccessSubframe, j.preamble) {
		return
	}
	rar, err := son.ParseRAR(b.Data)
	if err != nil {
		j.badPDU("mac", b.Data, err)
		return
	}
	frame, ok := son.NodeOf(rar.RNTI)
	if rar.Preamble != j.preamble || !ok || frame == h.From {
		return
	}
	j.id = frame
	j.window.Stop()
	j.guard.After(j.Timers.Of(timers.TRrcRsp))
	j.tune()
	p := j.addPeer(h.From, serialOf(j.via.sib.CurrentNodeAddress.NodeSN))
	p.Measured(j.via.cqi)
	j.signal(p, p.serial, new(son.SonRRCConnectionRequest).With(&son.SonRRCConnectionRequestIEs{
		PreOccupiedRF: frame, AccessingNodeAddress: address(j.Serial), AccessedNodeAddress: j.via.sib.CurrentNodeAddress,
		NonCriticalExtension: &son.SonRRCConnectionRequestV1IEs{SupportMimoFlag: new(flag(j.MIMO)), SupportScellFlag: new(flag(j.Aggregation))},
	}))
}

func (j *join) answered(m son.Message) {
	switch m := m.(type) {
	case *son.SonRRCConnectionReject:
		j.fail("the master refused it: " + m.IEs().RejectCause.String())
	case *son.SonRRCConnectionConfirm:
		if ies := m.IEs(); ies.OccupiedRF != j.id || serialOf(ies.AccessingNodeAddress.NodeSN) != j.Serial {
			j.fail("another node chose the same preamble")
			return
		}
		n, via := j.network, j.via.mib.CurrentNodeId
		j.guard.Stop()
		n.env.Emit(event.MeshJoined{Via: via, NodeID: n.id})
		// Until the accessed node's next SIB2, the one that the search read must do.
		told := readAccount(j.via.sib)
		n.adopt(told)
		n.peers[via].told = told
		n.peers[via].offline.After(j.Timers.Of(timers.TOffline))
		n.connect()
	}
}
