package lang

import (
	"errors"
	"fmt"
	"io"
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

// source is a file on disk or, without info, a built-in topology.
type source struct {
	name string
	info fs.FileInfo
}

func (s source) is(other source) bool {
	if s.info == nil || other.info == nil {
		return s == other
	}
	return os.SameFile(s.info, other.info)
}

// open finds a path relative to dir. A file hides a topology of the same name; a
// folder, such as one of results, does not.
func open(dir, path string) (source, []byte, error) {
	full := path
	if !filepath.IsAbs(path) && dir != "" {
		full = filepath.Join(dir, filepath.FromSlash(strings.ReplaceAll(path, `\`, "/")))
	}
	info, err := os.Stat(full)
	isFile := info != nil && !info.IsDir()
	if data, ok := topologies.Source(path); ok && !isFile {
		return source{name: path}, data, nil
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return source{}, nil, fmt.Errorf("there is no such file or built-in topology. %s", expr.Suggest(filepath.Base(full), neighbours(full)))
	case err != nil:
		return source{}, nil, errors.Unwrap(err)
	case info.IsDir():
		return source{}, nil, errors.New("it is a folder. Name a file in it")
	case !info.Mode().IsRegular() && dir != "":
		return source{}, nil, errors.New("it is not an ordinary file")
	}
	f, err := os.Open(full)
	if err != nil {
		return source{}, nil, errors.Unwrap(err)
	}
	data, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	return source{full, info}, data, errors.Join(err, f.Close())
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
	at, dir, what := hcl.Range{Filename: path}, "", "Cannot read it"
	if from != nil {
		at, dir, what = *from, filepath.Dir(from.Filename), fmt.Sprintf("Cannot include %q", path)
	}
	src, data, err := open(dir, path)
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
		l.parse(src, data)
	}
}

func (l *loader) parse(src source, data []byte) {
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
