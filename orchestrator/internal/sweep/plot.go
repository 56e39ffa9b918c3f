package sweep

import (
	"cmp"
	"fmt"
	"html"
	"math"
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

// canvas is one plot being drawn.
type canvas struct {
	strings.Builder
	x, y    scale
	places  []float64
	toScale bool
}

func (c *canvas) add(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

func (c *canvas) text(x, y float64, attributes, text string) {
	c.add(`<text x="%.1f" y="%.1f" %s>%s</text>`, x, y, attributes, html.EscapeString(shorten(text, 96)))
}

func shorten(text string, most int) string {
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > most {
		runes = append(runes[:most-1], '…')
	}
	return string(runes)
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
	c.text(left, 44, `fill="#555"`, fmt.Sprintf("%s; n = %d; %s/%s", method, s.Seeds.Len(), s.Lab, s.Scenario))
	c.verticalAxis(name, lines)
	c.horizontalAxis(x)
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

func (c *canvas) verticalAxis(name string, lines []series) {
	var values []float64
	for _, line := range lines {
		for _, e := range line.estimates {
			values = append(append(values, e.Samples...), e.Low, e.High)
		}
	}
	if values = slices.DeleteFunc(values, math.IsNaN); name == PassRate || len(values) == 0 {
		values = []float64{0, 1}
	}
	marks := ticks(slices.Min(values), slices.Max(values))
	c.y = scale{marks[0], marks[len(marks)-1], bottom, top}
	for _, v := range marks {
		label := figure(v, 9)
		if name == PassRate {
			label = figure(100*v, 9) + " %"
		} else if len(label) > 9 {
			label = fmt.Sprintf("%.4g", v)
		}
		c.add(`<path d="M%d %.1fH%d" stroke="#e2e2e2"/>`, left, c.y.at(v), right)
		c.text(left-8, c.y.at(v)+4, `text-anchor="end"`, label)
	}
}

// inOrder returns the indexes of the values from left to right.
func (c *canvas) inOrder() []int {
	order := make([]int, len(c.places))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(c.places[i], c.places[j]) })
	return order
}

func (c *canvas) horizontalAxis(axis Axis) {
	c.add(`<path d="M%d %dH%d" stroke="#888"/>`, left, bottom, right)
	free := math.Inf(-1)
	for _, i := range c.inOrder() {
		label := shorten(axis.Values[i], 20)
		if x, half := c.x.at(c.places[i]), float64(letter*len([]rune(label)))/2; x-half >= free {
			c.add(`<path d="M%.1f %dv5" stroke="#888"/>`, x, bottom)
			c.text(x, bottom+19, `text-anchor="middle"`, label)
			free = x + half + letter
		}
	}
	c.text((left+right)/2, bottom+40, `text-anchor="middle" font-size="13"`, axis.Name)
}

func (c *canvas) series(line series, colour string, shift float64, dots int) {
	c.add(`<g fill="%s" stroke="%[1]s" stroke-width="1.5">`, colour)
	var curve strings.Builder
	pen := "M"
	for _, i := range c.inOrder() {
		e, x := line.estimates[i], c.x.at(c.places[i])+shift
		if e.N == 0 {
			pen = "M"
			continue
		}
		fmt.Fprintf(&curve, "%s%.1f %.1f", pen, x, c.y.at(e.Mean))
		pen = "L"
		// Where the runs are too many to draw, their quantiles stand for them.
		sorted := slices.Sorted(slices.Values(e.Samples))
		for j, n := 0, min(len(sorted), dots); j < n; j++ {
			v := sorted[j*(len(sorted)-1)/max(n-1, 1)]
			c.add(`<circle cx="%.1f" cy="%.1f" r="1.8" stroke="none" opacity=".25"/>`, x+float64(j*3%7-3), c.y.at(v))
		}
		if !math.IsNaN(e.Low) {
			c.add(`<path d="M%.1f %.1fh8m-4 0V%.1fm-4 0h8" fill="none"/>`, x-4, c.y.at(e.Low), c.y.at(e.High))
		}
		c.add(`<circle cx="%.1f" cy="%.1f" r="3.5" stroke="#fff" stroke-width="1"><title>%s (n = %d)</title></circle>`, x, c.y.at(e.Mean), figure(e.Mean, 5), e.N)
	}
	if c.toScale && curve.Len() > 0 {
		c.add(`<path d="%s" fill="none"/>`, curve.String())
	}
	c.add("</g>")
}
