package trunking

import (
	"encoding/binary"
	"fmt"
	"net/netip"

	"trunklab/internal/ident"
)

// coder moves information elements between fields and octets, in either
// direction. It keeps the first error.
type coder struct {
	reading bool
	// buf is what is left to read, or what has been written.
	buf []byte
	err error
	// notes, if set, collects what is asked for in place of reading it.
	notes *[]Element
}

const (
	groupOctets = (ident.GroupIDDigits + 1) / 2
	maxDigits   = 32
	// noIEI matches no element.
	noIEI = -1
)

func (c *coder) fail(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf(format, args...)
	}
}

// take reads n octets. After an error they are zeros.
func (c *coder) take(name string, n int) []byte {
	if c.notes != nil {
		return c.noteOctets(name, n)
	}
	if len(c.buf) < n {
		c.fail("the %s needs %d octets, but %d are left", name, n, len(c.buf))
		c.buf = nil
		return make([]byte, n)
	}
	b := c.buf[:n]
	c.buf = c.buf[n:]
	return b
}

func (c *coder) uint8(name string, v *uint8) {
	if c.reading {
		*v = c.take(name, 1)[0]
	} else {
		c.buf = append(c.buf, *v)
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

func (c *coder) cause(v *Cause) { c.uint8("cause", (*uint8)(v)) }

// flags are the bits of an octet from bit 1 up. The others are spare.
func (c *coder) flags(name string, bits ...*bool) {
	var octet uint8
	for i, b := range bits {
		if *b {
			octet |= 1 << i
		}
	}
	if c.uint8(name, &octet); c.reading {
		for i, b := range bits {
			*b = octet>>i&1 != 0
		}
	}
}

// lv frames a value with a length octet. A reader ignores octets beyond those it knows.
func (c *coder) lv(name string, value func(*coder)) {
	if c.reading {
		c.within(name, c.take(name, int(c.take(name, 1)[0])), value)
		return
	}
	c.buf = append(c.buf, 0)
	start := len(c.buf)
	value(c)
	c.buf[start-1] = byte(len(c.buf) - start)
}

func (c *coder) within(name string, b []byte, value func(*coder)) {
	if c.notes != nil {
		c.noteParts(name, value)
		return
	}
	inner := coder{reading: true, buf: b}
	if value(&inner); inner.err != nil {
		c.fail("in the %s: %w", name, inner.err)
	}
}

// tlv is an optional element. Such elements come after all the mandatory ones.
func (c *coder) tlv(iei uint8, name string, present bool, value func(*coder)) {
	if c.reading {
		if b, ok := c.find(int(iei)); ok {
			c.within(name, b, value)
		}
	} else if present {
		c.buf = append(c.buf, iei)
		c.lv(name, value)
	}
}

// find returns the value of the first optional element with that identifier. The
// identifier gives the format of each element it passes (TS 24.007, 11.2.4).
func (c *coder) find(want int) ([]byte, bool) {
	if c.notes != nil {
		*c.notes = append(*c.notes, Element{IEI: want})
		return nil, true
	}
	const name = "optional element"
	r := coder{reading: true, buf: c.buf}
	for len(r.buf) > 0 && r.err == nil {
		var value []byte
		iei := r.take(name, 1)[0]
		switch {
		case iei >= 0x80:
		case iei>>4 == 0:
			r.fail("unknown element 0x%02x is marked comprehension required", iei)
		case iei>>4 == 7:
			value = r.take(name, int(binary.BigEndian.Uint16(r.take(name, 2))))
		default:
			value = r.take(name, int(r.take(name, 1)[0]))
		}
		if int(iei) == want && r.err == nil {
			return value, true
		}
	}
	if r.err != nil {
		c.fail("%w", r.err)
	}
	return nil, false
}

func (c *coder) group(v *ident.GroupID) {
	if c.reading {
		*v = ident.GroupID(ident.UnpackDigits(c.take("group ID", groupOctets)))
	} else {
		c.buf = ident.PackDigits(c.buf, string(*v))
	}
	if !ident.Digits(string(*v), ident.GroupIDDigits, ident.GroupIDDigits) {
		c.fail("group ID %q is not %d decimal digits", *v, ident.GroupIDDigits)
	}
}

// groupList has the format LV-E.
func (c *coder) groupList(v *[]ident.GroupID) {
	size := len(*v) * groupOctets
	length := uint16(size)
	if c.uint16("group list", &length); c.reading {
		size = int(length)
	}
	if size%groupOctets != 0 || size > GroupsPerAccept*groupOctets {
		c.fail("a group list of %d octets is not up to %d groups of %d octets", size, GroupsPerAccept, groupOctets)
		return
	}
	if c.reading && size > 0 {
		*v = make([]ident.GroupID, size/groupOctets)
	}
	for i := range *v {
		c.group(&(*v)[i])
	}
}

// groupKeys is optional, and has the format TLV-E.
func (c *coder) groupKeys(v *[]GroupKey) {
	const name, each = "group keys", groupOctets + 1 + len(Key{})
	if !c.reading {
		if len(*v) > 0 {
			c.buf = binary.BigEndian.AppendUint16(append(c.buf, ieiGroupKeys), uint16(len(*v)*each))
		}
		for i := range *v {
			c.group(&(*v)[i].Group)
			c.buf = append(append(c.buf, (*v)[i].Version), (*v)[i].Key[:]...)
		}
		return
	}
	b, _ := c.find(ieiGroupKeys)
	c.within(name, b, func(c *coder) {
		for len(c.buf) > 0 && c.err == nil {
			var k GroupKey
			c.group(&k.Group)
			c.uint8("key version", &k.Version)
			k.Key = Key(c.take("key", len(k.Key)))
			*v = append(*v, k)
		}
	})
}

// number fills the rest of its element, coded as in TS 01.006, appendix 1, 3.3.
func (c *coder) number(v *string) {
	if c.reading {
		*v = ident.UnpackDigits(c.take("number", len(c.buf)))
	} else {
		c.buf = ident.PackDigits(c.buf, *v)
	}
	if !ident.Digits(*v, 1, maxDigits) {
		c.fail("number %q is not 1 to %d decimal digits", *v, maxDigits)
	}
}

// address fills its element: a port, then an IPv4 or IPv6 address.
func (c *coder) address(v *netip.AddrPort) {
	port := v.Port()
	if c.uint16("port", &port); c.reading {
		addr, _ := netip.AddrFromSlice(c.buf)
		*v = netip.AddrPortFrom(addr, port)
	} else {
		c.buf = append(c.buf, v.Addr().AsSlice()...)
	}
	if !v.IsValid() {
		c.fail("an IP address has 4 or 16 octets")
	}
}
