package gtpu

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
)

// Information elements (TS 29.281, 8.1). Those from firstTLV on carry their length.
const (
	ieRecovery    = 14
	ieTEIDData    = 16
	firstTLV      = 128
	iePeerAddress = 133
)

// EncodeEchoRequest asks whether a peer is alive (TS 29.281, 7.2.1).
func EncodeEchoRequest(sequence uint16) []byte { return signalling(EchoRequest, sequence, nil) }

// EncodeEchoResponse answers the request with that sequence number. Its restart
// counter is always zero (TS 29.281, 7.2.2).
func EncodeEchoResponse(sequence uint16) []byte {
	return signalling(EchoResponse, sequence, []byte{ieRecovery, 0})
}

// EncodeErrorIndication says that a G-PDU sent to the address local named a
// tunnel that does not exist (TS 29.281, 7.3.1).
func EncodeErrorIndication(teid uint32, local netip.Addr) []byte {
	address := local.AsSlice()
	ies := binary.BigEndian.AppendUint32([]byte{ieTEIDData}, teid)
	ies = append(ies, iePeerAddress, 0, byte(len(address)))
	return signalling(ErrorIndication, 0, append(ies, address...))
}

// EncodeEndMarker marks the end of a tunnel's packets (TS 29.281, 7.3.2).
func EncodeEndMarker(teid uint32) []byte { return header(EndMarker, 0, teid, 0) }

// signalling builds a message that has no tunnel and must have a sequence number (5.1).
func signalling(t Type, sequence uint16, ies []byte) []byte {
	b := binary.BigEndian.AppendUint16(header(t, flagSequence, 0, 4+len(ies)), sequence)
	return append(append(b, 0, 0), ies...)
}

func (m *Message) readErrorIndication() error {
	var hasTEID bool
	for p := m.Payload; len(p) > 0; {
		id, start, size := p[0], 1, 0
		switch {
		case id == ieRecovery:
			size = 1
		case id == ieTEIDData:
			size = 4
		case id < firstTLV:
			return fmt.Errorf("GTP-U element %d is unknown and has no length to skip it by", id)
		default:
			if start = 3; len(p) >= start {
				size = int(binary.BigEndian.Uint16(p[1:]))
			}
		}
		if start+size > len(p) {
			return fmt.Errorf("GTP-U element %d is cut short", id)
		}
		switch value := p[start : start+size]; id {
		case ieTEIDData:
			m.UnknownTEID, hasTEID = binary.BigEndian.Uint32(value), true
		case iePeerAddress:
			m.Peer, _ = netip.AddrFromSlice(value)
		}
		p = p[start+size:]
	}
	if !hasTEID || !m.Peer.IsValid() {
		return errors.New("a GTP-U error indication needs a TEID and a peer address of 4 or 16 octets")
	}
	return nil
}
