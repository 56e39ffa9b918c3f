package lang

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/textfile"
	"trunklab/orchestrator/internal/lang/expr"
	"trunklab/topologies"
)

// source is a file of HCL: one on disk, or a built-in topology.
type source struct {
	// name is as errors show it, and input is its name among the inputs.
	name, input string
	// identity is the same however the file was reached.
	identity string
}

func (s source) is(other source) bool { return s.identity == other.identity }

func (s source) builtIn() bool { return strings.HasPrefix(s.input, BuiltIn) }

// open reads the file at where, or else the topology that is called as written. A
// file hides a topology of the same name; a folder, such as one of results, does not.
func (l *loader) open(where location, written string, pipe bool) (source, string, error) {
	in, err := l.inputs.get(where, maxFileSize, pipe)
	if err != nil {
		topology, ok := l.inputs.stored[BuiltIn+written]
		if data, found := topologies.Source(written); found && !ok {
			topology, ok = Input{Name: BuiltIn + written, Data: string(data)}, true
		}
		if ok && !errors.Is(err, fs.ErrPermission) {
			in, where, err = l.inputs.keep(topology, nil), location{topology.Name, written}, nil
		}
	}
	if errors.Is(err, errNoFile) {
		err = fmt.Errorf("there is no such file or built-in topology. %s", expr.Suggest(filepath.Base(where.path), neighbours(where.path)))
	}
	return source{where.path, where.name, cmp.Or(in.SameAs, in.Name)}, in.Data, err
}

func neighbours(path string) []string {
	names := topologies.Names()
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, e := range entries {
		if strings.EqualFold(filepath.Ext(e.Name()), ".hcl") {
			names = append(names, e.Name())
		}
	}
	return names
}

// read takes in a file. It is the lab's own if from is nil, and else included there.
func (l *loader) read(path string, from *hcl.Range) {
	at, where, what := hcl.Range{Filename: path}, location{filepath.Base(path), path}, "Cannot read it"
	if from != nil {
		at, where, what = *from, l.locations[from.Filename].beside(path), fmt.Sprintf("Cannot include %q", path)
	}
	src, data, err := l.open(where, path, from == nil)
	if err != nil {
		l.errorf(at, "%s: %s.", what, strings.TrimSuffix(err.Error(), "."))
		return
	}
	if i := slices.IndexFunc(l.reading, src.is); i >= 0 {
		var chain []string
		for _, s := range l.reading[i:] {
			chain = append(chain, s.name)
		}
		l.errorf(at, "The includes form a cycle: %s -> %s. Remove one of them.", strings.Join(chain, " -> "), src.name)
		return
	}
	if slices.ContainsFunc(l.seen, src.is) {
		return
	}
	l.size += len(data)
	switch {
	case len(data) > maxFileSize:
		l.errorf(at, "%s: it is larger than %d MiB. Use count for blocks that are alike.", what, maxFileSize>>20)
	case l.size > maxTotalSize || len(l.seen) == maxFiles:
		l.errorf(at, "%s: a lab has at most %d files, and %d MiB in all.", what, maxFiles, maxTotalSize>>20)
	default:
		l.parse(src, []byte(data))
	}
}

func (l *loader) parse(src source, data []byte) {
	l.locations[src.name] = location{src.input, src.name}
	l.seen, l.Files = append(l.seen, src), append(l.Files, src.name)
	text, err := textfile.Decode(data)
	if bad, ok := errors.AsType[*textfile.Error](err); ok {
		l.errorf(hcl.Range{Filename: src.name, Start: hcl.Pos{Line: bad.Line}}, "Cannot read it: %s.", textfile.Advice)
		return
	}
	l.sources[src.name] = text
	body, diags := expr.ParseFile(text, src.name)
	if !l.add(diags) {
		return
	}
	l.reading = append(l.reading, src)
	isLab := func(b *hclsyntax.Block) bool { return b.Type == "lab" }
	i := slices.IndexFunc(body.Blocks, isLab)
	if i >= 0 {
		l.include(body.Blocks[i].Body.Attributes["include"])
		if a := body.Blocks[i].Body.Attributes["origin"]; a != nil {
			l.Lab.origin = a.Expr
		}
	}
	l.declare(body)
	l.reading = l.reading[:len(l.reading)-1]
	if i < 0 && len(l.reading) == 0 && len(l.diags) == 0 {
		l.fragment = true
		l.errorf(hcl.Range{Filename: src.name, Start: hcl.InitialPos}, `There is no lab block. Start the file with: lab "name" {}`)
	}
}

// include comes before all else, so its list cannot refer to anything.
func (l *loader) include(a *hclsyntax.Attribute) {
	if a == nil {
		return
	}
	at := a.Expr.Range()
	v := cty.NullVal(cty.String)
	if len(a.Expr.Variables()) == 0 {
		var diags hcl.Diagnostics
		if v, diags = expr.NewEvaluator(l.budget, nil).Value(a.Expr, nil); !l.add(diags) {
			return
		}
	}
	paths, ok := listOf(text()).parse(l.Lab, v)
	if !ok || slices.Contains(paths, "") {
		l.errorf(at, `include must be a list of files or built-in topologies without references, such as ["single-site", "crew.hcl"].`)
	}
	for _, path := range paths {
		if len(l.diags) == 0 {
			l.read(path, &at)
		}
	}
}
