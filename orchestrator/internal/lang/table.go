package lang

import (
	"fmt"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"trunklab/orchestrator/internal/lang/expr"
)

// table describes a type of block.
type table struct {
	name  string
	named bool
	// open allows any attribute.
	open       bool
	attributes []attribute
	blocks     map[string]*table
	// create returns the struct that the attributes are stored in.
	create func() any
}

// The initial texts that are not a value.
const (
	required = "required"
	// automatic attributes are allocated, or follow from others.
	automatic = "automatic"
)

// attribute is a row of a table.
type attribute struct {
	name string
	// initial is the default in HCL, or required, or automatic.
	initial string
	// want completes "NAME must be".
	want string
	// set stores a value, and returns it as references will show it. It is nil
	// for the attributes that the loader itself interprets.
	set func(l *Lab, target any, v cty.Value) (cty.Value, bool)
	// fallback is the value of initial, if it has one.
	fallback *cty.Value
	// quoted is set where a bare number would lose its leading zeros.
	quoted bool
}

// field makes the row of an attribute that is stored in a field of T.
func field[T, V any](name string, k kind[V], initial string, target func(*T) *V) attribute {
	a := attribute{name: name, initial: initial, want: k.want, quoted: k.quoted}
	a.set = func(l *Lab, t any, v cty.Value) (cty.Value, bool) {
		parsed, ok := k.parse(l, v)
		if !ok {
			return v, false
		}
		*target(t.(*T)) = parsed
		if k.show != nil {
			v = k.show(parsed)
		}
		return v, true
	}
	if initial != required && initial != automatic {
		e, _ := hclsyntax.ParseExpression([]byte(initial), name, hcl.InitialPos)
		v, _ := e.Value(nil)
		a.fallback = &v
	}
	return a
}

func special(name, want, initial string) attribute {
	return attribute{name: name, want: want, initial: initial}
}

var (
	countKind = integer[int](0, maxCount)
	count     = special("count", countKind.want, "none")
)

func define[T any](name string, named bool, blocks map[string]*table, attributes ...attribute) *table {
	return &table{name: name, named: named, attributes: attributes, blocks: blocks, create: func() any { return new(T) }}
}

func (t *table) find(name string) *attribute {
	for i := range t.attributes {
		if t.attributes[i].name == name {
			return &t.attributes[i]
		}
	}
	return nil
}

func (t *table) attributeNames() (names []string) {
	for _, a := range t.attributes {
		names = append(names, a.name)
	}
	return names
}

// instance is a block, or one of the copies that count makes of it.
type instance struct {
	// name is as in references, such as "ue.crew[0]".
	name string
	at   hcl.Range
	// spec is what the table's create returned, filled in.
	spec any
	// given has the places of the attributes that were set.
	given map[string]hcl.Range
	// fields are what a reference shows: the attributes with a fixed default.
	fields map[string]cty.Value
	// inner has the blocks inside it.
	inner []*instance
}

func (in *instance) has(attribute string) bool {
	_, ok := in.given[attribute]
	return ok
}

// where returns the place of an attribute, or else that of the block.
func (in *instance) where(attribute string) hcl.Range {
	if at, ok := in.given[attribute]; ok {
		return at
	}
	return in.at
}

// expand evaluates a block, once for each count.index if it has a count.
func (s *scope) expand(t *table, name string, at hcl.Range, body *hclsyntax.Body, room func() int) ([]*instance, bool) {
	ev, ok := s.evaluator(expressionsOf(body), body.Attributes["count"] != nil)
	if !ok {
		return nil, false
	}
	a := body.Attributes["count"]
	n := 1
	if a != nil {
		for _, ref := range a.Expr.Variables() {
			if ref.RootName() == "count" {
				s.errorf(ref.SourceRange(), "count cannot depend on count.index. Give it a number, a variable or a local.")
				return nil, false
			}
		}
		v, diags := ev.Value(a.Expr, nil)
		if !s.add(diags) {
			return nil, false
		}
		if n, ok = countKind.parse(s.lab, v); !ok {
			s.errorf(a.Expr.Range(), "%s", count.complaint(v))
			return nil, false
		}
	}
	if n > room() {
		s.errorf(at, "This is too many: a lab has at most %d nodes, groups and links, and %d steps. Lower a count.", maxInstances, maxSteps)
		return nil, false
	}
	all := make([]*instance, n)
	for i := range all {
		all[i] = &instance{name: name, at: at}
		f := filler{s, ev, nil, ""}
		if a != nil {
			all[i].name = fmt.Sprintf("%s[%d]", name, i)
			f.names = map[string]cty.Value{"count": cty.ObjectVal(map[string]cty.Value{"index": cty.NumberIntVal(int64(i))})}
			if i > 0 {
				f.context = fmt.Sprintf(" (count.index is %d.)", i)
			}
		}
		if !f.fill(t, all[i], body) {
			return nil, false
		}
	}
	return all, true
}

// expressionsOf returns those of a body and of the blocks inside it.
func expressionsOf(body *hclsyntax.Body) (all []hclsyntax.Expression) {
	for _, a := range attributesOf(body) {
		all = append(all, a.Expr)
	}
	for _, b := range body.Blocks {
		all = append(all, expressionsOf(b.Body)...)
	}
	return all
}

// filler evaluates the attributes of one instance.
type filler struct {
	*scope
	ev    *expr.Evaluator
	names map[string]cty.Value
	// context follows each error.
	context string
}

func (f filler) fill(t *table, in *instance, body *hclsyntax.Body) bool {
	in.spec, in.given = t.create(), map[string]hcl.Range{}
	in.fields = map[string]cty.Value{expr.RefAttribute: cty.StringVal(in.name)}
	ok := true
	for i := range t.attributes {
		if a := &t.attributes[i]; a.set != nil {
			diags := f.assign(t, a, in, body.Attributes[a.name])
			for _, d := range diags {
				d.Summary, d.Detail = sentence(d)+f.context, ""
			}
			ok = f.add(diags) && ok
		}
	}
	for _, b := range body.Blocks {
		if f.nested++; f.nested > maxCells {
			f.errorf(b.DefRange(), "This is too many: a lab has at most %d cells.", maxCells)
			return false
		}
		inner := &instance{name: b.Type, at: b.DefRange()}
		if len(b.Labels) > 0 {
			inner.name = cty.NormalizeString(b.Labels[0])
		}
		ok = f.fill(t.blocks[b.Type], inner, b.Body) && ok
		in.inner = append(in.inner, inner)
	}
	return ok
}

// assign sets one attribute. As in Terraform, null is the same as leaving it out.
func (f filler) assign(t *table, a *attribute, in *instance, written *hclsyntax.Attribute) hcl.Diagnostics {
	v := cty.NullVal(cty.DynamicPseudoType)
	if written != nil {
		var diags hcl.Diagnostics
		if v, diags = f.ev.Value(written.Expr, f.names); diags != nil {
			return diags
		}
		if _, bare := written.Expr.(*hclsyntax.LiteralValueExpr); bare && v.IsNull() && a.name == "integrity" {
			return expr.Errorf(written.Expr.Range(), `A bare null would mean the default, %s. For no integrity protection, put it in quotes: "null".`, a.initial)
		}
	}
	switch {
	case !v.IsNull() || a.initial == required:
		in.given[a.name] = written.Expr.Range()
	case a.fallback == nil:
		return nil
	default:
		v = *a.fallback
	}
	shown, ok := a.set(f.lab, in.spec, v)
	if !ok {
		return expr.Errorf(in.where(a.name), "%s", a.complaint(v))
	}
	if a.fallback != nil {
		in.fields[a.name] = shown
	}
	return nil
}
