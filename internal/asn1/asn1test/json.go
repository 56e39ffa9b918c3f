package asn1test

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/big"
	"strconv"

	"trunklab/internal/asn1/schema"
)

// Into stores v in a pointer to the generated type.
func (v *Value) Into(target any) error {
	text, err := json.Marshal(v.tree())
	if err != nil {
		return err
	}
	return json.Unmarshal(text, target)
}

// tree returns v in the shape of the generated types' JSON.
func (v *Value) tree() any {
	switch t := v.Type; t.Kind {
	case schema.Boolean:
		return v.Number == 1
	case schema.Integer:
		return v.Number
	case schema.Enumerated, schema.BitString, schema.OctetString, schema.PrintableString:
		return v.text()
	case schema.Containing, schema.Single:
		return v.Parts[0].tree()
	case schema.SequenceOf:
		list := []any{}
		for _, part := range v.Parts {
			list = append(list, part.tree())
		}
		return list
	default:
		object := map[string]any{}
		for i, part := range v.Parts {
			if part != nil {
				object[t.Fields[i].Name] = part.tree()
			}
		}
		return object
	}
}

// text returns a value that has no parts as JSON shows it.
func (v *Value) text() string {
	switch t := v.Type; {
	case t.Kind == schema.Enumerated:
		return t.Values[v.Number]
	case t.Kind == schema.PrintableString:
		return string(v.Bytes)
	case t.ShortBits() > 0:
		return fmt.Sprintf("%0*x", (v.Number+3)/4, v.Bits())
	case t.Kind == schema.BitString && v.Number%8 != 0:
		return fmt.Sprintf("%x/%d", v.Bytes, v.Number)
	case t.Kind == schema.BitString, t.Kind == schema.OctetString:
		return hex.EncodeToString(v.Bytes)
	}
	return strconv.FormatInt(v.Number, 10)
}

// Bits returns a BIT STRING as a number.
func (v *Value) Bits() *big.Int {
	n := new(big.Int).SetBytes(v.Bytes)
	return n.Rsh(n, uint(-v.Number&7))
}

// Walk visits v and all that it holds, in the order of the encoding. field is nil
// for v itself, an element of a list, and the contents of an OCTET STRING.
func (v *Value) Walk(visit func(field *schema.Field, v *Value)) { v.walk(nil, visit) }

func (v *Value) walk(field *schema.Field, visit func(*schema.Field, *Value)) {
	visit(field, v)
	for i, part := range v.Parts {
		switch {
		case part == nil:
		case v.Type.Elem != nil:
			part.walk(nil, visit)
		default:
			part.walk(v.Type.Fields[i], visit)
		}
	}
}
