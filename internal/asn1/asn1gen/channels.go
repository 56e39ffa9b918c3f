package main

import (
	"fmt"
	"strings"

	"trunklab/internal/asn1/schema"
)

// channels emits short cuts through RRC's wrapping: each logical channel's
// "X-Message" holds one of several messages, and most messages hold their
// contents in "criticalExtensions". The package must define Message.
func (g *generator) channels(m *schema.Module) {
	var all []string
	for _, pdu := range m.Types {
		if !strings.HasSuffix(pdu.Name, "-Message") || pdu.Field("message") == nil {
			continue
		}
		body := pdu.Field("message").Type
		g.line("\nfunc (v *%s) message() Message {", g.names[pdu])
		if body.Kind != schema.Choice {
			g.line("return &v.Message\n}")
			g.wrap(body, pdu, "*v")
			all = append(all, g.names[body])
			continue
		}
		c1 := body.Field("c1").Type
		g.line("switch c := v.Message.C1; {\ncase c == nil:")
		for _, f := range messagesOf(c1) {
			g.line("case c.%s != nil:\nreturn c.%[1]s", goName(f.Name))
		}
		g.line("}\nreturn nil\n}")
		for _, f := range messagesOf(c1) {
			g.wrap(f.Type, pdu, fmt.Sprintf("%s{C1: &%s{%s: v}}", g.names[body], g.names[c1], goName(f.Name)))
			all = append(all, g.names[f.Type])
		}
	}
	if len(all) > 0 {
		g.line("\nvar messageNames = %#v", all)
	}
	for _, t := range m.Types {
		g.contents(t)
	}
}

func messagesOf(choice *schema.Type) (fields []*schema.Field) {
	for _, f := range choice.Fields {
		if f.Type.Kind == schema.Sequence && !empty(f.Type) {
			fields = append(fields, f)
		}
	}
	return fields
}

func (g *generator) wrap(t, pdu *schema.Type, body string) {
	g.line("\nfunc (*%s) MessageName() string { return %[1]q }", g.names[t])
	g.line("\nfunc (v *%s) pdu() pdu {\nreturn &%s{Message: %s}\n}", g.names[t], g.names[pdu], body)
}

// contents emits IEs and With for a message that has critical extensions.
func (g *generator) contents(t *schema.Type) {
	outer := t.Field("criticalExtensions")
	if outer == nil {
		return
	}
	first, path := outer.Type.Fields[0], "v.CriticalExtensions"
	guard, set := "", "ies"
	if first.Name == "c1" {
		c1 := first.Type
		first, path = c1.Fields[0], path+".C1"
		guard = fmt.Sprintf("if %s == nil {\nreturn nil\n}\n", path)
		set = fmt.Sprintf("&%s{%s: ies}", g.names[c1], goName(first.Name))
	}
	g.line("\n// IEs returns the contents, or nil if they are of a later release.")
	g.line("func (v *%s) IEs() *%s {\n%sreturn %s.%s\n}", g.names[t], g.goType(first.Type), guard, path, goName(first.Name))
	g.line("\nfunc (v *%s) understood() bool { return v.IEs() != nil }", g.names[t])
	g.line("\n// With sets the contents, and returns v.")
	g.line("func (v *%s) With(ies *%s) *%[1]s {\nv.CriticalExtensions.%[3]s = %[4]s\nreturn v\n}",
		g.names[t], g.goType(first.Type), goName(outer.Type.Fields[0].Name), set)
}
