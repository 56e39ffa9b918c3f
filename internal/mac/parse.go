package mac

import "fmt"

// Bits of a subheader (TS 36.321, 6.2.1).
const (
	extensionBit = 0x20
	lcidMask     = 0x1f
	longBit      = 0x80
)

// Element is a MAC SDU or a control element of a received PDU. Data is part of
// that PDU and must not be changed.
type Element struct {
	LCID LCID
	Data []byte
}

// Parse appends the control elements and SDUs of pdu to dst in their order,
// leaving out padding (TS 36.321, 6.1.2). It allocates only if dst is too small.
// A PDU with a reserved or invalid value is refused whole (5.11).
func (t *Table) Parse(dst []Element, pdu []byte) ([]Element, error) {
	body := 0
	for more := true; more; {
		h, err := t.subheader(pdu, body)
		if err != nil {
			return dst, err
		}
		body, more = h.end, h.more
	}
	out, rest := dst, pdu[body:]
	for at := 0; at < body; {
		h, _ := t.subheader(pdu, at) // The first pass has checked it.
		at = h.end
		n := h.length
		if n == toTheEnd {
			n = len(rest)
		}
		if n > len(rest) {
			return dst, fmt.Errorf("%s PDU: LCID %d needs %d bytes and %d remain", t.name, h.id, n, len(rest))
		}
		if n == 0 && t.IsChannel(h.id) {
			return dst, fmt.Errorf("%s PDU: the SDU of LCID %d is empty", t.name, h.id)
		}
		if h.id != Padding {
			out = append(out, Element{h.id, rest[:n:n]})
		}
		rest = rest[n:]
	}
	if len(rest) > 0 {
		return dst, fmt.Errorf("%s PDU: no subheader accounts for the last %d bytes", t.name, len(rest))
	}
	return out, nil
}

// toTheEnd is the length of a last SDU or padding, which has no length field.
const toTheEnd = -1

type subheader struct {
	id          LCID
	more        bool
	length, end int
}

func (t *Table) subheader(pdu []byte, at int) (subheader, error) {
	if at >= len(pdu) {
		return subheader{}, t.cutShort(pdu)
	}
	h := subheader{id: LCID(pdu[at] & lcidMask), more: pdu[at]&extensionBit != 0, end: at + 1}
	switch {
	case t.control[h.id]:
		h.length = t.size[h.id]
	case h.id != Padding && !t.IsChannel(h.id):
		return h, fmt.Errorf("%s PDU: LCID %d is reserved", t.name, h.id)
	case !h.more:
		h.length = toTheEnd
	case h.id == Padding:
	case at+1 < len(pdu) && pdu[at+1]&longBit == 0:
		h.length, h.end = int(pdu[at+1]), at+2
	case at+2 < len(pdu):
		h.length, h.end = int(pdu[at+1]&^longBit)<<8|int(pdu[at+2]), at+3
	default:
		return h, t.cutShort(pdu)
	}
	return h, nil
}

func (t *Table) cutShort(pdu []byte) error {
	return fmt.Errorf("%s PDU: its %d bytes end inside the header", t.name, len(pdu))
}
