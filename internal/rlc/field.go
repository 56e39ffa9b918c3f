package rlc

import (
	"errors"
	"fmt"
	"slices"
)

// maxLI is the largest length indicator. A longer piece must end its PDU.
const maxLI = 1<<11 - 1

// usualPieces is how many pieces of a field need no allocation.
const usualPieces = 8

// field is the data field of a UMD or AMD PDU: pieces of consecutive SDUs, none
// of them empty (TS 36.322, 6.2.2.2).
type field struct {
	pieces [][]byte
	// continues and unfinished are the FI bits: the first piece does not start an
	// SDU, and the last does not end one.
	continues, unfinished bool
}

// indicatorsSize returns the size of the E and LI fields for so many pieces.
func indicatorsSize(pieces int) int { return (3*(pieces-1) + 1) / 2 }

func (f field) size() (n int) {
	for _, p := range f.pieces {
		n += len(p)
	}
	return n
}

func (f field) clone() field {
	return field{append([][]byte(nil), f.pieces...), f.continues, f.unfinished}
}

// flags returns the FI and E fields as three bits.
func (f field) flags() byte {
	return bit(f.continues)<<2 | bit(f.unfinished)<<1 | bit(len(f.pieces) > 1)
}

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// append adds the extension part of the header and the data.
func (f field) append(dst []byte) []byte {
	last := len(f.pieces) - 1
	for i, p := range f.pieces[:last] {
		v := int(bit(i+1 < last))<<11 | len(p)
		if i%2 == 0 {
			dst = append(dst, byte(v>>4), byte(v<<4))
		} else {
			dst[len(dst)-1] |= byte(v >> 8)
			dst = append(dst, byte(v))
		}
	}
	for _, p := range f.pieces {
		dst = append(dst, p...)
	}
	return dst
}

// indicator returns the i-th E and LI fields of b.
func indicator(b []byte, i int) (length int, more bool) {
	v := int(b[3*i/2])<<8 | int(b[3*i/2+1])
	if i%2 == 0 {
		v >>= 4
	}
	return v & maxLI, v>>11&1 != 0
}

// parseField reads what follows the fixed header, whose FI and E are flags.
func parseField(pieces [][]byte, flags byte, b []byte) (field, error) {
	f := field{pieces: pieces, continues: flags&4 != 0, unfinished: flags&2 != 0}
	count := 0
	for more := flags&1 != 0; more; count++ {
		if indicatorsSize(count+2) > len(b) {
			return f, errors.New("RLC PDU: it ends among the length indicators")
		}
		_, more = indicator(b, count)
	}
	data := b[indicatorsSize(count+1):]
	for i := range count {
		n, _ := indicator(b, i)
		if n == 0 || n >= len(data) {
			return f, fmt.Errorf("RLC PDU: length indicator %d is invalid with %d bytes left", n, len(data))
		}
		f.pieces, data = append(f.pieces, data[:n:n]), data[n:]
	}
	if len(data) == 0 {
		return f, errors.New("RLC PDU: it has no data")
	}
	f.pieces = append(f.pieces, slices.Clip(data))
	return f, nil
}

// cut returns the bytes of f in s as a field of their own, or as many of the
// first of them as fit in room together with their length indicators.
func (f field) cut(s span, room int) field {
	var part field
	at := 0
	for i, p := range f.pieces {
		from, to := max(s.from-at, 0), min(s.to-at, len(p))
		at += len(p)
		if from >= to {
			continue
		}
		to = min(to, from+room-indicatorsSize(len(part.pieces)+1))
		if from >= to {
			break
		}
		if len(part.pieces) == 0 {
			part.continues = from > 0 || i == 0 && f.continues
		}
		part.unfinished = to < len(p) || i == len(f.pieces)-1 && f.unfinished
		part.pieces = append(part.pieces, p[from:to:to])
		room -= to - from
	}
	return part
}

// span is the bytes of a data field from one offset up to another.
type span struct{ from, to int }

// reassembler turns consecutive fields back into SDUs.
type reassembler struct {
	// partial is a copy of the start of an SDU, or nil.
	partial []byte
}

// lose drops the SDU in progress, because the next field is missing.
func (r *reassembler) lose() { r.partial = nil }

func (r *reassembler) add(f field, out *Output) {
	for i, p := range f.pieces {
		ends := i < len(f.pieces)-1 || !f.unfinished
		if i > 0 || !f.continues {
			r.partial = nil
			if ends {
				out.SDUs = append(out.SDUs, p)
				continue
			}
		} else if r.partial == nil || len(r.partial)+len(p) > MaxSDU {
			r.partial = nil
			continue
		}
		r.partial = append(r.partial, p...)
		if ends {
			out.SDUs = append(out.SDUs, slices.Clip(r.partial))
			r.partial = nil
		}
	}
}
