package lang

import (
	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/ext/typeexpr"
	"github.com/zclconf/go-cty/cty"

	"trunklab/orchestrator/internal/lang/expr"
)

// variable gives a variable its value, and validates it.
func (s *scope) variable(d *decl) bool {
	typ, defaults := cty.DynamicPseudoType, (*typeexpr.Defaults)(nil)
	if a := d.body.Attributes["type"]; a != nil {
		var diags hcl.Diagnostics
		if typ, defaults, diags = typeexpr.TypeConstraintWithDefaults(a.Expr); !s.add(diags) {
			return false
		}
	}
	for _, name := range []string{"default", "description"} {
		if a := d.body.Attributes[name]; a != nil && len(a.Expr.Variables()) > 0 {
			s.errorf(a.Expr.Range(), "The %s of a variable cannot refer to anything. Put text in quotes, or use a local.", name)
			return false
		}
	}
	conform := func(v cty.Value, at hcl.Range, origin string) bool {
		if defaults != nil && !v.IsNull() {
			v = defaults.Apply(v)
		}
		if typ == cty.String && v.Type() == cty.Number {
			s.errorf(at, "%s of %s must be a string. Put it in quotes: a bare number loses its leading zeros.", origin, d)
			return false
		}
		var err error
		if d.value, err = expr.NewEvaluator(s.budget, nil).Convert(v, typ); err != nil {
			s.errorf(at, "%s of %s must be of type %s, but is %s: %v.", origin, d, typeexpr.TypeString(typ), expr.Show(v), err)
		}
		return err == nil
	}
	initial := d.body.Attributes["default"]
	if initial != nil {
		if v, ok := s.value(initial.Expr); !ok || !conform(v, initial.Expr.Range(), "The default") {
			return false
		}
	}
	text, given := s.vars[d.name]
	switch {
	case given:
		like := typ
		if typ == cty.DynamicPseudoType && initial != nil && !d.value.IsNull() {
			like = d.value.Type()
			if like.IsPrimitiveType() {
				typ = like
			}
		}
		if v, ok := s.fromText(d, text, like); !ok || !conform(v, d.at, "The --var value") {
			return false
		}
	case initial == nil:
		s.errorf(d.at, "%s has no value. Give it a default, or pass --var %s=VALUE.", d, d.name)
		return false
	}
	d.state = done
	return s.validate(d)
}

// fromText reads the value of --var: as HCL for a collection, and else as it is.
func (s *scope) fromText(d *decl, text string, like cty.Type) (cty.Value, bool) {
	if like.IsPrimitiveType() || like == cty.DynamicPseudoType {
		return cty.StringVal(text), true
	}
	e, diags := expr.Parse([]byte(text), "--var")
	v := cty.NilVal
	if diags == nil {
		v, diags = expr.NewEvaluator(s.budget, nil).Value(e, nil)
	}
	if diags != nil {
		s.errorf(d.at, `The --var value of %s must be written in HCL, such as [1, 2] or ["a"]. %s`, d, sentence(diags[0]))
	}
	return v, diags == nil
}

func (s *scope) validate(d *decl) bool {
	for _, b := range d.body.Blocks {
		condition := b.Body.Attributes["condition"].Expr
		v, ok := s.value(condition)
		if !ok {
			return false
		}
		holds, ok := boolean().parse(s.lab, v)
		if !ok {
			s.errorf(condition.Range(), "%s", validationTable.find("condition").complaint(v))
			return false
		}
		message, ok := s.value(b.Body.Attributes["error_message"].Expr)
		if !ok {
			return false
		}
		if !holds {
			reason, _ := text().parse(s.lab, message)
			s.errorf(condition.Range(), "%s cannot be %s. %s", d, expr.Show(d.value), reason)
			return false
		}
	}
	return true
}
