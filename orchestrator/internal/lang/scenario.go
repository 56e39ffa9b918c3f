package lang

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"trunklab/internal/node"
	"trunklab/internal/plan"
)

func (l *loader) compileScenarios() {
	rehearsal := newScope(l.Lab)
	rehearsal.problems, rehearsal.budget, rehearsal.results = l.problems, l.budget, beforeRun()
	l.scope.origin() // checked even if nothing needs it
	seen := map[string]*decl{}
	for _, d := range l.scenarios {
		if old := seen[d.name]; old != nil {
			l.errorf(d.at, "The scenario %q is already declared at %s. Rename one of them.", d.name, place(old.at))
		}
		seen[d.name] = d
		l.compileScenario(d, rehearsal)
	}
	// A mistake in a local that nothing uses is still a mistake.
	for _, d := range l.order {
		if _, used := l.values[d]; d.local != nil && !used {
			rehearsal.resolve(d, d.at)
		}
	}
}

func (l *loader) compileScenario(d *decl, rehearsal *scope) {
	in, ok := l.fillOnly(scenarioTable, d.at, d.body, "duration")
	if !ok {
		return
	}
	s := *in.spec.(*Scenario)
	s.Name = d.name
	for _, b := range blocksOf(d.body, "step") {
		all, _ := l.expand(steps[b.Labels[0]], "step", b.DefRange(), b.Body, func() int { return maxSteps - l.steps })
		l.steps += len(all)
		for _, in := range all {
			if l.within(in, *in.spec.(step).start(), s.Duration) {
				s.Actions = append(s.Actions, l.actions(in)...)
				s.Expects = append(s.Expects, impliedBy(in)...)
			}
		}
	}
	s.Actions = endTraces(s.Actions, s.Duration)
	// A key that is let go and pressed again at one instant stays pressed.
	rank := func(a plan.Action) int {
		if _, release := a.Command.(node.ReleaseKey); release {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(s.Actions, func(a, b plan.Action) int { return cmp.Or(cmp.Compare(a.At, b.At), rank(a)-rank(b)) })
	for _, b := range blocksOf(d.body, "assert") {
		if a, ok := l.compileAssert(b, s.Duration, rehearsal); ok {
			s.Asserts = append(s.Asserts, a)
		}
	}
	s.Expects = append(s.Expects, l.compileExpects(d.body, s.Duration)...)
	l.Scenarios = append(l.Scenarios, s)
}

// fillOnly evaluates the named attributes of a block, and gives the others their defaults.
func (s *scope) fillOnly(t *table, at hcl.Range, body *hclsyntax.Body, names ...string) (*instance, bool) {
	part := &hclsyntax.Body{Attributes: maps.Clone(body.Attributes)}
	maps.DeleteFunc(part.Attributes, func(name string, _ *hclsyntax.Attribute) bool { return !slices.Contains(names, name) })
	all, ok := s.expand(t, t.name, at, part, func() int { return 1 })
	if !ok {
		return nil, false
	}
	return all[0], true
}

func (s *scope) within(in *instance, at, end time.Duration) bool {
	if at > end {
		s.errorf(in.where("at"), "at is %v, after the scenario's end at %v. Make it earlier, or the duration longer.", at, end)
	}
	return at <= end
}

func (s *scope) actions(in *instance) []plan.Action {
	st := in.spec.(step)
	if m, ok := st.(mediaStep); ok {
		s.loadMedia(in, m.media())
	}
	if f, ok := st.(fileStep); ok && !f.load(s, in) {
		return nil
	}
	all, problem := st.actions()
	if problem != "" {
		s.errorf(in.at, "%s", problem)
	}
	for i := range all {
		all[i].At += *st.start()
		if name := s.lab.outsider(all[i]); name != "" {
			s.errorf(in.at, "%s is external, so only its own SIP client can act for it. Name another dispatcher.", name)
			return nil
		}
	}
	return all
}
