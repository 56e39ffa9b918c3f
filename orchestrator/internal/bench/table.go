//go:build unix

package main

import (
	"fmt"
	"io"
)

// table prints the rows of one benchmark.
type table struct {
	out  io.Writer
	name string
}

func figure(v float64, unit string) string {
	if v >= 100 {
		return fmt.Sprintf("%.0f%s", v, unit)
	}
	return fmt.Sprintf("%.3g%s", v, unit)
}

func (t table) row(measure, result, target string) {
	fmt.Fprintf(t.out, "| `%s` | %s | %s | %s |\n", t.name, measure, result, target)
}

func (t table) plain(measure string, v float64, unit string) { t.row(measure, figure(v, unit), "") }

func (t table) atLeast(measure string, v, least float64, unit string) {
	t.row(measure, figure(v, unit), "at least "+figure(least, unit)+missed(v < least))
}

func (t table) atMost(measure string, v, most float64, unit string) {
	t.row(measure, figure(v, unit), "at most "+figure(most, unit)+missed(v > most))
}

func missed(is bool) string {
	if is {
		return ": **missed**"
	}
	return ""
}
