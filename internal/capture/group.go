package capture

import (
	"bytes"
	"encoding/binary"
	"time"

	"trunklab/internal/bearer"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
	"trunklab/internal/rlc"
	"trunklab/internal/rrc"
)

// group is what is known of a group's channels in a cell.
type group struct {
	// tcch reassembles its signalling, and next is the SN that is due there.
	tcch rlc.Entity
	next byte
	// readable is set while its traffic is plain IP.
	readable bool
}

// paging records a Paging message. Release 1 puts its groups where 3GPP has since
// put other fields, so Wireshark is given a copy without them.
func (w *Writer) paging(now time.Duration, c *cell, b *phy.Block) {
	m, _ := rrc.Decode(rrc.PCCH, b.Data)
	p, _ := m.(*rrc.Paging)
	if p == nil || p.NonCriticalExtension == nil || p.NonCriticalExtension.NonCriticalExtension == nil ||
		p.NonCriticalExtension.NonCriticalExtension.NonCriticalExtension == nil {
		w.macFrame(now, c.uu, b, 0, b.Data, false)
		return
	}
	w.macFrame(now, c.uu, b, 0, b.Data, true)
	p.NonCriticalExtension.NonCriticalExtension.NonCriticalExtension = nil
	standard, _, err := rrc.Encode(p)
	w.fail(err)
	w.macFrame(now, c.contents, b, 0, standard, false)
}

func (w *Writer) trunkingPaging(now time.Duration, c *cell, b *phy.Block) {
	w.macFrame(now, c.uu, b, 0, b.Data, true)
	m, _ := rrc.Decode(rrc.TPCCH, b.Data)
	if p, ok := m.(*rrc.TrunkingPaging); ok {
		for _, r := range p.GroupPaging {
			rnti := lte.RNTI(r.GRnti)
			if h := c.holders[rnti]; h != nil && h.rnti != rnti { // It was an earlier call's second RNTI.
				delete(c.holders, rnti)
			}
			if r.SemiPersistSchedGRNTI != nil {
				c.holders[lte.RNTI(*r.SemiPersistSchedGRNTI)] = w.holder(c, rnti)
			}
		}
	}
}

// group records a block whose LCIDs Wireshark would misread, then its RLC PDUs.
func (w *Writer) group(now time.Duration, c *cell, b *phy.Block) {
	h := w.holder(c, b.RNTI)
	w.macFrame(now, c.uu, b, h.id, b.Data, true)
	for _, e := range w.parse(mac.Group, b) {
		channel := rlcChannel{ue: h.id, format: um10, id: e.LCID}
		if e.LCID == mac.TCCH {
			// As an SRB it would bring in the wrong class of RRC message.
			channel.format = um5
			w.rlcFrame(now, c.contents, channel, e.Data)
			w.groupSignalling(now, c, h, e.Data)
			continue
		}
		if packet, ok := firstPacket(e.Data); ok {
			h.readable = isIP(packet)
		}
		if h.readable {
			channel.kind = rlcDRB
		}
		w.rlcFrame(now, c.contents, channel, e.Data)
	}
}

// groupSignalling records each RRC message that a PDU of the TCCH completes.
func (w *Writer) groupSignalling(now time.Duration, c *cell, h *holder, pdu []byte) {
	const snMask = 0x1f
	// Nothing is lost on the way here, so a jump is a new call under an old G-RNTI.
	if h.tcch == nil || pdu[0]&snMask != h.next {
		h.tcch, _ = rlc.New(bearer.TCCH(true).RLC) // The default configuration is valid.
	}
	h.next = (pdu[0] + 1) & snMask
	var out rlc.Output
	if h.tcch.Receive(now, bytes.Clone(pdu), &out) != nil {
		return
	}
	for _, sdu := range out.SDUs {
		message := withoutPDCP(sdu)
		w.opaque(now, c.contents, "rrc."+string(rrc.TCCH), message)
		m, _ := rrc.Decode(rrc.TCCH, message)
		if config, ok := m.(*rrc.GroupCallConfig); ok {
			if r := config.GroupCallConfigInfo.TradioResourceConfigDedicated; r != nil && r.TGSPSConfig != nil {
				c.holders[lte.RNTI(r.TGSPSConfig.TGSPSRNTI)] = h
			}
		}
	}
}

const ipv4Header = 20

// firstPacket returns the start of the packet that a UM PDU with a 10-bit SN
// begins with, if it has enough of one to judge by (TS 36.322, 6.2.1.3).
func firstPacket(pdu []byte) ([]byte, bool) {
	const header, pdcpHeader, continues, extended = 2, 2, 0x10, 0x04
	lengths := 0
	for more := pdu[0]&extended != 0; more; lengths++ {
		bit := 8*header + 12*lengths
		more = bit/8 < len(pdu) && pdu[bit/8]&(0x80>>(bit%8)) != 0
	}
	start := header + (12*lengths+7)/8 + pdcpHeader
	if pdu[0]&continues != 0 || len(pdu) < start+ipv4Header {
		return nil, false
	}
	return pdu[start:], true
}

// isIP tells a packet to a group, which has an IPv4 address, from ciphertext by its header's checksum.
func isIP(packet []byte) bool {
	sum := 0
	for i := 0; i < ipv4Header; i += 2 {
		sum += int(binary.BigEndian.Uint16(packet[i:]))
	}
	return packet[0] == 0x45 && sum%0xffff == 0
}
