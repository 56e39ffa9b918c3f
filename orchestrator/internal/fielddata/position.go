package fielddata

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// widestM is the largest coordinate that the language allows.
const widestM = 1e7

var sexagesimal = regexp.MustCompile(`^([NSEW])? ?([-+])?(\d{1,3}(?:[.,]\d+)?) ?°? ?(?:(\d\d?(?:[.,]\d+)?) ?['′] ?(?:(\d\d?(?:[.,]\d+)?) ?(?:"|′′|'')?)?)? ?([NSEW])?$`)

// positions reads two columns as a place.
type positions struct {
	*table
	// axes are x and y or, if geographic, latitude and longitude.
	axes       [2]column
	geographic bool
	numbers    numbers
}

func (t *table) hasPositions() bool {
	return t.has(xColumn, yColumn) || t.has(latitudeColumn, longitudeColumn)
}

// positionColumns returns any that could be part of a position.
func (t *table) positionColumns() (all []int) {
	for _, q := range []quantity{xColumn, yColumn, latitudeColumn, longitudeColumn} {
		for _, c := range t.matches(q) {
			all = append(all, c.index)
		}
	}
	return all
}

// positions prefers degrees to metres in a lab that has an origin. The other
// columns of numbers help to tell the decimal mark.
func (t *table) positions(others ...int) (*positions, error) {
	p := &positions{table: t, numbers: t.numbers(append(t.positionColumns(), others...)...)}
	_, metres := t.Headers[xColumn.name]
	_, degrees := t.Headers[latitudeColumn.name]
	p.geographic = t.has(latitudeColumn, longitudeColumn) && (degrees || t.Origin != nil && !metres || !t.has(xColumn, yColumn))
	axes := [2]quantity{xColumn, yColumn}
	if p.geographic {
		axes = [2]quantity{latitudeColumn, longitudeColumn}
	}
	for i, q := range axes {
		var err error
		if p.axes[i], err = t.find(q); err != nil {
			return nil, err
		}
	}
	if !p.geographic && !metres && p.axes[0].unit == "" && p.lookLikeDegrees() {
		return nil, t.header.errorf(`the positions look like degrees, but x and y are metres; set headers = { longitude = %[1]q, latitude = %[2]q }, or for metres { x = %[1]q, y = %[2]q }`,
			t.header.cells[p.axes[0].index], t.header.cells[p.axes[1].index])
	}
	return p, nil
}

// lookLikeDegrees tells of the X and Y that mapping tools export: small numbers
// that are finer than a centimetre, and all within about a metre of each other.
func (p *positions) lookLikeDegrees() bool {
	var first *[2]float64
	fine := false
	for _, r := range p.rows {
		at, err := p.at(r)
		if err != nil {
			continue
		}
		first = cmp.Or(first, &at)
		if max(math.Abs(at[0]), math.Abs(at[1])) > 180 || math.Hypot(at[0]-first[0], at[1]-first[1]) > 2 {
			return false
		}
		fine = fine || math.Abs(math.Remainder(at[0], 0.01)) > 1e-9
	}
	return fine
}

func (p *positions) absent(r row) bool {
	return absent(r.cells[p.axes[0].index]) && absent(r.cells[p.axes[1].index])
}

func (p *positions) at(r row) (at [2]float64, err error) {
	for i, c := range p.axes {
		if p.geographic {
			at[i], err = parseDegrees(r.cells[c.index], [2]string{"NS", "EW"}[i])
		} else if at[i], err = p.numbers.parse(r.cells[c.index], cmp.Or(c.unit, "m")); math.Abs(at[i]*c.scale) > widestM {
			err = errors.New("is more than 10,000 km from [0, 0]")
		}
		if at[i] *= c.scale; err != nil {
			return at, p.complain(r, c.index, err)
		}
	}
	if p.geographic {
		if at, err = p.Origin.project(at[0], at[1]); err != nil {
			return at, r.errorf("%v", err)
		}
	}
	return at, nil
}

// parseDegrees reads 39.9075, 39.9075N or 39°54'27"N. Degrees have no thousands,
// so either mark is decimal. The second of the hemispheres is the negative one.
func parseDegrees(cell, hemispheres string) (float64, error) {
	text := strings.ToUpper(narrow(cell))
	value := func(s string) float64 {
		v, _ := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
		return v
	}
	if plainNumber.MatchString(text) {
		return value(text), nil
	}
	m := sexagesimal.FindStringSubmatch(text)
	if m == nil {
		return 0, errors.New(`is not an angle such as 39.9075 or 39°54'27"N`)
	}
	side := m[1] + m[6]
	if len(side+m[2]) > 1 || !strings.Contains(hemispheres, side) || value(m[4]) >= 60 || value(m[5]) >= 60 || m[4] != "" && !strings.Contains(text, "°") {
		return 0, errors.New("is not an angle towards " + hemispheres[:1] + " or " + hemispheres[1:])
	}
	v := value(m[3]) + value(m[4])/60 + value(m[5])/3600
	if m[2] == "-" || side == hemispheres[1:] {
		v = -v
	}
	return v, nil
}
