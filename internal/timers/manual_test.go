package timers

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the tables of docs/timers.md")

const (
	manual = "../../docs/timers.md"
	// The tables follow this line.
	marker = "<!-- The rest is written by: go test ./internal/timers -update -->\n"
)

// headings has the title of each file's table, in the manual's order.
var headings = [][2]string{
	{"rrc", "RRC"}, {"layer2", "MAC, RLC and PDCP"}, {"group", "Group calls on the air"}, {"backhaul", "S1AP and T1AP"},
	{"nas", "NAS"}, {"trunking", "Trunking NAS and call control"}, {"sip", "SIP"}, {"mesh", "The mesh"},
}

var entryName = regexp.MustCompile(`\bName:\s+"(\w+)"`)

// rows returns the table of a file's entries. What each does is its comment.
func rows(t *testing.T, path string) (table string, names []string) {
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file, err := parser.ParseFile(token.NewFileSet(), path, source, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	for _, decl := range file.Decls {
		group, ok := decl.(*ast.GenDecl)
		if !ok || group.Tok != token.VAR {
			continue
		}
		for _, spec := range group.Specs {
			v := spec.(*ast.ValueSpec)
			match := entryName.FindSubmatch(source[v.Pos()-file.FileStart : v.End()-file.FileStart])
			if match == nil {
				continue
			}
			doc := v.Doc
			if !group.Lparen.IsValid() {
				doc = group.Doc
			}
			e, words := Find(string(match[1])), strings.Fields(doc.Text())
			if len(words) < 3 || words[0] != v.Names[0].Name {
				t.Fatalf("%s needs a comment that starts with its name", v.Names[0])
			}
			table, names = table+row(e, words[1:]), append(names, e.Name)
		}
	}
	return table, names
}

func row(e *Timer, words []string) string {
	if words[0] == "is" {
		words = words[1:]
	}
	text, clause := strings.TrimSuffix(strings.Join(words, " "), "."), e.Clause
	if first := words[0]; first == strings.ToLower(first) {
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	if clause == "" {
		clause = "Project-defined"
	}
	return fmt.Sprintf("| `%s` | %s | %s | %s | %s | %s |\n", e.Name, strings.Join(e.On.Blocks(), ", "), e.Format(e.Default), e.Valid(), text, clause)
}

func TestManualHasTheCatalogue(t *testing.T) {
	sections := slices.Clone(headings)
	files, _ := filepath.Glob("*.go")
	for _, path := range files {
		if name := strings.TrimSuffix(path, ".go"); !strings.HasSuffix(name, "_test") && !slices.ContainsFunc(sections, func(h [2]string) bool { return h[0] == name }) {
			sections = append(sections, [2]string{name, strings.ToUpper(name[:1]) + name[1:]})
		}
	}
	var tables string
	var listed []string
	for _, h := range sections {
		if !slices.Contains(files, h[0]+".go") {
			continue
		}
		if table, names := rows(t, h[0]+".go"); names != nil {
			tables += "\n## " + h[1] + "\n\n| Name | Set on | Default | Values | Meaning | Defined by |\n| --- | --- | --- | --- | --- | --- |\n" + table
			listed = append(listed, names...)
		}
	}
	if slices.Sort(listed); !slices.Equal(listed, Names(Any)) {
		t.Errorf("the tables have %v, and the catalogue %v", listed, Names(Any))
	}
	data, err := os.ReadFile(manual)
	if err != nil {
		t.Fatal(err)
	}
	head, old, _ := strings.Cut(strings.ReplaceAll(string(data), "\r", ""), marker)
	if *update {
		if err := os.WriteFile(manual, []byte(head+marker+tables), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if old != tables {
		t.Error("docs/timers.md is out of date: run go test ./internal/timers -update")
	}
}
