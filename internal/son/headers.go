package son

import (
	"bytes"
	"encoding/binary"

	"trunklab/internal/mac"
)

// The logical channels of annex A.
const (
	SRB1 mac.LCID = 1
	SRB2 mac.LCID = 2
	// DRB3 and DRB5 are unacknowledged, and DRB3 is the more urgent.
	DRB3 mac.LCID = 3
	DRB4 mac.LCID = 4
	DRB5 mac.LCID = 5
	DRB7 mac.LCID = 7
)

// LCIDs is table 26: logical channels 1 to 10, and no control elements.
var LCIDs = mac.NewTable("TCH", 1, 10, nil)

// PacketHeader is the length of the network layer's header, before an IP packet on a DRB.
const PacketHeader = 5

// Signalling begins with the destination's MAC address and ten bytes of padding (6.2.3.3).
// A node's MAC address is project-defined: a locally administered prefix, then its serial.
const signalHeader = 16

var (
	macPrefix     = []byte{0x02, 0x00}
	signalPadding = bytes.Repeat([]byte{0xff}, 10)
)

// Address returns the SDU of SRB1 that takes a message to the node with a serial.
func Address(to uint32, message []byte) []byte {
	sdu := append(make([]byte, 0, signalHeader+len(message)), macPrefix...)
	return append(append(binary.BigEndian.AppendUint32(sdu, to), signalPadding...), message...)
}

// Addressee is the inverse of Address. The padding may have any value.
func Addressee(sdu []byte) (to uint32, message []byte, ok bool) {
	if len(sdu) <= signalHeader || !bytes.HasPrefix(sdu, macPrefix) {
		return 0, nil, false
	}
	return binary.BigEndian.Uint32(sdu[len(macPrefix):]), sdu[signalHeader:], true
}
