package per

import "math/bits"

// Writer builds an encoding.
type Writer struct {
	state
	buf []byte
	// free counts the unused bits of the last byte.
	free int
	// base is where the innermost open type starts in buf.
	base int
}

// NewWriter returns an empty Writer.
func NewWriter(aligned bool) *Writer {
	return &Writer{state: state{Aligned: aligned}, buf: make([]byte, 0, 64)}
}

// Finish returns the encoding, which is never empty (X.691, 11.1.3).
func (w *Writer) Finish() ([]byte, error) {
	if w.err != nil {
		return nil, w.err
	}
	if len(w.buf) == 0 {
		return []byte{0}, nil
	}
	return w.buf, nil
}

func (w *Writer) put(v uint64, n int) {
	for n > 0 {
		if w.free == 0 {
			w.buf, w.free = append(w.buf, 0), 8
		}
		take := min(n, w.free)
		n -= take
		w.free -= take
		w.buf[len(w.buf)-1] |= byte(v>>n) & (1<<take - 1) << w.free
	}
}

func (w *Writer) align() {
	if w.Aligned {
		w.free = 0
	}
}

func (w *Writer) bytes(b []byte) {
	if w.free == 0 {
		w.buf = append(w.buf, b...)
		return
	}
	for _, c := range b {
		w.buf[len(w.buf)-1] |= c >> (8 - w.free)
		w.buf = append(w.buf, c<<w.free)
	}
}

// Bool writes one bit, and returns it.
func (w *Writer) Bool(v bool) bool {
	if w.free == 0 {
		w.buf, w.free = append(w.buf, 0), 8
	}
	if w.free--; v {
		w.buf[len(w.buf)-1] |= 1 << w.free
	}
	return v
}

// whole writes a constrained whole number from 0 to most (X.691, 11.5).
func (w *Writer) whole(v, most uint64) {
	switch {
	case !w.Aligned || most < 255:
		w.put(v, bits.Len64(most))
	case most < 1<<16:
		w.align()
		w.put(v, 8*octetsFor(most))
	default:
		n := octetsFor(v)
		w.whole(uint64(n-1), uint64(octetsFor(most)-1))
		w.align()
		w.put(v, 8*n)
	}
}

// length writes an unconstrained length below one fragment (X.691, 11.9.3.6).
func (w *Writer) length(n int) {
	w.align()
	switch {
	case n < 128:
		w.put(uint64(n), 8)
	case n < fragment:
		w.put(uint64(n)|0x8000, 16)
	default:
		w.Fail("a length of %d is not supported here", n)
	}
}

// small writes a normally small number (X.691, 11.6).
func (w *Writer) small(n int) {
	if !w.Bool(n > 63) {
		w.put(uint64(n), 6)
		return
	}
	if n > 255 {
		w.Fail("there is no extension %d", n)
	}
	w.length(1)
	w.put(uint64(n), 8)
}

// Int writes an INTEGER (X.691, 13).
func (w *Writer) Int(v int64, c Range) {
	switch {
	case c.Extensible && w.Bool(!c.has(v)):
		n := bits.Len64(uint64(v^v>>63))/8 + 1
		w.length(n)
		w.put(uint64(v), 8*n)
	case c.has(v):
		w.whole(uint64(v-c.Min), uint64(c.Max-c.Min))
	default:
		w.Fail("%d is outside %d..%d", v, c.Min, c.Max)
	}
}

// Index writes an ENUMERATED value or the index of a CHOICE (X.691, 14 and 23).
// Extensions count on from root.
func (w *Writer) Index(i, root int, extensible bool) {
	if extensible && w.Bool(i >= root) {
		w.small(i - root)
		return
	}
	w.Int(int64(i), Range{Max: int64(root - 1)})
}

// Size writes the number of elements of a list or string. It reports whether
// the constraint's root applied.
func (w *Writer) Size(n int, c Range) bool {
	if c.Extensible && w.Bool(!c.has(int64(n))) || !c.bounded() {
		w.length(n)
		return false
	}
	if !c.has(int64(n)) {
		w.Fail("a size of %d is outside %d..%d", n, c.Min, c.Max)
		return true
	}
	w.whole(uint64(int64(n)-c.Min), uint64(c.Max-c.Min))
	return true
}

// start writes a string's size and aligns its contents, unless they are fixed
// at no more than 16 bits (X.691, 16.9 and 17.6).
func (w *Writer) start(n, unit int, c Range) {
	if root := w.Size(n, c); n > 0 && (!root || c.Min != c.Max || n*unit > 16) {
		w.align()
	}
}

// Bits writes a BIT STRING whose size is fixed at n, at most 64.
func (w *Writer) Bits(v uint64, n int) {
	if bits.Len64(v) > n {
		w.Fail("%#x does not fit %d bits", v, n)
	}
	if n > 16 {
		w.align()
	}
	w.put(v, n)
}

// BitString writes any other BIT STRING.
func (w *Writer) BitString(v BitString, c Range) {
	if v.Len < 0 || (v.Len+7)/8 != len(v.Bytes) {
		w.Fail("%d octets do not hold %d bits", len(v.Bytes), v.Len)
		return
	}
	w.start(v.Len, 1, c)
	w.bytes(v.Bytes[:v.Len/8])
	if rest := v.Len % 8; rest > 0 {
		w.put(uint64(v.Bytes[v.Len/8]>>(8-rest)), rest)
	}
}

// Octets writes an OCTET STRING.
func (w *Writer) Octets(b []byte, c Range) {
	if c.bounded() {
		w.start(len(b), 8, c)
		w.bytes(b)
		return
	}
	for len(b) >= fragment {
		n := min(len(b)/fragment, 4)
		w.align()
		w.put(0xc0|uint64(n), 8)
		w.bytes(b[:n*fragment])
		b = b[n*fragment:]
	}
	w.length(len(b))
	w.bytes(b)
}

// Text writes a PrintableString (X.691, 30).
func (w *Writer) Text(s string, c Range) {
	w.start(len(s), 8, c)
	for i := range len(s) {
		if !printable(s[i]) {
			w.Fail("%q is not a PrintableString", s)
		}
		w.put(uint64(s[i]), w.characterBits())
	}
}

func (s *state) characterBits() int {
	if s.Aligned {
		return 8
	}
	return 7
}

// Additions writes which extension additions of a SEQUENCE follow (X.691, 19.7).
func (w *Writer) Additions(present ...bool) {
	w.small(len(present) - 1)
	for _, p := range present {
		w.Bool(p)
	}
}

// Mark is a Writer's place before an open type.
type Mark struct{ free, base int }

// Open starts an open type, or the contents of an OCTET STRING. Close ends it.
func (w *Writer) Open() Mark {
	m := Mark{w.free, w.base}
	w.free, w.base = 0, len(w.buf)
	return m
}

// Close ends what Open started.
func (w *Writer) Close(m Mark) {
	var space [256]byte
	contents := append(space[:0], w.buf[w.base:]...)
	if len(contents) == 0 {
		contents = append(contents, 0)
	}
	w.buf, w.free, w.base = w.buf[:w.base], m.free, m.base
	w.Octets(contents, AnySize())
}

// OneOf checks that a CHOICE has exactly one alternative set.
func (w *Writer) OneOf(set ...bool) {
	n := 0
	for _, s := range set {
		if s {
			n++
		}
	}
	if n != 1 {
		w.Fail("a CHOICE needs one alternative, not %d", n)
	}
}
