package ledger

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
)

// format is the version of the CSV, which each row carries. A new last column leaves it alone.
const format = "1"

// CSV writes records for a spreadsheet: in UTF-8 with a byte-order mark, with
// no cell that is taken for a formula, and no number that loses its digits.
type CSV struct{ w *csv.Writer }

// NewCSV writes the heading.
func NewCSV(w io.Writer) CSV {
	c := CSV{csv.NewWriter(w)}
	c.w.UseCRLF = true
	_ = c.w.Write([]string{ // Flush has the error
		"\ufeffformat", "node", "call_id", "service", "caller", "caller_number", "called", "called_number",
		"organisations", "priority", "start_ms", "answer_ms", "end_ms", "duration_ms", "cause",
	})
	return c
}

// Write adds a row.
func (c CSV) Write(r Record) {
	optional := func(present bool, n int64) string {
		if !present {
			return ""
		}
		return strconv.FormatInt(n, 10)
	}
	answered, ended := r.AnswerUS > 0, r.Cause != ""
	row := []string{
		format, r.Node, optional(r.CallID > 0, int64(r.CallID)), r.Service, r.Caller, "tel:" + r.CallerNumber, r.Called, "tel:" + r.CalledNumber,
		r.Organisations, optional(r.Priority > 0, int64(r.Priority)), optional(true, r.StartUS/1000), optional(answered, r.AnswerUS/1000),
		optional(ended, r.EndUS/1000), optional(answered && ended, r.EndUS/1000-r.AnswerUS/1000), r.outcome(),
	}
	for i, cell := range row {
		row[i] = harmless(cell)
	}
	_ = c.w.Write(row) // Flush has the error
}

// harmless also removes what a spreadsheet set to another separator would split a cell at.
// An outside SIP client can dial any text.
func harmless(cell string) string {
	cell = strings.Map(func(r rune) rune {
		if r < ' ' || strings.ContainsRune(`;,"`, r) {
			return '_'
		}
		return r
	}, cell)
	if strings.IndexAny(cell, "=+-@ ") == 0 {
		return "'" + cell
	}
	return cell
}

// Flush writes what is buffered, and returns the first error.
func (c CSV) Flush() error {
	c.w.Flush()
	return c.w.Error()
}
