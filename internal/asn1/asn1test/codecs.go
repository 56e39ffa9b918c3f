package asn1test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/asn1/schema"
)

// Schema is a schema with its generated code.
type Schema struct {
	Source string
	// Roots has an empty value of each type that no other type holds.
	Roots []any
	// Codec is set for an application protocol, whose messages are roots.
	Codec *ap.Codec
}

// Codec is the generated code of one type.
type Codec struct {
	Type *schema.Type
	// Procedure and Role are set for a message of an application protocol. Its
	// encoding is a whole PDU, and always aligned.
	Procedure *schema.Procedure
	Role      ap.Role

	goType reflect.Type
	frame  *ap.Codec
}

// Load parses the schema, and returns a Codec for each of its assigned types that
// has one. The others are encoded in line by the types that hold them.
func (s Schema) Load(t testing.TB) (*schema.Module, []*Codec) {
	t.Helper()
	m, err := schema.Parse(s.Source)
	if err != nil {
		t.Fatal(err)
	}
	goTypes := map[*schema.Type]reflect.Type{}
	for _, root := range s.Roots {
		goType := reflect.TypeOf(root).Elem()
		i := slices.IndexFunc(m.Types, func(t *schema.Type) bool {
			return strings.EqualFold(strings.ReplaceAll(t.Name, "-", ""), goType.Name())
		})
		if i < 0 {
			t.Fatalf("%s has no type for %v", m.Name, goType)
		}
		pair(goTypes, m.Types[i], goType)
	}
	var codecs []*Codec
	for _, typ := range m.Types {
		if goTypes[typ] == nil && typ.Kind != schema.Unsupported {
			t.Fatalf("no root of %s leads to %s: add one, or remove the type", m.Name, typ.Name)
		}
		if typ.Kind != schema.Sequence && typ.Kind != schema.Choice && typ.Kind != schema.Message {
			continue
		}
		c := &Codec{Type: typ, goType: goTypes[typ], frame: s.Codec}
		for _, p := range m.Procedures {
			if role := slices.Index(p.Messages[:], typ); role >= 0 {
				c.Procedure, c.Role = p, ap.Role(role)
			}
		}
		codecs = append(codecs, c)
	}
	return m, codecs
}

// pair finds the Go type of t and of all that it holds.
func pair(found map[*schema.Type]reflect.Type, t *schema.Type, goType reflect.Type) {
	if goType.Kind() == reflect.Pointer {
		goType = goType.Elem()
	}
	found[t] = goType
	switch t.Kind {
	case schema.SequenceOf:
		pair(found, t.Elem, goType.Elem())
	case schema.Containing:
		pair(found, t.Elem, goType)
	case schema.Single:
		pair(found, t.Fields[0].Type, goType)
	default:
		for i, f := range t.Fields {
			pair(found, f.Type, goType.Field(i).Type)
		}
	}
}

// Encode returns the encoding of v, having checked that it decodes to v again.
func (c *Codec) Encode(v *Value, aligned bool) (b []byte, err error) {
	want, got := reflect.New(c.goType).Interface(), reflect.New(c.goType).Interface()
	if err := v.Into(want); err != nil {
		return nil, err
	}
	if c.Procedure != nil {
		if b, err = c.frame.Encode(want.(ap.Message)); err == nil {
			got, err = c.frame.Decode(b)
		}
	} else if b, err = per.Marshal(want.(per.Value), aligned); err == nil {
		err = per.Unmarshal(b, got.(per.Value), aligned)
	}
	if err == nil && !reflect.DeepEqual(got, want) {
		err = fmt.Errorf("%x decodes to another value than %v", b, v.tree())
	}
	return b, err
}
