package expr

import (
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// References evaluates e, whose file holds src, and returns the value of each
// reference in it. One that uses a loop variable has a list of values, under a
// name such as "ue.crew[*].attached".
func (ev *Evaluator) References(e hclsyntax.Expression, src []byte) map[string]cty.Value {
	watched := references(e, src)
	clear(ev.calls)
	ev.watch = func(part hclsyntax.Expression, v cty.Value) {
		// HCL tries the filter of a loop once without a value.
		if r := watched[part]; r != nil && v.Type() != anything {
			r.values = append(r.values, v)
		}
	}
	defer func() { ev.watch = nil }()
	_, _ = ev.Value(e, nil)

	all := map[string]cty.Value{}
	ordered := slices.SortedFunc(maps.Values(watched), func(a, b *reference) int { return b.at.Start.Byte - a.at.Start.Byte })
	for _, r := range ordered {
		switch {
		case len(r.values) == 0:
		case r.looped:
			all[r.name] = cty.TupleVal(r.values)
		default:
			all[r.name] = r.values[0]
		}
	}
	return all
}

type reference struct {
	name   string
	at     hcl.Range
	looped bool
	values []cty.Value
}

// references finds the longest chains of attributes, indices and splats.
func references(e hclsyntax.Expression, src []byte) map[hclsyntax.Expression]*reference {
	text := func(e hclsyntax.Expression) string { return string(e.Range().SliceBytes(src)) }
	free := map[hcl.Pos]bool{}
	for _, t := range e.Variables() {
		free[t.SourceRange().Start] = true
	}
	found := map[hclsyntax.Expression]*reference{}
	inner := map[hclsyntax.Expression]bool{}
	loops := map[string]*hclsyntax.ForExpr{}
	_ = hclsyntax.VisitAll(e, func(n hclsyntax.Node) hcl.Diagnostics {
		switch n := n.(type) {
		case *hclsyntax.ForExpr:
			loops[n.ValVar] = n
			return nil
		case *hclsyntax.RelativeTraversalExpr:
			inner[n.Source] = true
		case *hclsyntax.IndexExpr:
			inner[n.Collection] = true
		case *hclsyntax.SplatExpr:
			inner[n.Source], inner[n.Each] = true, true
		case *hclsyntax.ScopeTraversalExpr:
		default:
			return nil
		}
		part := n.(hclsyntax.Expression)
		if inner[part] {
			return nil
		}
		r := &reference{name: text(part), at: part.Range()}
		r.looped = slices.ContainsFunc(part.Variables(), func(t hcl.Traversal) bool { return !free[t.SourceRange().Start] })
		// A filter leaves gaps, so its values do not line up with the collection.
		if root, rest, ok := strings.Cut(r.name, "."); ok && r.looped && loops[root] != nil {
			if loop := loops[root]; loop.CondExpr == nil || loop.CondExpr.Range().Overlaps(r.at) {
				r.name = text(loop.CollExpr) + "[*]." + rest
			}
		}
		found[part] = r
		return nil
	})
	return found
}
