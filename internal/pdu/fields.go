package pdu

import (
	"encoding/hex"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"trunklab/internal/asn1/per"
	"trunklab/internal/sip"
)

// ErrAbsent is the error of Set for a message without the element that would hold the field.
var ErrAbsent = errors.New("the message lacks the element that holds the field")

// headerPrefix starts the path of a SIP header field.
const headerPrefix = "headers."

// visit calls f with each field at a path, and the struct that holds it.
func visit(v reflect.Value, steps []step, f func(holder, field reflect.Value)) {
	if v = reflect.Indirect(v); !v.IsValid() {
		return
	}
	if isList(v.Type()) {
		for i := range v.Len() {
			visit(v.Index(i), steps, f)
		}
		return
	}
	fields := fieldsOf(v.Type())
	at := slices.IndexFunc(fields, func(f field) bool { return f.name == steps[0].name })
	if at < 0 {
		return
	}
	inner := v.FieldByIndex(fields[at].Index)
	if i := steps[0].index; i != noIndex {
		if i >= inner.Len() {
			return
		}
		inner = inner.Index(i)
	}
	if len(steps) > 1 {
		visit(inner, steps[1:], f)
	} else {
		f(v, inner)
	}
}

// Set gives a value in JSON to the field at a whole path. Null removes an optional one.
func (m Message) Set(path, value string) error {
	tree, err := parseJSON(value)
	if err != nil {
		return err
	}
	if s, name, ok := m.header(path); ok {
		setHeader(s, name, tree)
		return nil
	}
	found := false
	visit(reflect.ValueOf(m.Value), parsePath(path), func(holder, field reflect.Value) {
		if found = true; field.Kind() != reflect.Struct && field.IsZero() && tree != nil && isChoice(holder.Type()) {
			holder.SetZero()
		}
		if failure := assign(field, tree, path); failure != nil {
			err = failure
		}
	})
	if !found {
		return ErrAbsent
	}
	return err
}

// isChoice tells a CHOICE from a SEQUENCE: with nothing present, only it cannot be encoded.
func isChoice(t reflect.Type) bool {
	empty, ok := reflect.New(t).Interface().(per.Value)
	if !ok || slices.ContainsFunc(fieldsOf(t), func(f field) bool { return !f.optional }) {
		return false
	}
	_, err := per.Marshal(empty, false)
	return err != nil
}

// Has reports whether a field at a whole path has a value in JSON. Null stands for its absence.
func (m Message) Has(path, value string) bool {
	tree, err := parseJSON(value)
	if s, name, ok := m.header(path); ok {
		return tree == nil && s.Get(name) == "" || s.Get(name) == fmt.Sprint(tree)
	}
	found, equal := false, false
	visit(reflect.ValueOf(m.Value), parsePath(path), func(_, field reflect.Value) {
		want := reflect.New(field.Type()).Elem()
		found, equal = true, equal || assign(want, tree, path) == nil && show(want.Interface()) == show(field.Interface())
	})
	return err == nil && (equal || !found && tree == nil)
}

func (m Message) header(path string) (s *sip.Message, name string, ok bool) {
	if s, ok = m.Value.(*sip.Message); ok {
		name, ok = strings.CutPrefix(path, headerPrefix)
	}
	return s, name, ok
}

func setHeader(m *sip.Message, name string, value any) {
	same := func(h sip.Header) bool { return strings.EqualFold(h.Name, name) }
	switch at := slices.IndexFunc(m.Headers, same); {
	case value == nil:
		m.Headers = slices.DeleteFunc(m.Headers, same)
	case at >= 0:
		m.Headers[at].Value = fmt.Sprint(value)
	default:
		m.Headers = append(m.Headers, sip.Header{Name: name, Value: fmt.Sprint(value)})
	}
}

// Leaf is a field that has no fields, with its whole path and its value in JSON.
type Leaf struct{ Path, Value string }

// Leaves lists those that are present, in the order of the message.
func (m Message) Leaves() []Leaf { return appendLeaves(nil, reflect.ValueOf(m.Value), "") }

func appendLeaves(all []Leaf, v reflect.Value, path string) []Leaf {
	switch v = reflect.Indirect(v); {
	case !v.IsValid(), v.Kind() == reflect.Slice && v.IsNil():
	case isList(v.Type()):
		for i := range v.Len() {
			all = appendLeaves(all, v.Index(i), fmt.Sprintf("%s[%d]", path, i))
		}
	case len(fieldsOf(v.Type())) > 0:
		for _, f := range fieldsOf(v.Type()) {
			all = appendLeaves(all, v.FieldByIndex(f.Index), join(path, f.name))
		}
	default:
		all = append(all, Leaf{path, show(v.Interface())})
	}
	return all
}

// Octets returns the value of an OCTET STRING.
func (l Leaf) Octets() []byte {
	b, _ := hex.DecodeString(strings.Trim(l.Value, `"`))
	return b
}
