package capture

import (
	"bytes"
	"encoding/binary"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
	"trunklab/internal/rlc"
	"trunklab/internal/son"
)

// The names of the interfaces that each mesh node has.
const (
	// Mesh has one frame for each MIB and transport block that the node sends.
	Mesh = "mesh"
	// MeshContents repeats the RLC PDUs in them, and the messages and packets that those complete.
	MeshContents = "mesh contents"
)

// meshLabel tells the dissector that a frame begins with the header of appendMeshHeader.
const meshLabel = "son.block"

// meshSender is the interfaces of one mesh node, and what it has sent under each RNTI.
type meshSender struct {
	air, contents int
	links         map[lte.RNTI]*meshLink
}

// meshLink is one direction between two nodes, or a node's multicast.
type meshLink struct {
	id      uint16
	bearers [son.DRB7 + 1]meshBearer
}

// meshFormats is annex A.
var meshFormats = [...]rlcFormat{son.SRB1: am, son.SRB2: um5, son.DRB3: um10, son.DRB4: am, son.DRB5: um10, son.DRB7: um5}

// mesh records a block of a mesh node.
func (w *Writer) mesh(now time.Duration, b *phy.Block) {
	s := w.meshSender(b.Mesh.Node)
	w.opaque(now, s.air, meshLabel, append(appendMeshHeader(nil, b), b.Data...))
	if _, unicast := son.NodeOf(b.RNTI); b.MIB || b.HARQ.Attempt > 0 || !unicast && b.RNTI != son.BroadcastRNTI {
		return
	}
	l := s.links[b.RNTI]
	if l == nil {
		w.lastUE = w.lastUE%0xffff + 1
		l = &meshLink{id: w.lastUE}
		s.links[b.RNTI] = l
	}
	for _, e := range w.parse(son.LCIDs, b) {
		if int(e.LCID) >= len(meshFormats) || meshFormats[e.LCID] == (rlcFormat{}) {
			continue
		}
		format := meshFormats[e.LCID]
		if format == am && rlc.IsReset(e.Data) { // Wireshark would take it for an error.
			l.bearers[e.LCID] = meshBearer{}
			continue
		}
		w.rlcFrame(now, s.contents, rlcChannel{ue: l.id, format: format, id: e.LCID}, e.Data)
		for _, pdu := range l.bearers[e.LCID].take(now, format, e.Data) {
			w.meshPDCP(now, s, e.LCID, pdu)
		}
	}
}

func (w *Writer) meshSender(name string) *meshSender {
	if w.meshSenders == nil {
		w.meshSenders = map[string]*meshSender{}
	}
	s := w.meshSenders[name]
	if s == nil {
		s = &meshSender{links: map[lte.RNTI]*meshLink{}}
		s.air = w.addInterface(Mesh, Mesh+", "+name, linkExportedPDU)
		s.contents = w.addInterface(MeshContents, MeshContents+", "+name, linkExportedPDU)
		w.meshSenders[name] = s
	}
	return s
}

// appendMeshHeader adds what the physical layer knows of a block. docs/capture.md has the layout.
func appendMeshHeader(f []byte, b *phy.Block) []byte {
	const version = 1
	f = append(f, version, flag(b.MIB))
	for _, field := range [...]int{b.Mesh.Frequency, b.Mesh.PCI, int(b.RNTI)} {
		f = binary.BigEndian.AppendUint16(f, uint16(field))
	}
	return append(f, byte(b.Mesh.From), byte(b.Blocks.First), byte(b.Blocks.Count), byte(b.MCS), b.HARQ.Process, b.HARQ.Attempt)
}

// meshPDCP records what a PDCP PDU holds, unless that is ciphered.
func (w *Writer) meshPDCP(now time.Duration, s *meshSender, channel mac.LCID, pdu []byte) {
	const signalSN, macI, dataSN = 1, 4, 2
	if channel > son.SRB2 {
		if packet := pdu[min(dataSN+son.PacketHeader, len(pdu)):]; len(packet) >= ipv4Header && isIP(packet) {
			w.finish(now, s.contents, w.exported("ip"), packet)
		}
		return
	}
	if len(pdu) > signalSN+macI {
		sdu := pdu[signalSN : len(pdu)-macI]
		if to, message, ok := son.Addressee(sdu); ok && bytes.Equal(sdu, son.Address(to, message)) {
			w.opaque(now, s.contents, "son."+string(son.DCCH), message)
		}
	}
}

// meshBearer reassembles one direction of a bearer. It sees every PDU, in the order of sending.
type meshBearer struct {
	receiver rlc.Entity
	next     int
	// first is the data of the latest PDU with SN 0.
	first []byte
}

// take returns the SDUs that a PDU completes.
func (m *meshBearer) take(now time.Duration, format rlcFormat, pdu []byte) [][]byte {
	const (
		header = 2
		// An AM data PDU has D/C set and, unless it is a segment of a retransmission, RF clear.
		kind, whole = 0xc0, 0x80
		// Without D/C, RF and P its header is UM's (TS 36.322, 6.2.1.3 and 6.2.1.4).
		likeUM = 0x1f
	)
	if len(pdu) < header || format == am && pdu[0]&kind != whole {
		return nil
	}
	pdu = bytes.Clone(pdu)
	sn := int(pdu[0] & 0x1f)
	if format != um5 {
		pdu[0] &= likeUM
		sn = int(binary.BigEndian.Uint16(pdu) & 0x3ff)
	}
	if m.receiver == nil || sn != m.next {
		// A jump is a new link, or else in AM a retransmission.
		if format == am && m.receiver != nil && (sn != 0 || bytes.Equal(pdu, m.first)) {
			return nil
		}
		m.receiver, _ = rlc.New(rlc.Config{Mode: rlc.UM, RxSNBits: int(format.snBits), Join: true}) // Annex A's lengths are valid.
	}
	if m.next = (sn + 1) % (1 << format.snBits); sn == 0 {
		m.first = pdu
	}
	var out rlc.Output
	_ = m.receiver.Receive(now, pdu, &out) // An invalid PDU completes nothing, and Wireshark says why.
	return out.SDUs
}
