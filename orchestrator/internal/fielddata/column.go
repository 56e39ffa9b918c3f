package fielddata

import (
	"slices"
	"strings"
)

// quantity is a column that goes by several headings, which may end in a unit.
type quantity struct {
	name string
	// aliases are folded, and units gives the size of each unit.
	aliases []string
	units   map[string]float64
}

var (
	lengths = map[string]float64{"": 1, "m": 1, "metres": 1, "meters": 1, "米": 1, "km": 1000, "ft": 0.3048}
	angles  = map[string]float64{"": 1, "deg": 1, "degrees": 1, "度": 1, "wgs84": 1}
	periods = map[string]float64{
		"": 1, "s": 1, "sec": 1, "secs": 1, "seconds": 1, "秒": 1, "ms": 1e-3, "毫秒": 1e-3, "us": 1e-6, "min": 60,
		"utc": 1, "local": 1, "hhmmss": 1,
	}

	timeColumn      = quantity{"time", []string{"time", "t", "timestamp", "datetime", "elapsed", "elapsedtime", "seconds", "时间", "时间戳"}, periods}
	dateColumn      = quantity{"date", []string{"date", "日期"}, nil}
	xColumn         = quantity{"x", []string{"x", "east", "easting"}, lengths}
	yColumn         = quantity{"y", []string{"y", "north", "northing"}, lengths}
	latitudeColumn  = quantity{"latitude", []string{"latitude", "lat", "gpslatitude", "gpslat", "纬度"}, angles}
	longitudeColumn = quantity{"longitude", []string{"longitude", "lon", "lng", "long", "gpslongitude", "gpslon", "经度"}, angles}
)

// column is where a quantity is in a table.
type column struct {
	index int
	unit  string
	scale float64
}

// matches returns the columns that could be a quantity.
func (t *table) matches(q quantity) (all []column) {
	given, renamed := t.Headers[q.name]
	for i, key := range t.keys {
		var unit string
		var ok bool
		if renamed {
			unit, ok = q.unitIn(t.header.cells[i]), key == fold(given)
		} else {
			ok = slices.ContainsFunc(q.aliases, func(alias string) bool {
				rest, found := strings.CutPrefix(key, alias)
				unit = rest
				return found && (rest == "" || q.units[rest] != 0)
			})
		}
		if ok {
			all = append(all, column{i, unit, q.units[unit]})
		}
	}
	return all
}

// unitIn returns the unit that ends a heading such as "Run time (ms)", or "".
func (q quantity) unitIn(heading string) string {
	words := strings.FieldsFunc(heading, func(r rune) bool { return fold(string(r)) == "" })
	if n := len(words); n > 1 && q.units[fold(words[n-1])] != 0 {
		return fold(words[n-1])
	}
	return ""
}

func (t *table) has(all ...quantity) bool {
	return !slices.ContainsFunc(all, func(q quantity) bool { return len(t.matches(q)) == 0 })
}

// find returns the one column of a quantity that the table has.
func (t *table) find(q quantity) (column, error) {
	all := t.matches(q)
	if len(all) > 1 && t.header.cells[all[0].index] == t.header.cells[all[1].index] {
		return column{}, t.header.errorf("%s is there twice; remove or rename one", t.heading(all[0].index))
	}
	if len(all) > 1 {
		return column{}, t.header.errorf("both %s and %s could be %s; remove or rename one, or choose with headers = { %[3]s = %[4]q }",
			t.heading(all[0].index), t.heading(all[1].index), q.name, t.header.cells[all[0].index])
	}
	return all[0], nil
}

// lacking names a quantity that the table does not have.
func (t *table) lacking(q quantity) []string {
	switch given, renamed := t.Headers[q.name]; {
	case t.has(q):
		return nil
	case renamed:
		return []string{`"` + given + `"`}
	}
	return []string{q.name}
}
