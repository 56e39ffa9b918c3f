package pdu

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// A path names a field: names joined by dots, each perhaps with an index, as in
// "SupportedTAs[0].tAC". A list without an index stands for all its elements. Users may
// leave out any name but the last, and need not mind the letter case.

const noIndex = -1

type step struct {
	name  string
	index int
}

func parsePath(path string) (steps []step) {
	for part := range strings.SplitSeq(path, ".") {
		s := step{part, noIndex}
		if name, rest, ok := strings.Cut(part, "["); ok && strings.HasSuffix(rest, "]") {
			if n, err := strconv.ParseUint(strings.TrimSuffix(rest, "]"), 10, 16); err == nil {
				s = step{name, int(n)}
			}
		}
		steps = append(steps, s)
	}
	return steps
}

// place is a field in the type of a message.
type place struct {
	names []string
	// lists tells which of the names are of lists.
	lists []bool
	field field
}

func placesIn(t reflect.Type, outer place) (all []place) {
	for t.Kind() == reflect.Pointer || isList(t) {
		t = t.Elem()
	}
	for _, f := range fieldsOf(t) {
		p := place{append(slices.Clip(outer.names), f.name), append(slices.Clip(outer.lists), isList(f.Type)), f}
		all = append(append(all, p), placesIn(f.Type, p)...)
	}
	return all
}

// spell returns the whole path of a place, if steps abbreviate it.
func (p place) spell(steps []step) (string, bool) {
	whole := slices.Clone(p.names)
	for i := len(whole) - 1; i >= 0 && len(steps) > 0; i-- {
		s := steps[len(steps)-1]
		if !strings.EqualFold(s.name, whole[i]) || s.index != noIndex && !p.lists[i] {
			if i == len(whole)-1 {
				return "", false
			}
			continue
		}
		if steps = steps[:len(steps)-1]; s.index != noIndex {
			whole[i] += fmt.Sprintf("[%d]", s.index)
		}
	}
	return strings.Join(whole, "."), len(steps) == 0
}

// FieldNames returns nil if a path names a field in any message of a protocol, and
// otherwise the names that there are.
func FieldNames(protocol, path string) (all []string) {
	for _, name := range Names(protocol) {
		k, _ := Find(protocol, name)
		paths, _, names := k.candidates(path)
		if len(paths) > 0 {
			return nil
		}
		all = append(all, names...)
	}
	return all
}

func (k Kind) candidates(path string) (paths []string, found []place, names []string) {
	for _, t := range k.types {
		for _, p := range placesIn(t, place{}) {
			names = append(names, p.names[len(p.names)-1])
			if whole, ok := p.spell(parsePath(path)); ok && !slices.Contains(paths, whole) {
				paths, found = append(paths, whole), append(found, p)
			}
		}
	}
	return paths, found, names
}

// Resolve returns the whole path of the one field that a path names, and checks that
// the field can take a value, which is JSON.
func (k Kind) Resolve(path, value string) (string, error) {
	tree, err := parseJSON(value)
	if err != nil {
		return "", err
	}
	if name, ok := strings.CutPrefix(path, headerPrefix); ok && k.Protocol == "sip" && name != "" {
		return path, nil
	}
	paths, found, names := k.candidates(path)
	at := slices.IndexFunc(paths, func(whole string) bool { return strings.EqualFold(whole, path) })
	switch {
	case len(paths) == 0:
		return "", &NameError{k.Name + " field", path, names}
	case at < 0 && len(paths) > 1:
		return "", fmt.Errorf("%s has several fields %q: write enough of %s to tell them apart", k.Name, path, strings.Join(paths, " or "))
	}
	at = max(at, 0)
	t := found[at].field.Type
	if tree == nil && !found[at].field.optional {
		return "", fmt.Errorf("%s is not optional, so it cannot be null", path)
	}
	if strings.HasSuffix(paths[at], "]") {
		t = t.Elem()
	}
	return paths[at], assign(reflect.New(t).Elem(), tree, path)
}

// Within reports whether the field at a whole path is, or lies inside, one that pattern names.
func Within(whole, pattern string) bool {
	wanted := parsePath(pattern)
	for _, s := range parsePath(whole) {
		if w := wanted[0]; strings.EqualFold(w.name, s.name) && (w.index == noIndex || w.index == s.index) {
			if wanted = wanted[1:]; len(wanted) == 0 {
				return true
			}
		}
	}
	return false
}
