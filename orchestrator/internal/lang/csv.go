package lang

import (
	"maps"
	"slices"

	"github.com/zclconf/go-cty/cty"

	"trunklab/orchestrator/internal/fielddata"
	"trunklab/orchestrator/internal/lang/expr"
)

const (
	maxTableSize = 64 << 20
	originWant   = "a place in degrees, such as { latitude = 39.9, longitude = 116.4 }"
)

type csvSpec struct {
	file string
	fielddata.ListOptions
}

var csvTable = define[csvSpec]("csv", true, nil, slices.Concat([]attribute{
	field("file", text(), required, func(c *csvSpec) *string { return &c.file }),
	field("columns", mapOf(oneOf(cty.String, slices.Sorted(maps.Keys(fielddata.Kinds))...)), required, func(c *csvSpec) *map[string]string { return &c.Columns }),
	field("optional", listOf(text()), "[]", func(c *csvSpec) *[]string { return &c.Optional }),
}, readingRows(func(c *csvSpec) *fielddata.Options { return &c.Options }))...)

// readingRows are those of any block that reads a table.
func readingRows[T any](opts func(*T) *fielddata.Options) []attribute {
	return []attribute{
		field("headers", mapOf(text()), "{}", func(t *T) *map[string]string { return &opts(t).Headers }),
		field("decimal", oneOf(cty.String, ".", ","), automatic, func(t *T) *string { return &opts(t).Decimal }),
	}
}

// csv gives a csv block its value: a list with an object for each row.
func (s *scope) csv(d *decl) bool {
	in, ok := s.fillOnly(csvTable, d.at, d.body, csvTable.attributeNames()...)
	if !ok {
		return false
	}
	c := in.spec.(*csvSpec)
	if len(c.Columns) == 0 {
		s.errorf(in.where("columns"), `Name the columns to read, such as { name = "text", position = "position" }.`)
		return false
	}
	for _, name := range c.Optional {
		if c.Columns[name] == "" {
			s.errorf(in.where("optional"), "There is no column %q. %s", name, expr.Suggest(name, slices.Sorted(maps.Keys(c.Columns))))
			return false
		}
	}
	if slices.Contains(slices.Collect(maps.Values(c.Columns)), "position") {
		if c.Origin, ok = s.origin(); !ok {
			return false
		}
	}
	shown, data, err := s.readFile(in.where("file"), c.file, maxTableSize)
	if err == nil {
		d.value, err = fielddata.ReadList(data, c.ListOptions)
	}
	if err != nil {
		s.errorf(in.where("file"), "%s cannot be read: %v.", shown, err)
	}
	return err == nil
}

// origin returns that of the lab block, or nil. Lists need it before the plan is built.
func (s *scope) origin() (*fielddata.Origin, bool) {
	if s.lab.origin == nil {
		return nil, true
	}
	v, ok := s.value(s.lab.origin)
	if !ok || v.IsNull() {
		return nil, ok
	}
	degrees, ok := mapOf(number(-180, 180)).parse(s.lab, v)
	o := &fielddata.Origin{Latitude: degrees["latitude"], Longitude: degrees["longitude"]}
	if !ok || !slices.Equal(slices.Sorted(maps.Keys(degrees)), []string{"latitude", "longitude"}) || max(o.Latitude, -o.Latitude) > 90 {
		s.errorf(s.lab.origin.Range(), "%s", (&attribute{name: "origin", want: originWant}).complaint(v))
		return nil, false
	}
	return o, true
}
