// Package fielddata reads what comes from the field: traces of positions and
// signal levels, and lists of sites and subscribers. It takes files as
// spreadsheets and drive-test tools save them, and where one could mean two
// things it names the row and the cause. docs/field-data.md has the rules.
package fielddata

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"trunklab/internal/textfile"
)

// mostTitleLines is how far down the header is looked for.
const mostTitleLines = 200

// Options are those of any file.
type Options struct {
	// Origin is nil in a lab that has none.
	Origin *Origin
	// Decimal is ".", "," or, to go by the file, empty.
	Decimal string
	// Headers gives the file's own heading for a column, by our name for it.
	Headers map[string]string
}

// table is a CSV file from its header down.
type table struct {
	Options
	header row
	// keys has each heading, folded.
	keys      []string
	rows      []row
	separator rune
}

// row is a record. Its number is that of the line on which it starts.
type row struct {
	number int
	cells  []string
}

func (r row) errorf(format string, args ...any) error {
	return fmt.Errorf("row %d: %s", r.number, fmt.Sprintf(format, args...))
}

// complain reports what is wrong with a cell.
func (t *table) complain(r row, column int, cause error) error {
	if r.cells[column] == "" {
		return r.errorf("%s is empty; fill it in, or remove the row", t.heading(column))
	}
	return r.errorf("%s has %.60q, which %v", t.heading(column), r.cells[column], cause)
}

func (t *table) heading(column int) string {
	return fmt.Sprintf("column %.60q", t.header.cells[column])
}

// fold makes headings equal that differ in case, width, spaces or punctuation.
func fold(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(heading))
}

func decode(data string) (string, error) {
	if strings.HasPrefix(data, "PK\x03\x04") || strings.HasPrefix(data, "\xd0\xcf\x11\xe0") {
		return "", errors.New("it is a workbook or an archive; save the sheet as CSV")
	}
	text, err := textfile.Decode([]byte(data))
	if bad, ok := errors.AsType[*textfile.Error](err); ok {
		return "", row{number: bad.Line}.errorf("%s", textfile.Advice)
	}
	return string(text), err
}

// readTable takes as the header the first row that lacks none of the columns.
func readTable(text string, opts Options, lacks func(*table) []string) (*table, error) {
	var nearest *table
	number := 1
	for line := range strings.Lines(text) {
		for _, t := range headerCandidates(text, number, opts) {
			if len(lacks(t)) == 0 {
				return t, t.readRows(text)
			}
			if nearest == nil || len(lacks(t)) < len(lacks(nearest)) {
				nearest = t
			}
		}
		if text, number = text[len(line):], number+1; number > mostTitleLines {
			break
		}
	}
	if nearest == nil {
		return nil, errors.New("it has no header row")
	}
	return nil, nearest.header.errorf("the header has %.200s and lacks %s; rename a column, or give its heading in headers",
		fmt.Sprintf("%q", nearest.header.cells), strings.Join(lacks(nearest), " and "))
}

// headerCandidates splits the first line of text at each separator, and puts the
// way that gives the most columns first.
func headerCandidates(text string, number int, opts Options) (all []*table) {
	if strings.HasPrefix(text, "\n") {
		return nil
	}
	for _, separator := range ",;\t|，" {
		t := &table{Options: opts, separator: separator}
		cells, err := t.reader(text).Read()
		if err != nil || blank(tidy(cells)) {
			continue
		}
		t.header = row{number, cells}
		for _, heading := range cells {
			t.keys = append(t.keys, fold(heading))
		}
		all = append(all, t)
	}
	slices.SortStableFunc(all, func(a, b *table) int { return len(b.keys) - len(a.keys) })
	return all
}

func (t *table) reader(text string) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = t.separator, -1, t.separator != '\t'
	return r
}

func (t *table) readRows(text string) error {
	width := len(t.keys)
	for width > 1 && t.header.cells[width-1] == "" {
		width--
	}
	for records, first := t.reader(text), true; ; first = false {
		cells, err := records.Read()
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return row{number: t.header.number + bad.StartLine - 1}.errorf("a quote is out of place; put the whole cell in quotes, and double each quote inside it")
		} else if errors.Is(err, io.EOF) {
			break
		}
		line, _ := records.FieldPos(0)
		r := row{t.header.number + line - 1, tidy(cells)}
		comment := width > 1 && strings.HasPrefix(cells[0], "#") && blank(cells[1:])
		switch {
		case first || blank(cells) || comment || slices.Equal(cells, t.header.cells):
		case len(cells) < width:
			return r.errorf("the header has %d cells, and this row %d; complete it or remove it", width, len(cells))
		case !blank(cells[width:]):
			return r.errorf("the header has %d cells, and this row %d; put quotes around a cell that has a %q in it", width, len(cells), t.separator)
		default:
			t.rows = append(t.rows, r)
		}
	}
	if len(t.rows) == 0 {
		return t.header.errorf("there are no rows below this header")
	}
	return nil
}

// tidy trims the cells, and unwraps ="007", with which exports keep leading zeros.
func tidy(cells []string) []string {
	for i, cell := range cells {
		cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
		if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
			cell = cell[2 : len(cell)-1]
		}
		cells[i] = cell
	}
	return cells
}

func blank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}

// absent reports whether a cell is empty, or has what tools write for no value.
func absent(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "-", "--", "–", "—", "n/a", "#n/a", "na", "nan", "null", "none":
		return true
	}
	return false
}
