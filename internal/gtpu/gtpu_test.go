package gtpu

import (
	"bytes"
	"encoding/hex"
	"net/netip"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

var peer = netip.MustParseAddr("192.0.2.1")

func TestGopacketReadsWhatWeEncode(t *testing.T) {
	for _, c := range []struct {
		message  []byte
		kind     Type
		teid     uint32
		sequence uint16
		payload  string
	}{
		{Encode(0x01020304, []byte{0x45, 0}), GPDU, 0x01020304, 0, "4500"},
		{EncodeEchoRequest(7), EchoRequest, 0, 7, ""},
		{EncodeEchoResponse(7), EchoResponse, 0, 7, "0e00"},
		{EncodeErrorIndication(9, peer), ErrorIndication, 0, 0, "1000000009850004c0000201"},
		{EncodeEndMarker(9), EndMarker, 9, 0, ""},
	} {
		var g layers.GTPv1U
		err := g.DecodeFromBytes(c.message, gopacket.NilDecodeFeedback)
		if err != nil || g.Version != 1 || g.ProtocolType != 1 || Type(g.MessageType) != c.kind || g.TEID != c.teid ||
			g.SequenceNumber != c.sequence || int(g.MessageLength) != len(c.message)-HeaderSize || hex.EncodeToString(g.Payload) != c.payload {
			t.Errorf("gopacket reads %x as %+v (%v)", c.message, g, err)
		}
		if m, err := Decode(c.message); err != nil || m.Type != c.kind || m.TEID != c.teid || m.Sequence != c.sequence {
			t.Errorf("%x decodes as %+v (%v)", c.message, m, err)
		}
	}
}

func TestDecodeWhatGopacketEncodes(t *testing.T) {
	extensions := []layers.GTPExtensionHeader{{Type: 0x40, Content: []byte{8, 0x68}}, {Type: 0xc0, Content: make([]byte, 6)}}
	for flags := range 8 {
		g := layers.GTPv1U{Version: 1, ProtocolType: 1, MessageType: 255, TEID: 77,
			SequenceNumberFlag: flags&1 != 0, SequenceNumber: 513, NPDUFlag: flags&2 != 0, NPDU: 3}
		if flags&4 != 0 {
			g.ExtensionHeaderFlag, g.GTPExtensionHeaders = true, extensions
		}
		buffer := gopacket.NewSerializeBuffer()
		if err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true}, &g, gopacket.Payload("packet")); err != nil {
			t.Fatal(err)
		}
		m, err := Decode(buffer.Bytes())
		if err != nil || m.Type != GPDU || m.TEID != 77 || string(m.Payload) != "packet" ||
			m.HasSequence != g.SequenceNumberFlag || m.HasSequence && m.Sequence != 513 {
			t.Errorf("%x decodes as %+v (%v)", buffer.Bytes(), m, err)
		}
	}
}

func TestErrorIndicationNamesTheTunnel(t *testing.T) {
	for _, address := range []netip.Addr{peer, netip.MustParseAddr("2001:db8::1")} {
		if m, err := Decode(EncodeErrorIndication(9, address)); err != nil || m.UnknownTEID != 9 || m.Peer != address {
			t.Errorf("got %+v (%v)", m, err)
		}
	}
}

func TestBadMessagesNameTheirFault(t *testing.T) {
	for message, want := range map[string]string{
		"30ff00":                             "too few",
		"48ff000000000001":                   "version 2",
		"30ff000500000001aa":                 "length is 5",
		"32ff000200000001aaaa":               "optional fields",
		"34ff0008000000010000004000000000":   "does not fit",
		"34ff0008000000010000008501000000":   "must be understood",
		"321a000600000000000000001000":       "cut short",
		"321a000900000000000000001000000009": "peer address",
	} {
		b, _ := hex.DecodeString(message)
		if _, err := Decode(b); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", message, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(Encode(1, []byte("packet")))
	f.Add(EncodeErrorIndication(9, peer))
	f.Add([]byte{0x34, 0xff, 0, 9, 0, 0, 0, 1, 0, 0, 0, 0x40, 1, 8, 0x68, 0, 0x45})
	f.Fuzz(func(t *testing.T, b []byte) {
		m, err := Decode(b)
		if err != nil {
			return
		}
		if n, err := Decode(Encode(m.TEID, m.Payload)); err != nil || n.TEID != m.TEID || !bytes.Equal(n.Payload, m.Payload) {
			t.Errorf("%+v came back as %+v (%v)", m, n, err)
		}
	})
}
