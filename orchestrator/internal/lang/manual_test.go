package lang

import (
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"trunklab/orchestrator/internal/lang/expr"
	"trunklab/topologies"
)

// section returns the text of docs/language.md from a heading to the next.
func section(t *testing.T, heading string) string {
	t.Helper()
	data, err := os.ReadFile("../../../docs/language.md")
	if err != nil {
		t.Fatal(err)
	}
	_, text, found := strings.Cut("\n"+strings.ReplaceAll(string(data), "\r", ""), "\n"+heading+"\n")
	if !found {
		t.Errorf("the manual lacks %q", heading)
	}
	text, _, _ = strings.Cut(text, "\n#")
	return text
}

func matches(pattern, text string) (all []string) {
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		all = append(all, m[1])
	}
	return all
}

func TestManualHasEveryAttribute(t *testing.T) {
	tables := slices.Concat(slices.Collect(maps.Values(blocks)), slices.Collect(maps.Values(steps)))
	for i := 0; i < len(tables); i++ {
		table := tables[i]
		tables = slices.AppendSeq(tables, maps.Values(table.blocks))
		if len(table.attributes) == 0 {
			continue
		}
		var rows []string
		for _, a := range table.attributes {
			// The manual has these once, for all steps.
			if strings.HasSuffix(table.name, " step") && (a.name == "count" || a.name == "at") {
				continue
			}
			initial := a.initial
			if !slices.Contains([]string{required, automatic, "none"}, initial) {
				initial = "`" + initial + "`"
			}
			rows = append(rows, fmt.Sprintf("| `%s` | %s | %s |", a.name, initial, a.want))
			if a.fallback != nil {
				if _, ok := a.set(nil, table.create(), *a.fallback); !ok {
					t.Errorf("%s: the default of %s is not valid", table.name, a.name)
				}
			}
		}
		text := section(t, "### "+table.name)
		if strings.Contains(text, "[`drop`](#drop-step)") {
			text = section(t, "### drop step") + text
		}
		same(t, matches("(?m)^(\\| `.*\\|.*\\|.*\\|).*\\|$", text), rows)
	}
}

func TestManualHasEveryName(t *testing.T) {
	functions, _, _ := strings.Cut(section(t, "## Functions"), ".")
	same(t, matches("`(\\w+)`", functions), expr.Functions())
	same(t, matches("(?m)^\\| `(.*?)`", section(t, "## Includes")), topologies.Names())
}

func TestManualHasTheLimits(t *testing.T) {
	limits := []int{
		maxFileSize >> 20, maxTotalSize >> 20, maxFiles, maxName, expr.MaxNesting, expr.MaxOperators, maxChain, maxCount,
		maxInstances, maxCores, maxCells, maxSteps, int(maxDuration.Hours()), expr.MaxRange, expr.MaxWork, expr.MaxTotalWork,
	}
	same(t, fmt.Sprint(matches(`\| (\d+) \|`, section(t, "## Limits"))), fmt.Sprint(limits))
}

func TestManualExampleLoads(t *testing.T) {
	example := matches("(?s)```hcl\n(.*?)```", section(t, "# The lab language"))
	same(t, len(mustLoad(t, example[0]).Scenarios), 1)
}
