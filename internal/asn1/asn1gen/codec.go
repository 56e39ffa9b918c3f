package main

import (
	"fmt"
	"strings"

	"trunklab/internal/asn1/per"
	"trunklab/internal/asn1/schema"
)

func constraint(c per.Range) string {
	if c.Extensible {
		return fmt.Sprintf("per.Range{Min: %d, Max: %d, Extensible: true}", c.Min, c.Max)
	}
	return fmt.Sprintf("per.Range{Min: %d, Max: %d}", c.Min, c.Max)
}

const unsupported = `.Fail("a field that is present is not supported by this version")`

// write emits the encoding of v, an addressable expression of type t.
func (g *generator) write(t *schema.Type, v string) {
	switch c := constraint(t.Range); {
	case empty(t):
	case t.Kind == schema.Unsupported:
		g.line("w" + unsupported)
	case t.Kind == schema.Boolean:
		g.line("w.Bool(%s)", v)
	case t.Kind == schema.Integer:
		g.line("w.Int(int64(%s), %s)", v, c)
	case t.Kind == schema.Enumerated:
		g.line("w.Index(int(%s), %d, %t)", v, t.Root, t.Extensible)
	case t.ShortBits() > 0:
		g.line("w.Bits(uint64(%s), %d)", v, t.ShortBits())
	case t.Kind == schema.BitString:
		g.line("w.BitString(%s, %s)", v, c)
	case t.Kind == schema.OctetString:
		g.line("w.Octets(%s, %s)", v, c)
	case t.Kind == schema.PrintableString:
		g.line("w.Text(%s, %s)", v, c)
	case t.Kind == schema.SequenceOf:
		g.line("w.Size(len(%s), %s)\nfor i := range %[1]s {\ne := &%[1]s[i]", v, c)
		g.write(t.Elem, "*e")
		g.line("}")
	case t.Kind == schema.Containing:
		g.writeOpen(func() { g.write(t.Elem, v) })
	case t.Kind == schema.Single:
		g.writeIE(t.Fields[0], v)
	default:
		g.line("%s.WritePER(w)", strings.TrimPrefix(v, "*"))
	}
}

func (g *generator) writeOpen(contents func()) {
	g.line("{\nm := w.Open()")
	contents()
	g.line("w.Close(m)\n}")
}

// read emits the decoding into v.
func (g *generator) read(t *schema.Type, v string) {
	switch c := constraint(t.Range); {
	case empty(t):
	case t.Kind == schema.Unsupported:
		g.line("r" + unsupported)
	case t.Kind == schema.Boolean:
		g.line("%s = r.Bool()", v)
	case t.Kind == schema.Integer:
		g.line("%s = %s(r.Int(%s))", v, g.goType(t), c)
	case t.Kind == schema.Enumerated:
		g.line("%s = %s(r.Index(%d, %t))", v, g.goType(t), t.Root, t.Extensible)
	case t.ShortBits() > 0:
		g.line("%s = %s(r.Bits(%d))", v, g.goType(t), t.ShortBits())
	case t.Kind == schema.BitString:
		g.line("%s = r.BitString(%s)", v, c)
	case t.Kind == schema.OctetString:
		g.line("%s = r.Octets(%s)", v, c)
	case t.Kind == schema.PrintableString:
		g.line("%s = r.Text(%s)", v, c)
	case t.Kind == schema.SequenceOf:
		g.line("%s = per.List(r, %s, func(e *%s) {", v, c, g.goType(t.Elem))
		g.read(t.Elem, "*e")
		g.line("})")
	case t.Kind == schema.Containing:
		g.readOpen("r.Open()", func() { g.read(t.Elem, v) })
	case t.Kind == schema.Single:
		g.readOpen(fmt.Sprintf("ap.ReadItem(r, %d)", t.Fields[0].ID), func() { g.read(inner(t), v) })
	default:
		g.line("%s.ReadPER(r)", strings.TrimPrefix(v, "*"))
	}
}

func (g *generator) readOpen(open string, contents func()) {
	g.line("{\nouter := %s", open)
	contents()
	g.line("r.Close(outer)\n}")
}

func value(parent *schema.Type, f *schema.Field) string {
	if pointer(parent, f) {
		return "*v." + goName(f.Name)
	}
	return "v." + goName(f.Name)
}

func present(f *schema.Field) string { return "v." + goName(f.Name) + " != nil" }

func presences(fields []*schema.Field) (all []string) {
	for _, f := range fields {
		all = append(all, present(f))
	}
	return all
}

func (g *generator) readField(parent *schema.Type, f *schema.Field) {
	switch {
	case !pointer(parent, f):
	case g.rows[parent]:
		g.line("v.%s = per.Alloc[%s](r)", goName(f.Name), g.goType(f.Type))
	default:
		g.line("v.%s = new(%s)", goName(f.Name), g.goType(f.Type))
	}
	g.read(f.Type, value(parent, f))
}

// writeFields emits the presence bits and then the fields (X.691, 19.2 to 19.4).
func (g *generator) writeFields(t *schema.Type, fields []*schema.Field) {
	for _, f := range fields {
		if f.Optional {
			g.line("w.Bool(%s)", present(f))
		}
	}
	for _, f := range fields {
		switch {
		case empty(f.Type):
		case !absent(t, f):
			g.write(f.Type, value(t, f))
		default:
			g.line("if %s {", present(f))
			g.write(f.Type, value(t, f))
			if !f.Optional {
				g.line("} else {\nw.Fail(\"%s is missing from its group\")", f.Name)
			}
			g.line("}")
		}
	}
}

func (g *generator) readFields(t *schema.Type, fields []*schema.Field) {
	for i, f := range fields {
		if f.Optional {
			g.line("has%d := r.Bool()", i)
		}
	}
	for i, f := range fields {
		if f.Optional {
			g.line("if has%d {", i)
		}
		if g.readField(t, f); f.Optional {
			g.line("}")
		}
	}
}

func (g *generator) writeSequence(t *schema.Type) {
	additions := t.Additions()
	var wanted []string
	for _, fields := range additions {
		wanted = append(wanted, strings.Join(presences(fields), " || "))
	}
	if len(additions) > 0 {
		g.line("extended := w.Bool(%s)", strings.Join(wanted, " || "))
	} else if t.Extensible {
		g.line("w.Bool(false)")
	}
	if g.writeFields(t, t.Fields[:t.Root]); len(additions) == 0 {
		return
	}
	g.line("if extended {\nw.Additions(%s)\n}", strings.Join(wanted, ", "))
	for i, fields := range additions {
		g.line("if %s {\nm := w.Open()", wanted[i])
		if f := fields[0]; f.Grouped {
			g.writeFields(t, fields)
		} else {
			g.write(f.Type, value(t, f))
		}
		g.line("w.Close(m)\n}")
	}
}

func (g *generator) readSequence(t *schema.Type) {
	if t.Extensible {
		g.line("extended := r.Bool()")
	}
	if g.readFields(t, t.Fields[:t.Root]); !t.Extensible {
		return
	}
	g.line("if extended {\nr.Additions(func(i int) {\nswitch i {")
	for i, fields := range t.Additions() {
		if g.line("case %d:", i); fields[0].Grouped {
			g.readFields(t, fields)
		} else {
			g.readField(t, fields[0])
		}
	}
	g.line("}\n})\n}")
}

func (g *generator) writeChoice(t *schema.Type) {
	set := presences(t.Fields)
	if t.Extensible {
		set = append(set, "v.Unknown != nil")
	}
	g.line("w.OneOf(%s)\nswitch {", strings.Join(set, ", "))
	for i, f := range t.Fields {
		g.line("case %s:\nw.Index(%d, %d, %t)", present(f), i, t.Root, t.Extensible)
		if body := func() { g.write(f.Type, value(t, f)) }; i < t.Root {
			body()
		} else {
			g.writeOpen(body)
		}
	}
	if t.Extensible {
		g.line("case v.Unknown != nil:\nw.Index(v.Unknown.Index, %d, true)\nw.Octets(v.Unknown.Value, per.AnySize())", t.Root)
	}
	g.line("}")
}

func (g *generator) readChoice(t *schema.Type) {
	g.line("switch i := r.Index(%d, %t); i {", t.Root, t.Extensible)
	for i, f := range t.Fields {
		g.line("case %d:", i)
		if body := func() { g.readField(t, f) }; i < t.Root {
			body()
		} else {
			g.readOpen("r.Open()", body)
		}
	}
	if t.Extensible {
		g.line("default:\nv.Unknown = &per.Unknown{Index: i, Value: r.Octets(per.AnySize())}")
	}
	g.line("}")
}
