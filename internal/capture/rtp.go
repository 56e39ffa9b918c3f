package capture

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// Media is a kind of RTP stream. Wireshark decodes RTP only on addresses that
// signalling has announced, and cannot read the trunking NAS that does so here.
// So a flow's first packet is preceded by a session description on Notes.
type Media struct {
	// Port is the UDP destination port; zero matches any.
	Port        uint16
	PayloadType uint8
	// Kind, Encoding and Parameters are as in SDP: "audio", "AMR/8000", "octet-align=1".
	Kind, Encoding, Parameters string
}

// describeTunnelled looks for RTP in a GTP-U message.
func (w *Writer) describeTunnelled(now time.Duration, message []byte) {
	const gPDU = 255
	var gtp layers.GTPv1U
	if len(w.media) > 0 && gtp.DecodeFromBytes(message, gopacket.NilDecodeFeedback) == nil && gtp.MessageType == gPDU {
		w.describeIP(now, gtp.Payload)
	}
}

// describeIP looks for RTP in what may be an IP packet, or may be ciphered.
func (w *Writer) describeIP(now time.Duration, p []byte) {
	const plainIPv4, ipv4Header, ipv6Header, udpHeader = 0x45, 20, 40, 8
	var to netip.Addr
	switch {
	case len(p) < ipv4Header+udpHeader:
		return
	case p[0] == plainIPv4 && int(binary.BigEndian.Uint16(p[2:])) == len(p) && layers.IPProtocol(p[9]) == layers.IPProtocolUDP:
		to, p = netip.AddrFrom4([4]byte(p[16:])), p[ipv4Header:]
	case len(p) >= ipv6Header+udpHeader && p[0]>>4 == 6 && ipv6Header+int(binary.BigEndian.Uint16(p[4:])) == len(p) &&
		layers.IPProtocol(p[6]) == layers.IPProtocolUDP:
		to, p = netip.AddrFrom16([16]byte(p[24:])), p[ipv6Header:]
	default:
		return
	}
	w.describe(now, netip.AddrPortFrom(to, binary.BigEndian.Uint16(p[2:])), p[udpHeader:])
}

// describe announces a flow (RFC 8866) if a datagram to it is the first of one of the Media.
func (w *Writer) describe(now time.Duration, to netip.AddrPort, datagram []byte) {
	const rtpHeader, rtpVersion = 12, 2
	if len(datagram) < rtpHeader || datagram[0]>>6 != rtpVersion {
		return
	}
	payloadType := datagram[1] & 0x7f
	if known, ok := w.described[to]; ok && known == payloadType {
		return
	}
	for _, m := range w.media {
		if m.PayloadType != payloadType || m.Port != 0 && m.Port != to.Port() {
			continue
		}
		w.described[to] = payloadType
		address := "IN IP6 " + to.Addr().String()
		if a := to.Addr().Unmap(); a.Is4() {
			address = "IN IP4 " + a.String()
		}
		sdp := fmt.Appendf(nil, "v=0\r\no=- 0 0 %s\r\ns=trunklab note, never sent\r\nc=%[1]s\r\nt=0 0\r\n"+
			"m=%s %d RTP/AVP %d\r\na=rtpmap:%[4]d %s\r\n", address, m.Kind, to.Port(), payloadType, m.Encoding)
		if m.Parameters != "" {
			sdp = fmt.Appendf(sdp, "a=fmtp:%d %s\r\n", payloadType, m.Parameters)
		}
		w.finish(now, onNotes, w.exported("sdp"), sdp)
		return
	}
}
