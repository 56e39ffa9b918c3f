package lang

import (
	"fmt"
	"slices"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/expect"
)

// Expect is an expect block, or what a play step implies. It is judged at the scenario's end.
type Expect struct {
	expect.Rule
	File string
	Line int
	// ErrorMessage is the error_message.
	ErrorMessage string
}

type expectSpec struct {
	Expect
	chosen
	after    chosen
	sequence []chosen
}

var expectTable = define[expectSpec]("expect", false, nil, slices.Concat(
	[]attribute{count},
	chosenAttributes(automatic, func(e *expectSpec) *chosen { return &e.chosen }),
	[]attribute{
		field("after", innerChosen, automatic, func(e *expectSpec) *chosen { return &e.after }),
		field("sequence", kind[[]chosen]{want: "a list, each element as for after", parse: listOf(innerChosen).parse}, automatic, func(e *expectSpec) *[]chosen { return &e.sequence }),
		field("never", boolean(), "false", func(e *expectSpec) *bool { return &e.Never }),
		field("within", duration(time.Microsecond), automatic, func(e *expectSpec) *time.Duration { return &e.Within }),
		field("not_before", duration(0), `"0s"`, func(e *expectSpec) *time.Duration { return &e.NotBefore }),
		field("at", duration(0), `"0s"`, func(e *expectSpec) *time.Duration { return &e.From }),
		field("until", duration(0), automatic, func(e *expectSpec) *time.Duration { return &e.Until }),
		field("error_message", text(), automatic, func(e *expectSpec) *string { return &e.ErrorMessage }),
	})...)

var innerChosen = kind[chosen]{
	want: "a message's name, or an object with message and any of from, to and where",
	parse: func(l *Lab, v cty.Value) (c chosen, ok bool) {
		if v.IsNull() || !v.Type().IsObjectType() && !v.Type().IsMapType() {
			c.message, ok = messageName.parse(l, v)
			return c, ok
		}
		t := table{attributes: chosenAttributes(required, func(c *chosen) *chosen { return c })}
		for name, inner := range v.Elements() {
			a := t.find(name.AsString())
			if a == nil {
				return c, false
			}
			if _, ok := a.set(l, &c, inner); !ok {
				return c, false
			}
		}
		return c, c.message != ""
	},
}

// compileExpects returns the expect blocks of a scenario.
func (l *loader) compileExpects(body *hclsyntax.Body, end time.Duration) (expects []Expect) {
	for _, b := range blocksOf(body, "expect") {
		all, _ := l.expand(expectTable, "expect", b.DefRange(), b.Body, func() int { return maxSteps - l.steps })
		l.steps += len(all)
		for _, in := range all {
			e := in.spec.(*expectSpec)
			if !in.has("until") {
				e.Until = end
			}
			if l.within(in, e.From, end) && l.report(in, e.shape(in)) && l.report(in, e.resolve(l.Plan)) {
				e.File, e.Line = in.at.Filename, in.at.Start.Line
				expects = append(expects, e.Expect)
			}
		}
	}
	return expects
}

// impliedBy returns what a step expects by itself.
func impliedBy(in *instance) []Expect {
	if p, ok := in.spec.(*play); ok {
		return []Expect{{Rule: expect.Rule{Playback: p.Label}, File: in.at.Filename, Line: in.at.Start.Line}}
	}
	return nil
}

// shape refuses the attributes that make no sense together.
func (e *expectSpec) shape(in *instance) trouble {
	switch {
	case in.has("message") == in.has("sequence"):
		return trouble{"sequence", "An expect block needs either message or sequence."}
	case in.has("sequence") && len(e.sequence) < 2:
		return trouble{"sequence", "A sequence has at least two messages. For one, use message."}
	case e.Until < e.From:
		return trouble{"until", fmt.Sprintf("until is %v, before at. Make it later.", e.Until)}
	case e.Within > 0 && e.NotBefore > e.Within:
		return trouble{"not_before", "not_before is longer than within, so this could never hold. Change one of them."}
	case e.Never && in.has("not_before"):
		return trouble{"not_before", "never does not go with not_before. Remove one of them."}
	}
	for _, name := range []string{"from", "to", "where", "after", "never", "not_before"} {
		if in.has("sequence") && in.has(name) {
			return trouble{name, name + " does not go with sequence, whose elements can each have from, to and where. Remove it."}
		}
	}
	return trouble{}
}

func (e *expectSpec) resolve(lab *plan.Lab) (t trouble) {
	resolve := func(c chosen, attribute string) *plan.Selector {
		s, _, own := c.selector(lab)
		switch {
		case own.text != "":
		case s.Protocol == "gtpu":
			own = trouble{"message", "Nodes do not report the user plane, so it cannot be expected. Assert on what it carries, such as packets_received."}
		case s.Protocol == "rrc" && slices.ContainsFunc(c.to, func(in *instance) bool { return rootOf(in) == "ue" }):
			own = trouble{"to", "An enb does not know which ue its RRC message is for. Remove to, or expect the ue's answer with from."}
		}
		if attribute != "" {
			own.attribute = attribute
		}
		if t.text == "" {
			t = own
		}
		return &s
	}
	if e.sequence == nil {
		e.Message = resolve(e.chosen, "")
	}
	if e.after.message != "" {
		e.After = resolve(e.after, "after")
	}
	for _, c := range e.sequence {
		e.Sequence = append(e.Sequence, *resolve(c, "sequence"))
	}
	return t
}
