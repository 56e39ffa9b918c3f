package lang

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"trunklab/orchestrator/internal/lang/expr"
)

// decl is a block, or one attribute of a locals block.
type decl struct {
	// root and name are the parts of a reference, such as "var" and "n".
	root, name string
	at         hcl.Range
	// depth is the number of includes that lead to its file.
	depth int
	body  *hclsyntax.Body
	local hclsyntax.Expression

	// The rest is set by evaluation, except for a local.
	state     state
	value     cty.Value
	instances []*instance
}

type state uint8

const (
	pending state = iota
	done
	failed
)

func (d *decl) String() string { return d.root + "." + d.name }

func (d *decl) counted() bool { return d.body.Attributes["count"] != nil }

// folderName is the form of the names of labs and scenarios, which name folders.
var folderName = regexp.MustCompile(`^[\pL\pN_]([\pL\pM\pN_. -]*[\pL\pM\pN_-])?$`)

// declare indexes the blocks of the current file.
func (l *loader) declare(body *hclsyntax.Body) {
	for _, a := range attributesOf(body) {
		l.errorf(a.NameRange, `An attribute must be inside a block. Move %q into one, such as lab "name" { ... } or locals { ... }.`, a.Name)
	}
	file := l.reading[len(l.reading)-1]
	for _, b := range body.Blocks {
		if l.full() {
			return
		}
		d := &decl{root: b.Type, at: b.DefRange(), depth: len(l.reading) - 1, body: b.Body}
		t := blocks[b.Type]
		if t == nil {
			l.errorf(b.TypeRange, "%s", unknown("block", b.Type, slices.Collect(maps.Keys(blocks))))
			continue
		}
		if !l.conform(t, b) {
			continue
		}
		if t.named {
			d.name = cty.NormalizeString(b.Labels[0])
		}
		switch b.Type {
		case "lab":
			l.lab = l.single(l.lab, d)
		case "radio":
			l.radio = l.single(l.radio, d)
		case "logs":
			l.logs = l.single(l.logs, d)
		case "scenario":
			// A built-in topology lends its network. Its assertions are about that network alone.
			if !file.builtIn() || d.depth == 0 {
				l.scenarios = append(l.scenarios, d)
			}
		case "locals":
			for _, a := range attributesOf(b.Body) {
				l.enter(&decl{root: "local", name: cty.NormalizeString(a.Name), at: a.NameRange, local: a.Expr})
			}
		case "variable":
			d.root = "var"
			l.enter(d)
		default:
			l.enter(d)
		}
	}
}

func (l *loader) single(all []*decl, d *decl) []*decl {
	if n := len(all); n > 0 && all[n-1].at.Filename == d.at.Filename {
		l.errorf(d.at, "A file has one %s block, and the first is at %s. Merge the two.", d.root, place(all[n-1].at))
	}
	return append(all, d)
}

func (l *loader) enter(d *decl) {
	if l.decls[d.root] == nil {
		l.decls[d.root] = map[string]*decl{}
	}
	switch old := l.decls[d.root][d.name]; {
	case old == nil:
		l.decls[d.root][d.name] = d
		l.order = append(l.order, d)
	case d.root == "var" && d.depth < old.depth:
		*old = *d
	default:
		l.errorf(d.at, "%s is already declared at %s. Rename one of them.", d, place(old.at))
	}
}

// conform checks the names in a block, and in those inside it, against the
// tables. It reports whether the block's own label is sound.
func (p *problems) conform(t *table, b *hclsyntax.Block) bool {
	if !p.label(t, b) {
		return false
	}
	if b.Type == "step" {
		if t = steps[b.Labels[0]]; t == nil {
			p.errorf(b.LabelRanges[0], "%s", unknown("step", b.Labels[0], slices.Collect(maps.Keys(steps))))
			return false
		}
	}
	p.conformAttributes(t, b.Body, b.DefRange())
	for _, inner := range b.Body.Blocks {
		switch {
		case t.blocks[inner.Type] != nil:
			p.conform(t.blocks[inner.Type], inner)
		case t.find(inner.Type) != nil || t.open:
			p.errorf(inner.TypeRange, "%s is an attribute, not a block. Write: %[1]s = ...", inner.Type)
		case blocks[inner.Type] != nil:
			p.errorf(inner.TypeRange, "A %s block cannot be inside a %s block. Move it after the closing brace.", inner.Type, b.Type)
		default:
			p.errorf(inner.TypeRange, "%s", unknown("block inside "+b.Type+" called", inner.Type, slices.Collect(maps.Keys(t.blocks))))
		}
	}
	return true
}

func (p *problems) label(t *table, b *hclsyntax.Block) bool {
	if !t.named {
		if len(b.Labels) > 0 {
			p.errorf(b.LabelRanges[0], "A %s block has no name. Write: %[1]s { ... }", b.Type)
		}
		return len(b.Labels) == 0
	}
	if len(b.Labels) != 1 {
		p.errorf(b.DefRange(), `A %s block has one name. Write: %[1]s "name" { ... }`, b.Type)
		return false
	}
	name := b.Labels[0]
	valid := hclsyntax.ValidIdentifier(name) && expr.Lookalike(name) == ""
	rule := "letters, digits, dashes and underscores, starting with a letter"
	switch b.Type {
	case "lab", "scenario", "cell":
		valid, rule = folderName.MatchString(name), "letters, digits, dashes and underscores"
	}
	if valid = valid && len([]rune(name)) <= maxName; !valid {
		p.errorf(b.LabelRanges[0], "This is not a valid name. Use up to %d %s.", maxName, rule)
	}
	return valid
}

func (p *problems) conformAttributes(t *table, body *hclsyntax.Body, at hcl.Range) {
	if t.open {
		return
	}
	sound := true
	for _, a := range attributesOf(body) {
		switch {
		case t.find(a.Name) != nil:
			continue
		case t.blocks[a.Name] != nil:
			p.errorf(a.NameRange, "%s is a block, not an attribute. Write it without the equals sign.", a.Name)
		default:
			p.errorf(a.NameRange, "%s", unknown(t.name+" attribute", a.Name, t.attributeNames()))
		}
		sound = false
	}
	for _, a := range t.attributes {
		// A misspelt attribute is one mistake, not two.
		if sound && a.initial == required && body.Attributes[a.name] == nil {
			p.errorf(at, "This %s needs the attribute %q: %s.", t.name, a.name, a.want)
			return
		}
	}
}

// attributesOf returns those of a body as they are written.
func attributesOf(body *hclsyntax.Body) []*hclsyntax.Attribute {
	return slices.SortedFunc(maps.Values(body.Attributes), func(a, b *hclsyntax.Attribute) int {
		if a.SrcRange.Filename != b.SrcRange.Filename {
			return strings.Compare(a.Name, b.Name)
		}
		return a.SrcRange.Start.Byte - b.SrcRange.Start.Byte
	})
}

func blocksOf(body *hclsyntax.Body, kind string) []*hclsyntax.Block {
	return slices.DeleteFunc(slices.Clone(body.Blocks), func(b *hclsyntax.Block) bool { return b.Type != kind })
}
