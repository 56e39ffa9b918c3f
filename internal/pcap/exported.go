package pcap

import (
	"bytes"
	"net/netip"
	"slices"
)

// linkExported is Wireshark's upper PDU: tags, then a message without its transport.
// Its "Export PDUs to File" writes them, and trunklab's own captures have the radio so.
const linkExported = 252

const (
	tagEnd, tagDissector = 0, 12
	tagFrom4, tagTo4     = 20, 21
	tagFrom6, tagTo6     = 22, 23
	tagPortFrom          = 25
	tagProtocol          = 33
	tagPortTo            = 26
)

func (r *reader) exported(p []byte) {
	tags := map[uint16][]byte{}
	for tag := uint16(1); tag != tagEnd; {
		if len(p) < 4 || len(p) < 4+int(be.Uint16(p[2:])) {
			r.skip(cutShort)
			return
		}
		end := 4 + int(be.Uint16(p[2:]))
		tag = be.Uint16(p)
		tags[tag], p = p[4:end], p[end:]
	}
	end := func(v4, v6, port uint16) netip.AddrPort {
		addr, _ := netip.AddrFromSlice(slices.Concat(tags[v4], tags[v6]))
		return netip.AddrPortFrom(addr, uint16(be.Uint32(slices.Concat(tags[port], make([]byte, 4)))))
	}
	m := Message{
		From: end(tagFrom4, tagFrom6, tagPortFrom), To: end(tagTo4, tagTo6, tagPortTo),
		Protocol: string(bytes.TrimRight(tags[tagDissector], "\x00")), Data: slices.Clone(p),
	}
	switch {
	case (m.Protocol == "s1ap" || m.Protocol == "sip") && m.From.IsValid() && m.To.IsValid():
		r.add(m)
	case m.Protocol == "trunklab" && bytes.HasPrefix(tags[tagProtocol], []byte("s1ap")):
		// Package capture follows a message that Wireshark would misread with an altered copy.
		r.original = m.Data
	default:
		r.skip("of the radio, or other PDUs without an IP header")
	}
}
