package tshark

import (
	"slices"
	"strconv"
	"strings"
)

// Frame has the values of some fields by name, as Fields gives them.
type Frame map[string]string

// Table is every frame of a capture. Starting tshark costs more than reading a
// small file, so a test with several questions asks them of one Table.
type Table []Frame

// Table reads the given fields, and those that its own methods need.
func (c *Capture) Table(fields ...string) Table {
	c.t.Helper()
	fields = slices.Concat(fields, []string{
		"frame.number", "frame.interface_name", "frame.protocols", "_ws.malformed", "_ws.expert.severity", "_ws.expert.message",
	})
	slices.Sort(fields)
	fields = slices.Compact(fields)
	var table Table
	for _, row := range c.Fields("", fields...) {
		frame := Frame{}
		for i, value := range row {
			if value != "" {
				frame[fields[i]] = value
			}
		}
		table = append(table, frame)
	}
	return table
}

// FieldsOf returns the fields that Where needs for a selector.
func FieldsOf(selector string) (fields []string) {
	for term := range strings.SplitSeq(selector, " && ") {
		if name, _, _ := strings.Cut(strings.TrimPrefix(term, "!"), "="); name != "" {
			fields = append(fields, name)
		}
	}
	return fields
}

// Where returns the frames that match a selector: terms joined by " && ", each of
// the form "field", "field=value", or either after a "!". An empty one matches all.
func (t Table) Where(selector string) (matching Table) {
	for _, frame := range t {
		if selector == "" || frame.matches(selector) {
			matching = append(matching, frame)
		}
	}
	return matching
}

func (f Frame) matches(selector string) bool {
	for term := range strings.SplitSeq(selector, " && ") {
		term, negated := strings.CutPrefix(term, "!")
		name, want, compare := strings.Cut(term, "=")
		if found := f[name] != "" && (!compare || slices.Contains(strings.Split(f[name], ","), want)); found == negated {
			return false
		}
	}
	return true
}

// The severities of Wireshark's expert information.
const (
	warningLevel = 0x600000
	errorLevel   = 0x800000
)

// Problems describes each frame that is malformed or has error-level expert information.
func (t Table) Problems() []string { return t.describe(errorLevel) }

// Warnings is Problems, with the frames that have warnings.
func (t Table) Warnings() []string { return t.describe(warningLevel) }

func (t Table) describe(level int) (frames []string) {
	for _, f := range t {
		if f["_ws.malformed"] != "" || slices.ContainsFunc(strings.Split(f["_ws.expert.severity"], ","), func(s string) bool {
			n, _ := strconv.Atoi(s)
			return n >= level
		}) {
			frames = append(frames, "frame "+strings.Join([]string{
				f["frame.number"], f["frame.interface_name"], f["frame.protocols"], f["_ws.expert.message"],
			}, " | "))
		}
	}
	return frames
}
