package mesh

import (
	"encoding/binary"
	"errors"
	"slices"

	"trunklab/components/mesh/internal/route"
	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/inet"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/son"
	"trunklab/internal/traffic"
)

func (r *relay) discard(cause string) { r.env.Emit(event.Discarded{Packets: 1, Cause: cause}) }

// originate takes an IP packet from this node's own traffic, its applications or its wired port.
func (r *relay) originate(packet []byte) {
	_, to, err := inet.Addresses(packet)
	if err != nil {
		r.badPDU("ip", packet, err)
		return
	}
	if !to.Is4() {
		return // a host's IPv6 chatter, which has nowhere to go
	}
	if !r.connected() {
		r.discard("the mesh node is in no network")
		return
	}
	n := r.net
	if n.numbered == 0 {
		n.numbered = uint16(r.env.Rand().Uint32())
	}
	n.numbered++
	h, ok := route.Header{Hops: son.Frames, From: n.id, To: route.Everyone, Number: n.numbered}, true
	if !to.IsMulticast() {
		h.To, ok = n.table.Owner(to)
	}
	switch {
	case !ok:
		r.discard("no node of the mesh has its address")
	case h.To == n.id:
		r.deliver(packet)
	case h.To == route.Everyone:
		n.seen.First(h)
		fallthrough
	default:
		n.forward(h, packet)
	}
}

// packet takes an SDU of a DRB.
func (n *network) packet(from *peer, sdu []byte) {
	h, packet, err := route.Unwrap(sdu)
	if err != nil {
		n.badPDU("mesh", sdu, err)
		return
	}
	if h.To != route.Everyone {
		from.received += len(sdu)
	} else if !n.seen.First(h) {
		return
	}
	if h.To == n.id || h.To == route.Everyone {
		n.deliver(packet)
	}
	if h.Hops--; h.To == n.id || h.To == route.Everyone && !n.reachesMore(from) {
		return
	}
	if h.Hops <= 0 {
		n.discard("it has made too many hops")
		return
	}
	n.forward(h, packet)
}

// reachesMore reports whether this node has a neighbour that a multicast's sender has not.
func (n *network) reachesMore(sender *peer) bool {
	for id, p := range n.neighbours() {
		if p != sender && (sender.told == nil || sender.told.metrics[id] != 1) {
			return true
		}
	}
	return false
}

func (n *network) forward(h route.Header, packet []byte) {
	if h.To == route.Everyone {
		n.arrived += len(packet)
		n.multicast.Write(son.DRB7, h.Wrap(packet))
		return
	}
	next, ok := n.table.NextHop(h.To)
	if !ok || n.peers[next] == nil {
		n.discard("the mesh has no route to its destination")
		return
	}
	n.arrived += len(packet)
	n.peers[next].Write(bearerFor(packet), h.Wrap(packet))
}

// bearerFor sends GTP-U first, other UDP next, and the rest, with SCTP over UDP, reliably.
func bearerFor(packet []byte) mac.LCID {
	p, err := inet.Parse(packet)
	if err != nil || p.Protocol != inet.ProtocolUDP || len(p.Payload) < 4 {
		return son.DRB4
	}
	switch binary.BigEndian.Uint16(p.Payload[2:]) {
	case gtpu.Port:
		return son.DRB3
	case node.SCTPOverUDP:
		return son.DRB4
	}
	return son.DRB5
}

// deliver takes a packet that has come as far as the mesh takes it.
func (r *relay) deliver(packet []byte) {
	_, to, _ := inet.Addresses(packet)
	if slices.ContainsFunc(r.Attached, func(a plan.Attachment) bool { return a.Address == to }) {
		r.env.Send(node.IPPacket(packet))
		return
	}
	if err := traffic.Deliver(r.env, packet, r.TUN, r.originate); errors.Is(err, traffic.ErrNoApplication) {
		r.discard(err.Error())
	} else if err != nil {
		r.badPDU("ip", packet, err)
	}
}
