package pcap

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
)

var be = binary.BigEndian

// The link types that can be read.
const (
	linkNull, linkLoop    = 0, 108
	linkEthernet          = 1
	linkRaw, linkRawOld   = 101, 12
	linkIPv4, linkIPv6    = 228, 229
	linkCooked, linkCook2 = 113, 276
)

const (
	protocolIPv4, protocolIPv6 = 4, 41
	protocolUDP                = 17
	protocolSCTP               = 132
)

const cutShort = "cut short by the capture's snapshot length, or damaged"

// link strips a frame's link layer.
func (r *reader) link(f frame) {
	var typeAt, size int
	switch f.link {
	case linkRaw, linkRawOld, linkIPv4, linkIPv6:
		r.ip(f.data)
		return
	case linkNull, linkLoop:
		r.ip(f.data[min(4, len(f.data)):])
		return
	case linkEthernet:
		typeAt, size = 12, 14
	case linkCooked:
		typeAt, size = 14, 16
	case linkCook2:
		typeAt, size = 0, 20
	case linkExported:
		r.exported(f.data)
		return
	default:
		r.skip(fmt.Sprintf("of link type %d, which is not Ethernet, Linux cooked, loopback or raw IP", f.link))
		return
	}
	for data := f.data; len(data) >= size; data, typeAt, size = data[size:], 2, 4 {
		switch be.Uint16(data[typeAt:]) {
		case 0x8100, 0x88a8, 0x9100: // VLAN tags
			continue
		case 0x0800, 0x86dd:
			r.ip(data[size:])
		default:
			r.skip(otherProtocols)
		}
		return
	}
	r.skip(cutShort)
}

// datagram is the payload of an IP packet.
type datagram struct {
	from, to netip.Addr
	protocol byte
	data     []byte
}

func (r *reader) ip(p []byte) {
	var d datagram
	var whole bool
	switch {
	case len(p) >= 20 && p[0]>>4 == 4:
		d, whole = r.ipv4(p)
	case len(p) >= 40 && p[0]>>4 == 6:
		d, whole = r.ipv6(p)
	default:
		r.skip(cutShort)
	}
	switch {
	case !whole:
	case d.protocol == protocolSCTP:
		r.sctp(d)
	case d.protocol == protocolUDP:
		r.udp(d)
	case d.protocol == protocolIPv4 || d.protocol == protocolIPv6:
		r.ip(d.data)
	default:
		r.skip(otherProtocols)
	}
}

func (r *reader) ipv4(p []byte) (datagram, bool) {
	header, size := int(p[0]&0xf)*4, int(be.Uint16(p[2:]))
	if size == 0 { // Segmentation offload leaves it open.
		size = len(p)
	}
	if header < 20 || size < header || size > len(p) {
		r.skip(cutShort)
		return datagram{}, false
	}
	d := datagram{netip.AddrFrom4([4]byte(p[12:])), netip.AddrFrom4([4]byte(p[16:])), p[9], p[header:size]}
	place := be.Uint16(p[6:])
	return r.defragment(d, uint32(be.Uint16(p[4:])), int(place&0x1fff)*8, place&0x2000 != 0)
}

func (r *reader) ipv6(p []byte) (d datagram, whole bool) {
	const hopByHop, routing, fragment, destination = 0, 43, 44, 60
	size := 40 + int(be.Uint16(p[4:]))
	d = datagram{netip.AddrFrom16([16]byte(p[8:])), netip.AddrFrom16([16]byte(p[24:])), p[6], p[40:min(size, len(p))]}
	for size <= len(p) {
		h := d.data
		switch {
		case d.protocol != hopByHop && d.protocol != routing && d.protocol != fragment && d.protocol != destination:
			return d, true
		case len(h) < 8 || d.protocol != fragment && len(h) < 8+8*int(h[1]):
			size = len(p) + 1
		case d.protocol == fragment:
			d.protocol, d.data = h[0], h[8:]
			return r.defragment(d, be.Uint32(h[4:]), int(be.Uint16(h[2:])&^7), h[3]&1 != 0)
		default:
			d.protocol, d.data = h[0], h[8+8*int(h[1]):]
		}
	}
	r.skip(cutShort)
	return d, false
}

type packetID struct {
	from, to netip.Addr
	protocol byte
	id       uint32
}

type piece struct {
	offset int
	more   bool
	data   []byte
}

// mostPieces is more than an IP packet or a signalling message is ever cut into.
const mostPieces = 256

// defragment returns a whole datagram, once all of its pieces have been seen.
func (r *reader) defragment(d datagram, id uint32, offset int, more bool) (datagram, bool) {
	if offset == 0 && !more {
		return d, true
	}
	key := packetID{d.from, d.to, d.protocol, id}
	pieces := r.pieces[key]
	// A piece seen again, or left from an earlier packet with this number, gives way.
	pieces = slices.DeleteFunc(pieces, func(p piece) bool { return p.offset == offset })
	pieces = append(pieces[:min(len(pieces), mostPieces)], piece{offset, more, slices.Clone(d.data)})
	slices.SortFunc(pieces, func(a, b piece) int { return cmp.Compare(a.offset, b.offset) })
	r.pieces[key], d.data = pieces, nil
	for _, p := range pieces {
		if p.offset > len(d.data) {
			break
		}
		if d.data = append(d.data[:p.offset], p.data...); !p.more {
			delete(r.pieces, key)
			return d, true
		}
	}
	return d, false
}
