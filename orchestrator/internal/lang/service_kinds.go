package lang

import (
	"maps"
	"slices"
	"time"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/voice"
)

// choice gives the place of a string among some.
func choice(names ...string) kind[int] {
	return written("a string: "+oneOf(cty.String, names...).want, func(s string) (int, bool) {
		at := slices.Index(names, s)
		return at, at >= 0
	})
}

// toggle is true for the second of two strings.
func toggle(no, yes string) kind[bool] {
	return written(choice(no, yes).want, func(s string) (bool, bool) { return s == yes, s == yes || s == no })
}

// negated is for a field that holds the opposite of its attribute.
func negated() kind[bool] {
	k := boolean()
	parse, show := k.parse, k.show
	k.parse = func(l *Lab, v cty.Value) (bool, bool) {
		b, ok := parse(l, v)
		return !b, ok
	}
	k.show = func(b bool) cty.Value { return show(!b) }
	return k
}

func password() kind[string] {
	return written("a string that is not empty", func(s string) (string, bool) { return s, s != "" })
}

func period() kind[time.Duration] {
	return written(`a duration in whole seconds from "0s" to "18h"`, func(s string) (time.Duration, bool) {
		d, err := time.ParseDuration(s)
		return d, err == nil && d >= 0 && d <= 18*time.Hour && d%time.Second == 0
	})
}

func keyed(k kind[int], keys ...string) kind[map[string]int] {
	m := mapOf(k)
	return kind[map[string]int]{want: "a map from " + either(keys) + " to " + k.want, parse: func(l *Lab, v cty.Value) (map[string]int, bool) {
		all, ok := m.parse(l, v)
		return all, ok && !slices.ContainsFunc(slices.Collect(maps.Keys(all)), func(key string) bool { return !slices.Contains(keys, key) })
	}}
}

// amrRate gives the bit of a mode.
func amrRate() kind[uint8] {
	var rates []float64
	for _, r := range voice.Rates {
		rates = append(rates, float64(r)/1000)
	}
	k := oneOf(cty.Number, rates...)
	return kind[uint8]{want: k.want, parse: func(l *Lab, v cty.Value) (uint8, bool) {
		rate, ok := k.parse(l, v)
		return 1 << max(slices.Index(rates, rate), 0), ok
	}}
}

func amrRates() kind[uint8] {
	list := listOf(amrRate())
	return kind[uint8]{want: "a list of one or more of " + amrRate().want, parse: func(l *Lab, v cty.Value) (modes uint8, ok bool) {
		all, ok := list.parse(l, v)
		for _, bit := range all {
			modes |= bit
		}
		return modes, ok && modes != 0
	}}
}
