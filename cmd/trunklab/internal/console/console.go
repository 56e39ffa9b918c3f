// Package console renders what the commands have to say. All text passes
// through one place, which keeps control characters from reaching the terminal.
package console

import (
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"charm.land/lipgloss/v2"
	"golang.org/x/term"
)

var (
	plain  = lipgloss.NewStyle().TabWidth(lipgloss.NoTabConversion)
	bold   = plain.Bold(true)
	faint  = plain.Faint(true)
	good   = plain.Foreground(lipgloss.Green)
	bad    = plain.Foreground(lipgloss.Red)
	notice = plain.Foreground(lipgloss.Yellow)
)

// Console writes results to one stream, and errors and progress to another.
type Console struct {
	out, err stream
	progress progress
}

type stream struct {
	io.Writer
	// width is that of the terminal, or zero if the stream is not one.
	width  int
	colour bool
}

// New returns a console. It uses colour only on a terminal, and never with NO_COLOR set.
func New(out, err io.Writer) *Console {
	return &Console{out: newStream(out), err: newStream(err)}
}

func newStream(w io.Writer) stream {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) || os.Getenv("TERM") == "dumb" {
		return stream{Writer: w}
	}
	lipgloss.EnableLegacyWindowsANSI(f)
	width, _, err := term.GetSize(int(f.Fd()))
	if err != nil || width <= 0 {
		width = 80
	}
	return stream{Writer: w, width: width, colour: os.Getenv("NO_COLOR") == ""}
}

// paint makes one line of text safe and gives it a style.
func (s stream) paint(style lipgloss.Style, text string) string {
	if text = clean(text); s.colour {
		return style.Render(text)
	}
	return text
}

// clean spells out control characters other than tab, and the marks that
// reorder text. The spelling is also valid inside a JSON string.
func clean(text string) string {
	var b strings.Builder
	for _, r := range text {
		if r != '\t' && unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// line writes parts that have been painted.
func (c *Console) line(s stream, parts ...string) {
	c.endProgress()
	fmt.Fprintln(s, strings.Join(parts, ""))
}

// block writes text that may have several lines, each after the indent.
func (c *Console) block(s stream, indent string, style lipgloss.Style, text string) {
	for l := range strings.Lines(text) {
		c.line(s, indent, s.paint(style, strings.TrimRight(l, "\r\n")))
	}
}

// Printf writes one line of output.
func (c *Console) Printf(format string, args ...any) {
	c.line(c.out, clean(fmt.Sprintf(format, args...)))
}

// Text writes lines of output.
func (c *Console) Text(text string) { c.block(c.out, "", plain, text) }

// Error reports why a command failed.
func (c *Console) Error(err error) {
	first, rest, _ := strings.Cut(err.Error(), "\n")
	c.line(c.err, c.err.paint(bad.Bold(true), "Error: "), clean(strings.TrimPrefix(first, "Error: ")))
	c.block(c.err, "", plain, rest)
}

// Count writes "1 scenario" or "2 scenarios".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
