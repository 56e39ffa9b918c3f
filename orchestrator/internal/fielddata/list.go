package fielddata

import (
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty"
)

// Kinds has the type of the values in each kind of column that a list can have.
var Kinds = map[string]cty.Type{
	"text": cty.String, "digits": cty.String, "number": cty.Number, "bool": cty.Bool,
	"list": cty.List(cty.String), "position": cty.List(cty.Number),
}

// ListOptions say how to read a list.
type ListOptions struct {
	Options
	// Columns gives the kind of each column, by its name.
	Columns map[string]string
	// Optional has the names of those whose cells may be empty.
	Optional []string
}

var (
	allDigits  = regexp.MustCompile(`^\d+$`)
	scientific = regexp.MustCompile(`^\d(?:[.,]\d+)?[eE]\+\d\d$`)
)

// ReadList returns a list with an object for each row. An empty cell is null.
func ReadList(data string, opts ListOptions) (cty.Value, error) {
	names := slices.Sorted(maps.Keys(opts.Columns))
	var known []quantity
	for _, name := range names {
		if opts.Columns[name] == "position" {
			known = append(known, xColumn, yColumn, latitudeColumn, longitudeColumn)
		} else {
			known = append(known, named(name))
		}
	}
	text, err := decode(data)
	if err == nil {
		err = checkHeaders(opts.Headers, known)
	}
	if err != nil {
		return cty.NilVal, err
	}
	t, err := readTable(text, opts.Options, func(t *table) (lacks []string) {
		for _, name := range names {
			if opts.Columns[name] != "position" {
				lacks = append(lacks, t.lacking(named(name))...)
			} else if !t.hasPositions() {
				lacks = append(lacks, "a position (x and y, or latitude and longitude)")
			}
		}
		return lacks
	})
	if err != nil {
		return cty.NilVal, err
	}
	l := &list{table: t, ListOptions: opts, columns: map[string]int{}}
	if err := l.locate(names); err != nil {
		return cty.NilVal, err
	}
	rows := make([]cty.Value, len(t.rows))
	for i, r := range t.rows {
		fields := make(map[string]cty.Value, len(names))
		for _, name := range names {
			if fields[name], err = l.value(r, name); err != nil {
				return cty.NilVal, err
			}
		}
		rows[i] = cty.ObjectVal(fields)
	}
	return cty.ListVal(rows), nil
}

func named(name string) quantity { return quantity{name: name, aliases: []string{fold(name)}} }

// list is a table whose columns have been found.
type list struct {
	*table
	ListOptions
	columns map[string]int
	places  *positions
	reading numbers
}

func (l *list) locate(names []string) (err error) {
	var numeric []int
	placed := false
	for _, name := range names {
		if l.Columns[name] == "position" {
			placed = true
			continue
		}
		c, err := l.find(named(name))
		if err != nil {
			return err
		}
		if l.columns[name] = c.index; l.Columns[name] == "number" {
			numeric = append(numeric, c.index)
		}
	}
	if l.reading = l.numbers(append(l.positionColumns(), numeric...)...); placed {
		l.places, err = l.positions(numeric...)
	}
	return err
}

func (l *list) value(r row, name string) (cty.Value, error) {
	kind, optional := l.Columns[name], slices.Contains(l.Optional, name)
	if kind == "position" {
		if optional && l.places.absent(r) {
			return cty.NullVal(Kinds[kind]), nil
		}
		at, err := l.places.at(r)
		if err != nil {
			return cty.NilVal, err
		}
		return cty.ListVal([]cty.Value{cty.NumberFloatVal(at[0]), cty.NumberFloatVal(at[1])}), nil
	}
	cell := r.cells[l.columns[name]]
	switch empty := cell == "" || kind != "text" && kind != "list" && absent(cell); {
	case empty && kind == "list":
		return cty.ListValEmpty(cty.String), nil
	case empty && optional:
		return cty.NullVal(Kinds[kind]), nil
	case empty:
		return cty.NilVal, r.errorf("%s has no value; fill it in, remove the row, or add %q to optional", l.heading(l.columns[name]), name)
	}
	v, err := l.parse(kind, cell)
	if err != nil {
		return v, l.complain(r, l.columns[name], err)
	}
	return v, nil
}

func (l *list) parse(kind, cell string) (cty.Value, error) {
	switch kind {
	case "number":
		v, err := l.reading.parse(cell, "")
		return cty.NumberFloatVal(v), err
	case "bool":
		return parseBool(cell)
	case "list":
		return parseList(cell), nil
	}
	if scientific.MatchString(cell) {
		return cty.NilVal, errors.New("a spreadsheet has rounded; format the column as text, and enter the digits again")
	}
	if kind == "digits" {
		if cell = strings.TrimPrefix(narrow(cell), "'"); !allDigits.MatchString(cell) {
			return cty.NilVal, errors.New("is not only digits; format the column as text")
		}
	}
	return cty.StringVal(cell), nil
}

func parseBool(cell string) (cty.Value, error) {
	switch strings.ToLower(narrow(cell)) {
	case "true", "yes", "y", "1", "on", "是":
		return cty.True, nil
	case "false", "no", "n", "0", "off", "否":
		return cty.False, nil
	}
	return cty.NilVal, errors.New("is neither true nor false")
}

func parseList(cell string) cty.Value {
	var all []cty.Value
	for _, word := range strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(",;| \t\n\u00a0\u3000，；、", r) }) {
		all = append(all, cty.StringVal(word))
	}
	if all == nil {
		return cty.ListValEmpty(cty.String)
	}
	return cty.ListVal(all)
}
