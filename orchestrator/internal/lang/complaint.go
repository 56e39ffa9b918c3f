package lang

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/zclconf/go-cty/cty"

	"trunklab/orchestrator/internal/lang/expr"
)

var quotedWord = regexp.MustCompile(`"([a-z][a-z0-9_]*)"`)

// complaint explains why the attribute cannot have a value.
func (a *attribute) complaint(v cty.Value) string {
	if a.quoted && v.Type() == cty.Number {
		return fmt.Sprintf("%s must be %s. Put it in quotes: a bare number loses its leading zeros.", a.name, a.want)
	}
	return strings.TrimSpace(fmt.Sprintf("%s must be %s, but is %s. %s", a.name, a.want, expr.Show(v), a.hint(v)))
}

func (a *attribute) hint(v cty.Value) string {
	if v.IsNull() {
		return ""
	}
	wantsReference, wantsList := strings.Contains(a.want, "reference"), strings.HasPrefix(a.want, "a list")
	if isSequence(v) && v.LengthInt() > 0 {
		first := v.Index(cty.Zero)
		if name, ok := expr.Ref(first); ok && wantsReference && !wantsList {
			return fmt.Sprintf("Choose one, such as %s.", name)
		}
		if isSequence(first) && wantsList {
			return "A block with count is already a list: use it without brackets, or use flatten."
		}
		v, wantsList = first, false
	}
	if _, ok := expr.Ref(v); ok && wantsList {
		return "Put it in square brackets."
	}
	if v.IsNull() || v.Type() != cty.String {
		return ""
	}
	if wantsReference {
		return "A reference has no quotes."
	}
	var choices []string
	for _, match := range quotedWord.FindAllStringSubmatch(a.want, -1) {
		choices = append(choices, match[1])
	}
	if best := expr.Closest(v.AsString(), choices); best != "" {
		return fmt.Sprintf("Did you mean %q?", best)
	}
	return expr.Lookalike(v.AsString())
}

// unknown returns the error for a name that is not among the valid ones.
func unknown(what, name string, valid []string) string {
	return fmt.Sprintf("There is no %s %q. %s", what, expr.Shorten(name, maxName), expr.Suggest(name, valid))
}
