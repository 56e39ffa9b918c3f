package expect

import (
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/plan"
)

const ms = time.Millisecond

func named(name string) *plan.Selector { return &plan.Selector{Protocol: "x", Name: name} }

// judge plays a history with a letter for each millisecond. A capital is a dropped message.
func judge(r Rule, history string) (*Watch, string) {
	end := time.Duration(len(history)) * ms
	if r.Until == 0 {
		r.Until = end
	}
	w := &Watch{Rule: r}
	for i, letter := range history {
		m := event.Message{Protocol: "x", Name: strings.ToLower(string(letter))}
		if m.Name != string(letter) {
			m.Faults = plan.Drop
		}
		w.Observe(event.Record{Time: time.Duration(i) * ms, Node: "n", Event: m})
	}
	return w, w.Failure(end)
}

func TestRules(t *testing.T) {
	a, b := named("a"), named("b")
	follows, abc := Rule{Message: b, After: a, Within: 2 * ms}, []plan.Selector{*a, *b, *named("c")}
	for _, c := range []struct {
		rule          Rule
		history, want string
	}{
		{follows, "a.b.aab b", "x.b from n at 8ms came 3ms after x.a from n at 5ms"},
		{follows, "a.baabb", ""},
		{follows, "ab.a....", "nothing followed x.a from n at 3ms, though 1 before it had an answer"},
		{follows, "ab.a", ""},
		{follows, "b..a", "nothing followed x.a from n at 3ms"},
		{follows, "aB...", "nothing followed x.a from n at 0s; a step dropped x.b from n at 1ms"},
		{follows, "..b", "no x.a was sent, so there is nothing to judge"},
		{Rule{Message: b, After: a, Until: ms}, "a.a...b", ""},
		{Rule{Message: a, After: a, NotBefore: 3 * ms, Until: 4 * ms}, "a..a.a", "x.a from n at 5ms came 2ms after x.a from n at 3ms"},
		{Rule{Message: b, Never: true}, "aaB", ""},
		{Rule{Message: b, Never: true}, "aab", "n sent x.b at 2ms"},
		{Rule{Message: b, Never: true, From: ms, Until: 2 * ms}, "b..b", ""},
		{Rule{Message: b, After: a, Never: true}, "b.a", ""},
		{Rule{Message: b, After: a, Never: true, Within: ms}, "a.b.ab", "x.b from n at 5ms came 1ms after x.a from n at 4ms"},
		{Rule{Message: b, From: ms}, "ba", "none was sent from 1ms to 2ms"},
		{Rule{Message: b, From: ms, Within: ms}, "...b", "the first was x.b from n at 3ms, which is 1ms too late"},
		{Rule{Message: b, NotBefore: 2 * ms}, "b..b", "the first was x.b from n at 0s, which is 2ms too soon"},
		{Rule{Sequence: abc}, "cba.b.c", ""},
		{Rule{Sequence: abc}, "cab", "it got as far as x.b from n at 2ms, and no x.c followed"},
		{Rule{Sequence: abc, Within: 2 * ms}, "ab.c.abc", ""},
		{Rule{Sequence: abc, Within: 2 * ms}, "ab..ca.bc", "it took 3ms at best, from x.a from n at 5ms to x.c from n at 8ms"},
		{Rule{Sequence: []plan.Selector{*a, *a}}, "a", "it got as far as x.a from n at 0s, and no x.a followed"},
	} {
		if _, got := judge(c.rule, c.history); got != c.want {
			t.Errorf("%q on %q: got %q, want %q", c.rule, c.history, got, c.want)
		}
	}
}

func TestAnsweredMessagesAreForgotten(t *testing.T) {
	w, failure := judge(Rule{Message: named("b"), After: named("a")}, strings.Repeat("ab", 5000))
	if failure != "" || cap(w.waiting) > 4 {
		t.Errorf("%q, with room for %d", failure, cap(w.waiting))
	}
}
