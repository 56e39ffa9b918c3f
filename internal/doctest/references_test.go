package doctest

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const root = "../.."

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r", "")
}

// filesEnding lists the tree's files whose names end so.
func filesEnding(t *testing.T, suffix string) (paths []string) {
	t.Helper()
	err := filepath.WalkDir(root, func(path string, e fs.DirEntry, err error) error {
		if err == nil && e.IsDir() && e.Name() == ".git" {
			return fs.SkipDir
		}
		if strings.HasSuffix(path, suffix) {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil || len(paths) == 0 {
		t.Fatalf("%d files end in %s: %v", len(paths), suffix, err)
	}
	return paths
}

func matches(pattern, text string) (all []string) {
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		all = append(all, m[1])
	}
	return all
}

var notInAnchors = regexp.MustCompile(`[^\pL\pN _-]`)

func anchors(text string) (all []string) {
	for _, heading := range matches(`(?m)^#+ (.*)`, text) {
		all = append(all, strings.ReplaceAll(notInAnchors.ReplaceAllString(strings.ToLower(heading), ""), " ", "-"))
	}
	return all
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range filesEnding(t, ".md") {
		for _, link := range matches(`\]\(([^):\s]+)\)`, read(t, page)) {
			name, anchor, _ := strings.Cut(link, "#")
			target := page
			if name != "" {
				target = filepath.Join(filepath.Dir(page), name)
			}
			if _, err := os.Stat(target); err != nil || anchor != "" && !slices.Contains(anchors(read(t, target)), anchor) {
				t.Errorf("%s links to %s, which does not exist", page, link)
			}
		}
	}
}

func TestReadmesListEveryPage(t *testing.T) {
	pages, _ := filepath.Glob(root + "/docs/*.md")
	for _, readme := range []string{"README.md", "README.zh.md"} {
		text := read(t, filepath.Join(root, readme))
		for _, page := range pages {
			if !strings.Contains(text, "(docs/"+filepath.Base(page)+")") {
				t.Errorf("%s does not list %s", readme, page)
			}
		}
	}
}

func TestNamedTestsAndScenariosExist(t *testing.T) {
	var tests []string
	for _, path := range filesEnding(t, "_test.go") {
		tests = append(tests, matches(`(?m)^func (\w+)\(`, read(t, path))...)
	}
	for _, page := range filesEnding(t, ".md") {
		text := read(t, page)
		for _, name := range matches("`((?:Test|Fuzz|Benchmark)[A-Z]\\w*)[`/]", text) {
			if !slices.Contains(tests, name) {
				t.Errorf("%s names %s, which does not exist", page, name)
			}
		}
		for _, name := range matches("`(examples/[^`]*\\.hcl#[^`]*)`", text) {
			path, scenario, _ := strings.Cut(name, "#")
			if !strings.Contains(read(t, filepath.Join(root, path)), `scenario "`+scenario+`"`) {
				t.Errorf("%s names %s, which does not exist", page, name)
			}
		}
	}
}

func TestWhatIsBuiltHasATest(t *testing.T) {
	rows := matches(`(?m)^(\|.*\| *(?:Built|Partly|Project-defined).*)$`, read(t, root+"/docs/conformance.md"))
	for _, row := range rows {
		if cells := strings.Split(row, "|"); len(cells) != 6 || !strings.Contains(cells[4], "`") {
			t.Errorf("this row names no test: %s", row)
		}
	}
	if len(rows) == 0 {
		t.Error("there are no rows")
	}
}
