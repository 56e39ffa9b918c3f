package main

import (
	"regexp"
	"strings"

	"trunklab/internal/asn1/schema"
)

func (g *generator) declare(t *schema.Type) {
	name := g.names[t]
	if g.line(""); t.Name != "" {
		g.line("// %s is %s.", name, t.Name)
	}
	if t.Kind == schema.Enumerated {
		g.declareEnum(t, name)
		return
	}
	g.line("type %s struct {", name)
	for _, f := range t.Fields {
		star, omit := "", ""
		if pointer(t, f) {
			star = "*"
		}
		if absent(t, f) {
			omit = ",omitzero"
		}
		g.line("%s %s%s `json:\"%s%s\"`", goName(f.Name), star, g.goType(f.Type), f.Name, omit)
	}
	if t.Kind == schema.Choice && t.Extensible {
		g.line("Unknown *per.Unknown `json:\"unknown,omitzero\"`")
	}
	g.line("}")
	if t.Kind == schema.Message {
		g.message(t, name)
		return
	}
	write, read := g.writeSequence, g.readSequence
	if t.Kind == schema.Choice {
		write, read = g.writeChoice, g.readChoice
	}
	g.method(t, "WritePER(w *per.Writer)", "w", write)
	g.method(t, "ReadPER(r *per.Reader)", "r", read)
}

func (g *generator) method(t *schema.Type, signature, coder string, body func(*schema.Type)) {
	g.line("\nfunc (v *%s) %s {", g.names[t], signature)
	if t.Name != "" {
		g.line("if %s.Failed() {\nreturn\n}", coder)
	}
	body(t)
	if t.Name != "" {
		g.line("%s.Leave(%q)", coder, t.Name)
	}
	g.line("}")
}

func (g *generator) declareEnum(t *schema.Type, name string) {
	g.line("type %s uint16\n\nconst (", name)
	for i, value := range t.Values {
		// The minus of "dB-6" must not be lost beside "dB6".
		value = negative.ReplaceAllString(value, "${1}Minus$2")
		if i == 0 {
			g.line("%s%s %s = iota", name, goName(value), name)
		} else {
			g.line("%s%s", name, goName(value))
		}
	}
	g.line(")\n\nconst names%s = %q", name, strings.Join(t.Values, " "))
	g.line("\nfunc (v %s) String() string { return per.EnumName(int(v), names%[1]s) }", name)
	g.line("func (v %s) MarshalText() ([]byte, error) { return []byte(v.String()), nil }", name)
	g.line("func (v *%s) UnmarshalText(b []byte) error { return per.ParseEnum(v, b, names%[1]s) }", name)
	if numbers := enumNumbers(t.Values); numbers != "" {
		g.line("\n// Number returns the number in the value's name, or per.NoNumber.")
		g.line("func (v %s) Number() int { return per.EnumNumber(int(v), %s) }", name, numbers)
		g.line("\n// SetNumber is the inverse of Number.")
		g.line("func (v *%s) SetNumber(n int) { *v = %[1]s(per.EnumOf(n, %s)) }", name, numbers)
	}
}

var (
	negative = regexp.MustCompile(`^(dBm?|deltaF)-([0-9])`)
	numbered = regexp.MustCompile(`^(ms|sf|rf|n|p|t|v|sa|kB|kBps|dBm?|size|len|ds)(-?[0-9]+)(s|bits|-v[0-9]+)?$`)
)

// enumNumbers lists the numbers in names such as "ms40", if most values have one.
func enumNumbers(values []string) string {
	numbers, found := make([]string, len(values)), 0
	for i, value := range values {
		numbers[i] = "per.NoNumber"
		if m := numbered.FindStringSubmatch(value); m != nil {
			numbers[i] = m[2]
			found++
		}
	}
	if found < 2 {
		return ""
	}
	return strings.Join(numbers, ", ")
}

func (g *generator) declareBits(n int) {
	g.line("\n// Bits%d is a BIT STRING of %[1]d bits, the last of them in the lowest place.\ntype Bits%[1]d uint64", n)
	g.line("\nfunc (v Bits%d) MarshalText() ([]byte, error) { return per.FormatBits(uint64(v), %[1]d), nil }", n)
	g.line("func (v *Bits%d) UnmarshalText(b []byte) error { return per.ParseBits(v, b, %[1]d) }", n)
}
