package lang

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/decode"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/fault"
	"trunklab/orchestrator/internal/roster"
)

// withFaults adds the steps that act on messages.
func withFaults(steps map[string]*table) map[string]*table {
	maps.Copy(steps, map[string]*table{
		plan.Drop: defineFault(plan.Drop),
		plan.Delay: defineFault(plan.Delay,
			field("by", duration(time.Microsecond), required, func(s *faultStep) *time.Duration { return &s.By }),
		),
		plan.Duplicate: defineFault(plan.Duplicate,
			field("copies", integer(1, 100), "1", func(s *faultStep) *int { return &s.Copies }),
			field("interval", duration(0), `"0s"`, func(s *faultStep) *time.Duration { return &s.By }),
		),
		plan.Reorder: defineFault(plan.Reorder,
			field("limit", duration(time.Microsecond), `"1s"`, func(s *faultStep) *time.Duration { return &s.By }),
		),
		plan.Corrupt: defineFault(plan.Corrupt,
			field("bits", integer(1, 10_000), automatic, func(s *faultStep) *int { return &s.Flips }),
			field("mask", octets, automatic, func(s *faultStep) *[]byte { return &s.Mask }),
			field("offset", integer(0, maxMessage), "0", func(s *faultStep) *int { return &s.Offset }),
			field("truncate", integer(1, maxMessage), automatic, func(s *faultStep) *int { return &s.Truncate }),
		),
		plan.Change: defineFault(plan.Change,
			field("set", fieldValues, automatic, func(s *faultStep) *map[string]string { return &s.set }),
			field("hex", octets, automatic, func(s *faultStep) *[]byte { return &s.Data }),
		),
		"inject": injectStep,
		"play":   playStep,
	})
	return steps
}

// maxMessage is what PDCP can carry (TS 36.323, 4.3.1), less room for a NAS message's carrier.
const maxMessage = 8000

var octets = identifier(fmt.Sprintf("a string of 1 to %d octets in hex", maxMessage), func(s string) ([]byte, bool) {
	b, err := decode.Octets(s)
	return b, err == nil && len(b) <= maxMessage
})

// anyJSON takes a string as the JSON that it holds.
var anyJSON = kind[string]{want: "a string of JSON, or an object", parse: func(l *Lab, v cty.Value) (string, bool) {
	if v.Type() == cty.String {
		return text().parse(l, v)
	}
	return asJSON(l, v)
}}

type faultStep struct {
	timed
	chosen
	plan.Fault
	set map[string]string
	// reporter is a node that could send the messages.
	reporter string
}

func defineFault(name string, own ...attribute) *table {
	t := defineStep[faultStep](name, slices.Concat(
		chosenAttributes(required, func(s *faultStep) *chosen { return &s.chosen }),
		[]attribute{
			field("times", integer(1, 1_000_000_000), automatic, func(s *faultStep) *int { return &s.Times }),
			field("skip", integer(0, 1_000_000_000), "0", func(s *faultStep) *int { return &s.Skip }),
			field("duration", duration(time.Millisecond), automatic, func(s *faultStep) *time.Duration { return &s.Duration }),
		}, own)...)
	t.create = func() any { return &faultStep{Fault: plan.Fault{Kind: name}} }
	return t
}

func (f *faultStep) load(s *scope, in *instance) bool {
	selector, k, t := f.selector(s.lab.Plan)
	if f.Selector = selector; !s.report(in, t) {
		return false
	}
	if f.Times == 0 && f.Duration == 0 {
		f.Times = 1
	}
	if f.Kind == plan.Corrupt && f.Mask == nil && f.Truncate == 0 {
		f.Flips = max(f.Flips, 1)
	}
	from, _ := talkers(k)
	for _, e := range roster.Of(s.lab.Plan) {
		if slices.Contains(from, rootOf(s.lab.instances[e.Name])) && (f.From == nil || f.From[0] == e.Name) {
			f.reporter = e.Name
			break
		}
	}
	switch {
	case f.reporter == "":
		t = trouble{"message", fmt.Sprintf("The lab has no %s to send %s. Add one, or name another message.", either(from), f.message)}
	case fault.Obstacle(f.Kind, k.Channel) != "":
		t = trouble{"message", f.message + " " + fault.Obstacle(f.Kind, k.Channel)}
	case f.Kind == plan.Change && (len(f.set) == 0) == (f.Data == nil):
		t = trouble{"set", "A change step needs either set, for some fields, or hex, for the whole message."}
	default:
		t.attribute = "set"
		f.Set, t.text = resolveFields(k, f.set)
	}
	return s.report(in, t)
}

func (f *faultStep) actions() ([]plan.Action, string) {
	return []plan.Action{{Node: f.reporter, Fault: &f.Fault}}, ""
}
