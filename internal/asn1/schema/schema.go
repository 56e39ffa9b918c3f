// Package schema parses the part of ASN.1 (ITU-T X.680 and X.681) that our
// schemas use. Code generation, random values and dissectors start from its model.
package schema

import "trunklab/internal/asn1/per"

// Module is a parsed schema.
type Module struct {
	Name string
	// Types are the assigned types, in the order of the source.
	Types []*Type
	// Procedures are the elementary procedures of an application protocol.
	Procedures []*Procedure
	// Constants are the assigned integers.
	Constants map[string]int64
}

// Find returns the type of that name, or nil.
func (m *Module) Find(name string) *Type {
	for _, t := range m.Types {
		if t.Name == name {
			return t
		}
	}
	return nil
}

// Kind is a type's kind.
type Kind uint8

// The kinds of type.
const (
	Null Kind = iota
	Boolean
	Integer
	Enumerated
	BitString
	OctetString
	PrintableString
	Sequence
	SequenceOf
	Choice
	// Containing is an OCTET STRING that holds an Elem.
	Containing
	// Message is a SEQUENCE of a ProtocolIE-Container alone. Its Fields are the elements.
	Message
	// Single is a ProtocolIE-SingleContainer. Its one field is the element.
	Single
	// Unsupported stands for a type that the schema leaves out. It is written NotSupported.
	Unsupported
	reference
)

// Type is an ASN.1 type. References are resolved: a field of an assigned type
// points to that type.
type Type struct {
	// Name is empty for a type written in place.
	Name string
	Kind Kind
	// Range constrains an Integer's value, or a string's or list's size.
	Range per.Range
	// Values are the names of an Enumerated.
	Values []string
	// Fields are components, alternatives or information elements.
	Fields []*Field
	// Root counts the Values or Fields before the extension marker.
	Root       int
	Extensible bool
	Elem       *Type

	// target is the name of a referenced type or object set.
	target string
	line   int
}

// Field is a part of a Sequence, Choice, Message or Single.
type Field struct {
	Name     string
	Type     *Type
	Optional bool
	// Default is the text of a DEFAULT value. Such a field is Optional.
	Default string
	// Addition numbers the extension additions from 1; fields of a group share one.
	Addition int
	// Grouped is set inside [[ ]].
	Grouped bool
	// ID and Criticality belong to an information element.
	ID          int
	Criticality string
}

// Additions returns the fields of each extension addition of a Sequence.
func (t *Type) Additions() [][]*Field {
	var additions [][]*Field
	for _, f := range t.Fields[t.Root:] {
		if f.Addition > len(additions) {
			additions = append(additions, nil)
		}
		additions[f.Addition-1] = append(additions[f.Addition-1], f)
	}
	return additions
}

// Field returns the field of that name, or nil.
func (t *Type) Field(name string) *Field {
	for _, f := range t.Fields {
		if f.Name == name {
			return f
		}
	}
	return nil
}

// ShortBits returns the size of a BitString that is fixed at 64 bits or fewer, else 0.
func (t *Type) ShortBits() int {
	if c := t.Range; t.Kind == BitString && c.Min == c.Max && c.Max <= 64 && !c.Extensible {
		return int(c.Max)
	}
	return 0
}

// Procedure is an elementary procedure.
type Procedure struct {
	Name        string
	Code        int
	Criticality string
	// Messages are the initiating message and the successful and unsuccessful outcomes, or nil.
	Messages [3]*Type
}
