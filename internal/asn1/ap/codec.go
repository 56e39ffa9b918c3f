package ap

import (
	"fmt"
	"slices"

	"trunklab/internal/asn1/per"
)

var (
	octet = per.Range{Max: 255}
	word  = per.Range{Max: 65535}
)

// Fault is a class of protocol error (TS 36.413, 10).
type Fault uint8

// The faults.
const (
	// TransferSyntax is a message that cannot be decoded (10.2).
	TransferSyntax Fault = iota
	// UnknownProcedure is to be handled by the header's criticality (10.3.4.1).
	UnknownProcedure
	// AbstractSyntax is an element of criticality reject that is unknown or missing (10.3.4.2, 10.3.5).
	AbstractSyntax
	// FalselyConstructed is an element that is repeated or out of order (10.3.6).
	FalselyConstructed
)

// Error is why Decode failed.
type Error struct {
	Fault Fault
	// Header is valid unless the fault is TransferSyntax.
	Header Header
	// Partial has the elements that could be read, after AbstractSyntax and FalselyConstructed.
	Partial Message
	Cause   string
}

func (e *Error) Error() string { return e.Cause }

// Encode returns a message's PDU.
func (c *Codec) Encode(m Message) ([]byte, error) {
	w, h := per.NewWriter(true), m.Header()
	w.IDs = c.ids.out
	w.Index(int(h.Role), 3, true)
	w.Int(int64(translate(c.codes.out, h.Code)), octet)
	w.Index(int(h.Criticality), 3, false)
	mark := w.Open()
	w.Bool(false)
	m.WriteIEs(w)
	w.Close(mark)
	w.Leave(m.MessageName())
	return w.Finish()
}

// Decode reads a PDU. Its error is an *Error. Unknown and missing elements whose
// criticality is not reject are passed over; a missing one stays zero.
func (c *Codec) Decode(b []byte) (Message, error) {
	r := per.NewReader(b, true)
	r.IDs = c.ids.in
	role := r.Index(3, true)
	if role > int(Unsuccessful) {
		r.Fail("the PDU is of an unknown type")
	}
	code := int(r.Int(octet))
	h := Header{Role(role), translate(c.codes.in, code), Criticality(r.Index(3, false))}
	r.Open()
	if r.Failed() {
		return nil, &Error{Cause: r.Err().Error()}
	}
	m := c.protocol.New(h.Code, h.Role)
	if m == nil {
		return nil, &Error{Fault: UnknownProcedure, Header: h, Cause: fmt.Sprintf("procedure code %d is not supported", code)}
	}
	fault := readIEs(r, m)
	if r.Leave(m.MessageName()); r.Failed() {
		return nil, &Error{Cause: r.Err().Error()}
	}
	if fault != nil {
		fault.Header, fault.Partial, fault.Cause = h, m, m.MessageName()+": "+fault.Cause
		return nil, fault
	}
	return m, nil
}

func readIEs(r *per.Reader, m Message) (fault *Error) {
	note := func(f Fault, format string, args ...any) {
		if fault == nil {
			fault = &Error{Fault: f, Cause: fmt.Sprintf(format, args...)}
		}
	}
	elements, seen := m.Elements(), uint64(0)
	r.Bool()
	for n := r.Size(word); n > 0 && !r.Failed(); n-- {
		wire := int(r.Int(word))
		id, criticality, outer := translate(r.IDs, wire), Criticality(r.Index(3, false)), r.Open()
		i := slices.IndexFunc(elements, func(e Element) bool { return e.ID == id })
		if i < 0 && criticality == Reject {
			note(AbstractSyntax, "information element %d is not supported", wire)
		}
		if i >= 0 && seen>>i != 0 {
			note(FalselyConstructed, "%s is repeated or out of order", elements[i].Name)
		}
		if i >= 0 && seen>>i&1 == 0 {
			seen |= 1 << i
			m.ReadIE(r, i)
		}
		r.Close(outer)
	}
	for i, e := range elements {
		if seen>>i&1 == 0 && !e.Optional && e.Criticality == Reject {
			note(AbstractSyntax, "%s is missing", e.Name)
		}
	}
	return fault
}

// Count writes how many elements follow: those that are always there, and the optional ones present.
func Count(w *per.Writer, always int, present ...bool) {
	for _, p := range present {
		if p {
			always++
		}
	}
	w.Size(always, word)
}

// WriteIE starts an element. The Writer's Close ends it.
func WriteIE(w *per.Writer, id int, c Criticality) per.Mark {
	w.Int(int64(translate(w.IDs, id)), word)
	w.Index(int(c), 3, false)
	return w.Open()
}

// ReadItem enters the element of a list's item. The Reader's Close leaves it.
func ReadItem(r *per.Reader, id int) per.Place {
	if wire := int(r.Int(word)); translate(r.IDs, wire) != id {
		r.Fail("information element %d does not belong in this list", wire)
	}
	r.Index(3, false)
	return r.Open()
}
