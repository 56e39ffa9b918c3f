package lang

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/lang/expr"
)

// StepKinds returns the kinds of step, sorted.
func StepKinds() []string { return slices.Sorted(maps.Keys(steps)) }

// Step compiles one step from its kind and the HCL text of its attributes, such
// as "ptt" with ue=ue.chief, group=group.fire and hold=2s. Quotes may be left off
// a string or a duration, and brackets off a pair, as in to=800,0. The times of
// the actions count from now, and "at" defaults to zero. Any error is an *Error.
func (l *Lab) Step(kind string, attributes map[string]string) ([]plan.Action, error) {
	s := newScope(l)
	whole := hcl.Range{Filename: "step"}
	t := steps[kind]
	if t == nil {
		s.errorf(whole, "%s", unknown("step", kind, StepKinds()))
		return nil, &Error{text: render(s.diags, nil)}
	}
	texts := map[string]string{"at": "0s"}
	maps.Copy(texts, attributes)
	body, sources := &hclsyntax.Body{Attributes: hclsyntax.Attributes{}}, maps.Clone(l.sources)
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		src, at := []byte(complete(t.find(name), texts[name])), hcl.Range{Filename: "attribute " + name}
		if len(src) > maxFileSize {
			s.errorf(at, "It is larger than %d MiB.", maxFileSize>>20)
			continue
		}
		sources[at.Filename] = src
		e, diags := expr.Parse(src, at.Filename)
		s.add(diags)
		body.Attributes[name] = &hclsyntax.Attribute{Name: name, Expr: e, SrcRange: at, NameRange: at}
	}
	s.conformAttributes(t, body, whole)
	var actions []plan.Action
	if len(s.diags) == 0 {
		all, _ := s.expand(t, "step", whole, body, func() int { return maxSteps })
		for _, in := range all {
			actions = append(actions, s.actions(in)...)
		}
	}
	if len(s.diags) > 0 {
		return nil, &Error{text: render(s.diags, sources)}
	}
	return actions, nil
}

// StepJSON is Step for attributes as encoding/json decodes them. A string means
// what it does to Step, also inside an array: ["enb.west", "pds.core"].
func (l *Lab) StepJSON(kind string, attributes map[string]any) ([]plan.Action, error) {
	texts := make(map[string]string, len(attributes))
	for name, v := range attributes {
		if v != nil {
			texts[name] = textOf(v)
		}
	}
	return l.Step(kind, texts)
}

func textOf(v any) string {
	switch v := v.(type) {
	case string:
		return v
	case []any:
		elements := make([]string, len(v))
		for i := range v {
			elements[i] = textOf(v[i])
		}
		return "[" + strings.Join(elements, ", ") + "]"
	}
	// Any other JSON is HCL. What is not JSON comes out empty, which is an error.
	data, _ := json.Marshal(v)
	return string(data)
}

var templateEscaper = strings.NewReplacer("${", "$${", "%{", "%%{")

// complete adds the quotes or brackets that a shell makes awkward.
func complete(a *attribute, word string) string {
	_, err := time.ParseDuration(word)
	switch {
	case strings.HasPrefix(word, `"`):
	case a == nil || err == nil && strings.HasPrefix(a.want, "a duration"), strings.HasPrefix(a.want, "a string"):
		return templateEscaper.Replace(textOf(&word))
	case strings.HasPrefix(a.want, "a list") || strings.HasPrefix(a.want, "["):
		if strings.Contains(word, ",") && !strings.HasPrefix(word, "[") && !strings.Contains(word, "(") {
			return "[" + word + "]"
		}
	case err == nil && word != "0":
		return `"` + word + `"`
	}
	return word
}
