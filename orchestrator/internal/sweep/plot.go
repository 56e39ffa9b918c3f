package sweep

import (
	"fmt"
	"html"
	"slices"
	"strings"
)

// The picture, in pixels.
const (
	plotWidth           = 720
	left, right         = 72, 700
	top, bottom         = 64, 340
	inset               = 32
	legendTop, lineStep = 404, 18
	// letter is about as wide as a character of a label.
	letter = 7
)

const (
	// mostPanels bounds the plots of one metric, and mostDots the runs drawn in each.
	mostPanels = 12
	mostDots   = 1500
)

// colours are Okabe and Ito's, which most colour-blind readers can tell apart.
var colours = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"}

type plot struct{ file, svg string }

// series is the estimates along the first variable, at one setting of the others.
type series struct {
	label     string
	estimates []Estimate
}

// plots draws the pass rate, each metric, and the mean and the p95 of each KPI.
func (s *Summary) plots() (all []plot) {
	x := Axis{Values: []string{"all seeds"}}
	if len(s.Vary) > 0 {
		x = s.Vary[0]
	}
	settings := s.Points() / len(x.Values)
	for _, name := range append([]string{PassRate}, s.Names...) {
		if strings.HasSuffix(name, ".count") || strings.HasSuffix(name, ".max") {
			continue
		}
		lines := make([]series, min(settings, mostPanels*len(colours)))
		for i := range lines {
			if len(s.Vary) > 1 {
				lines[i].label = strings.Join(s.pairs(i)[1:], " ")
			}
			for j := range x.Values {
				lines[i].estimates = append(lines[i].estimates, s.Estimate(name, j*settings+i))
			}
		}
		for i, panel := range slices.Collect(slices.Chunk(lines, len(colours))) {
			file := name
			if i > 0 {
				file += fmt.Sprintf(".%d", i+1)
			}
			all = append(all, plot{file + ".svg", s.draw(name, x, panel)})
		}
	}
	return all
}

func (s *Summary) draw(name string, x Axis, lines []series) string {
	c := &canvas{x: scale{0, 1, left + inset, right - inset}}
	c.places, c.toScale = places(x.Values)
	height := legendTop
	if lines[0].label != "" {
		height += lineStep * len(lines)
	}
	title, method := name, "Mean of the runs (dots) with its 95 % confidence interval"
	if name == PassRate {
		title, method = "Runs that passed", "Share with its 95 % confidence interval (Wilson)"
	}
	c.add(`<svg xmlns="http://www.w3.org/2000/svg" role="img" viewBox="0 0 %d %d" width="%[1]d" height="%[2]d" font-family="sans-serif" font-size="12" fill="#222">`, plotWidth, height)
	c.add(`<title>%s</title><rect width="100%%" height="100%%" fill="#fff"/>`, html.EscapeString(title))
	c.text(left, 24, `font-size="16" font-weight="bold"`, title)
	c.text(left, 44, `fill="#555"`, fmt.Sprintf("%s; seeds: %d; %s/%s", method, s.Seeds.Len(), s.Lab, s.Scenario))
	c.verticalAxis(name, lines)
	c.horizontalAxis(x)
	if len(s.Vary) == 0 {
		c.band(lines[0].estimates[0])
		lines = nil
	}
	for i, line := range lines {
		// Side by side, the intervals of one value do not hide each other.
		c.series(line, colours[i], 7*(float64(i)-float64(len(lines)-1)/2), mostDots/len(lines)/len(x.Values))
		if y := float64(legendTop + lineStep*i); line.label != "" {
			c.add(`<circle cx="%d" cy="%.1f" r="4" fill="%s"/>`, left+4, y-4, colours[i])
			c.text(left+16, y, "", line.label)
		}
	}
	c.add("</svg>")
	return c.String()
}
