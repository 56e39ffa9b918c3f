package nas

import (
	"encoding/binary"
	"fmt"
)

// coder moves information elements between fields and octets, in either
// direction. It keeps the first error.
type coder struct {
	reading bool
	// buf is what is left to read, or what has been written.
	buf []byte
	err error
	// fixed gives the value length of the message's optional elements of type 3,
	// which cannot be skipped without it.
	fixed map[uint8]int
}

func (c *coder) fail(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf(format, args...)
	}
}

// take reads n octets. After an error they are zeros.
func (c *coder) take(name string, n int) []byte {
	if len(c.buf) < n {
		c.fail("the %s needs %d octets, but %d are left", name, n, len(c.buf))
		c.buf = nil
		return make([]byte, n)
	}
	b := c.buf[:n:n]
	c.buf = c.buf[n:]
	return b
}

func (c *coder) array(name string, v []byte) {
	if c.reading {
		copy(v, c.take(name, len(v)))
	} else {
		c.buf = append(c.buf, v...)
	}
}

// rest is all that remains of an element.
func (c *coder) rest(v *Octets, least, most int) {
	if c.reading {
		*v = c.take("value", len(c.buf))
	} else {
		c.buf = append(c.buf, *v...)
	}
	if len(*v) < least || len(*v) > most {
		c.fail("the length is %d octets, not %d to %d", len(*v), least, most)
	}
}

func octet[T ~uint8](c *coder, name string, v *T) {
	if c.reading {
		*v = T(c.take(name, 1)[0])
	} else {
		c.buf = append(c.buf, uint8(*v))
	}
}

func (c *coder) uint16(name string, v *uint16) {
	if c.reading {
		*v = binary.BigEndian.Uint16(c.take(name, 2))
	} else {
		c.buf = binary.BigEndian.AppendUint16(c.buf, *v)
	}
}

func (c *coder) uint32(name string, v *uint32) {
	if c.reading {
		*v = binary.BigEndian.Uint32(c.take(name, 4))
	} else {
		c.buf = binary.BigEndian.AppendUint32(c.buf, *v)
	}
}

// halves is an octet of two half-octet elements. Either may be nil, for a spare.
// flag, if given, is the top bit of the low half.
func (c *coder) halves(name string, low *uint8, flag *bool, high *uint8) {
	var o uint8
	mask := uint8(0xf)
	if flag != nil {
		mask = 7
		if *flag {
			o = 8
		}
	}
	if low != nil {
		o |= *low & mask
	}
	if high != nil {
		o |= *high << 4
	}
	if octet(c, name, &o); !c.reading {
		return
	}
	if low != nil {
		*low = o & mask
	}
	if flag != nil {
		*flag = o&8 != 0
	}
	if high != nil {
		*high = o >> 4
	}
}

// lv frames a value with a length octet. A reader ignores octets beyond those it knows.
func (c *coder) lv(name string, value func(*coder)) { c.framed(name, 1, value) }

// lve frames a value with two length octets.
func (c *coder) lve(name string, value func(*coder)) { c.framed(name, 2, value) }

func (c *coder) framed(name string, width int, value func(*coder)) {
	if c.reading {
		c.within(name, c.take(name, c.length(name, width)), value)
		return
	}
	var inner coder
	value(&inner)
	n := len(inner.buf)
	if inner.err != nil {
		c.fail("in the %s: %w", name, inner.err)
	} else if n >= 1<<(8*width) {
		c.fail("the %s is too long: %d octets", name, n)
	}
	if width == 2 {
		c.buf = append(c.buf, byte(n>>8))
	}
	c.buf = append(append(c.buf, byte(n)), inner.buf...)
}

func (c *coder) length(name string, width int) (n int) {
	for _, o := range c.take(name, width) {
		n = n<<8 | int(o)
	}
	return n
}

func (c *coder) within(name string, b []byte, value func(*coder)) {
	inner := coder{reading: true, buf: b}
	if value(&inner); inner.err != nil {
		c.fail("in the %s: %w", name, inner.err)
	}
}

// optional is an element that comes after the mandatory ones, and is absent when
// *v is nil. One that cannot be read counts as absent (TS 24.301, 7.7.1).
func optional[T any](c *coder, iei uint8, name string, v **T, value func(*T, *coder)) {
	if c.reading {
		b, found, _ := c.find(int(iei))
		if !found {
			return
		}
		inner, read := coder{reading: true, buf: b}, new(T)
		if value(read, &inner); inner.err == nil {
			*v = read
		}
		return
	}
	if *v == nil {
		return
	}
	c.buf = append(c.buf, iei)
	if width := c.lengthOctets(iei); width == 0 {
		value(*v, c)
	} else {
		c.framed(name, width, func(c *coder) { value(*v, c) })
	}
}

// lengthOctets gives an optional element's format by its identifier (TS 24.007, 11.2.4).
func (c *coder) lengthOctets(iei uint8) int {
	switch {
	case iei >= 0x80 || c.fixed[iei] > 0:
		return 0
	case iei>>4 == 7:
		return 2
	}
	return 1
}

// find returns the value of the first optional element with that identifier.
func (c *coder) find(want int) (value []byte, found bool, err error) {
	const name = "optional element"
	r := coder{reading: true, buf: c.buf}
	for len(r.buf) > 0 {
		iei := r.take(name, 1)[0]
		if iei>>4 == 0 { // TS 24.301, 7.5
			return nil, false, fmt.Errorf("unknown element 0x%02x is marked comprehension required", iei)
		}
		value = r.take(name, c.fixed[iei]+r.length(name, c.lengthOctets(iei)))
		if int(iei) == want && r.err == nil {
			return value, true, nil
		}
	}
	return nil, false, nil
}

func (c *coder) checkOptional() {
	if _, _, err := c.find(-1); err != nil {
		c.fail("%w", err)
	}
}
