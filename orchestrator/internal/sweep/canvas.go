package sweep

import (
	"cmp"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"
)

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
		for j, v := range thinned(e.Samples, dots) {
			c.dot(x+float64(j*3%7-3), v)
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

// band draws the one estimate of a sweep that varies nothing, behind its runs.
func (c *canvas) band(e Estimate) {
	if e.N == 0 {
		return
	}
	c.add(`<g fill="%s">`, colours[0])
	label := figure(e.Mean, 4)
	if !math.IsNaN(e.Low) {
		c.add(`<path d="M%d %.1fH%dV%.1fH%[1]dz" opacity=".18"/>`, left, c.y.at(e.Low), right, c.y.at(e.High))
		label += fmt.Sprintf(" (%s to %s)", figure(e.Low, 4), figure(e.High, 4))
	}
	c.add(`<path d="M%d %.1fH%d" stroke="%s" stroke-width="1.5"/>`, left, c.y.at(e.Mean), right, colours[0])
	dots := thinned(e.Samples, mostDots)
	for j, v := range dots {
		c.dot(c.x.at((float64(j)+0.5)/float64(len(dots))), v)
	}
	c.text(right, 24, `text-anchor="end" font-size="13"`, label)
	c.add("</g>")
}

func (c *canvas) dot(x, value float64) {
	c.add(`<circle cx="%.1f" cy="%.1f" r="2.2" stroke="none" opacity=".4"/>`, x, c.y.at(value))
}

// thinned lets their quantiles stand for samples that are too many to draw.
func thinned(samples []float64, most int) []float64 {
	if len(samples) <= most {
		return samples
	}
	sorted, some := slices.Sorted(slices.Values(samples)), make([]float64, most)
	for i := range some {
		some[i] = sorted[i*(len(sorted)-1)/max(most-1, 1)]
	}
	return some
}
