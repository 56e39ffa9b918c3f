package mesh

import (
	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/son"
	"trunklab/internal/timers"
)

// guest is the accessed node's side of 6.2.3.1. It takes one new node at a time.
type guest struct {
	// frame is the reserved access resource.
	frame int
	// serial is zero until the request has come.
	serial uint32
	// response is sent at due.
	response *son.RAR
	due      son.Time
	// guard is T_RrcReq and then T_RrcRsp.
	guard node.Timer
}

// preamble reserves a frame for a new node, and prepares the response (9.2.1.4).
func (n *network) preamble(s lte.Subframe, d phy.Detected) {
	t := son.Time(s + n.offset)
	if t.Frame() != n.id || !t.AccessOccasion() || n.guest != nil || n.closing || n.target != nil {
		return
	}
	frame, ok := n.reserve()
	if !ok {
		return
	}
	n.addPeer(frame, 0)
	g := &guest{
		frame: frame, due: t.Next(n.id, 0) + son.FirstAccessSubframe,
		response: &son.RAR{Preamble: d.Preamble, TimingAdvance: d.TimingAdvance, PowerDBm: n.PowerDBm, RNTI: son.CRNTI(frame)},
	}
	g.guard = n.timer(func() {
		n.dropPeer(frame)
		n.review()
	})
	g.guard.At(n.at(g.due) + n.Timers.Of(timers.TRrcReq))
	n.guest = g
	n.changed() // so that others keep off the reserved frame
	n.review()
}

func (n *network) endGuest() {
	n.guest.guard.Stop()
	n.guest = nil
	n.changed()
}

// requested takes SonRRCConnectionRequest: from our own guest, or as the master.
func (n *network) requested(m *son.SonRRCConnectionRequest) {
	ies := m.IEs()
	if g := n.guest; serialOf(ies.AccessedNodeAddress.NodeSN) == n.Serial {
		if g == nil || g.frame != ies.PreOccupiedRF || g.serial != 0 {
			return
		}
		g.serial = serialOf(ies.AccessingNodeAddress.NodeSN)
		n.peers[g.frame].serial = g.serial
		if g.guard.After(n.Timers.Of(timers.TRrcRsp)); !n.isMaster() {
			n.signalTo(n.master, m)
			return
		}
	}
	if !n.isMaster() {
		return
	}
	var answer son.Message = new(son.SonRRCConnectionReject).With(&son.SonRRCConnectionRejectIEs{
		AccessingNodeAddress: ies.AccessingNodeAddress, AccessedNodeAddress: ies.AccessedNodeAddress, RejectCause: son.RejectCauseCongestion,
	})
	if n.admit(ies) {
		answer = new(son.SonRRCConnectionConfirm).With(&son.SonRRCConnectionConfirmIEs{
			OccupiedRF: ies.PreOccupiedRF, AccessingNodeAddress: ies.AccessingNodeAddress, AccessedNodeAddress: ies.AccessedNodeAddress,
		})
	}
	if accessed := serialOf(ies.AccessedNodeAddress.NodeSN); accessed == n.Serial {
		n.passOn(answer, ies.AccessingNodeAddress)
	} else {
		n.signalTo(accessed, answer)
	}
}

// passOn gives the guest the master's answer. Its SIB2 then makes it a neighbour;
// a guest that was refused sends none, and its link ends.
func (n *network) passOn(answer son.Message, accessing son.NodeAddressIdentity) {
	if g := n.guest; g != nil && g.serial == serialOf(accessing.NodeSN) {
		n.signal(n.peers[g.frame], g.serial, answer)
		g.guard.After(n.Timers.Of(timers.TOffline))
	}
}
