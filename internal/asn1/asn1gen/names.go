package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"trunklab/internal/asn1/schema"
)

// initialisms are written in capitals where they start a part of a name.
var initialisms = strings.Fields(`ac am bsr cn cqi csg dl drb drx eea eia eps eutra gbr id imsi mac mcc mcs mme mmec mmegi mnc nas pci
	pcch pdcch pdcp pdsch pdu phich phr plmn prach pucch pusch qci ra rach rat riv rlc rlf rnti rrc rsrp rsrq si sib sn sps sr srb
	tac tai tdd tdrb tgsps tpc tti ue ul um`)

// goName turns "ue-Identity" into "UEIdentity".
func goName(name string) string {
	var b strings.Builder
	for part := range strings.SplitSeq(name, "-") {
		n := len(part) - len(strings.TrimLeft(part, "abcdefghijklmnopqrstuvwxyz"))
		if !slices.Contains(initialisms, part[:n]) {
			n = 1
		}
		b.WriteString(strings.ToUpper(part[:n]) + part[n:])
	}
	return b.String()
}

// name finds the types that need a declaration. One written in place is named
// after where it stands.
func (g *generator) name(t *schema.Type, name string) {
	switch t.Kind {
	case schema.Enumerated, schema.Sequence, schema.Choice, schema.Message:
		if !empty(t) {
			g.names[t] = name
			g.declared = append(g.declared, t)
		}
	default:
	}
	for _, f := range t.Fields {
		if f.Type.Name == "" {
			g.name(f.Type, name+goName(f.Name))
		}
	}
	if t.Elem != nil && t.Elem.Name == "" {
		g.name(t.Elem, name+"Item")
	}
}

// empty reports whether t is a placeholder that takes no bits.
func empty(t *schema.Type) bool {
	return t.Kind == schema.Null || t.Kind == schema.Sequence && t.Name == "" && len(t.Fields) == 0 && !t.Extensible
}

// inner returns the type whose Go form t shares.
func inner(t *schema.Type) *schema.Type {
	switch t.Kind {
	case schema.Containing:
		return t.Elem
	case schema.Single:
		return t.Fields[0].Type
	default:
		return t
	}
}

func (g *generator) goType(t *schema.Type) string {
	t = inner(t)
	if name, ok := g.names[t]; ok {
		return name
	}
	switch t.Kind {
	case schema.Boolean:
		return "bool"
	case schema.Integer:
		switch {
		case t.Range.Max <= math.MaxInt32:
			return "int"
		case t.Range.Min >= 0 && t.Range.Max <= math.MaxUint32:
			return "uint32"
		}
		return "int64"
	case schema.BitString:
		if n := t.ShortBits(); n > 0 {
			g.bitSizes[n] = true
			return fmt.Sprint("Bits", n)
		}
		return "per.BitString"
	case schema.OctetString:
		return "per.Octets"
	case schema.PrintableString:
		return "string"
	case schema.SequenceOf:
		return "[]" + g.goType(t.Elem)
	default:
		return "per.Null"
	}
}

// absent reports whether a field of parent can be missing, which nil then shows.
func absent(parent *schema.Type, f *schema.Field) bool {
	return f.Optional || f.Addition > 0 || parent.Kind == schema.Choice
}

// pointer reports whether a field needs a pointer to be able to be nil.
func pointer(parent *schema.Type, f *schema.Field) bool {
	kind := inner(f.Type).Kind
	return absent(parent, f) && kind != schema.OctetString && kind != schema.SequenceOf
}
