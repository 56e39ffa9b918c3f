package route

import (
	"encoding/binary"
	"errors"

	"trunklab/internal/son"
)

// Everyone is the destination of a multicast packet.
const Everyone = 0xff

// Header goes before an IP packet on a DRB: hop limit (1), origin (1), destination (1), number (2).
type Header struct {
	Hops, From, To int
	Number         uint16
}

const headerBytes = son.PacketHeader

// Wrap returns a packet with its header.
func (h Header) Wrap(packet []byte) []byte {
	b := append(make([]byte, 0, headerBytes+len(packet)), byte(h.Hops), byte(h.From), byte(h.To))
	return append(binary.BigEndian.AppendUint16(b, h.Number), packet...)
}

// Unwrap is the inverse of Wrap.
func Unwrap(b []byte) (Header, []byte, error) {
	if len(b) <= headerBytes || b[1] >= son.Frames || b[2] >= son.Frames && b[2] != Everyone {
		return Header{}, nil, errors.New("a mesh packet is cut short, or names no node")
	}
	return Header{int(b[0]), int(b[1]), int(b[2]), binary.BigEndian.Uint16(b[3:])}, b[headerBytes:], nil
}

// Seen remembers the latest multicast packets of each origin.
type Seen [son.Frames]*[seenDepth]int32

const seenDepth = 4096

// First reports whether a packet has not been seen before.
func (s *Seen) First(h Header) bool {
	if s[h.From] == nil {
		s[h.From] = new([seenDepth]int32)
	}
	slot, mark := &s[h.From][h.Number%seenDepth], int32(h.Number)+1
	first := *slot != mark
	*slot = mark
	return first
}
