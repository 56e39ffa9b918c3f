package expr

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"
)

// RefAttribute holds the name of an object that stands for a block.
const RefAttribute = "ref"

// Ref returns the name of the block that v stands for, such as "ue.crew[0]".
func Ref(v cty.Value) (string, bool) {
	// A function such as concat turns objects of different types into maps.
	if !v.Type().IsObjectType() && !v.Type().IsMapType() {
		return "", false
	}
	name, diags := hcl.GetAttr(v, RefAttribute, nil)
	if diags != nil || !name.IsKnown() || name.IsNull() || name.Type() != cty.String {
		return "", false
	}
	return name.AsString(), true
}

// Show writes a value much as HCL would, and briefly.
func Show(v cty.Value) string { return show(v, 20) }

func show(v cty.Value, room int) string {
	if name, ok := Ref(v); ok {
		return name
	}
	switch ty := v.Type(); {
	case !v.IsKnown():
		return "(no value)"
	case v.IsNull():
		return "null"
	case ty == cty.Bool:
		return strconv.FormatBool(v.True())
	case ty == cty.Number:
		return v.AsBigFloat().Text('g', 15)
	case ty == cty.String:
		return strconv.Quote(Shorten(v.AsString(), 80))
	}
	keyed := v.Type().IsObjectType() || v.Type().IsMapType()
	var parts []string
	for key, element := range v.Elements() {
		if len(parts) == room {
			parts = append(parts, fmt.Sprintf("and %d more%s", v.LengthInt()-room, spread(v)))
			break
		}
		text := show(element, room/3)
		if keyed {
			text = Shorten(key.AsString(), 80) + " = " + text
		}
		parts = append(parts, text)
	}
	if keyed {
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

// spread sums up the numbers or truth values of a collection too long to show.
func spread(v cty.Value) string {
	all := v.AsValueSlice()
	only := func(ty cty.Type) bool {
		return !slices.ContainsFunc(all, func(e cty.Value) bool { return e.Type() != ty || e.IsNull() || !e.IsKnown() })
	}
	switch {
	case only(cty.Number):
		order := func(a, b cty.Value) int { return a.AsBigFloat().Cmp(b.AsBigFloat()) }
		return fmt.Sprintf("; lowest %s, highest %s", Show(slices.MinFunc(all, order)), Show(slices.MaxFunc(all, order)))
	case only(cty.Bool):
		return fmt.Sprintf("; %d false in all", len(slices.DeleteFunc(all, cty.Value.True)))
	}
	return ""
}

// Shorten cuts text to at most that many characters, and marks the cut.
func Shorten(text string, most int) string {
	for i := range text {
		if most--; most < 0 {
			return text[:i] + "..."
		}
	}
	return text
}
