package rlc

import (
	"errors"
	"fmt"
)

const (
	amSNBits      = 10
	amHeader      = 2
	segmentHeader = 4
	minStatus     = 2
	dataBit       = 0x80
	// toTheEnd is the SOend that means the last byte of the PDU (TS 36.322,
	// 6.2.2.19), and so a bound on the size of a data field.
	toTheEnd = 1<<15 - 1
	noLimit  = 1 << 30
	// separateSDU allows for the MAC subheader of a PDU that cannot be
	// concatenated with others, so that a grant of Pending bytes takes them all.
	separateSDU = 2
)

// amd is an AMD PDU or a segment of one (6.2.1.4 and 6.2.1.5).
type amd struct {
	sn      int64
	poll    bool
	segment bool
	// A whole PDU has offset 0 and is last.
	offset int
	last   bool
	field
}

func (p amd) append(dst []byte) []byte {
	dst = append(dst, dataBit|bit(p.segment)<<6|bit(p.poll)<<5|p.flags()<<2|byte(p.sn>>8)&3, byte(p.sn))
	if p.segment {
		dst = append(dst, bit(p.last)<<7|byte(p.offset>>8), byte(p.offset))
	}
	return p.field.append(dst)
}

func parseAMD(pieces [][]byte, pdu []byte) (p amd, err error) {
	header := amHeader
	if len(pdu) > 0 && pdu[0]&0x40 != 0 {
		header = segmentHeader
	}
	if len(pdu) < header {
		return p, errors.New("RLC PDU: it ends inside the header")
	}
	p = amd{sn: int64(pdu[0]&3)<<8 | int64(pdu[1]), poll: pdu[0]&0x20 != 0, last: true}
	if header == segmentHeader {
		p.segment, p.last, p.offset = true, pdu[2]&0x80 != 0, int(pdu[2]&0x7f)<<8|int(pdu[3])
	}
	if p.field, err = parseField(pieces, pdu[0]>>2, pdu[header:]); err != nil {
		return p, err
	}
	if end := p.offset + p.size(); end > toTheEnd {
		return p, fmt.Errorf("RLC PDU: its data ends at byte %d, past the %d that a status report can name", end, toTheEnd)
	}
	return p, nil
}

// status is a STATUS PDU (6.2.1.6).
type status struct {
	ack   int64
	nacks []nack
}

// nack names missing bytes of a PDU.
type nack struct {
	sn int64
	span
}

// whole is the span of a PDU of which nothing has arrived.
var whole = span{0, toTheEnd + 1}

const statusBits = 15

func (n nack) bits() int {
	if n.span == whole {
		return 12
	}
	return 42
}

func (s status) size() int {
	bits := statusBits
	for _, n := range s.nacks {
		bits += n.bits()
	}
	return (bits + 7) / 8
}

func (s status) append(dst []byte) []byte {
	if len(s.nacks) == 0 { // As nearly all are.
		return append(dst, byte(s.ack>>6)&0xf, byte(s.ack<<2))
	}
	free := 0 // bits of the last byte
	put := func(v int64, bits int) {
		for bits--; bits >= 0; bits-- {
			if free == 0 {
				dst, free = append(dst, 0), 8
			}
			free--
			dst[len(dst)-1] |= byte(v>>bits&1) << free
		}
	}
	put(0, 4) // D/C and CPT
	put(s.ack, amSNBits)
	put(int64(bit(len(s.nacks) > 0)), 1)
	for i, n := range s.nacks {
		put(n.sn, amSNBits)
		put(int64(bit(i+1 < len(s.nacks))<<1|bit(n.span != whole)), 2)
		if n.span != whole {
			put(int64(n.from), 15)
			put(int64(n.to-1), 15)
		}
	}
	return dst
}

func parseStatus(nacks []nack, pdu []byte) (status, error) {
	if len(pdu) >= minStatus && pdu[0]>>4 == 0 && pdu[1]&2 == 0 { // It has no NACK.
		return status{int64(pdu[0])<<6 | int64(pdu[1]>>2), nacks}, nil
	}
	at := 0
	get := func(bits int) (v int) {
		for range bits {
			v <<= 1
			if at/8 < len(pdu) {
				v |= int(pdu[at/8] >> (7 - at%8) & 1)
			}
			at++
		}
		return v
	}
	if kind := get(4); kind != 0 {
		return status{}, fmt.Errorf("RLC PDU: control PDU type %d is reserved", kind)
	}
	s := status{ack: int64(get(amSNBits)), nacks: nacks}
	for more := get(1) != 0; more; {
		n := nack{int64(get(amSNBits)), whole}
		more = get(1) != 0
		if get(1) != 0 {
			n.from = get(15)
			n.to = get(15) + 1
		}
		if n.from >= n.to && at <= 8*len(pdu) {
			return s, fmt.Errorf("RLC status PDU: the missing part of SN %d ends before it starts", n.sn)
		}
		s.nacks = append(s.nacks, n)
	}
	if at > 8*len(pdu) {
		return s, fmt.Errorf("RLC status PDU: its %d bytes end inside a field", len(pdu))
	}
	return s, nil
}
