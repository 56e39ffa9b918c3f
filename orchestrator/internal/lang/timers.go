package lang

import (
	"maps"
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"trunklab/internal/timers"
	"trunklab/orchestrator/internal/lang/expr"
)

// timersRow is that of the lab and of each node. It only keeps the map among the
// instance's fields, where readTimers finds it.
var timersRow = attribute{
	name: "timers", initial: "{}", want: `a map such as { t300 = "1s" }`, fallback: &cty.EmptyObjectVal,
	set: func(_ *Lab, _ any, v cty.Value) (cty.Value, bool) {
		texts, err := convert.Convert(v, cty.Map(cty.String))
		return texts, err == nil
	},
}

// timersOf returns a node's timers: those of the lab that concern it, and then its own.
func (l *loader) timersOf(in *instance, kind timers.Nodes) timers.Set {
	set := timers.Set{}
	for name, d := range l.timers {
		if timers.Find(name).On&kind != 0 {
			set[name] = d
		}
	}
	if maps.Copy(set, l.readTimers(in, kind)); len(set) == 0 {
		return nil
	}
	return set
}

// readTimers checks the timers of a block that stands for those kinds of node.
func (s *scope) readTimers(in *instance, kinds timers.Nodes) timers.Set {
	if !in.has("timers") {
		return nil
	}
	set, at, written := timers.Set{}, in.where("timers"), in.fields["timers"].AsValueMap()
	for _, name := range slices.Sorted(maps.Keys(written)) {
		t, v := timers.Find(name), written[name]
		switch {
		case t == nil:
			s.errorf(at, "%s", unknown("timer", name, timers.Names(kinds)))
		case t.On&kinds == 0:
			s.errorf(at, "The timer %s is not set on this kind of node. Move it to the lab block, or to: %s.", name, strings.Join(t.On.Blocks(), ", "))
		case !v.IsNull():
			d, ok := t.Parse(v.AsString())
			if set[name] = d; !ok {
				s.errorf(at, "The timer %s cannot be %s. It can be: %s.", name, expr.Show(v), t.Valid())
			}
		}
	}
	return set
}
