package sweep

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"trunklab/orchestrator/internal/report"
)

// Write stores all that follows from the records.
func (s *Summary) Write(dir string) error {
	plots := s.plots()
	page, err := s.page(plots)
	if err != nil {
		return err
	}
	files := map[string][]byte{journalFile: s.sortedJournal(s.Records), runsFile: s.runsTable(), summaryFile: s.summaryTable(), PageFile: page}
	for _, p := range plots {
		files[filepath.Join(plotFolder, p.file)] = []byte(p.svg)
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := report.Replace(filepath.Join(dir, name), files[name]); err != nil {
			return err
		}
	}
	return nil
}

// Rerun returns the command that repeats a run, with all its results, for a sweep
// whose folder is at dir.
func (s *Spec) Rerun(dir string, run int) string {
	at := func(name string) string {
		path := filepath.ToSlash(filepath.Join(dir, name))
		if strings.HasPrefix(path, "-") {
			return "./" + path
		}
		return path
	}
	words := []string{"trunklab", "test", at(s.Inputs[0].File), "--scenario", s.Scenario, "--seed", fmt.Sprint(s.Seed(run))}
	vars := s.Vars(s.Point(run))
	for _, name := range slices.Sorted(maps.Keys(vars)) {
		words = append(words, "--var", name+"="+vars[name])
	}
	return Command(append(words, "--out", at(fmt.Sprintf("run-%d", run)))...)
}

var bareWord = regexp.MustCompile(`^[\pL\pN_./=:+@-]+$`)

// Command joins words for a POSIX shell.
func Command(words ...string) string {
	for i, word := range words {
		if !bareWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}

func (s *Summary) axisNames() (names []string) {
	for _, a := range s.Vary {
		names = append(names, "var."+a.Name)
	}
	return names
}

// Columns are the headings of runs.csv that a metric cannot have.
var Columns = []string{"format", "run", "seed", "passed", "failure", "rerun", PassRate}

func (s *Summary) runsTable() []byte {
	rows := [][]string{slices.Concat([]string{"format", "run", "seed"}, s.axisNames(), []string{"passed"}, s.Names, []string{"failure", "rerun"})}
	for _, r := range s.Records {
		row := append([]string{fmt.Sprint(Format), fmt.Sprint(r.Run), fmt.Sprint(s.Seed(r.Run))}, s.Values(s.Point(r.Run))...)
		passed, rerun := "1", ""
		if !r.Passed {
			passed, rerun = "0", s.Rerun(".", r.Run)
		}
		row = append(row, passed)
		for _, name := range s.Names {
			v, ok := r.Values[name]
			if !ok {
				v = math.NaN()
			}
			row = append(row, figure(v, 12))
		}
		rows = append(rows, append(row, cmp.Or(r.Error, strings.Join(r.Failed, " ")), rerun))
	}
	return spreadsheet(rows)
}

func (s *Summary) summaryTable() []byte {
	rows := [][]string{slices.Concat([]string{"format"}, s.axisNames(), []string{"metric", "runs", "mean", "ci95_low", "ci95_high"})}
	for _, name := range append([]string{PassRate}, s.Names...) {
		for point := range s.Points() {
			e := s.Estimate(name, point)
			rows = append(rows, slices.Concat([]string{fmt.Sprint(Format)}, s.Values(point),
				[]string{name, fmt.Sprint(e.N), figure(e.Mean, 9), figure(e.Low, 9), figure(e.High, 9)}))
		}
	}
	return spreadsheet(rows)
}

// figure writes a number to so many digits without an exponent, and NaN as nothing.
func figure(v float64, digits int) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return ""
	}
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	return strconv.FormatFloat(v+0, 'f', -1, 64)
}

var (
	// A spreadsheet keeps 15 digits, drops leading zeros, and takes 1-2 for a date.
	safeNumber = regexp.MustCompile(`^-?(0|[1-9]\d{0,14})(\.\d+)?$`)
	mangled    = regexp.MustCompile(`^\s*[-=+@]|^\d[-\d/:eE]*\d$`)
	// One that splits at semicolons or tabs finds the start of a cell after those too.
	innerFormula = regexp.MustCompile(`([;\t\r\n])([\s"]*[-=+@])`)
)

// spreadsheet writes UTF-8 with a byte-order mark. An apostrophe comes before
// what would be taken for a formula, or would lose digits.
func spreadsheet(rows [][]string) []byte {
	out := bytes.NewBufferString("\ufeff")
	w := csv.NewWriter(out)
	w.UseCRLF = true
	for _, row := range rows {
		for i, cell := range row {
			if row[i] = innerFormula.ReplaceAllString(cell, "$1'$2"); mangled.MatchString(cell) && !safeNumber.MatchString(cell) {
				row[i] = "'" + row[i]
			}
		}
	}
	_ = w.WriteAll(rows) // a buffer takes everything
	return out.Bytes()
}
