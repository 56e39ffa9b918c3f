package fielddata

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"
)

// fastest, in m/s, is the highest speed that the language allows.
const fastest = 1000

// Trace is where a node was, and what it heard, over time.
type Trace struct {
	points []point
	// series has the samples of each cell that was measured, by its index in cells.
	series map[int][]sample
	cells  []Cell
	// measured has the times at which any cell has a level, even an ignored one.
	measured []time.Duration
}

type point struct {
	row
	at       time.Duration
	position [2]float64
}

// TraceOptions say how to read a trace.
type TraceOptions struct {
	Options
	// Cells are those of the lab.
	Cells []Cell
	// Ignore has headings, PCIs and names of cells whose levels are left out.
	Ignore []string
}

var traceColumns = []quantity{timeColumn, dateColumn, xColumn, yColumn, latitudeColumn, longitudeColumn}

// ReadTrace reads CSV or GPX, whichever the data is.
func ReadTrace(data string, opts TraceOptions) (*Trace, error) {
	text, err := decode(data)
	if err != nil && strings.Contains(data, "<gpx") {
		// Only numbers are taken from it, so its names may be in any code page.
		text, err = decode(strings.ToValidUTF8(data, "?"))
	}
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(strings.TrimSpace(text), "<") {
		return readGPX(text, opts.Origin)
	}
	if err := checkHeaders(opts.Headers, traceColumns); err != nil {
		return nil, err
	}
	t, err := readTable(text, opts.Options, func(t *table) []string {
		lacks := t.lacking(timeColumn)
		if !t.hasPositions() && (len(t.positionColumns()) > 0 || len(t.levelColumns(opts.Ignore)) == 0) {
			lacks = append(lacks, "a position (x and y, or latitude and longitude)")
		}
		for _, q := range traceColumns[1:] {
			if _, renamed := t.Headers[q.name]; renamed {
				lacks = append(lacks, t.lacking(q)...)
			}
		}
		return lacks
	})
	if err != nil {
		return nil, err
	}
	times, err := t.times()
	if err != nil {
		return nil, err
	}
	trace := &Trace{cells: opts.Cells, series: map[int][]sample{}}
	if t.hasPositions() {
		if err := trace.readPoints(t, times, append(t.levelColumns(opts.Ignore), t.matches(timeColumn)[0].index)); err != nil {
			return nil, err
		}
	}
	if err := trace.readLevels(t, times, opts.Ignore); err != nil {
		return nil, err
	}
	if len(trace.points)+len(trace.series) == 0 {
		return nil, errors.New("no row has a position or an RSRP")
	}
	return trace, nil
}

func checkHeaders(headers map[string]string, known []quantity) error {
	var names []string
	for _, q := range known {
		names = append(names, q.name)
	}
	for _, name := range slices.Sorted(maps.Keys(headers)) {
		if !slices.Contains(names, name) {
			return fmt.Errorf("headers has %q, which is not one of its columns; choose from %s", name, strings.Join(names, ", "))
		}
	}
	return nil
}

func (tr *Trace) readPoints(t *table, times []time.Duration, numeric []int) error {
	places, err := t.positions(numeric...)
	if err != nil {
		return err
	}
	for i, r := range t.rows {
		if places.absent(r) {
			continue
		}
		at, err := places.at(r)
		if err == nil {
			err = tr.addPoint(point{row{number: r.number}, times[i], at})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (tr *Trace) addPoint(p point) error {
	if len(tr.points) > 0 {
		last := tr.points[len(tr.points)-1]
		switch {
		case p.at == last.at && p.position == last.position:
			return nil
		case p.at == last.at:
			return p.errorf("it has the time of row %d, but another position; save the times with their fractions of a second, or remove one row", last.number)
		case last.speedTo(p) > fastest:
			return p.errorf("coming from row %d takes %.0f m/s, and the most is %d; check the units, or remove a false fix", last.number, last.speedTo(p), fastest)
		}
	}
	tr.points = append(tr.points, p)
	return nil
}

func (p point) speedTo(next point) float64 {
	return math.Hypot(next.position[0]-p.position[0], next.position[1]-p.position[1]) / (next.at - p.at).Seconds()
}

// HasLevels reports whether the trace has any RSRP.
func (tr *Trace) HasLevels() bool { return len(tr.series) > 0 }
