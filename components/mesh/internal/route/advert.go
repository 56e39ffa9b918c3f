package route

import (
	"encoding/binary"
	"errors"
	"net/netip"

	"trunklab/internal/son"
)

// Record is what one node says of itself.
type Record struct {
	ID     int
	Serial uint32
	// Stamp is the number of the multiframe in which it was made. Every node has the
	// same clock, so stamps compare across restarts and between a frame's holders.
	Stamp uint16
	// Costs has the cost of the link to each node ID, or zero.
	Costs     [son.Frames]uint8
	Addresses []netip.Addr
}

// version begins an advertisement. Records follow it: ID (1), serial (4), stamp (2),
// the number of links (1) with an ID (1) and a cost (1) each, and the number of IPv4
// addresses (1) with each (4).
const version = 1

func (r *Record) append(b []byte) []byte {
	b = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint32(append(b, byte(r.ID)), r.Serial), r.Stamp)
	count := len(b)
	b = append(b, 0)
	for id, cost := range r.Costs {
		if cost != 0 {
			b[count]++
			b = append(b, byte(id), cost)
		}
	}
	b = append(b, byte(len(r.Addresses)))
	for _, a := range r.Addresses {
		b = append(b, a.AsSlice()...)
	}
	return b
}

var errAdvert = errors.New("a routing advertisement is cut short, names no node, or is not of version 1")

// Parse reads an advertisement.
func Parse(b []byte) (records []Record, err error) {
	const fixed = 8
	if len(b) == 0 || b[0] != version {
		return nil, errAdvert
	}
	for b = b[1:]; len(b) > 0; {
		if len(b) < fixed || b[0] >= son.Frames || len(b) <= fixed+2*int(b[7]) {
			return nil, errAdvert
		}
		r := Record{ID: int(b[0]), Serial: binary.BigEndian.Uint32(b[1:]), Stamp: binary.BigEndian.Uint16(b[5:])}
		links := int(b[7])
		for b = b[fixed:]; links > 0; links, b = links-1, b[2:] {
			if b[0] >= son.Frames {
				return nil, errAdvert
			}
			r.Costs[b[0]] = b[1]
		}
		addresses := int(b[0])
		if b = b[1:]; len(b) < 4*addresses {
			return nil, errAdvert
		}
		for ; addresses > 0; addresses, b = addresses-1, b[4:] {
			r.Addresses = append(r.Addresses, netip.AddrFrom4([4]byte(b)))
		}
		records = append(records, r)
	}
	return records, nil
}
