package console

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"charm.land/lipgloss/v2"

	"trunklab/orchestrator"
)

const indent = "      "

// Result shows a scenario's verdict, its KPIs, its failed assertions and its
// notes. With all set it also lists the assertions that held.
func (c *Console) Result(r orchestrator.Result, all bool) {
	s := c.out
	verdict := s.paint(good.Bold(true), "PASS")
	if !r.Passed {
		verdict = s.paint(bad.Bold(true), "FAIL")
	}
	held := 0
	for _, a := range r.Assertions {
		if a.Passed {
			held++
		}
	}
	checks := Count(len(r.Assertions), "assertion")
	if !r.Passed {
		checks = fmt.Sprintf("%d of %s failed", len(r.Assertions)-held, checks)
	}
	facts := []string{checks}
	for _, k := range r.KPIs {
		facts = append(facts, kpi(k))
	}
	c.line(s, verdict, "  ", s.paint(bold, r.Lab+"/"+r.Scenario), "  ", strings.Join(facts, ", "))
	for _, a := range r.Assertions {
		if all || !a.Passed {
			c.assertion(a)
		}
	}
	for _, note := range r.Notes {
		c.line(s, indent, s.paint(notice, "note: "+note))
	}
}

// kpi writes "floor grant 42 ms", or "floor grant 38-61 ms" for samples that differ.
func kpi(k orchestrator.KPI) string {
	name := strings.ReplaceAll(strings.TrimSuffix(k.Name, "_ms"), "_", " ")
	if low, high := milliseconds(k.Min), milliseconds(k.Max); low != high {
		return fmt.Sprintf("%s %s-%s ms", name, low, high)
	}
	return fmt.Sprintf("%s %s ms", name, milliseconds(k.Max))
}

func milliseconds(d time.Duration) string {
	return strconv.FormatInt(d.Round(time.Millisecond).Milliseconds(), 10)
}

func (c *Console) assertion(a orchestrator.Assertion) {
	s := c.out
	style, verb := bad, "failed"
	if a.Passed {
		style, verb = good, "held"
	}
	c.line(s, indent, s.paint(style, fmt.Sprintf("%s:%d: %s at %v", a.File, a.Line, verb, a.At)))
	const deeper = indent + "  "
	c.block(s, deeper, plain, a.Condition)
	c.block(s, deeper, bold, a.Message)
	c.block(s, deeper, bold, a.Problem)
	for _, name := range slices.Sorted(maps.Keys(a.Values)) {
		c.block(s, deeper+"  ", plain, name+" = "+a.Values[name])
	}
}

// Summary closes the output of a test.
func (c *Console) Summary(results []orchestrator.Result, took time.Duration) {
	failed := 0
	var labTime time.Duration
	for _, r := range results {
		labTime += r.Duration
		if !r.Passed {
			failed++
		}
	}
	style, text := good, Count(len(results), "scenario")+" passed"
	if failed > 0 {
		style, text = bad, fmt.Sprintf("%d of %s failed", failed, Count(len(results), "scenario"))
	}
	c.line(c.out)
	c.line(c.out, c.out.paint(style.Bold(true), text), fmt.Sprintf(" (%v of lab time in %.1fs)", labTime, took.Seconds()))
}

var topicStyles = map[string]lipgloss.Style{
	"network": plain.Foreground(lipgloss.Blue),
	"attach":  plain.Foreground(lipgloss.Cyan),
	"call":    plain.Foreground(lipgloss.Magenta),
	"floor":   notice,
	"voice":   good,
	"problem": bad,
	"signal":  faint,
}

// Narrator returns a function that shows a lab's commentary, with or without
// each signalling message.
func (c *Console) Narrator(signalling bool) func(at time.Duration, topic, text string) {
	return func(at time.Duration, topic, text string) {
		style := plain
		if topic == "signal" {
			if !signalling {
				return
			}
			style = faint
		}
		s := c.out
		c.line(s, s.paint(faint, fmt.Sprintf("%9.3f", at.Seconds())), "  ",
			s.paint(topicStyles[topic], fmt.Sprintf("%-7s", topic)), "  ", s.paint(style, text))
	}
}

// Heading announces what the following lines are about.
func (c *Console) Heading(text string) { c.line(c.out, c.out.paint(bold, text)) }
