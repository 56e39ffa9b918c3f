package sctp

import (
	"encoding/binary"
	"hash/crc32"
	"iter"
	"slices"
)

// Chunk types and flags (RFC 9260, 3.2 and 3.3).
const (
	chunkData             = 0
	chunkInit             = 1
	chunkInitAck          = 2
	chunkHeartbeat        = 4
	chunkHeartbeatAck     = 5
	chunkAbort            = 6
	chunkShutdownAck      = 8
	chunkError            = 9
	chunkCookieAck        = 11
	chunkShutdownComplete = 14

	parameterHeartbeat, parameterCookie = 1, 7

	flagReflected = 1 // T, of ABORT and SHUTDOWN COMPLETE
	flagEnding    = 1 // E, of DATA

	commonHeader, chunkHeader = 12, 4
	dataHeader, initHeader    = 16, 20
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// packet is an SCTP packet (RFC 9260, 3). Its methods need it to be sound.
type packet []byte

// chunk includes its header, but not its padding.
type chunk []byte

// sound checks the checksum, and that the chunks fill the packet and have their fixed fields.
func (p packet) sound() bool {
	if len(p) < commonHeader+chunkHeader || len(p)%4 != 0 || binary.LittleEndian.Uint32(p[8:]) != p.checksum() {
		return false
	}
	size := commonHeader
	for c := range p.chunks() {
		if c.kind() == chunkData && len(c) <= dataHeader || c.initiates() && len(c) < initHeader {
			return false
		}
		size += padded(len(c))
	}
	return size == len(p)
}

func padded(n int) int { return (n + 3) &^ 3 }

func (p packet) chunks() iter.Seq[chunk] { return items(p[commonHeader:]) }

// items splits chunks, or parameters, which have their length in the same place.
func items(b []byte) iter.Seq[chunk] {
	return func(yield func(chunk) bool) {
		for rest := b; len(rest) >= chunkHeader; {
			n := int(binary.BigEndian.Uint16(rest[2:]))
			if n < chunkHeader || n > len(rest) || !yield(rest[:n]) {
				return
			}
			rest = rest[min(padded(n), len(rest)):]
		}
	}
}

// checksum follows RFC 9260, appendix A.
func (p packet) checksum() uint32 {
	sum := crc32.Update(0, castagnoli, p[:8])
	sum = crc32.Update(sum, castagnoli, make([]byte, 4))
	return crc32.Update(sum, castagnoli, p[commonHeader:])
}

func (p packet) ports() (from, to uint16) {
	return binary.BigEndian.Uint16(p), binary.BigEndian.Uint16(p[2:])
}

// address sets the ports, and then the checksum.
func (p packet) address(from, to uint16) {
	binary.BigEndian.PutUint16(p, from)
	binary.BigEndian.PutUint16(p[2:], to)
	binary.LittleEndian.PutUint32(p[8:], p.checksum())
}

func (p packet) tag() uint32  { return binary.BigEndian.Uint32(p[4:]) }
func (p packet) first() chunk { return chunk(p[commonHeader:]) }

// bare returns a packet of one empty chunk, yet to be addressed.
func bare(tag uint32, kind, flags byte) packet {
	p := binary.BigEndian.AppendUint32(make([]byte, 4, commonHeader+chunkHeader), tag)
	return append(p, 0, 0, 0, 0, kind, flags, 0, chunkHeader)
}

// heartbeat returns a HEARTBEAT (RFC 9260, 3.3.5), yet to be addressed.
func heartbeat(tag uint32) packet {
	p := append(bare(tag, chunkHeartbeat, 0), 0, parameterHeartbeat, 0, 8, 0, 0, 0, 0)
	p[commonHeader+3] = byte(len(p) - commonHeader)
	return p
}

// plain returns a copy without one type of chunk, and with no parameter in an INIT
// or INIT ACK but the cookie. That leaves one address and no extensions, and spares
// pion the address parameters, on which it aborts.
func (p packet) plain(without byte) packet {
	out := append(make(packet, 0, len(p)), p[:commonHeader]...)
	for c := range p.chunks() {
		if c.initiates() {
			parameters := c[initHeader:]
			c = slices.Clone(c[:initHeader])
			for parameter := range items(parameters) {
				if binary.BigEndian.Uint16(parameter) == parameterCookie {
					c = append(c, parameter...)
					break
				}
			}
			binary.BigEndian.PutUint16(c[2:], uint16(len(c)))
		}
		if c.kind() != without {
			out = append(append(out, c...), make([]byte, padded(len(c))-len(c))...)
		}
	}
	return out
}

// outOfTheBlue returns the answer to a packet of no association, or nil (RFC 9260, 8.4).
func (p packet) outOfTheBlue() packet {
	answer := bare(p.tag(), chunkAbort, flagReflected)
	for c := range p.chunks() {
		switch c.kind() {
		case chunkAbort, chunkShutdownComplete, chunkCookieAck, chunkError:
			return nil
		case chunkInit:
			answer = bare(c.initiateTag(), chunkAbort, 0)
		case chunkShutdownAck:
			answer = bare(p.tag(), chunkShutdownComplete, flagReflected)
		}
	}
	return answer
}

func (c chunk) kind() byte      { return c[0] }
func (c chunk) initiates() bool { return c[0] == chunkInit || c[0] == chunkInitAck }

// reflected reports whether the packet bears its sender's tag, not its receiver's (RFC 9260, 8.5.1).
func (c chunk) reflected() bool {
	return (c[0] == chunkAbort || c[0] == chunkShutdownComplete) && c[1]&flagReflected != 0
}

// Fields of INIT and INIT ACK.
func (c chunk) initiateTag() uint32 { return binary.BigEndian.Uint32(c[4:]) }
func (c chunk) initialTSN() uint32  { return binary.BigEndian.Uint32(c[16:]) }

func (c chunk) limitStreams(n uint16) {
	for _, field := range [][]byte{c[12:], c[14:]} {
		binary.BigEndian.PutUint16(field, min(n, binary.BigEndian.Uint16(field)))
	}
}

// Fields of DATA.
func (c chunk) tsn() uint32    { return binary.BigEndian.Uint32(c[4:]) }
func (c chunk) stream() uint16 { return binary.BigEndian.Uint16(c[8:]) }
func (c chunk) ending() bool   { return c[1]&flagEnding != 0 }
