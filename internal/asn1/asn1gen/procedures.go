package main

import (
	"maps"
	"slices"
	"strings"

	"trunklab/internal/asn1/schema"
)

func (g *generator) writeIE(f *schema.Field, v string) {
	g.line("{\nm := ap.WriteIE(w, %d, ap.%s)", f.ID, goName(f.Criticality))
	g.write(f.Type, v)
	g.line("w.Close(m)\n}")
}

// message emits most of ap.Message for a list of information elements.
func (g *generator) message(t *schema.Type, name string) {
	g.line("\nfunc (*%s) MessageName() string { return %[1]q }", name)
	g.line("func (*%s) Elements() []ap.Element { return elements%[1]s }\n\nvar elements%[1]s = []ap.Element{", name)
	always, optional := 0, ""
	for _, f := range t.Fields {
		g.line("{ID: %d, Name: %q, Criticality: ap.%s, Optional: %t},", f.ID, f.Name, goName(f.Criticality), f.Optional)
		if f.Optional {
			optional += ", " + present(f)
		} else {
			always++
		}
	}
	g.line("}\n\nfunc (v *%s) WriteIEs(w *per.Writer) {\nap.Count(w, %d%s)", name, always, optional)
	for _, f := range t.Fields {
		if f.Optional {
			g.WriteString("if " + present(f) + " ")
		}
		g.writeIE(f, value(t, f))
	}
	g.line("}\n\nfunc (v *%s) ReadIE(r *per.Reader, index int) {\nswitch index {", name)
	for i, f := range t.Fields {
		g.line("case %d:", i)
		g.readField(t, f)
	}
	g.line("}\n}")
}

// procedures emits each message's header and the protocol's tables.
func (g *generator) procedures(m *schema.Module) {
	if len(m.Procedures) == 0 {
		return
	}
	roles := [...]string{"ap.Initiating", "ap.Successful", "ap.Unsuccessful"}
	each := func(emit func(p *schema.Procedure, role, name string)) {
		for _, p := range m.Procedures {
			for role, t := range p.Messages {
				if t != nil {
					emit(p, roles[role], g.names[t])
				}
			}
		}
	}
	each(func(p *schema.Procedure, role, name string) {
		g.line("\nfunc (*%s) Header() ap.Header {\nreturn ap.Header{Role: %s, Code: %d, Criticality: ap.%s}\n}",
			name, role, p.Code, goName(p.Criticality))
	})
	g.line("\nvar protocol = ap.Protocol{\nNew: func(code int, role ap.Role) ap.Message {\nswitch {")
	each(func(p *schema.Procedure, role, name string) {
		g.line("case code == %d && role == %s:\nreturn new(%s)", p.Code, role, name)
	})
	g.line("}\nreturn nil\n},\nCodes: map[string]int{")
	ids := maps.Clone(m.Constants)
	for _, p := range m.Procedures {
		g.line("%q: %d,", p.Name, p.Code)
		delete(ids, "id-"+p.Name)
	}
	g.line("},\nIDs: map[string]int{")
	for _, constant := range slices.Sorted(maps.Keys(ids)) {
		if name, ok := strings.CutPrefix(constant, "id-"); ok {
			g.line("%q: %d,", name, ids[constant])
		}
	}
	g.line("},\n}")
}
