// Package ap is the frame that S1AP and T1AP share: elementary procedures whose
// messages are lists of information elements, in aligned PER (TS 36.413, 9.3 and 10).
package ap

import (
	_ "embed" // for Frame
	"fmt"
	"maps"
	"slices"
	"strings"

	"trunklab/internal/asn1/per"
)

// Frame is the ASN.1 of what this package implements.
//
//go:embed frame.asn
var Frame string

// Criticality tells a receiver what to do with something that it does not know.
type Criticality uint8

// The criticalities.
const (
	Reject Criticality = iota
	Ignore
	Notify
)

// Role is a message's part in its procedure.
type Role uint8

// The roles.
const (
	Initiating Role = iota
	Successful
	Unsuccessful
)

// Header is what precedes a message's elements.
type Header struct {
	Role Role
	// Code is the procedure code of the schema, before any override.
	Code        int
	Criticality Criticality
}

// Message is a generated message.
type Message interface {
	MessageName() string
	Header() Header
	// WriteIEs writes the elements that are present.
	WriteIEs(*per.Writer)
	// Elements lists the elements that the message can have, in order.
	Elements() []Element
	// ReadIE reads the value of the element with that index.
	ReadIE(r *per.Reader, index int)
}

// Element describes an information element of a message.
type Element struct {
	ID          int
	Name        string
	Criticality Criticality
	Optional    bool
}

// Protocol is what the generator knows of a protocol.
type Protocol struct {
	// New returns an empty message, or nil.
	New func(code int, role Role) Message
	// Codes and IDs give the number of each procedure and element by name.
	Codes, IDs map[string]int
}

// Messages returns an empty message of each kind.
func (p Protocol) Messages() (all []Message) {
	for _, code := range slices.Sorted(maps.Values(p.Codes)) {
		for role := range Unsuccessful + 1 {
			if m := p.New(code, role); m != nil {
				all = append(all, m)
			}
		}
	}
	return all
}

// Names returns the names of the messages.
func (p Protocol) Names() (names []string) {
	for _, m := range p.Messages() {
		names = append(names, m.MessageName())
	}
	return names
}

// Codec encodes and decodes one protocol.
type Codec struct {
	protocol   Protocol
	codes, ids numbering
}

// numbering maps the schema's numbers to those on the wire, and back. Nil maps change nothing.
type numbering struct{ out, in map[int]int }

// Codec returns a codec that uses the schema's numbers.
func (p Protocol) Codec() *Codec { return &Codec{protocol: p} }

// Renumbered returns a codec with other numbers for the named procedures and elements.
func (p Protocol) Renumbered(codes, ids map[string]int) (c *Codec, err error) {
	c = p.Codec()
	if c.codes, err = renumber("procedure", p.Codes, codes, 255); err != nil {
		return nil, err
	}
	if c.ids, err = renumber("information element", p.IDs, ids, 65535); err != nil {
		return nil, err
	}
	return c, nil
}

func renumber(what string, known, overrides map[string]int, most int) (numbering, error) {
	if len(overrides) == 0 {
		return numbering{}, nil
	}
	names := slices.Sorted(maps.Keys(known))
	for _, name := range slices.Sorted(maps.Keys(overrides)) {
		if _, ok := known[name]; !ok {
			return numbering{}, fmt.Errorf("there is no %s %q: choose from %s", what, name, strings.Join(names, ", "))
		}
		if v := overrides[name]; v < 0 || v > most {
			return numbering{}, fmt.Errorf("%s %s cannot be number %d: use 0 to %d", what, name, v, most)
		}
	}
	n, owner := numbering{map[int]int{}, map[int]int{}}, map[int]string{}
	for _, name := range names {
		wire, ok := overrides[name]
		if !ok {
			wire = known[name]
		}
		if other, taken := owner[wire]; taken {
			return numbering{}, fmt.Errorf("%s and %s would both be %s number %d: give one another number", other, name, what, wire)
		}
		owner[wire], n.out[known[name]], n.in[wire] = name, wire, known[name]
	}
	return n, nil
}

// translate returns -1 for a number that the map lacks.
func translate(m map[int]int, n int) int {
	if m == nil {
		return n
	}
	if to, ok := m[n]; ok {
		return to
	}
	return -1
}
