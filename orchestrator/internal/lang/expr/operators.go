package expr

import (
	"errors"
	"math"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
)

func (ev *Evaluator) call(e *hclsyntax.FunctionCallExpr, ctx *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	c := *e
	if e.Name == "try" || e.Name == "can" {
		c.Args = ev.hookAll(e.Args)
		return c.Value(ctx)
	}
	if v, ok := ev.lookUp(e, ctx); ok {
		return v, nil
	}
	literals, args, diags := ev.operands(e.Args, ctx)
	if diags != nil {
		return cty.DynamicVal, diags
	}
	if last := len(args) - 1; e.ExpandFinal && isSequence(args[last]) {
		args = append(args[:last], args[last].AsValueSlice()...)
	}
	if work := forecast(e.Name, args); !math.IsNaN(work) {
		ev.budget.charge(int(min(work, MaxWork+1)))
	}
	c.Args = literals
	return ev.weighed(&c, ctx)
}

// lookUp answers length and element of a named list at once. A function call
// would walk the whole list, in each instance of a counted block.
func (ev *Evaluator) lookUp(e *hclsyntax.FunctionCallExpr, ctx *hcl.EvalContext) (cty.Value, bool) {
	length, element := e.Name == "length" && len(e.Args) == 1, e.Name == "element" && len(e.Args) == 2
	if e.ExpandFinal || !length && !element {
		return cty.NilVal, false
	}
	if _, named := e.Args[0].(*hclsyntax.ScopeTraversalExpr); !named {
		return cty.NilVal, false
	}
	list, diags := ev.value(e.Args[0], ctx)
	if diags != nil || !isSequence(list) {
		return cty.NilVal, false
	}
	if length {
		return list.Length(), true
	}
	key, diags := ev.value(e.Args[1], ctx)
	if diags != nil || key.Type() != cty.Number || key.IsNull() || list.LengthInt() == 0 {
		return cty.NilVal, false
	}
	v, diags := hcl.Index(list, key.Modulo(list.Length()), nil)
	return v, diags == nil
}

// choose evaluates only the branch that a known condition selects.
func (ev *Evaluator) choose(e *hclsyntax.ConditionalExpr, ctx *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	v, diags := ev.value(e.Condition, ctx)
	if diags != nil {
		return cty.DynamicVal, diags
	}
	condition, err := convert.Convert(v, cty.Bool)
	switch {
	case err != nil || condition.IsNull():
		return cty.DynamicVal, Errorf(e.Condition.Range(), "A condition must be true or false, but this is %s.", Show(v))
	case !condition.IsKnown():
		return cty.DynamicVal, nil
	case condition.True():
		return ev.value(e.TrueResult, ctx)
	}
	return ev.value(e.FalseResult, ctx)
}

func (ev *Evaluator) compare(e *hclsyntax.BinaryOpExpr, ctx *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	_, sides, diags := ev.operands([]hclsyntax.Expression{e.LHS, e.RHS}, ctx)
	if diags != nil {
		return cty.UnknownVal(cty.Bool), diags
	}
	same := equal(sides[0], sides[1])
	if e.Op == hclsyntax.OpNotEqual {
		return same.Not(), nil
	}
	return same, nil
}

// equal compares lists and tuples by their elements, so that ue.crew[*].attached
// can equal [true, true]. What is unknown never gives an answer.
func equal(a, b cty.Value) cty.Value {
	switch {
	case !a.IsKnown() || !b.IsKnown():
		return cty.UnknownVal(cty.Bool)
	case !isSequence(a) || !isSequence(b):
		return a.Equals(b)
	case a.LengthInt() != b.LengthInt():
		return cty.False
	}
	same := cty.True
	for i, element := range a.Elements() {
		same = same.And(equal(element, b.Index(i)))
	}
	return same
}

// Convert converts a value to a type, within the budget.
func (ev *Evaluator) Convert(v cty.Value, to cty.Type) (cty.Value, error) {
	var err error
	v, diags := ev.guard(hcl.Range{}, func() (cty.Value, hcl.Diagnostics) {
		ev.budget.weigh(v, 0)
		if to.IsSetType() {
			ev.budget.charge(int(setWork([]cty.Value{v})))
		}
		if to.IsListType() || to.IsSetType() {
			v = ev.asList(v)
		}
		v, err = convert.Convert(v, to)
		return v, nil
	})
	if diags != nil {
		err = errors.New(strings.TrimSuffix(diags[0].Summary, "."))
	}
	return v, err
}
