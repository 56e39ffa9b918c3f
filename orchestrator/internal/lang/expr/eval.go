package expr

import (
	"fmt"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// Evaluator evaluates expressions against one set of names. HCL does the work;
// the Evaluator steps in between each expression and its operands.
type Evaluator struct {
	budget *Budget
	root   *hcl.EvalContext
	calls  map[hclsyntax.Expression]*memo
	// watch, if set, is given the value of each part of an expression.
	watch func(part hclsyntax.Expression, v cty.Value)
}

// memo keeps the value of a part that is the same in every turn of a loop.
type memo struct {
	names []string
	value *cty.Value
}

// NewEvaluator returns an Evaluator that charges the budget.
func NewEvaluator(budget *Budget, names map[string]cty.Value) *Evaluator {
	return &Evaluator{budget: budget, root: &hcl.EvalContext{Variables: names, Functions: functions}, calls: map[hclsyntax.Expression]*memo{}}
}

// Value evaluates e with some more names, which may be nil.
func (ev *Evaluator) Value(e hclsyntax.Expression, more map[string]cty.Value) (cty.Value, hcl.Diagnostics) {
	ctx := ev.root.NewChild()
	ctx.Variables = more
	return ev.guard(e.Range(), func() (cty.Value, hcl.Diagnostics) { return ev.value(e, ctx) })
}

// guard runs one evaluation, and turns its refusal into an error.
func (ev *Evaluator) guard(at hcl.Range, evaluate func() (cty.Value, hcl.Diagnostics)) (v cty.Value, diags hcl.Diagnostics) {
	b := ev.budget
	b.current, b.refusal = 0, ""
	defer func() {
		// The cty library panics on some operands, such as in 0 % 0.
		if p := recover(); b.refusal != "" {
			v, diags = cty.DynamicVal, Errorf(at, "%s", b.refusal)
		} else if p != nil {
			v, diags = cty.DynamicVal, Errorf(at, "This expression has no value: %v.", p)
		}
	}()
	return evaluate()
}

// operand is an expression that is evaluated through an Evaluator.
type operand struct {
	hclsyntax.Expression
	ev *Evaluator
}

func (o operand) Value(ctx *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	return o.ev.value(o.Expression, ctx)
}

func (ev *Evaluator) hook(parts ...*hclsyntax.Expression) {
	for _, p := range parts {
		if *p != nil {
			*p = operand{*p, ev}
		}
	}
}

func (ev *Evaluator) hookAll(parts []hclsyntax.Expression) []hclsyntax.Expression {
	parts = slices.Clone(parts)
	for i := range parts {
		ev.hook(&parts[i])
	}
	return parts
}

func (ev *Evaluator) value(e hclsyntax.Expression, ctx *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	ev.budget.charge(stepCost)
	m := ev.memo(e, ctx)
	if m != nil && m.value != nil {
		return *m.value, nil
	}
	v, diags := ev.compute(e, ctx)
	if diags.HasErrors() {
		// A loop over a mistake must not pile up errors.
		ev.budget.charge(10 * stepCost)
		return v, diags[:1]
	}
	ev.budget.inRange(v)
	if m != nil {
		m.value = &v
	}
	if ev.watch != nil {
		ev.watch(e, v)
	}
	return v, nil
}

// memo returns nil unless e is costly and uses neither count nor a loop variable.
func (ev *Evaluator) memo(e hclsyntax.Expression, ctx *hcl.EvalContext) *memo {
	switch e.(type) {
	case *hclsyntax.FunctionCallExpr, *hclsyntax.ForExpr, *hclsyntax.TupleConsExpr:
	default:
		return nil
	}
	m := ev.calls[e]
	if m == nil {
		m = &memo{}
		for _, t := range e.Variables() {
			m.names = append(m.names, t.RootName())
		}
		ev.calls[e] = m
	}
	for ; ctx != ev.root; ctx = ctx.Parent() {
		for _, name := range m.names {
			if _, ok := ctx.Variables[name]; ok {
				return nil
			}
		}
	}
	return m
}

// compute evaluates a copy of e whose operands lead back to the Evaluator.
func (ev *Evaluator) compute(e hclsyntax.Expression, ctx *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	switch e := e.(type) {
	case *hclsyntax.ParenthesesExpr:
		return ev.value(e.Expression, ctx)
	case *hclsyntax.TemplateWrapExpr:
		return ev.value(e.Wrapped, ctx)
	case *hclsyntax.FunctionCallExpr:
		return ev.call(e, ctx)
	case *hclsyntax.ScopeTraversalExpr:
		return traverse(e, ctx)
	case *hclsyntax.IndexExpr:
		collection, diags := ev.value(e.Collection, ctx)
		key, more := ev.value(e.Key, ctx)
		if diags = append(diags, more...); diags.HasErrors() {
			return cty.DynamicVal, diags
		}
		return index(collection, key, e.BracketRange)
	case *hclsyntax.RelativeTraversalExpr:
		c := *e
		ev.hook(&c.Source)
		return c.Value(ctx)
	case *hclsyntax.UnaryOpExpr:
		c := *e
		ev.hook(&c.Val)
		return c.Value(ctx)
	case *hclsyntax.BinaryOpExpr:
		if e.Op == hclsyntax.OpEqual || e.Op == hclsyntax.OpNotEqual {
			return ev.compare(e, ctx)
		}
		c := *e
		ev.hook(&c.LHS, &c.RHS)
		return c.Value(ctx)
	case *hclsyntax.ConditionalExpr:
		return ev.choose(e, ctx)
	case *hclsyntax.ObjectConsKeyExpr:
		if _, named := e.Wrapped.(*hclsyntax.ScopeTraversalExpr); !named && hcl.ExprAsKeyword(e.Wrapped) == "" {
			return ev.value(e.Wrapped, ctx)
		}
	case *hclsyntax.SplatExpr:
		c := *e
		ev.hook(&c.Source, &c.Each)
		return ev.weighed(&c, ctx)
	case *hclsyntax.ForExpr:
		c := *e
		ev.hook(&c.CollExpr, &c.KeyExpr, &c.ValExpr, &c.CondExpr)
		return ev.weighed(&c, ctx)
	case *hclsyntax.TupleConsExpr:
		c := *e
		c.Exprs = ev.hookAll(c.Exprs)
		return ev.weighed(&c, ctx)
	case *hclsyntax.ObjectConsExpr:
		c := *e
		c.Items = slices.Clone(c.Items)
		for i := range c.Items {
			ev.hook(&c.Items[i].KeyExpr, &c.Items[i].ValueExpr)
		}
		return ev.weighed(&c, ctx)
	case *hclsyntax.TemplateExpr:
		c := *e
		var diags hcl.Diagnostics
		if c.Parts, _, diags = ev.operands(e.Parts, ctx); diags != nil {
			return cty.UnknownVal(cty.String), diags
		}
		return c.Value(ctx)
	case *hclsyntax.TemplateJoinExpr:
		c := *e
		ev.hook(&c.Tuple)
		return c.Value(ctx)
	}
	return e.Value(ctx)
}

func (ev *Evaluator) weighed(e hclsyntax.Expression, ctx *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	v, diags := e.Value(ctx)
	ev.budget.weigh(v, 0)
	return v, diags
}

// operands evaluates and weighs expressions, and returns them also as literals.
func (ev *Evaluator) operands(parts []hclsyntax.Expression, ctx *hcl.EvalContext) ([]hclsyntax.Expression, []cty.Value, hcl.Diagnostics) {
	literals, values := make([]hclsyntax.Expression, len(parts)), make([]cty.Value, len(parts))
	for i, part := range parts {
		v, diags := ev.value(part, ctx)
		if diags != nil {
			return nil, nil, diags
		}
		ev.budget.weigh(v, 0)
		values[i] = ev.asList(v)
		literals[i] = &hclsyntax.LiteralValueExpr{Val: values[i], SrcRange: part.Range()}
	}
	return literals, values, nil
}

// asList makes a long tuple a list if it can: cty takes quadratic time to convert one.
func (ev *Evaluator) asList(v cty.Value) cty.Value {
	if !isSequence(v) || !v.Type().IsTupleType() || v.LengthInt() < 100 {
		return v
	}
	types := v.Type().TupleElementTypes()
	if slices.ContainsFunc(types, func(t cty.Type) bool { return !t.Equals(types[0]) }) {
		ev.budget.charge(min(len(types)/100, 1000) * len(types) / 2)
		return v
	}
	return cty.ListVal(v.AsValueSlice())
}

func traverse(e *hclsyntax.ScopeTraversalExpr, ctx *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	v, diags := e.Traversal[:1].TraverseAbs(ctx)
	for _, step := range e.Traversal[1:] {
		if diags != nil {
			break
		}
		if i, ok := step.(hcl.TraverseIndex); ok {
			v, diags = index(v, i.Key, i.SrcRange)
		} else {
			v, diags = step.TraversalStep(v)
		}
	}
	return v, diags
}

func index(collection, key cty.Value, at hcl.Range) (cty.Value, hcl.Diagnostics) {
	v, diags := hcl.Index(collection, key, &at)
	if diags != nil && isSequence(collection) {
		valid := "The list is empty"
		if n := collection.LengthInt(); n > 0 {
			valid = fmt.Sprintf("Use a whole number from 0 to %d", n-1)
		}
		diags = Errorf(at, "There is no element %s. %s.", Show(key), valid)
	}
	return v, diags
}

func isSequence(v cty.Value) bool {
	return v.IsKnown() && !v.IsNull() && (v.Type().IsListType() || v.Type().IsTupleType())
}
