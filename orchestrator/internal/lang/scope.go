package lang

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"trunklab/orchestrator/internal/lang/expr"
)

// scope resolves references, evaluating each declaration when it is first needed.
// That of an assertion also has results: a node then shows them beside its
// attributes, even through a local.
type scope struct {
	*problems
	lab    *Lab
	budget *expr.Budget
	vars   map[string]string
	inputs *inputs
	// results is nil outside assertions.
	results *observed
	// values has the locals, and the nodes that were joined with their results.
	values map[*decl]*cty.Value
	// chain has the declarations under evaluation.
	chain []*decl
	// nested counts the blocks inside blocks, and traced the moves of traces.
	nested, traced int
}

func newScope(lab *Lab) *scope {
	return &scope{problems: &problems{}, lab: lab, budget: &expr.Budget{}, inputs: &inputs{}, values: map[*decl]*cty.Value{}}
}

// evaluator resolves all that the expressions refer to, and checks their names.
func (s *scope) evaluator(all []hclsyntax.Expression, counted bool) (*expr.Evaluator, bool) {
	if s.full() || s.budget.Spent() && len(s.diags) > 0 {
		return nil, false
	}
	used, ok := map[string]map[string]cty.Value{}, true
	for _, e := range all {
		for _, ref := range e.Variables() {
			ok = !s.full() && s.use(ref, used, counted) && ok
		}
	}
	if !ok {
		return nil, false
	}
	names := map[string]cty.Value{}
	for root, values := range used {
		names[root] = cty.ObjectVal(values)
	}
	if s.results != nil {
		maps.Copy(names, s.results.statistics)
	}
	ev := expr.NewEvaluator(s.budget, names)
	for _, e := range all {
		ok = s.add(ev.Check(e, s.missing)) && ok
	}
	return ev, ok
}

func (s *scope) use(ref hcl.Traversal, used map[string]map[string]cty.Value, counted bool) bool {
	root, at := ref.RootName(), ref.SourceRange()
	var name string
	if len(ref) > 1 {
		name, _ = expr.StepName(ref[1])
	}
	if root != "var" && root != "local" && root != "csv" && !slices.Contains(referable, root) {
		problem := s.otherRoot(root, name, counted)
		if problem != "" {
			s.errorf(at, "%s", problem)
		}
		return problem == ""
	}
	names := []string{name}
	if name == "" {
		names = s.lab.names(root)
	}
	if used[root] == nil {
		used[root] = map[string]cty.Value{}
	}
	for _, name := range names {
		d := s.lab.decls[root][name]
		if d == nil {
			s.errorf(at, "%s", unknown(strings.Replace(root, "var", "variable", 1), name, s.lab.names(root)))
			return false
		}
		v, ok := s.resolve(d, at)
		if !ok {
			return false
		}
		used[root][name] = v
	}
	return true
}

// otherRoot judges a reference that is not to a declaration.
func (s *scope) otherRoot(root, name string, counted bool) (problem string) {
	roots := append([]string{"var", "local", "count", "csv"}, referable...)
	switch {
	case root == "count" && !counted:
		return "count.index is known only in a block that has count. Add count to this block."
	case root == "count" && name != "index":
		return "The only field of count is count.index."
	case root == "count":
		return ""
	case slices.Contains(statistics, root) && s.results == nil:
		return root + " is known only once the lab runs. Use it in the condition or error_message of an assert."
	case slices.Contains(statistics, root):
		return ""
	}
	for _, r := range roots {
		if s.lab.decls[r][root] != nil {
			return fmt.Sprintf("There is nothing called %q. Did you mean %s.%[1]s?", root, r)
		}
	}
	if name == "" {
		return fmt.Sprintf("There is nothing called %q. If it is text, put it in double quotes.", root)
	}
	if s.results != nil {
		roots = append(roots, statistics...)
	}
	return fmt.Sprintf("A reference cannot start with %q. %s", root, expr.Suggest(root, roots))
}

// resolve returns the value of a declaration that is referred to from a place.
// When it fails, the reason has been reported, perhaps earlier.
func (s *scope) resolve(d *decl, from hcl.Range) (cty.Value, bool) {
	if v, ok := s.values[d]; ok && v != nil {
		return *v, true
	} else if ok || d.state == failed {
		return cty.NilVal, false
	}
	if d.state == done {
		if s.results == nil || !s.results.covers(d.root) {
			return d.value, true
		}
		v := s.results.join(d)
		s.values[d] = &v
		return v, true
	}
	if i := slices.Index(s.chain, d); i >= 0 {
		var names []string
		for _, link := range s.chain[i:] {
			names = append(names, link.String())
		}
		s.errorf(from, "The references form a cycle: %s -> %s. Give one of them a value of its own, or move what they share to locals.", strings.Join(names, " -> "), d)
		return cty.NilVal, false
	}
	if len(s.chain) == maxChain {
		s.errorf(from, "The references form a chain of more than %d. Use count or a for expression.", maxChain)
		return cty.NilVal, false
	}
	s.chain = append(s.chain, d)
	defer func() { s.chain = s.chain[:len(s.chain)-1] }()

	if d.local != nil {
		v, ok := s.value(d.local)
		if s.values[d] = nil; ok {
			s.values[d] = &v
		}
		return v, ok
	}
	evaluate := s.block
	switch d.root {
	case "var":
		evaluate = s.variable
	case "csv":
		evaluate = s.csv
	}
	if !evaluate(d) {
		d.state = failed
		return cty.NilVal, false
	}
	d.state = done
	return d.value, true
}

// value evaluates an expression that stands alone.
func (s *scope) value(e hclsyntax.Expression) (cty.Value, bool) {
	ev, ok := s.evaluator([]hclsyntax.Expression{e}, false)
	if !ok {
		return cty.NilVal, false
	}
	v, diags := ev.Value(e, nil)
	return v, s.add(diags)
}

func (s *scope) block(d *decl) (ok bool) {
	if d.instances, ok = s.expand(blocks[d.root], d.String(), d.at, d.body, func() int { return maxInstances - len(s.lab.instances) }); !ok {
		return false
	}
	for _, in := range d.instances {
		s.lab.instances[in.name] = in
	}
	d.value = d.gather(func(in *instance) map[string]cty.Value { return in.fields })
	return true
}

// gather returns an object for a block, or a list of them if it has a count.
func (d *decl) gather(fields func(*instance) map[string]cty.Value) cty.Value {
	if len(d.instances) == 0 {
		return cty.ListValEmpty(cty.ObjectVal(fields(blank(blocks[d.root]))).Type())
	}
	all := make([]cty.Value, len(d.instances))
	for i, in := range d.instances {
		all[i] = cty.ObjectVal(fields(in))
	}
	if d.counted() {
		return cty.ListVal(all)
	}
	return all[0]
}

// blank returns an instance with all the defaults.
func blank(t *table) *instance {
	in := &instance{spec: t.create(), fields: map[string]cty.Value{expr.RefAttribute: cty.StringVal("")}}
	for _, a := range t.attributes {
		if a.fallback != nil {
			in.fields[a.name], _ = a.set(nil, in.spec, *a.fallback)
		}
	}
	return in
}
