package lang

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"trunklab/orchestrator/internal/lang/expr"
)

// Assert is an assert block whose names have been checked.
type Assert struct {
	At   time.Duration
	File string
	Line int
	// Condition is the source text.
	Condition string

	lab                *Lab
	condition, message hclsyntax.Expression
}

// Verdict is the outcome of an Assert. All but Passed describe a failure.
type Verdict struct {
	Passed bool
	// Message is the error_message, and Problem says why the condition has no value.
	Message, Problem string
	// Values has each reference in the condition.
	Values map[string]string
}

// compileAssert tries the block in rehearsal, a scope where all results are unknown.
func (l *loader) compileAssert(b *hclsyntax.Block, end time.Duration, rehearsal *scope) (Assert, bool) {
	in, ok := l.fillOnly(assertTable, b.DefRange(), b.Body, "at")
	if !ok {
		return Assert{}, false
	}
	a := *in.spec.(*Assert)
	if !in.has("at") {
		a.At = end
	}
	a.lab, a.condition = l.Lab, b.Body.Attributes["condition"].Expr
	at := a.condition.Range()
	a.File, a.Line, a.Condition = at.Filename, at.Start.Line, string(at.SliceBytes(l.sources[at.Filename]))
	ok = l.within(in, a.At, end) && rehearsal.yields(b, "condition", cty.Bool)
	if message := b.Body.Attributes["error_message"]; message != nil {
		a.message = message.Expr
		ok = rehearsal.yields(b, "error_message", cty.String) && ok
	}
	return a, ok
}

// yields checks that an attribute of an assert block can have a type.
func (s *scope) yields(b *hclsyntax.Block, name string, typ cty.Type) bool {
	e := b.Body.Attributes[name].Expr
	v, ok := s.value(e)
	if !ok {
		return false
	}
	if _, err := convert.Convert(v, typ); err == nil && !v.IsNull() && (typ != cty.Bool || v.Type() != cty.String) {
		return true
	}
	advice := ""
	if typ == cty.Bool {
		advice = " Write a comparison without quotes, and put alltrue or anytrue around a list."
	}
	s.errorf(e.Range(), "%s must be %s, but is of type %s.%s", name, assertTable.find(name).want, v.Type().FriendlyName(), advice)
	return false
}

// Evaluate judges the assertion by the value that package results gives for its lab.
func (a Assert) Evaluate(results cty.Value) Verdict {
	s := newScope(a.lab)
	s.results = observe(results)
	v, ok := s.value(a.condition)
	var verdict Verdict
	switch {
	case !ok:
		verdict.Problem = sentence(s.diags[0])
	case !v.IsKnown():
	case v.IsNull() || v.Type() != cty.Bool:
		verdict.Problem = "The condition must be true or false, but is " + expr.Show(v) + "."
	case v.True():
		return Verdict{Passed: true}
	}

	var empty []string
	if ev, ok := s.evaluator([]hclsyntax.Expression{a.condition}, false); ok {
		values := ev.References(a.condition, a.lab.sources[a.File])
		verdict.Values = map[string]string{}
		for _, name := range slices.Sorted(maps.Keys(values)) {
			verdict.Values[name] = expr.Show(values[name])
			if !values[name].IsWhollyKnown() {
				empty = append(empty, name)
			}
		}
	}
	if ok && !v.IsKnown() {
		verdict.Problem = "There are no samples for " + strings.Join(empty, ", ") + ", so the condition has no value."
	}
	if a.message != nil {
		// A message that itself has no value is shown as it was written.
		verdict.Message = string(a.message.Range().SliceBytes(a.lab.sources[a.File]))
		if v, ok := s.value(a.message); ok && v.IsKnown() {
			verdict.Message, _ = text().parse(a.lab, v)
		}
	}
	return verdict
}
