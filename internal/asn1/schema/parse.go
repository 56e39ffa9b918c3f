package schema

import (
	"strconv"
	"strings"

	"trunklab/internal/asn1/per"
)

type parser struct {
	scanner
	module *Module
	// sets are the object sets of information elements.
	sets map[string][]*Field
}

// Parse reads one module.
func Parse(source string) (*Module, error) {
	p := &parser{scanner: scanner{tokens: scan(source)}, sets: map[string][]*Field{}}
	p.module = &Module{Constants: constants(p.tokens)}
	p.module.Name = p.next()
	p.expect("DEFINITIONS AUTOMATIC TAGS ::= BEGIN")
	if p.accept("IMPORTS") {
		p.skipPast(";")
	}
	for p.err == nil && !p.accept("END") {
		p.assignment()
	}
	if p.err == nil {
		p.resolve()
	}
	return p.module, p.err
}

func (p *parser) assignment() {
	name := p.next()
	switch class := p.next(); class {
	case "::=":
		if p.module.Find(name) != nil {
			p.fail("%s is defined twice", name)
		}
		t := p.parseType()
		t.Name = name
		if name == "NotSupported" {
			t.Kind = Unsupported
		}
		p.module.Types = append(p.module.Types, t)
	case "INTEGER":
		p.expect("::=")
		p.number()
	case "PROTOCOL-IES":
		p.expect("::=")
		p.sets[name] = p.elements()
	case "ELEMENTARY-PROCEDURE":
		p.expect("::=")
		p.list(p.procedure)
	default:
		p.fail("assignments of %s are not supported", class)
	}
}

func (p *parser) number() int64 {
	text := p.next()
	if n, ok := p.module.Constants[text]; ok {
		return n
	}
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		p.fail("%q is neither a number nor a constant", text)
	}
	return n
}

// bounds reads "(1..8, ...)" or "(4)".
func (p *parser) bounds() (c per.Range) {
	p.expect("(")
	c.Min = p.number()
	c.Max = c.Min
	if p.accept("..") {
		c.Max = p.number()
	}
	if c.Extensible = p.accept(","); c.Extensible {
		p.expect("...")
	}
	p.expect(")")
	if c.Max < c.Min {
		p.fail("%d..%d is empty", c.Min, c.Max)
	}
	return c
}

// stringOf reads what may follow the name of a string or list type.
func (p *parser) stringOf(t *Type, kind Kind) {
	t.Kind, t.Range = kind, per.AnySize()
	if !p.accept("(") {
		return
	}
	if kind == OctetString && p.accept("CONTAINING") {
		t.Kind, t.Elem = Containing, p.parseType()
	} else {
		p.expect("SIZE")
		t.Range = p.bounds()
	}
	p.expect(")")
}

func (p *parser) parseType() *Type {
	word := p.next()
	t := &Type{line: p.last}
	switch word {
	case "NULL":
	case "BOOLEAN":
		t.Kind = Boolean
	case "INTEGER":
		t.Kind, t.Range = Integer, p.bounds()
	case "ENUMERATED":
		t.Kind = Enumerated
		p.members(t, func() { t.Values = append(t.Values, p.next()) })
	case "BIT":
		p.expect("STRING")
		p.stringOf(t, BitString)
	case "OCTET":
		p.expect("STRING")
		p.stringOf(t, OctetString)
	case "PrintableString":
		p.stringOf(t, PrintableString)
	case "CHOICE":
		t.Kind = Choice
		p.members(t, func() { p.field(t, 0) })
	case "SEQUENCE":
		p.sequence(t)
	case "ProtocolIE-Container", "ProtocolIE-SingleContainer":
		t.Kind = map[bool]Kind{true: Message, false: Single}[word == "ProtocolIE-Container"]
		p.expect("{ {")
		t.target = p.next()
		p.expect("} }")
	default:
		t.Kind, t.target = reference, word
	}
	return t
}

// members reads the braces of a type that may have an extension marker.
func (p *parser) members(t *Type, member func()) {
	p.list(func() {
		if !t.Extensible && p.accept("...") {
			t.Extensible = true
			return
		}
		member()
		if !t.Extensible {
			t.Root++
		}
	})
	if t.Root == 0 && t.Kind != Sequence {
		p.fail("an ENUMERATED or CHOICE needs a member")
	}
}

func (p *parser) sequence(t *Type) {
	if p.peek() != "{" {
		p.stringOf(t, SequenceOf)
		p.expect("OF")
		t.Elem = p.parseType()
		return
	}
	t.Kind = Sequence
	addition := 0
	p.members(t, func() {
		if t.Extensible {
			addition++
		}
		if !t.Extensible || !p.accept("[[") {
			p.field(t, addition)
			return
		}
		for more := true; more; more = p.accept(",") {
			p.field(t, addition).Grouped = true
		}
		p.expect("]]")
	})
	if len(t.Fields) == 1 && t.Fields[0].Type.Kind == Message && t.Extensible {
		*t = *t.Fields[0].Type
	}
}

func (p *parser) field(t *Type, addition int) *Field {
	f := &Field{Name: p.next(), Addition: addition}
	if t.Field(f.Name) != nil {
		p.fail("%s appears twice", f.Name)
	}
	f.Type = p.parseType()
	if p.accept("DEFAULT") {
		f.Default = p.next()
	}
	f.Optional = f.Default != "" || p.accept("OPTIONAL")
	t.Fields = append(t.Fields, f)
	return f
}

func (p *parser) criticality() string {
	p.expect("CRITICALITY")
	c := p.next()
	if c != "reject" && c != "ignore" && c != "notify" {
		p.fail("%q is not a criticality", c)
	}
	return c
}

func (p *parser) elements() (fields []*Field) {
	p.list(func() {
		if p.accept("...") {
			return
		}
		p.expect("{ ID")
		f := &Field{Name: strings.TrimPrefix(p.peek(), "id-")}
		f.ID = int(p.number())
		f.Criticality = p.criticality()
		p.expect("TYPE")
		f.Type = p.parseType()
		p.expect("PRESENCE")
		f.Optional = p.next() != "mandatory"
		p.expect("}")
		fields = append(fields, f)
	})
	return fields
}

func (p *parser) procedure() {
	if p.accept("...") {
		return
	}
	proc := &Procedure{}
	p.expect("{")
	for i, words := range [][2]string{{"INITIATING", "MESSAGE"}, {"SUCCESSFUL", "OUTCOME"}, {"UNSUCCESSFUL", "OUTCOME"}} {
		if p.accept(words[0]) {
			p.expect(words[1])
			proc.Messages[i] = p.parseType()
		}
	}
	p.expect("PROCEDURE CODE")
	proc.Name = strings.TrimPrefix(p.peek(), "id-")
	proc.Code = int(p.number())
	proc.Criticality = p.criticality()
	p.expect("}")
	p.module.Procedures = append(p.module.Procedures, proc)
}

// resolve replaces references by what they name.
func (p *parser) resolve() {
	for _, t := range p.module.Types {
		if t.Kind == reference {
			p.failAt(t.line, "%s only renames %s: use that directly", t.Name, t.target)
			return
		}
		p.link(t)
	}
	for _, proc := range p.module.Procedures {
		for i, t := range proc.Messages {
			proc.Messages[i] = p.link(t)
		}
	}
}

func (p *parser) link(t *Type) *Type {
	if t == nil {
		return nil
	}
	if t.Kind == reference {
		found := p.module.Find(t.target)
		if found == nil {
			p.failAt(t.line, "%s is not defined", t.target)
		}
		return found
	}
	if t.Kind == Message || t.Kind == Single {
		set, ok := p.sets[t.target]
		if !ok || t.Kind == Single && len(set) != 1 {
			p.failAt(t.line, "%s is not a fitting set of information elements", t.target)
		}
		t.Fields, t.Root = set, len(set)
	}
	for _, f := range t.Fields {
		if f.Type != nil && f.Type.Name == "" {
			f.Type = p.link(f.Type)
		}
	}
	t.Elem = p.link(t.Elem)
	return t
}
