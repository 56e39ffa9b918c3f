package lang

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/lang/expr"
	"trunklab/orchestrator/internal/results"
)

// statistics are the roots of the results that belong to no node.
var statistics = []string{"kpi", "messages"}

// observed is the value of package results, as a scope needs it.
type observed struct {
	// nodes is null before a run: every result is then unknown.
	nodes      cty.Value
	statistics map[string]cty.Value
}

// shape is the results of a lab with one node of each kind, all named "x", and
// every value unknown.
var shape = sync.OnceValue(func() cty.Value {
	lab := &plan.Lab{PDSs: []plan.PDS{{Name: "pds.x"}}, ENBs: []plan.ENB{{Name: "enb.x"}}, UEs: []plan.UE{{Name: "ue.x"}}}
	lab.MeshNodes = []plan.MeshNode{{Name: "mesh_node.x"}}
	lab.Dispatchers = []plan.Dispatcher{{Name: "dispatcher.x"}}
	return forget(results.New(lab).Value(), func(cty.Value) bool { return true })
})

// forget makes unknown the fields that match, at any depth.
func forget(v cty.Value, match func(cty.Value) bool) cty.Value {
	if !v.Type().IsObjectType() {
		if match(v) {
			return cty.UnknownVal(v.Type())
		}
		return v
	}
	fields := v.AsValueMap()
	for name, field := range fields {
		fields[name] = forget(field, match)
	}
	return cty.ObjectVal(fields)
}

func beforeRun() *observed {
	o := observe(shape())
	o.nodes = cty.NullVal(cty.EmptyObject)
	return o
}

// observe makes a statistic without samples unknown, where null would pass a
// test such as != 0, and could be turned into zero.
func observe(value cty.Value) *observed {
	o := &observed{nodes: value, statistics: map[string]cty.Value{}}
	for _, root := range statistics {
		o.statistics[root] = forget(value.GetAttr(root), cty.Value.IsNull)
	}
	return o
}

func (*observed) covers(root string) bool { return shape().Type().HasAttribute(root) }

// join returns a node's attributes together with its results.
func (o *observed) join(d *decl) cty.Value {
	i := 0
	return d.gather(func(in *instance) map[string]cty.Value {
		result := shape().GetAttr(d.root).GetAttr("x")
		if !o.nodes.IsNull() && len(d.instances) > 0 {
			if result = o.nodes.GetAttr(d.root).GetAttr(d.name); d.counted() {
				result = result.Index(cty.NumberIntVal(int64(i)))
			}
		}
		i++
		fields := maps.Clone(in.fields)
		for name := range result.Type().AttributeTypes() {
			fields[name] = result.GetAttr(name)
		}
		return fields
	})
}

// missing explains a field that a block or a result does not have. Other objects
// are the user's own, and try may be probing them.
func (s *scope) missing(object cty.Type, name string) string {
	valid := slices.Collect(maps.Keys(object.AttributeTypes()))
	kpis, protocols := shape().Type().AttributeType("kpi"), shape().Type().AttributeType("messages")
	switch {
	case object.HasAttribute(expr.RefAttribute):
		return s.missingField(object, name, slices.DeleteFunc(valid, func(n string) bool { return n == expr.RefAttribute }))
	case object.Equals(kpis):
		return unknown("KPI", name, valid)
	case object.Equals(protocols):
		return unknown("protocol", name, valid)
	}
	for _, kpi := range kpis.AttributeTypes() {
		if object.Equals(kpi) {
			return unknown("statistic", name, valid)
		}
	}
	for protocol, messages := range protocols.AttributeTypes() {
		if object.Equals(messages) && len(valid) > 0 {
			return unknown(protocol+" message", name, valid)
		}
	}
	return ""
}

func (s *scope) missingField(object cty.Type, name string, valid []string) string {
	// The block is the one with the most fields, all of which the object has.
	root, most := "", 0
	for _, r := range referable {
		fields := slices.Collect(maps.Keys(blank(blocks[r]).fields))
		if len(fields) > max(most, 1) && !slices.ContainsFunc(fields, func(f string) bool { return !object.HasAttribute(f) }) {
			root, most = r, len(fields)
		}
	}
	switch {
	case root == "":
	case blocks[root].find(name) != nil:
		return "A reference cannot read " + name + ", which has no fixed default. Put the value in a local, and use that in both places."
	case s.results == nil && s.results.covers(root) && shape().GetAttr(root).GetAttr("x").Type().HasAttribute(name):
		return name + " is known only once the lab runs. Use it in the condition or error_message of an assert."
	}
	return unknown(strings.TrimSpace(root+" field"), name, valid)
}
