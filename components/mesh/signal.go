package mesh

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/son"
)

// signal sends a message to the node with a serial, by way of a peer.
func (n *network) signal(via *peer, to uint32, m son.Message) {
	n.transmit(via, to, n.prepare(son.DCCH, m, fmt.Sprintf("%08x", to)))
}

func (n *network) transmit(via *peer, to uint32, e event.Message) {
	node.Transmit(n.env, e, func(pdu []byte) { via.Write(son.SRB1, son.Address(to, pdu)) })
}

// inject sends the bytes of an inject step to the member whose serial is the message's peer.
func (r *relay) inject(e event.Message) {
	if to, _ := strconv.ParseUint(e.Peer, 16, 32); r.connected() && r.net.towards(uint32(to)) != nil {
		r.net.transmit(r.net.towards(uint32(to)), uint32(to), e)
		return
	}
	r.warn("nothing was injected: there is no route to the receiver")
}

// signalTo drops a message that has no route. Its procedure has a timer.
func (n *network) signalTo(to uint32, m son.Message) {
	if via := n.towards(to); via != nil {
		n.signal(via, to, m)
	}
}

// towards returns the next hop to a member, or nil. Until the network layer has a
// route, which a new member's takes a moment, the metrics of SIB2 give one.
func (n *network) towards(serial uint32) (via *peer) {
	id := slices.Index(n.serials[:], serial)
	if id < 0 || serial == 0 || !n.reachable(id) {
		return nil
	}
	if next, ok := n.table.NextHop(id); ok && n.peers[next] != nil {
		return n.peers[next]
	}
	for _, p := range n.neighbours() {
		if p.told.serials[id] == serial && p.told.metrics[id] < n.metrics[id] {
			return p
		}
	}
	return nil
}

// signalled takes an SDU of SRB1, which is for this node or to be forwarded.
func (n *network) signalled(sdu []byte) {
	to, pdu, ok := son.Addressee(sdu)
	if !ok {
		n.badPDU("son", sdu, errors.New("signalling does not begin with a node's MAC address and its padding"))
		return
	}
	if to != n.Serial {
		if n.join != nil {
			n.join.fail("another node chose the same preamble")
		} else if via := n.towards(to); via != nil {
			via.Write(son.SRB1, sdu)
		}
		return
	}
	message := n.decode(son.DCCH, pdu)
	if n.join != nil {
		n.join.answered(message)
		return
	}
	switch m := message.(type) {
	case *son.SonRRCConnectionRequest:
		n.requested(m)
	case *son.SonRRCConnectionConfirm:
		n.passOn(m, m.IEs().AccessingNodeAddress)
	case *son.SonRRCConnectionReject:
		n.passOn(m, m.IEs().AccessingNodeAddress)
	case *son.SonRRCConnectionReconfigurationRequest:
		if n.isMaster() {
			n.orderChange(m.IEs().ParameterChangeInfo)
		}
	}
}
