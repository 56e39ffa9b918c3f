package expr

import (
	"strings"
	"testing"

	"github.com/zclconf/go-cty/cty"
)

// eval returns the value as text, or the error.
func eval(src string) string {
	e, diags := Parse([]byte(src), "test")
	if diags != nil {
		return diags.Error()
	}
	ev := NewEvaluator(&Budget{}, map[string]cty.Value{
		"list":    cty.ListVal([]cty.Value{cty.StringVal("a"), cty.StringVal("b")}),
		"unknown": cty.UnknownVal(cty.Number),
	})
	if diags := ev.Check(e, func(cty.Type, string) string { return "" }); diags != nil {
		return diags.Error()
	}
	v, diags := ev.Value(e, nil)
	if diags != nil {
		return diags.Error()
	}
	return Show(v)
}

func TestValues(t *testing.T) {
	for src, want := range map[string]string{
		`[alltrue([]), alltrue([true, "true"]), alltrue([true, false])]`: `[true, true, false]`,
		`[anytrue([]), anytrue([false, true])]`:                          `[false, true]`,
		`[coalesce("", null, "x"), coalesce(null, 0, 1)]`:                `["x", 0]`,
		`[sum([1, 2.5]), sum([]), one([7]), one([])]`:                    `[3.5, 0, 7, null]`,
		`[length("消防"), length({a = 1}), length(list), length([1])]`:     `[2, 1, 2, 1]`,
		`[element(list, 3), element(["x", "y"], 2), index(list, "b")]`:   `["b", "x", 1]`,
		`[range(3), range(3, 1), range(1, 2, 0.5), range(0)]`:            `[[0, 1, 2], [3, 2], [1, 1.5], []]`,
		`length(distinct([for i in range(20000) : 1e20 + i % 7000]))`:    `7000`,
		`[replace("a-b", "-", "+"), replace("a12", "/[0-9]+/", "n")]`:    `["a+b", "an"]`,
		`[try(list[5], "none"), can(list[1]), can({}.a)]`:                `["none", true, false]`,
		`[list == ["a", "b"], list != ["a"], [{a = 1}][*].a == [1]]`:     `[true, true, true]`,
		`[for list in ["x", "yy"] : length(list)]`:                       `[1, 2]`,
		`{for k, v in {a = 1, b = 2} : upper(k) => v if v > 1}`:          `{B = 2}`,
		`{(list[0]) = 1, "${list[1]}c" = 2, list = 3}`:                   `{a = 1, bc = 2, list = 3}`,
		`"%{for x in list}${x},%{endfor}%{if true}!%{endif}"`:            `"a,b,!"`,
		`[format("%05d", 42), max([1, 3]...), 1 > 2 ? list[9] : 0]`:      `["00042", 3, 0]`,
		`[startswith("ab", "a"), endswith("ab", "a")]`:                   `[true, false]`,
		`"000000000000000000000000000e1234"`:                             `"000000000000000000000000000e1234"`,
		`[unknown != null, try(unknown, 0), alltrue([unknown > 1])]`:     `[(no value), (no value), (no value)]`,
		`[true || unknown > 1, anytrue([unknown > 1, true])]`:            `[true, true]`,
	} {
		if got := eval(src); got != want {
			t.Errorf("%s\n got %s\nwant %s", src, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	const big = "too large"
	doubled := func(step string) string {
		return strings.Repeat("[for x in ", 45) + `["0123456789"]` + strings.Repeat(" : "+step+"]", 45)
	}
	for _, c := range [][2]string{
		{`lenth(list)`, `Did you mean "length"?`},
		{`false ? lenth(list) : 1`, `Did you mean "length"?`},
		{`list[2]`, `no element 2. Use a whole number from 0 to 1`},
		{`sum([1, "x"])`, `element 1 must be a number`},
		{`one(list)`, `at most one element`},
		{`1 ? 2 : 3`, `must be true or false`},
		{`range(1, 2, 0)`, `not 0`},
		{`1 / 0`, `division by zero`},
		{`1e999999999`, `out of range`},
		{`"1e999999999" % 7`, `out of range`},
		{`jsondecode("[1e999999999]")`, `out of range`},
		{`pow(10, 400)`, `out of range`},
		{`range(1e12)`, `at most 200000 numbers`},
		{`setproduct(range(1000), range(1000), range(1000))`, big},
		{`[for a in range(999) : [for b in range(999) : [for c in range(999) : a]]]`, big},
		{`try([for a in range(9999) : [for b in range(9999) : a]], 0)`, big},
		{`toset(range(100000))`, big},
		{`toset([for i in range(5000) : 1e20 + i])`, big},
		{`format("%999999999d", 1)`, big},
		{`join(format("%100000d", 1), range(100000))`, big},
		{doubled(`[x, x]`), big},
		{doubled(`"${x}${x}"`), big},
		{strings.Repeat("(", 101) + "1" + strings.Repeat(")", 101), "nested more than 100"},
		{strings.Repeat("!", 3000) + "true", "more than 2000 operators"},
		{"(" + strings.Repeat("1 +\n", 3000) + "1)", "more than 2000 operators"},
		{`"` + strings.Repeat("%{if true}", 3000) + `"`, "more than 2000 operators"},
	} {
		if got := eval(c[0]); !strings.Contains(got, c[1]) {
			t.Errorf("%s\n got %s\nwant %s", Shorten(c[0], 100), got, c[1])
		}
	}
}

func TestLongListsAreSummarised(t *testing.T) {
	for src, want := range map[string]string{
		`range(5, 105)`:                 "and 80 more; lowest 5, highest 104]",
		`[for i in range(50) : i < 47]`: "and 30 more; 3 false in all]",
	} {
		if got := eval(src); !strings.HasSuffix(got, want) {
			t.Errorf("%s: %s", src, got)
		}
	}
}
