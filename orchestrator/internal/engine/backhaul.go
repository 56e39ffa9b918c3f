package engine

import (
	"encoding/binary"
	"hash/crc32"
	"net/netip"
	"time"

	"trunklab/internal/inet"
	"trunklab/internal/node"
	"trunklab/internal/plan"
)

// Wired nodes that are plugged into mesh nodes reach each other through those while
// their wire is cut. A datagram crosses as it is. SCTP is only modelled, so each of
// its packets crosses as a PAD chunk (RFC 4820) of the same length, over UDP (RFC 6951).

const (
	// forgetAfter is longer than a mesh holds a packet.
	forgetAfter = time.Minute
	// sctpHeader and ipHeader are part of the size of a modelled packet.
	sctpHeader, ipHeader = 12, 20
	chunkPad             = 0x84
)

// plug is a wired node's port on a mesh node.
type plug struct {
	plan.Attachment
	relay *host
}

// meshed reports whether what one host sends to another goes through the mesh.
func (w *wire) meshed(from, to *host) bool {
	return from != nil && from.plug != nil && to != nil && to.plug != nil && w.severed(from, to)
}

// severed reports whether two hosts have no wire between them.
func (w *wire) severed(a, b *host) bool {
	unwired := func(h *host) bool { return h != nil && h.plug != nil && !h.plug.Wired }
	return a != b && (unwired(a) || unwired(b) || w.fault(a, b).Cut())
}

// sendOverMesh hands a datagram to the sender's mesh node.
func (w *wire) sendOverMesh(sender *host, from, to netip.AddrPort, payload []byte) {
	if packet, err := inet.BuildUDP(from, to, payload); err == nil {
		w.after(0, func() { sender.plug.relay.handle(node.IPPacket(packet)) })
	}
}

// carryOverMesh is carry for a modelled SCTP packet, whose verification tag identifies it.
func (w *wire) carryOverMesh(from, to *host, size int, arrive func()) {
	w.tag++
	tag := w.tag
	w.afloat[tag] = arrive
	w.after(forgetAfter, func() { delete(w.afloat, tag) })

	p := make([]byte, min(size-ipHeader+3, 1<<15)&^3)
	binary.BigEndian.PutUint16(p, node.SCTPOverUDP)
	binary.BigEndian.PutUint16(p[2:], node.SCTPOverUDP)
	binary.BigEndian.PutUint32(p[4:], tag)
	p[sctpHeader] = chunkPad
	binary.BigEndian.PutUint16(p[sctpHeader+2:], uint16(len(p)-sctpHeader))
	binary.LittleEndian.PutUint32(p[8:], crc32.Checksum(p, crc32.MakeTable(crc32.Castagnoli)))
	w.sendOverMesh(from, netip.AddrPortFrom(from.plug.Address, node.SCTPOverUDP), netip.AddrPortFrom(to.plug.Address, node.SCTPOverUDP), p)
}

// fromMesh takes a packet that a mesh node puts on its wired port.
func (w *wire) fromMesh(relay *host, packet []byte) {
	d, err := inet.ParseUDP(packet)
	to := w.owners[d.To.Addr()]
	if err != nil {
		return
	}
	if d.To.Port() == node.SCTPOverUDP && len(d.Payload) >= sctpHeader {
		tag := binary.BigEndian.Uint32(d.Payload[4:])
		if arrive := w.afloat[tag]; arrive != nil {
			delete(w.afloat, tag)
			w.after(0, arrive)
		}
	} else if to != nil && to.plug != nil && to.plug.relay == relay {
		w.after(0, func() { w.deliver(to, &node.Packet{Transport: node.UDP, From: d.From, To: d.To, Data: d.Payload}) })
	}
}
