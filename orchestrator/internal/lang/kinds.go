package lang

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"github.com/zclconf/go-cty/cty/gocty"

	"trunklab/internal/ident"
	"trunklab/internal/security"
	"trunklab/orchestrator/internal/lang/expr"
)

// kind is a set of values that an attribute can have.
type kind[V any] struct {
	// want describes the set, in errors and in the manual.
	want  string
	parse func(*Lab, cty.Value) (V, bool)
	// show, with typ as the type of its result, gives all values of a kind one type.
	show   func(V) cty.Value
	typ    cty.Type
	quoted bool
}

// primitive converts as Terraform does: "5" is a number, and "true" a bool.
func primitive[V any](want string, typ cty.Type, valid func(V) bool) kind[V] {
	return kind[V]{
		want: want,
		typ:  typ,
		parse: func(_ *Lab, v cty.Value) (out V, ok bool) {
			v, err := convert.Convert(v, typ)
			ok = err == nil && gocty.FromCtyValue(v, &out) == nil
			return out, ok && (valid == nil || valid(out))
		},
		show: func(v V) cty.Value {
			shown, _ := gocty.ToCtyValue(v, typ)
			return shown
		},
	}
}

func boolean() kind[bool] { return primitive[bool]("true or false", cty.Bool, nil) }
func text() kind[string]  { return primitive[string]("a string", cty.String, nil) }

func number(least, most float64) kind[float64] {
	want := fmt.Sprintf("a number from %s to %s", strconv.FormatFloat(least, 'f', -1, 64), strconv.FormatFloat(most, 'f', -1, 64))
	return primitive(want, cty.Number, func(v float64) bool { return v >= least && v <= most })
}

func integer[V ~int | ~uint8 | ~uint16 | ~uint32 | ~uint64](least, most V) kind[V] {
	k := primitive(fmt.Sprintf("a whole number from %d to %d", least, most), cty.Number, func(v V) bool { return v >= least && v <= most })
	parse := k.parse
	k.parse = func(l *Lab, v cty.Value) (V, bool) {
		// gocty would round a fraction into an unsigned type.
		if v, err := convert.Convert(v, cty.Number); err != nil || v.IsNull() || !v.AsBigFloat().IsInt() {
			return 0, false
		}
		return parse(l, v)
	}
	return k
}

func oneOf[V comparable](typ cty.Type, choices ...V) kind[V] {
	var names []string
	for _, c := range choices {
		names = append(names, fmt.Sprintf("%#v", c))
	}
	return primitive(either(names), typ, func(v V) bool { return slices.Contains(choices, v) })
}

// either writes "a, b or c".
func either(names []string) string {
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " or " + names[last]
	}
	return strings.Join(names, "")
}

// written is a kind whose values are strings in a certain form.
func written[V any](want string, parse func(string) (V, bool)) kind[V] {
	return kind[V]{want: want, parse: func(_ *Lab, v cty.Value) (out V, ok bool) {
		if v.IsNull() || v.Type() != cty.String {
			return out, false
		}
		return parse(v.AsString())
	}}
}

func identifier[V any](want string, parse func(string) (V, bool)) kind[V] {
	k := written(want, parse)
	k.quoted = true
	return k
}

func digits[V ~string](least, most int) kind[V] {
	want := fmt.Sprintf("a string of %d to %d digits", least, most)
	if least == most {
		want = fmt.Sprintf("a string of %d digits", least)
	}
	return identifier(want, func(s string) (V, bool) { return V(s), ident.Digits(s, least, most) })
}

func plmn() kind[ident.PLMN] {
	return identifier(`a string of three digits, a dash and two or three digits, such as "460-00"`, func(s string) (ident.PLMN, bool) {
		p, err := ident.ParsePLMN(s)
		return p, err == nil
	})
}

func key() kind[security.Key] {
	return identifier("a string of 32 hex digits", func(s string) (k security.Key, ok bool) {
		b, err := hex.DecodeString(s)
		copy(k[:], b)
		return k, err == nil && len(b) == len(k)
	})
}

func algorithm() kind[security.Algorithm] {
	return written(`"null", "aes", "snow3g" or "zuc"`, func(s string) (security.Algorithm, bool) {
		a, err := security.ParseAlgorithm(s)
		return a, err == nil
	})
}

func unicast() kind[netip.Addr] {
	return written(`an IPv4 unicast address such as "10.1.2.3"`, func(s string) (netip.Addr, bool) {
		a, err := netip.ParseAddr(s)
		return a, err == nil && a.Is4() && a.IsGlobalUnicast()
	})
}

func multicast() kind[netip.Addr] {
	return written(`an IPv4 multicast address such as "239.192.0.1"`, func(s string) (netip.Addr, bool) {
		a, err := netip.ParseAddr(s)
		return a, err == nil && a.Is4() && a.IsMulticast()
	})
}

func duration(least time.Duration) kind[time.Duration] {
	want := fmt.Sprintf(`a duration from "%v" to "%.0fh"`, least, maxDuration.Hours())
	return written(want, func(s string) (time.Duration, bool) {
		d, err := time.ParseDuration(s)
		return d, err == nil && d >= least && d <= maxDuration
	})
}

// cycle is a number of radio frames that doubles from least to most.
func cycle(least, most int) kind[int] {
	var names []string
	valid := map[time.Duration]int{}
	for frames := least; frames <= most; frames *= 2 {
		names = append(names, fmt.Sprintf(`"%dms"`, 10*frames))
		valid[time.Duration(frames)*10*time.Millisecond] = frames
	}
	return written(either(names), func(s string) (int, bool) {
		d, _ := time.ParseDuration(s)
		return valid[d], valid[d] != 0
	})
}

// reference gives the instance of a block of one of these types.
func reference(roots ...string) kind[*instance] {
	return kind[*instance]{
		want: "a reference to one " + either(roots),
		typ:  cty.Object(map[string]cty.Type{expr.RefAttribute: cty.String}),
		parse: func(l *Lab, v cty.Value) (*instance, bool) {
			name, _ := expr.Ref(v)
			root, _, _ := strings.Cut(name, ".")
			in := l.instances[name]
			return in, in != nil && slices.Contains(roots, root)
		},
		show: func(in *instance) cty.Value {
			return cty.ObjectVal(map[string]cty.Value{expr.RefAttribute: cty.StringVal(in.name)})
		},
	}
}

func isSequence(v cty.Value) bool {
	return !v.IsNull() && (v.Type().IsListType() || v.Type().IsTupleType())
}

func listOf[V any](k kind[V]) kind[[]V] {
	return kind[[]V]{
		want: "a list, each element " + k.want,
		parse: func(l *Lab, v cty.Value) (all []V, ok bool) {
			if v.IsNull() || !isSequence(v) && !v.Type().IsSetType() {
				return nil, false
			}
			for _, element := range v.Elements() {
				parsed, ok := k.parse(l, element)
				if !ok {
					return nil, false
				}
				all = append(all, parsed)
			}
			return all, true
		},
		show: func(all []V) cty.Value {
			if len(all) == 0 {
				return cty.ListValEmpty(k.typ)
			}
			shown := make([]cty.Value, len(all))
			for i, v := range all {
				shown[i] = k.show(v)
			}
			return cty.ListVal(shown)
		},
	}
}

func pairOf[V any](want string, k kind[V]) kind[[2]V] {
	list := listOf(k)
	return kind[[2]V]{
		want: want,
		parse: func(l *Lab, v cty.Value) ([2]V, bool) {
			if all, ok := list.parse(l, v); ok && len(all) == 2 {
				return [2]V(all), true
			}
			return [2]V{}, false
		},
		show: func(pair [2]V) cty.Value { return list.show(pair[:]) },
	}
}

func position() kind[[2]float64] {
	return pairOf("[x, y] in metres, each from -10000000 to 10000000", number(-1e7, 1e7))
}

func mapOf[V any](k kind[V]) kind[map[string]V] {
	return kind[map[string]V]{want: "a map, each value " + k.want, parse: func(l *Lab, v cty.Value) (all map[string]V, ok bool) {
		if v.IsNull() || !v.Type().IsObjectType() && !v.Type().IsMapType() {
			return nil, false
		}
		for name, element := range v.Elements() {
			if all == nil {
				all = map[string]V{}
			}
			if all[name.AsString()], ok = k.parse(l, element); !ok {
				return nil, false
			}
		}
		return all, true
	}}
}
