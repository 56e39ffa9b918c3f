// Package gtpu encodes GTP-U, the tunnel of the user plane (TS 29.281).
package gtpu

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
)

// Port is the UDP port of GTP-U (TS 29.281, 4.4.2).
const Port = 2152

// Type is a message type (TS 29.281, 6.1).
type Type uint8

// The message types. A GPDU carries a user's packet.
const (
	EchoRequest               Type = 1
	EchoResponse              Type = 2
	ErrorIndication           Type = 26
	SupportedExtensionHeaders Type = 31
	EndMarker                 Type = 254
	GPDU                      Type = 255
)

// HeaderSize is the size of the mandatory header, which is all that Encode adds.
const HeaderSize = 8

// MTU is the MTU of a UE's link and of the gateway's (TS 01.006, table 5). A packet of
// that size, in a G-PDU, in UDP, in either IP, still fits a wired link of 1500 octets.
const MTU = 1440

// MaxPacket is the largest packet that the length field can describe.
const MaxPacket = 0xffff

// The first octet (TS 29.281, 5.1).
const (
	version1      = 0x30 // with protocol type GTP
	flagExtension = 0x04
	flagSequence  = 0x02
	flagNPDU      = 0x01
)

// Extension header types (TS 29.281, 5.2.1).
const (
	extensionPDCPNumber   = 0xc0
	comprehensionRequired = 0x80
)

// Message is a decoded message.
type Message struct {
	Type Type
	TEID uint32
	// Sequence counts only with HasSequence.
	Sequence    uint16
	HasSequence bool
	// Payload is a G-PDU's packet, or another message's information elements.
	// It shares the memory of the decoded bytes.
	Payload []byte

	// UnknownTEID and Peer are an ErrorIndication's: the tunnel that does not
	// exist, and the address to which its packet was sent.
	UnknownTEID uint32
	Peer        netip.Addr
}

// Encode returns a new G-PDU that carries a packet of at most MaxPacket octets.
func Encode(teid uint32, packet []byte) []byte {
	return append(header(GPDU, 0, teid, len(packet)), packet...)
}

// header returns the mandatory header, with room for length more octets.
func header(t Type, flags byte, teid uint32, length int) []byte {
	b := make([]byte, HeaderSize, HeaderSize+length)
	b[0], b[1] = version1|flags, byte(t)
	binary.BigEndian.PutUint16(b[2:], uint16(length))
	binary.BigEndian.PutUint32(b[4:], teid)
	return b
}

// Decode reads a message. It skips the extension headers that a tunnel's end may
// skip, and leaves a Type that it does not know to the caller.
func Decode(b []byte) (Message, error) {
	if len(b) < HeaderSize {
		return Message{}, fmt.Errorf("%d octets are too few for a GTP-U header", len(b))
	}
	if b[0]&0xf0 != version1 {
		return Message{}, fmt.Errorf("GTP version %d with protocol type %d is not GTP-U, which has 1 for both", b[0]>>5, b[0]>>4&1)
	}
	length := int(binary.BigEndian.Uint16(b[2:]))
	if length > len(b)-HeaderSize {
		return Message{}, fmt.Errorf("the GTP-U length is %d, but only %d octets follow the header", length, len(b)-HeaderSize)
	}
	m := Message{Type: Type(b[1]), TEID: binary.BigEndian.Uint32(b[4:]), Payload: b[HeaderSize : HeaderSize+length]}
	var err error
	if b[0]&(flagExtension|flagSequence|flagNPDU) != 0 {
		err = m.readOptional(b[0])
	}
	if err == nil && m.Type == ErrorIndication {
		err = m.readErrorIndication()
	}
	if err != nil {
		return Message{}, err
	}
	return m, nil
}

// readOptional takes the optional fields and extension headers off Payload. Any
// one flag brings all three fields, but each counts only with its own (5.1).
func (m *Message) readOptional(flags byte) error {
	p := m.Payload
	if len(p) < 4 {
		return errors.New("the optional fields of the GTP-U header are cut short")
	}
	if flags&flagSequence != 0 {
		m.Sequence, m.HasSequence = binary.BigEndian.Uint16(p), true
	}
	next, p := p[3], p[4:]
	for flags&flagExtension != 0 && next != 0 {
		if len(p) == 0 || p[0] == 0 || 4*int(p[0]) > len(p) {
			return fmt.Errorf("GTP-U extension header 0x%02x has a length that does not fit", next)
		}
		// A PDCP number matters only to forwarding at handover.
		if next&comprehensionRequired != 0 && next != extensionPDCPNumber {
			return fmt.Errorf("GTP-U extension header 0x%02x must be understood, and is not supported", next)
		}
		size := 4 * int(p[0])
		next, p = p[size-1], p[size:]
	}
	m.Payload = p
	return nil
}
