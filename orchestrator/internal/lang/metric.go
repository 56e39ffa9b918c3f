package lang

import (
	"math"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"trunklab/orchestrator/internal/lang/expr"
)

// maxMetric keeps the sums of squares over many runs finite.
const maxMetric = 1e100

// Metric is an expression over what assertions see, whose value is a number, or
// true or false.
type Metric struct {
	lab        *Lab
	expression hclsyntax.Expression
}

// Metric checks the names in an expression. Any error is an *Error.
func (l *Lab) Metric(text string) (Metric, error) {
	const name = "--metric"
	s := newScope(l)
	s.results = beforeRun()
	e, diags := expr.Parse([]byte(text), name)
	if s.add(diags) {
		if v, ok := s.value(e); ok && v.Type() != cty.Number && v.Type() != cty.Bool && v.Type() != cty.DynamicPseudoType {
			s.errorf(e.Range(), "A metric must be a number, or true or false, but is of type %s. Put sum or length around a list.", v.Type().FriendlyName())
		}
	}
	if len(s.diags) > 0 {
		return Metric{}, &Error{text: render(s.diags, map[string][]byte{name: []byte(text)})}
	}
	return Metric{l, e}, nil
}

// Evaluate gives 1 for true. There is no value for a statistic without samples,
// or after a division by zero.
func (m Metric) Evaluate(results cty.Value) (value float64, ok bool) {
	s := newScope(m.lab)
	s.results = observe(results)
	v, ok := s.value(m.expression)
	switch {
	case !ok || !v.IsKnown() || v.IsNull():
	case v.RawEquals(cty.True):
		return 1, true
	case v.RawEquals(cty.False):
		return 0, true
	case v.Type() == cty.Number:
		value, _ = v.AsBigFloat().Float64()
		return value, math.Abs(value) < maxMetric
	}
	return 0, false
}
