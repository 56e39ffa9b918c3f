package expr

import (
	"maps"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// Missing returns the error for an attribute that an object lacks, or "" if that
// is for evaluation to judge.
type Missing func(object cty.Type, name string) string

// Check finds misspelt attributes and functions by following types. Unlike an
// evaluation it visits every part: both branches of a condition, the body of a
// loop over nothing, and the arguments of try.
func (ev *Evaluator) Check(e hclsyntax.Expression, missing Missing) hcl.Diagnostics {
	c := checker{missing: missing, items: map[*hclsyntax.AnonSymbolExpr]cty.Type{}}
	names := types{}
	for name, v := range ev.root.Variables {
		names[name] = v.Type()
	}
	c.typeOf(e, names)
	return c.diags
}

type types = map[string]cty.Type

type checker struct {
	missing Missing
	items   map[*hclsyntax.AnonSymbolExpr]cty.Type
	diags   hcl.Diagnostics
}

// typeOf returns as much of the type as matters for names; the rest is anything.
func (c *checker) typeOf(e hclsyntax.Expression, names types) cty.Type {
	each := func(parts ...hclsyntax.Expression) (all []cty.Type) {
		for _, part := range parts {
			all = append(all, c.typeOf(part, names))
		}
		return all
	}
	switch e := e.(type) {
	case *hclsyntax.ScopeTraversalExpr:
		if root, ok := names[e.Traversal.RootName()]; ok {
			return c.follow(root, e.Traversal[1:])
		}
	case *hclsyntax.RelativeTraversalExpr:
		return c.follow(c.typeOf(e.Source, names), e.Traversal)
	case *hclsyntax.IndexExpr:
		return elementOf(each(e.Collection, e.Key)[0])
	case *hclsyntax.SplatExpr:
		item := c.typeOf(e.Source, names)
		if !item.IsObjectType() {
			item = elementOf(item)
		}
		c.items[e.Item] = item
		return cty.List(c.typeOf(e.Each, names))
	case *hclsyntax.AnonSymbolExpr:
		return c.items[e]
	case *hclsyntax.ForExpr:
		inner := maps.Clone(names)
		inner[e.KeyVar], inner[e.ValVar] = anything, elementOf(c.typeOf(e.CollExpr, names))
		c.typeOf(e.KeyExpr, inner)
		c.typeOf(e.CondExpr, inner)
		value := c.typeOf(e.ValExpr, inner)
		if e.Group {
			value = cty.List(value)
		}
		if e.KeyExpr != nil {
			return cty.Map(value)
		}
		return cty.List(value)
	case *hclsyntax.FunctionCallExpr:
		args := each(e.Args...)
		if e.ExpandFinal {
			args[len(args)-1] = elementOf(args[len(args)-1])
		}
		return c.call(e, args)
	case *hclsyntax.ConditionalExpr:
		return common(each(e.Condition, e.TrueResult, e.FalseResult)[1:])
	case *hclsyntax.TupleConsExpr:
		return cty.Tuple(each(e.Exprs...))
	case *hclsyntax.ObjectConsExpr:
		fields := types{}
		for _, item := range e.Items {
			fields[hcl.ExprAsKeyword(item.KeyExpr)] = each(item.KeyExpr, item.ValueExpr)[1]
		}
		return cty.Object(fields)
	case *hclsyntax.ParenthesesExpr:
		return c.typeOf(e.Expression, names)
	case *hclsyntax.TemplateWrapExpr:
		return c.typeOf(e.Wrapped, names)
	case *hclsyntax.ObjectConsKeyExpr:
		each(e.Wrapped)
	case *hclsyntax.BinaryOpExpr:
		each(e.LHS, e.RHS)
	case *hclsyntax.UnaryOpExpr:
		each(e.Val)
	case *hclsyntax.TemplateExpr:
		each(e.Parts...)
	case *hclsyntax.TemplateJoinExpr:
		each(e.Tuple)
	}
	return anything
}

func (c *checker) follow(ty cty.Type, steps hcl.Traversal) cty.Type {
	for _, step := range steps {
		name, named := StepName(step)
		switch {
		case named && ty.IsObjectType() && ty.HasAttribute(name):
			ty = ty.AttributeType(name)
		case named && ty.IsObjectType():
			if text := c.missing(ty, name); text != "" {
				c.diags = append(c.diags, Errorf(step.SourceRange(), "%s", text)...)
			}
			return anything
		case ty.IsTupleType(), ty.IsListType():
			if _, dotted := step.(hcl.TraverseAttr); dotted && ty.IsListType() {
				c.diags = append(c.diags, Errorf(step.SourceRange(), "This is a list, as any block with count is. Write [0].%s for one element, or [*].%[1]s for all.", name)...)
				return anything
			}
			fallthrough
		case ty.IsMapType():
			ty = elementOf(ty)
		default:
			return anything
		}
	}
	return ty
}

// StepName returns the name in .name or ["name"].
func StepName(step hcl.Traverser) (string, bool) {
	switch s := step.(type) {
	case hcl.TraverseAttr:
		return cty.NormalizeString(s.Name), true
	case hcl.TraverseIndex:
		if s.Key.Type() == cty.String {
			return s.Key.AsString(), true
		}
	}
	return "", false
}

func (c *checker) call(e *hclsyntax.FunctionCallExpr, args []cty.Type) cty.Type {
	if _, ok := functions[e.Name]; !ok {
		advice := "The functions are listed in docs/language.md."
		if best := Closest(e.Name, Functions()); best != "" {
			advice = `Did you mean "` + best + `"?`
		}
		c.diags = append(c.diags, Errorf(e.NameRange, "There is no function %q. %s", e.Name, advice)...)
	}
	if len(args) == 0 {
		return anything
	}
	switch e.Name {
	case "element", "one", "lookup":
		return elementOf(args[0])
	case "slice", "reverse", "distinct", "tolist", "toset", "values", "setsubtract", "setintersection":
		return cty.List(elementOf(args[0]))
	case "chunklist":
		return cty.List(cty.List(elementOf(args[0])))
	case "concat", "setunion", "coalescelist", "coalesce", "try":
		return common(args)
	case "flatten":
		return cty.List(leaf(args[0]))
	}
	return anything
}

func isList(ty cty.Type) bool { return ty.IsListType() || ty.IsSetType() || ty.IsTupleType() }

func leaf(ty cty.Type) cty.Type {
	switch {
	case ty.IsTupleType():
		var leaves []cty.Type
		for _, t := range ty.TupleElementTypes() {
			leaves = append(leaves, leaf(t))
		}
		return common(leaves)
	case isList(ty):
		return leaf(ty.ElementType())
	}
	return ty
}

func elementOf(ty cty.Type) cty.Type {
	switch {
	case ty.IsCollectionType():
		return ty.ElementType()
	case ty.IsTupleType():
		return common(ty.TupleElementTypes())
	case ty.IsObjectType():
		return common(slices.Collect(maps.Values(ty.AttributeTypes())))
	}
	return anything
}

// common returns a type that has the names of all.
func common(all []cty.Type) cty.Type {
	every := func(test func(cty.Type) bool) bool {
		return !slices.ContainsFunc(all, func(t cty.Type) bool { return !test(t) })
	}
	switch {
	case len(all) == 0:
	case every(all[0].Equals):
		return all[0]
	case every(isList):
		var inner []cty.Type
		for _, t := range all {
			if !t.Equals(cty.EmptyTuple) {
				inner = append(inner, elementOf(t))
			}
		}
		return cty.List(common(inner))
	case every(cty.Type.IsObjectType):
		fields := types{}
		for _, t := range all {
			for name, field := range t.AttributeTypes() {
				if other, ok := fields[name]; ok && !other.Equals(field) {
					field = anything
				}
				fields[name] = field
			}
		}
		return cty.Object(fields)
	}
	return anything
}
