package lang

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
	"golang.org/x/text/width"

	"trunklab/orchestrator/internal/lang/expr"
)

// mostErrors is how many mistakes one Error lists.
const mostErrors = 10

// Error lists the mistakes in a lab, each with its place and its source line.
type Error struct {
	// Fragment is set if the file has no lab block, as an included one need not.
	Fragment bool
	text     string
}

func (e *Error) Error() string { return e.text }

// problems gathers errors. One place gives one error, however often it is evaluated.
type problems struct{ diags hcl.Diagnostics }

// add reports whether there was nothing to add.
func (p *problems) add(diags hcl.Diagnostics) bool {
	for _, d := range diags {
		repeated := slices.ContainsFunc(p.diags, func(old *hcl.Diagnostic) bool {
			return old.Subject != nil && d.Subject != nil && *old.Subject == *d.Subject
		})
		if !repeated && !p.full() {
			p.diags = append(p.diags, d)
		}
	}
	return len(diags) == 0
}

// full reports whether further errors would not be shown.
func (p *problems) full() bool { return len(p.diags) > mostErrors }

func (p *problems) errorf(at hcl.Range, format string, args ...any) {
	p.add(expr.Errorf(at, format, args...))
}

func place(at hcl.Range) string { return fmt.Sprintf("%s:%d", at.Filename, at.Start.Line) }

func sentence(d *hcl.Diagnostic) string {
	if d.Detail == "" {
		return d.Summary
	}
	// The functions of cty panic on arguments such as those of log(-1, 2).
	detail, _, panicked := strings.Cut(d.Detail, "panic in function implementation")
	if panicked {
		detail += "it has no value for these arguments."
	}
	return d.Summary + ": " + expr.Shorten(strings.Join(strings.Fields(detail), " "), 600)
}

func render(diags hcl.Diagnostics, sources map[string][]byte) string {
	var all []string
	for i, d := range diags {
		switch at := d.Subject; {
		case i == mostErrors:
			all = append(all, "There are more errors.")
		case at == nil:
			all = append(all, sentence(d))
		case at.Start.Line == 0:
			all = append(all, at.Filename+": "+sentence(d))
		default:
			all = append(all, place(*at)+": "+sentence(d)+excerpt(sources[at.Filename], *at))
		}
	}
	return strings.Join(all, "\n")
}

// excerpt shows the line on which a range starts, and underlines the range.
func excerpt(src []byte, at hcl.Range) string {
	const margin = 100
	if len(src) == 0 || at.Start.Byte > len(src) {
		return ""
	}
	before := src[bytes.LastIndexByte(src[:at.Start.Byte], '\n')+1 : at.Start.Byte]
	if len(before) > margin {
		for before = before[len(before)-margin:]; len(before) > 0 && !utf8.RuneStart(before[0]); {
			before = before[1:]
		}
	}
	rest, _, _ := bytes.Cut(src[at.Start.Byte:], []byte("\n"))
	marked := expr.Shorten(string(rest[:min(max(at.End.Byte-at.Start.Byte, 0), len(rest))]), margin)
	line := strings.ReplaceAll(string(before)+expr.Shorten(string(rest), margin), "\t", " ")
	return fmt.Sprintf("\n%6d | %s\n       | %s%s", at.Start.Line, line,
		strings.Repeat(" ", columns(string(before))), strings.Repeat("^", max(columns(marked), 1)))
}

// columns is the width of text on a terminal.
func columns(text string) (n int) {
	for _, r := range text {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			n++
		}
		n++
	}
	return n
}
