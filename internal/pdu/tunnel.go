package pdu

import (
	"encoding/binary"
	"fmt"
	"strconv"

	"trunklab/internal/asn1/per"
	"trunklab/internal/gtpu"
)

// tunnelTypes names the messages of GTP-U (TS 29.281, 6.1).
var tunnelTypes = []struct {
	code gtpu.Type
	name string
}{
	{gtpu.GPDU, "GPDU"}, {gtpu.EchoRequest, "EchoRequest"}, {gtpu.EchoResponse, "EchoResponse"}, {gtpu.ErrorIndication, "ErrorIndication"},
	{gtpu.SupportedExtensionHeaders, "SupportedExtensionHeadersNotification"}, {gtpu.EndMarker, "EndMarker"},
}

// TunnelName returns the name of the GTP-U message in a datagram, without decoding it.
func TunnelName(datagram []byte) string {
	if len(datagram) < 2 {
		return ""
	}
	for _, t := range tunnelTypes {
		if t.code == gtpu.Type(datagram[1]) {
			return t.name
		}
	}
	return "type " + strconv.Itoa(int(datagram[1]))
}

// tunnelMessage is a GTP-U message, less any extension headers.
type tunnelMessage struct {
	Type     uint8      `json:"messageType"`
	TEID     uint32     `json:"teid"`
	Sequence *uint16    `json:"sequenceNumber,omitempty"`
	Payload  per.Octets `json:"payload,omitempty"`
}

func (m *tunnelMessage) MessageName() string { return TunnelName([]byte{0, m.Type}) }

func decodeTunnel(b []byte) (*tunnelMessage, error) {
	d, err := gtpu.Decode(b)
	m := &tunnelMessage{Type: uint8(d.Type), TEID: d.TEID, Payload: d.Payload}
	if d.HasSequence {
		m.Sequence = &d.Sequence
	}
	return m, err
}

func (m *tunnelMessage) encode() ([]byte, error) {
	const sequenceFlag = 0x02
	var body []byte
	var flags byte
	if m.Sequence != nil {
		body, flags = append(binary.BigEndian.AppendUint16(nil, *m.Sequence), 0, 0), sequenceFlag
	}
	if body = append(body, m.Payload...); len(body) > gtpu.MaxPacket {
		return nil, fmt.Errorf("a GTP-U payload has at most %d octets", gtpu.MaxPacket)
	}
	b := gtpu.Encode(m.TEID, body)
	b[0], b[1] = b[0]|flags, m.Type
	return b, nil
}
