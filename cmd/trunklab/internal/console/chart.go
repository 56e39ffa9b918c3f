package console

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Arrow is a message in a sequence chart.
type Arrow struct {
	Frame           int
	Time            time.Duration
	From, To, Label string
}

// mostLanes fit a wide terminal. A chart with more is a list.
const mostLanes = 6

// Chart draws a lane for each sender and receiver, in the order of their first messages.
func (c *Console) Chart(arrows []Arrow) {
	var lanes []string
	width := 0
	for _, a := range arrows {
		for _, name := range []string{a.From, a.To} {
			if width = max(width, len(name)+2); len(lanes) <= mostLanes && !slices.Contains(lanes, name) {
				lanes = append(lanes, name)
			}
		}
	}
	var head strings.Builder
	for i := 0; i < len(lanes) && len(lanes) <= mostLanes; i++ {
		fmt.Fprintf(&head, "%-*s", width, lanes[i])
	}
	c.line(c.out, c.out.paint(bold, strings.TrimRight(fmt.Sprintf("%6s %11s  %s", "frame", "seconds", &head), " ")))
	for _, a := range arrows {
		drawn := fmt.Sprintf("%-*s→  %-*s", width, a.From, width, a.To)
		if len(lanes) <= mostLanes {
			drawn = draw(len(lanes), width, slices.Index(lanes, a.From), slices.Index(lanes, a.To))
		}
		c.line(c.out, c.out.paint(faint, fmt.Sprintf("%6d %11.6f  ", a.Frame, a.Time.Seconds())), drawn, "  ", clean(a.Label))
	}
}

func draw(lanes, width, from, to int) string {
	row := []rune(strings.Repeat("│"+strings.Repeat(" ", width-1), lanes-1) + "│")
	for i := min(from, to)*width + 1; i < max(from, to)*width; i++ {
		row[i] = '─'
	}
	switch {
	case from < to:
		row[from*width], row[to*width-1] = '├', '>'
	case from > to:
		row[from*width], row[to*width+1] = '┤', '<'
	}
	return string(row)
}
