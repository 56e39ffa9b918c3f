package per

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Reader takes an encoding apart. Strings that it returns may share its input.
type Reader struct {
	state
	Place
	// spare is storage for strings that do not begin on an octet.
	spare []byte
	// slabs has a *slab of each type that Alloc has been asked for.
	slabs []any
}

// spareBytes is how much storage the short strings of a message share.
const spareBytes = 64

// Place is a position in an input.
type Place struct {
	buf []byte
	bit int
}

// NewReader returns a Reader at the start of b.
func NewReader(b []byte, aligned bool) *Reader {
	return &Reader{state: state{Aligned: aligned}, Place: Place{buf: b}}
}

func (r *Reader) has(n int) bool {
	if n > 8*len(r.buf)-r.bit {
		r.cutShort()
	}
	return r.err == nil
}

//go:noinline
func (r *Reader) cutShort() { r.Fail("the message ends too early") }

// get reads up to 64 bits.
func (r *Reader) get(n int) (v uint64) {
	switch at := r.bit >> 3; {
	case !r.has(n):
		return 0
	case n > 56: // It may span nine octets.
		return r.get(n-32)<<32 | r.get(32)
	case at+8 <= len(r.buf):
		v = binary.BigEndian.Uint64(r.buf[at:])
	default:
		for i, octet := range r.buf[at:] {
			v |= uint64(octet) << uint(56-8*i)
		}
	}
	v = v << (r.bit & 7) >> (64 - uint(n))
	r.bit += n
	return v
}

func (r *Reader) align() {
	if r.Aligned {
		r.bit = (r.bit + 7) &^ 7
	}
}

func (r *Reader) bytes(n int) []byte {
	if n == 0 || !r.has(8*n) {
		return []byte{}
	}
	if at := r.bit / 8; r.bit%8 == 0 {
		r.bit += 8 * n
		return r.buf[at : at+n : at+n]
	}
	from, shift := r.buf[r.bit/8:], r.bit%8
	if len(r.spare) < n {
		r.spare = make([]byte, max(n, min(len(from), spareBytes)))
	}
	b := r.spare[:n:n]
	r.spare, from = r.spare[n:], from[:n+1]
	for i := range b {
		b[i] = from[i]<<shift | from[i+1]>>(8-shift)
	}
	r.bit += 8 * n
	return b
}

// Bool reads one bit.
func (r *Reader) Bool() bool {
	at := r.bit
	if !r.has(1) {
		return false
	}
	r.bit++
	return r.buf[at>>3]<<(at&7) >= 0x80
}

func (r *Reader) whole(most uint64) (v uint64) {
	switch {
	case !r.Aligned || most < 255:
		v = r.get(bits.Len64(most))
	case most < 1<<16:
		r.align()
		v = r.get(8 * octetsFor(most))
	default:
		n := int(r.whole(uint64(octetsFor(most)-1))) + 1
		r.align()
		v = r.get(8 * n)
	}
	if v > most {
		r.Fail("a field holds %d where %d is the most", v, most)
		return 0
	}
	return v
}

// piece reads an unconstrained length, and whether another follows its contents.
func (r *Reader) piece() (n int, more bool) {
	r.align()
	switch first := int(r.get(8)); {
	case first < 0x80:
		return first, false
	case first < 0xc0:
		return first&0x3f<<8 | int(r.get(8)), false
	case first >= 0xc1 && first <= 0xc4:
		return first & 7 * fragment, true
	default:
		r.Fail("%#x is not a length", first)
		return 0, false
	}
}

func (r *Reader) length() int {
	n, more := r.piece()
	if more {
		r.Fail("a length of %d or more is not supported here", n)
		return 0
	}
	return n
}

func (r *Reader) small() int {
	if !r.Bool() {
		return int(r.get(6))
	}
	n := r.length()
	if n != 1 {
		r.Fail("an extension's index has %d octets", n)
	}
	return int(r.get(8))
}

// Int reads an INTEGER.
func (r *Reader) Int(c Range) int64 {
	if !c.Extensible || !r.Bool() {
		return c.Min + int64(r.whole(uint64(c.Max-c.Min)))
	}
	n := r.length()
	if n < 1 || n > 4 {
		r.Fail("an INTEGER of %d octets is not supported", n)
		return 0
	}
	return int64(r.get(8*n)) << (64 - 8*n) >> (64 - 8*n)
}

// Index reads an ENUMERATED value or the index of a CHOICE.
func (r *Reader) Index(root int, extensible bool) int {
	if extensible && r.Bool() {
		return root + r.small()
	}
	return int(r.whole(uint64(root - 1)))
}

func (r *Reader) size(c Range) (n int, root bool) {
	if c.Extensible && r.Bool() || !c.bounded() {
		return r.length(), false
	}
	return int(c.Min) + int(r.whole(uint64(c.Max-c.Min))), true
}

// Size reads the number of elements of a list.
func (r *Reader) Size(c Range) int {
	n, _ := r.size(c)
	return n
}

func (r *Reader) start(unit int, c Range) int {
	n, root := r.size(c)
	if n > 0 && (!root || c.Min != c.Max || n*unit > 16) {
		r.align()
	}
	return n
}

// Bits reads a BIT STRING whose size is fixed at n, at most 64.
func (r *Reader) Bits(n int) uint64 {
	if n > 16 {
		r.align()
	}
	return r.get(n)
}

// BitString reads any other BIT STRING.
func (r *Reader) BitString(c Range) BitString {
	n := r.start(1, c)
	b := r.bytes(n / 8)
	if rest := n % 8; rest > 0 {
		b = append(b, byte(r.get(rest))<<(8-rest))
	}
	return BitString{b, n}
}

// Octets reads an OCTET STRING. The result is never nil.
func (r *Reader) Octets(c Range) Octets {
	if c.bounded() {
		return r.bytes(r.start(8, c))
	}
	n, more := r.piece()
	b := r.bytes(n)
	for more {
		n, more = r.piece()
		b = append(b, r.bytes(n)...)
	}
	return b
}

// Text reads a PrintableString.
func (r *Reader) Text(c Range) string {
	b := make([]byte, r.start(8, c))
	for i := range b {
		if b[i] = byte(r.get(r.characterBits())); !printable(b[i]) {
			r.Fail("%#x is not a character of a PrintableString", b[i])
		}
	}
	return string(b)
}

// Additions calls read inside each extension addition of a SEQUENCE that is
// present. What read leaves unread is skipped.
func (r *Reader) Additions(read func(index int)) {
	var n int
	if r.Bool() {
		n = r.length()
	} else {
		n = int(r.get(6)) + 1
	}
	present := make([]bool, n)
	for i := range present {
		present[i] = r.Bool()
	}
	for i, p := range present {
		if p {
			outer := r.Open()
			read(i)
			r.Close(outer)
		}
	}
}

// Open enters an open type, or the contents of an OCTET STRING.
func (r *Reader) Open() Place {
	contents := r.Octets(AnySize())
	outer := r.Place
	r.Place = Place{buf: contents}
	return outer
}

// Close leaves what Open entered, skipping whatever was not read.
func (r *Reader) Close(outer Place) { r.Place = outer }

// List reads a SEQUENCE OF. The result is never nil, and grows only as
// elements are really there.
func List[T any](r *Reader, c Range, read func(*T)) []T {
	n := r.Size(c)
	list := make([]T, 0, min(n, 32))
	for i := 0; i < n && !r.Failed(); i++ {
		var zero T
		list = append(list, zero)
		read(&list[i])
	}
	return list
}

// slab is storage for values of one type.
type slab[T any] struct {
	used   int
	values [32]T
}

// Alloc returns a zero value for a part of a long list's element. Such parts share allocations.
func Alloc[T any](r *Reader) *T {
	for _, s := range slices.Backward(r.slabs) {
		if s, ok := s.(*slab[T]); ok && s.used < len(s.values) {
			s.used++
			return &s.values[s.used-1]
		}
	}
	s := &slab[T]{used: 1}
	r.slabs = append(slices.Grow(r.slabs, 2), s)
	return &s.values[0]
}
