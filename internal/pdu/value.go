package pdu

import (
	"cmp"
	"encoding"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// field is a field of a struct, under its JSON name.
type field struct {
	reflect.StructField
	name     string
	optional bool
}

var textType = reflect.TypeFor[encoding.TextMarshaler]()

// fieldsOf returns nothing for a type that JSON shows as anything but an object.
func fieldsOf(t reflect.Type) (all []field) {
	if t.Kind() != reflect.Struct || t.Implements(textType) {
		return nil
	}
	for _, f := range reflect.VisibleFields(t) {
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		if f.IsExported() && name != "-" && (name != "" || !f.Anonymous) && !underName(t, f) {
			all = append(all, field{f, cmp.Or(name, f.Name), options != "" || f.Type.Kind() == reflect.Pointer})
		}
	}
	return all
}

// underName reports whether a promoted field belongs to an embedded struct that has a JSON name.
func underName(t reflect.Type, f reflect.StructField) bool {
	return len(f.Index) > 1 && t.Field(f.Index[0]).Tag.Get("json") != ""
}

func isList(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && !t.Implements(textType) && t.Elem().Kind() != reflect.Uint8
}

func parseJSON(text string) (tree any, err error) {
	d := json.NewDecoder(strings.NewReader(text))
	d.UseNumber()
	if err := d.Decode(&tree); err != nil {
		return nil, fmt.Errorf("this is not JSON: %w", err)
	}
	if strings.TrimSpace(text[d.InputOffset():]) != "" {
		return nil, errors.New("this is not JSON: text follows its end")
	}
	return tree, nil
}

// assign stores parsed JSON in v. Unlike encoding/json it refuses unknown and missing
// fields, and reads the types that can only print themselves.
func assign(v reflect.Value, tree any, path string) error {
	v.SetZero()
	switch t := v.Type(); {
	case tree == nil && (t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice):
		return nil
	case t.Kind() == reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		return assign(v.Elem(), tree, path)
	case len(fieldsOf(t)) > 0:
		return assignFields(v, tree, path)
	case isList(t):
		list, ok := tree.([]any)
		if !ok {
			return fmt.Errorf("%s must be a list", path)
		}
		v.Set(reflect.MakeSlice(t, len(list), len(list)))
		for i, element := range list {
			if err := assign(v.Index(i), element, fmt.Sprintf("%s[%d]", path, i)); err != nil {
				return err
			}
		}
		return nil
	}
	if err := assignLeaf(v, tree); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func assignFields(v reflect.Value, tree any, path string) error {
	fields := fieldsOf(v.Type())
	var names []string
	for _, f := range fields {
		names = append(names, f.name)
	}
	object, ok := tree.(map[string]any)
	if !ok {
		return fmt.Errorf("%s must be an object, whose fields are %s", cmp.Or(path, "the message"), strings.Join(names, ", "))
	}
	for _, name := range slices.Sorted(maps.Keys(object)) {
		if !slices.Contains(names, name) {
			return &NameError{"field", name, names}
		}
	}
	for _, f := range fields {
		inner, given := object[f.name]
		if !given && !f.optional {
			return fmt.Errorf("%s lacks %s", cmp.Or(path, "the message"), f.name)
		}
		if given {
			if err := assign(v.FieldByIndex(f.Index), inner, join(path, f.name)); err != nil {
				return err
			}
		}
	}
	return nil
}

func join(path, name string) string { return strings.TrimPrefix(path+"."+name, ".") }

func assignLeaf(v reflect.Value, tree any) error {
	if tree == nil {
		return errors.New("it is not optional, so it cannot be null")
	}
	text, isText := tree.(string)
	reader, reads := v.Addr().Interface().(encoding.TextUnmarshaler)
	number, isNumber := tree.(json.Number)
	switch prints := v.Type().Implements(textType); {
	case reads && isNumber && v.Kind() == reflect.Uint64: // a short BIT STRING
		n, err := number.Int64()
		if err != nil || n < 0 {
			return fmt.Errorf("%v is not a whole number of 0 or more", number)
		}
		return reader.UnmarshalText(fmt.Appendf(nil, "%x", n))
	case prints && !isText && !v.CanUint():
		return fmt.Errorf("it takes a string such as the decode command prints, not %s", show(tree))
	case reads:
		return reader.UnmarshalText(fmt.Append(nil, tree))
	case prints && isText && v.CanUint():
		return assignByName(v, text)
	case prints && isText:
		return assignOctets(v, text)
	}
	if json.Unmarshal([]byte(show(tree)), v.Addr().Interface()) != nil {
		return fmt.Errorf("it takes %s, not %s", describe(v), show(tree))
	}
	return nil
}

func describe(v reflect.Value) string {
	switch {
	case v.CanInt():
		return "a whole number"
	case v.CanUint():
		return fmt.Sprintf("a whole number from 0 to %d", ^uint64(0)>>(64-v.Type().Bits()))
	case v.Kind() == reflect.Bool:
		return "true or false"
	}
	return "a value such as " + show(v.Interface())
}

// assignByName finds the octet that prints as text.
func assignByName(v reflect.Value, text string) error {
	var names []string
	for n := range uint64(256) {
		v.SetUint(n)
		name, _ := v.Interface().(encoding.TextMarshaler).MarshalText()
		if string(name) == text {
			return nil
		}
		if !strings.HasSuffix(string(name), fmt.Sprint(n)) {
			names = append(names, string(name))
		}
	}
	return &NameError{"value", text, names}
}

func assignOctets(v reflect.Value, text string) error {
	b, err := hex.DecodeString(text)
	switch {
	case err != nil:
		return fmt.Errorf("%q is not octets in hex", text)
	case v.Kind() == reflect.Slice:
		v.SetBytes(b)
	case v.Kind() != reflect.Array || v.Len() != len(b):
		return fmt.Errorf("it takes %s, not %q", describe(v), text)
	default:
		copy(v.Bytes(), b)
	}
	return nil
}

func show(v any) string {
	text, _ := json.Marshal(v)
	return string(text)
}
