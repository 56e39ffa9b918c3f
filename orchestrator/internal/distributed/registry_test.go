package distributed

import (
	"bytes"
	"encoding"
	"encoding/gob"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// markers are the methods that make a type one that passes between processes.
var markers = map[string]bool{"event.Kind": true, "phy.request": true, "phy.indication": true, "node.command": true, "node.output": true}

func TestRegistryHasEveryType(t *testing.T) {
	known := map[string]bool{}
	for _, v := range registered {
		known[reflect.TypeOf(v).String()] = true
	}
	found := 0
	check := func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Recv != nil && markers[file.Name.Name+"."+f.Name.Name] {
				receiver, star := f.Recv.List[0].Type, ""
				if pointer, ok := receiver.(*ast.StarExpr); ok {
					receiver, star = pointer.X, "*"
				}
				found++
				if name := fmt.Sprintf("%s%s.%s", star, file.Name.Name, receiver); !known[name] {
					t.Errorf("add %s{} to registry.go", strings.Replace(name, "*", "&", 1))
				}
			}
		}
		return nil
	}
	for _, pkg := range []string{"event", "phy", "node"} {
		if err := filepath.WalkDir("../../../internal/"+pkg, check); err != nil {
			t.Fatal(err)
		}
	}
	if found < 50 {
		t.Errorf("only %d types were found: have the marker methods changed?", found)
	}
}

// gob drops unexported fields and pointers to zero without a word.
func TestRegisteredTypesLoseNothing(t *testing.T) {
	seen := map[reflect.Type]bool{}
	var walk func(path string, typ reflect.Type)
	walk = func(path string, typ reflect.Type) {
		if seen[typ] || typ.Implements(reflect.TypeFor[encoding.BinaryMarshaler]()) || typ.Implements(reflect.TypeFor[gob.GobEncoder]()) {
			return
		}
		seen[typ] = true
		switch typ.Kind() {
		case reflect.Struct:
			for f := range typ.Fields() {
				if !f.IsExported() {
					t.Errorf("%s.%s is not exported, so it would be lost", path, f.Name)
				}
				walk(path+"."+f.Name, f.Type)
			}
		case reflect.Pointer:
			if typ.Elem().Kind() != reflect.Struct {
				t.Errorf("%s would become nil when it points to zero: use a value and a flag", path)
			}
			walk(path, typ.Elem())
		case reflect.Slice, reflect.Array, reflect.Map:
			walk(path, typ.Elem())
		case reflect.Func, reflect.Chan:
			t.Errorf("%s is not data", path)
		default:
		}
	}
	walk("config", reflect.TypeFor[config]())
	for _, v := range registered {
		walk(reflect.TypeOf(v).String(), reflect.TypeOf(v))
		var buffer bytes.Buffer
		var back item
		if err := gob.NewEncoder(&buffer).Encode(item{Body: v}); err != nil {
			t.Errorf("%T: %v", v, err)
		} else if err := gob.NewDecoder(&buffer).Decode(&back); err != nil || reflect.TypeOf(back.Body) != reflect.TypeOf(v) {
			t.Errorf("%T comes back as %T: %v", v, back.Body, err)
		}
	}
}
