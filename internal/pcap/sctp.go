package pcap

import (
	"fmt"
	"hash/fnv"
	"net/netip"
	"slices"

	"trunklab/internal/s1ap"
	"trunklab/internal/t1ap"
)

// Chunk types and flags (RFC 9260, 3.2 and 3.3.1; RFC 8260, 2.1).
const (
	chunkData, chunkInterleaved = 0, 64
	flagEnd, flagBegin          = 1, 2
)

// flowID names one direction of an association. The verification tag does so whichever
// of a multi-homed peer's addresses a packet uses. Made-up captures have none.
type flowID struct {
	from, to netip.AddrPort
	tag      uint32
}

type flow struct {
	// from and to are the first addresses seen.
	from, to netip.AddrPort
	// seen has a digest of the chunk with each TSN.
	seen  map[uint32]uint64
	parts map[uint32]chunk
}

type chunk struct {
	flags  byte
	stream uint16
	ppid   uint32
	data   []byte
}

func (r *reader) sctp(d datagram) {
	if len(d.data) < 12 {
		r.skip(cutShort)
		return
	}
	from, to := netip.AddrPortFrom(d.from, be.Uint16(d.data)), netip.AddrPortFrom(d.to, be.Uint16(d.data[2:]))
	id := flowID{from, to, be.Uint32(d.data[4:])}
	if id.tag != 0 {
		id.from, id.to = netip.AddrPortFrom(netip.Addr{}, from.Port()), netip.AddrPortFrom(netip.Addr{}, to.Port())
	}
	for rest := d.data[12:]; len(rest) >= 4; {
		size := int(be.Uint16(rest[2:]))
		switch {
		case size < 4 || size > len(rest) || rest[0] == chunkData && size <= 16:
			r.skip(cutShort)
			return
		case rest[0] == chunkInterleaved:
			r.skip("with SCTP I-DATA chunks, which cannot be read")
		case rest[0] == chunkData:
			r.data(r.flowOf(id, from, to), be.Uint32(rest[4:]), chunk{rest[1], be.Uint16(rest[8:]), be.Uint32(rest[12:]), rest[16:size]})
		}
		rest = rest[min((size+3)&^3, len(rest)):]
	}
}

// flowOf takes packets with one tag for one flow, unless the tag is too small to have been
// drawn at random: tools that make up captures use such a tag for every association.
func (r *reader) flowOf(id flowID, from, to netip.AddrPort) *flow {
	for _, f := range r.flows[id] {
		if f.from == from && f.to == to {
			return f
		}
	}
	if all := r.flows[id]; len(all) == 1 && id.tag > 0xffff && all[0].from != to {
		return all[0]
	}
	f := &flow{from, to, map[uint32]uint64{}, map[uint32]chunk{}}
	r.flows[id] = append(r.flows[id], f)
	return f
}

func (r *reader) data(f *flow, tsn uint32, c chunk) {
	digest := fnv.New64a()
	_, _ = digest.Write(c.data)
	if f.seen[tsn] == digest.Sum64() {
		r.retransmitted++
		return
	}
	f.seen[tsn], c.data = digest.Sum64(), slices.Clone(c.data)
	f.parts[tsn] = c
	first, ok := f.reach(tsn, ^uint32(0), flagBegin)
	last, whole := f.reach(tsn, 1, flagEnd)
	if !ok || !whole {
		return
	}
	m := Message{From: f.from, To: f.to, Stream: c.stream}
	for n := first; n != last+1; n++ {
		m.Data = append(m.Data, f.parts[n].data...)
		delete(f.parts, n)
	}
	on := func(port uint16) bool { return f.from.Port() == port || f.to.Port() == port }
	switch {
	case r.T1.Port != 0 && on(r.T1.Port), c.ppid == t1ap.PPID, c.ppid == 0 && on(t1ap.Port):
		m.Protocol = "t1ap"
	case c.ppid == s1ap.PPID, on(s1ap.Port):
		m.Protocol = "s1ap"
	default:
		r.skip(fmt.Sprintf("with SCTP messages of payload protocol %d, which is neither S1AP nor T1AP", c.ppid))
		return
	}
	r.add(m)
}

// reach follows the parts from a TSN, by steps of 1 or -1, to the one with a flag.
func (f *flow) reach(tsn, by uint32, flag byte) (uint32, bool) {
	for range mostPieces {
		c, ok := f.parts[tsn]
		if !ok || c.flags&flag != 0 {
			return tsn, ok
		}
		tsn += by
	}
	return 0, false
}
