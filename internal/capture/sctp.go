package capture

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"net/netip"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"trunklab/internal/node"
)

const (
	s1apPort = 36412 // TS 36.412, clause 7
	// fragmentSize fills a 1500-byte IPv4 packet, less the IP, SCTP and DATA headers.
	fragmentSize  = 1500 - 20 - 12 - 16
	receiveWindow = 1 << 20
)

// Chunk types and DATA flags (RFC 9260, 3.2 and 3.3.1).
const (
	chunkData       = 0
	chunkInit       = 1
	chunkInitAck    = 2
	chunkSack       = 3
	chunkAbort      = 6
	chunkCookieEcho = 10
	chunkCookieAck  = 11

	flagEnd   = 1
	flagBegin = 2
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// endpoints names an association, the lower address first.
type endpoints struct{ low, high netip.AddrPort }

func between(a, b netip.AddrPort) endpoints {
	if a.Compare(b) > 0 {
		return endpoints{b, a}
	}
	return endpoints{a, b}
}

// association is the state from which SCTP packets are made up, since the
// runtime passes only whole messages.
type association struct {
	on   int
	ends [2]end
}

type end struct {
	address netip.AddrPort
	tag     uint32 // what packets to this end carry
	tsn     uint32 // the next it sends
	streams map[uint16]uint16
}

// from returns the end at address, and the other.
func (a *association) from(address netip.AddrPort) (near, far *end) {
	if a.ends[0].address == address {
		return &a.ends[0], &a.ends[1]
	}
	return &a.ends[1], &a.ends[0]
}

// Associate records the four-way handshake of an association (RFC 9260, 5.1).
// It is on S1 if the server has S1AP's port, and otherwise on T1.
func (w *Writer) Associate(now time.Duration, client, server netip.AddrPort) {
	a := &association{on: onT1}
	if server.Port() == s1apPort {
		a.on = onS1
	}
	w.opened++
	for i, address := range []netip.AddrPort{client, server} {
		// Wireshark tells associations apart by their tags.
		tag := w.opened<<1 | uint32(i)
		a.ends[i] = end{address: address, tag: tag, tsn: tag << 16, streams: map[uint16]uint16{}}
	}
	w.associations[between(client, server)] = a

	c, s := a.from(client)
	cookie := words(c.tag, s.tag)
	const stateCookie = 7<<16 | 12 // parameter type and length
	w.chunk(now, a.on, c, &end{address: server}, chunkInit, 0, c.initiation())
	w.chunk(now, a.on, s, c, chunkInitAck, 0, append(append(s.initiation(), words(stateCookie)...), cookie...))
	w.chunk(now, a.on, c, s, chunkCookieEcho, 0, cookie)
	w.chunk(now, a.on, s, c, chunkCookieAck, 0, nil)
}

func (e *end) initiation() []byte {
	return words(e.tag, receiveWindow, node.Streams<<16|node.Streams, e.tsn)
}

// Abort records that the end at from ends its association with to, if there is one.
func (w *Writer) Abort(now time.Duration, from, to netip.AddrPort) {
	if a := w.associations[between(from, to)]; a != nil {
		near, far := a.from(from)
		w.chunk(now, a.on, near, far, chunkAbort, 0, nil)
		delete(w.associations, between(from, to))
	}
}

// message records the DATA chunks of p, one to a packet, and a SACK of them all.
func (w *Writer) message(now time.Duration, p *node.Packet) {
	if len(p.Data) == 0 {
		w.fail(fmt.Errorf("an SCTP message from %v is empty, which SCTP cannot carry", p.From))
		return
	}
	if w.associations[between(p.From, p.To)] == nil {
		w.Associate(now, p.From, p.To)
	}
	a := w.associations[between(p.From, p.To)]
	on, data := a.on, p.Data
	if on == onS1 {
		on, data = w.readableS1AP(now, p)
	}
	near, far := a.from(p.From)
	position := uint32(p.Stream)<<16 | uint32(near.streams[p.Stream])
	near.streams[p.Stream]++
	size := fragmentSize
	if !p.From.Addr().Unmap().Is4() {
		size -= 20
	}
	for flags, rest := byte(flagBegin), data; len(rest) > 0; flags = 0 {
		n := min(len(rest), size)
		if n == len(rest) {
			flags |= flagEnd
		}
		w.chunk(now, on, near, far, chunkData, flags, append(words(near.tsn, position, p.PPID), rest[:n]...))
		near.tsn++
		rest = rest[n:]
	}
	w.chunk(now, a.on, far, near, chunkSack, 0, words(near.tsn-1, receiveWindow, 0))
}

// chunk writes a packet of one chunk (RFC 9260, 3.1, 3.2 and appendix A).
func (w *Writer) chunk(now time.Duration, on int, from, to *end, kind, flags byte, value []byte) {
	packet := words(uint32(from.address.Port())<<16|uint32(to.address.Port()), to.tag, 0,
		uint32(kind)<<24|uint32(flags)<<16|uint32(4+len(value)))
	packet = append(append(packet, value...), make([]byte, -len(value)&3)...)
	binary.LittleEndian.PutUint32(packet[8:], crc32.Checksum(packet, castagnoli))
	if ip := w.network(from.address.Addr(), to.address.Addr(), layers.IPProtocolSCTP); ip != nil {
		w.send(now, on, ip, gopacket.Payload(packet))
	}
}

func words(values ...uint32) []byte {
	b := make([]byte, 0, 4*len(values))
	for _, v := range values {
		b = binary.BigEndian.AppendUint32(b, v)
	}
	return b
}
