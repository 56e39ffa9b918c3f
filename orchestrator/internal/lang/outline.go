package lang

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"

	"trunklab/orchestrator/internal/lang/expr"
)

// Outline is the text of a scenario, which can be written again with fewer parts.
type Outline struct {
	// Steps has one for each step block, and for each copy that count makes.
	Steps []OutlineStep

	// input is the name of the file, and source its text.
	input  string
	source []byte
	blocks []*hclsyntax.Block
}

// OutlineStep is one of an Outline.
type OutlineStep struct {
	block *hclsyntax.Block
	// index is count.index, and copies the count.
	index, copies int
}

// String is like `ptt on line 12`.
func (s OutlineStep) String() string {
	text := fmt.Sprintf("%s on line %d", s.block.Labels[0], s.block.TypeRange.Start.Line)
	if s.copies > 1 {
		text += fmt.Sprintf(" (count.index %d)", s.index)
	}
	return text
}

// Outline returns that of one of the lab's scenarios.
func (l *Lab) Outline(scenario string) *Outline {
	o := &Outline{}
	for _, file := range l.Files {
		name := l.locations[file].name
		if file != l.Files[0] && strings.HasPrefix(name, BuiltIn) {
			continue
		}
		body, _ := expr.ParseFile(l.sources[file], file) // it was parsed before
		for _, b := range blocksOf(body, "scenario") {
			if cty.NormalizeString(b.Labels[0]) == scenario {
				o.input, o.source, o.blocks = name, l.sources[file], b.Body.Blocks
			}
		}
	}
	for _, b := range o.blocks {
		copies := 1
		if a := b.Body.Attributes["count"]; a != nil {
			v, _ := newScope(l).value(a.Expr)
			copies, _ = countKind.parse(l, v)
		}
		for i := 0; i < copies && b.Type == "step"; i++ {
			o.Steps = append(o.Steps, OutlineStep{b, i, copies})
		}
	}
	return o
}

// Input returns the name of the file that has the scenario.
func (o *Outline) Input() string { return o.input }

// Keep returns the inputs with only some of the steps, given by their indexes in order.
func (o *Outline) Keep(inputs []Input, steps []int) []Input {
	kept := map[*hclsyntax.Block][]OutlineStep{}
	for _, i := range steps {
		kept[o.Steps[i].block] = append(kept[o.Steps[i].block], o.Steps[i])
	}
	return o.rewrite(inputs, func(b *hclsyntax.Block) (string, bool) {
		some := kept[b]
		if b.Type != "step" || len(some) > 0 && len(some) == some[0].copies {
			return "", false
		}
		var copies []string
		for _, s := range some {
			copies = append(copies, o.copyOf(s))
		}
		return strings.Join(copies, "\n\n"), true
	})
}

// DropChecks returns the inputs without the blocks, other than steps, that are on some lines.
func (o *Outline) DropChecks(inputs []Input, lines []int) []Input {
	return o.rewrite(inputs, func(b *hclsyntax.Block) (string, bool) {
		at := b.Range()
		return "", b.Type != "step" && slices.ContainsFunc(lines, func(n int) bool { return at.Start.Line <= n && n <= at.End.Line })
	})
}

// edit replaces a range of the source.
type edit struct {
	at   hcl.Range
	text string
}

// apply returns a range of the source after some edits within it. A line that
// an edit empties goes too.
func (o *Outline) apply(from, to int, edits []edit) string {
	slices.SortFunc(edits, func(a, b edit) int { return a.at.Start.Byte - b.at.Start.Byte })
	var out strings.Builder
	for _, e := range edits {
		before := string(o.source[from:e.at.Start.Byte])
		if e.text == "" {
			before = strings.TrimRight(before, " \t\n")
		}
		out.WriteString(before + e.text)
		from = e.at.End.Byte
	}
	return out.String() + string(o.source[from:to])
}

func (o *Outline) rewrite(inputs []Input, replace func(*hclsyntax.Block) (string, bool)) []Input {
	var edits []edit
	for _, b := range o.blocks {
		if text, ok := replace(b); ok {
			edits = append(edits, edit{b.Range(), text})
		}
	}
	inputs = slices.Clone(inputs)
	for i := range inputs {
		if inputs[i].Name == o.input {
			inputs[i].Data = string(hclwrite.Format([]byte(o.apply(0, len(o.source), edits))))
		}
	}
	return inputs
}

// copyOf writes one copy of a counted step as a block of its own.
func (o *Outline) copyOf(s OutlineStep) string {
	edits := []edit{{s.block.Body.Attributes["count"].SrcRange, ""}}
	for _, e := range expressionsOf(s.block.Body) {
		for _, ref := range e.Variables() {
			if ref.RootName() == "count" {
				edits = append(edits, edit{ref.SourceRange(), fmt.Sprint(s.index)})
			}
		}
	}
	return o.apply(s.block.Range().Start.Byte, s.block.Range().End.Byte, edits)
}
