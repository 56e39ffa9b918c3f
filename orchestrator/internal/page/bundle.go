package page

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"
)

// The only forms of import and export that the pages use. The linter refuses the others.
var (
	imports     = regexp.MustCompile(`(?m)^import (\{[^}]*\}) from "([^"]+)";$`)
	exports     = regexp.MustCompile(`(?m)^export ((?:async function|function|class|const) (\w+))`)
	styleSheets = regexp.MustCompile(`<link rel="stylesheet" href="([^"]+)">`)
)

// script joins a module and all that it imports into one script, as a file
// without a server cannot import. Each module keeps a scope of its own.
func script(files fs.FS, entry string) (string, error) {
	b := bundle{files: files, seen: map[string]bool{}}
	b.text.WriteString("const modules = {};\n")
	err := b.add(entry)
	return b.text.String(), err
}

type bundle struct {
	files fs.FS
	seen  map[string]bool
	text  strings.Builder
}

func (b *bundle) add(name string) error {
	if b.seen[name] {
		return nil
	}
	b.seen[name] = true
	source, err := read(b.files, name)
	if err != nil {
		return err
	}
	for _, found := range imports.FindAllStringSubmatch(source, -1) {
		needed := path.Join(path.Dir(name), found[2])
		if err := b.add(needed); err != nil {
			return err
		}
		source = strings.Replace(source, found[0], fmt.Sprintf("const %s = modules[%q];", found[1], needed), 1)
	}
	var names []string
	for _, found := range exports.FindAllStringSubmatch(source, -1) {
		names = append(names, found[2])
	}
	fmt.Fprintf(&b.text, "modules[%q] = (() => {\n%sreturn { %s };\n})();\n", name, exports.ReplaceAllString(source, "$1"), strings.Join(names, ", "))
	return nil
}

// style joins the style sheets of the live page.
func style(files fs.FS) (string, error) {
	index, err := read(files, "index.html")
	if err != nil {
		return "", err
	}
	var all strings.Builder
	for _, found := range styleSheets.FindAllStringSubmatch(index, -1) {
		sheet, err := read(files, found[1])
		if err != nil {
			return "", err
		}
		all.WriteString(sheet)
	}
	return all.String(), nil
}

// read drops the carriage returns of a Windows checkout, as a browser does before it checks a hash.
func read(files fs.FS, name string) (string, error) {
	data, err := fs.ReadFile(files, name)
	return strings.ReplaceAll(string(data), "\r\n", "\n"), err
}
