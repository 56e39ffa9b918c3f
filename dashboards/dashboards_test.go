package dashboards

import (
	"io/fs"
	"regexp"
	"slices"
	"testing"
)

func TestEveryTextHasItsChinese(t *testing.T) {
	read := func(name string) string {
		data, err := fs.ReadFile(Pages(), name)
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	places := func(text string) []string {
		return slices.Sorted(slices.Values(regexp.MustCompile(`\{\d\}`).FindAllString(text, -1)))
	}
	entry, call := regexp.MustCompile(`(?m)^  "(.+?)": "(.+)",`), regexp.MustCompile(`\bt\("([^"]+)"`)
	for _, name := range []string{"text/zh.js", "text/zh-commentary.js"} {
		for _, pair := range entry.FindAllStringSubmatch(read(name), -1) {
			if !slices.Equal(places(pair[1]), places(pair[2])) {
				t.Errorf("%q and %q take different values", pair[1], pair[2])
			}
		}
	}

	used := map[string]bool{}
	for _, pair := range entry.FindAllStringSubmatch(read("text/zh.js"), -1) {
		used[pair[1]] = false
	}
	top, _ := fs.Glob(Pages(), "*.js")
	nested, _ := fs.Glob(Pages(), "*/*.js")
	for _, name := range append(top, nested...) {
		for _, text := range call.FindAllStringSubmatch(read(name), -1) {
			if _, ok := used[text[1]]; !ok {
				t.Errorf("text/zh.js lacks %q of %s", text[1], name)
			}
			used[text[1]] = true
		}
	}
	for text, ok := range used {
		if !ok {
			t.Errorf("no page uses %q of text/zh.js", text)
		}
	}
}
