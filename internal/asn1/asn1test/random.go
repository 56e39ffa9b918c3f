// Package asn1test makes random values of a schema's types, for tests that
// compare our codecs with those that others wrote.
package asn1test

import (
	"math/rand/v2"
	"slices"

	"trunklab/internal/asn1/per"
	"trunklab/internal/asn1/schema"
)

// Value is a value of a schema's type, made without the generated code.
type Value struct {
	Type *schema.Type
	// Number is an INTEGER, a BOOLEAN, the index of an ENUMERATED, or the length of a BIT STRING.
	Number int64
	// Bytes are the contents of a string. A BIT STRING starts in the highest place.
	Bytes []byte
	// Parts has an entry for each of the type's fields, nil if it is absent; or
	// the elements of a list; or what an OCTET STRING contains.
	Parts []*Value
}

// Source draws values. The same seed gives the same ones.
type Source struct {
	// Omit names optional fields and alternatives to leave out. It may be nil.
	Omit func(parent *schema.Type, f *schema.Field) bool
	// Octets gives the contents of an OCTET STRING in a field of that name, or nil
	// for random ones. It may be nil.
	Octets func(field string) []byte
	// InRoot keeps numbers and sizes within the root of an extensible constraint.
	InRoot bool
	// Drawn has each type that has had a value.
	Drawn map[*schema.Type]bool

	rand *rand.Rand
}

// NewSource returns a Source.
func NewSource(seed uint64) *Source {
	return &Source{Drawn: map[*schema.Type]bool{}, rand: rand.New(rand.NewPCG(seed, 0))}
}

// Draw returns a random value of t.
func (s *Source) Draw(t *schema.Type) *Value { return s.draw(t, "", false) }

// draw keeps lists short inside a long one.
func (s *Source) draw(t *schema.Type, field string, crowded bool) *Value {
	s.Drawn[t] = true
	v := &Value{Type: t}
	switch t.Kind {
	case schema.Null, schema.Unsupported:
	case schema.Boolean:
		v.Number = s.rand.Int64N(2)
	case schema.Integer:
		v.Number = s.number(t.Range)
	case schema.Enumerated:
		v.Number = s.number(per.Range{Max: int64(len(t.Values) - 1)})
	case schema.BitString:
		v.Number = s.number(t.Range)
		if v.Bytes = s.bytes((v.Number + 7) / 8); v.Number%8 != 0 {
			v.Bytes[len(v.Bytes)-1] &= 0xff << (8 - v.Number%8)
		}
	case schema.OctetString:
		v.Bytes = s.octets(t.Range, field)
	case schema.PrintableString:
		const alphabet = "ABYZabyz0189 '()+,-./:=?"
		for range s.number(t.Range) {
			v.Bytes = append(v.Bytes, alphabet[s.rand.IntN(len(alphabet))])
		}
	case schema.Containing:
		v.Parts = []*Value{s.draw(t.Elem, field, crowded)}
	case schema.SequenceOf:
		n := min(t.Range.Min+s.rand.Int64N(3), t.Range.Max)
		if !crowded && s.rand.IntN(12) == 0 {
			n, crowded = min(t.Range.Max, 260), true
		}
		for range n {
			v.Parts = append(v.Parts, s.draw(t.Elem, field, crowded))
		}
	default:
		v.Parts = make([]*Value, len(t.Fields))
		for _, i := range s.present(t) {
			f := t.Fields[i]
			// PER never sends a field's default.
			if part := s.draw(f.Type, f.Name, crowded); f.Default == "" || part.text() != f.Default {
				v.Parts[i] = part
			}
		}
	}
	return v
}

// present chooses the fields of a value.
func (s *Source) present(t *schema.Type) (chosen []int) {
	groups := map[int]bool{0: true}
	for i, f := range t.Fields {
		if _, ok := groups[f.Addition]; !ok {
			groups[f.Addition] = s.rand.IntN(3) > 0
		}
		if groups[f.Addition] && s.allowed(t, f) && (!f.Optional || s.rand.IntN(3) > 0) {
			chosen = append(chosen, i)
		}
	}
	if t.Kind != schema.Choice {
		return chosen
	}
	// Spares would crowd out the alternatives that have contents.
	full := slices.DeleteFunc(slices.Clone(chosen), func(i int) bool { return Empty(t.Fields[i].Type) })
	if len(full) > 0 && s.rand.IntN(8) > 0 {
		chosen = full
	}
	return []int{chosen[s.rand.IntN(len(chosen))]}
}

func (s *Source) allowed(t *schema.Type, f *schema.Field) bool {
	canLack := f.Optional || f.Addition > 0 || t.Kind == schema.Choice
	return f.Type.Kind != schema.Unsupported && (!canLack || s.Omit == nil || !s.Omit(t, f))
}

// Empty reports whether t is NULL, or a SEQUENCE that takes no bits.
func Empty(t *schema.Type) bool {
	return t.Kind == schema.Null || t.Kind == schema.Sequence && len(t.Fields) == 0 && !t.Extensible
}

// number favours the bounds, and covers every length of encoding.
func (s *Source) number(c per.Range) int64 {
	switch s.rand.IntN(8) {
	case 0:
		return c.Min
	case 1:
		return c.Max
	case 2:
		if c.Extensible && !s.InRoot {
			return c.Max + 1 + s.rand.Int64N(200)
		}
	case 3:
		return c.Min + s.rand.Int64N(c.Max-c.Min+1)>>s.rand.IntN(32)
	}
	return c.Min + s.rand.Int64N(c.Max-c.Min+1)
}

func (s *Source) octets(c per.Range, field string) []byte {
	if s.Octets != nil {
		if b := s.Octets(field); b != nil {
			return b
		}
	}
	if c.Max >= 0 {
		return s.bytes(s.number(c))
	}
	if s.rand.IntN(20) == 0 { // Either side of the one-octet length.
		return s.bytes(126 + s.rand.Int64N(4))
	}
	return s.bytes(s.rand.Int64N(6))
}

func (s *Source) bytes(n int64) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(s.rand.Uint32())
	}
	return b
}
