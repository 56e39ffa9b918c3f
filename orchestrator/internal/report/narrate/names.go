package narrate

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// mostNames is how many names or ranges a list spells out.
const mostNames = 4

// list names a set of nodes briefly: "ue.chief and ue.crew[0-2]".
func list(nodes []string) string {
	type run struct {
		block       string
		first, last int
	}
	all := make([]run, len(nodes))
	for i, name := range nodes {
		all[i] = run{name, -1, -1}
		if block, index, ok := strings.Cut(name, "["); ok {
			if n, err := strconv.Atoi(strings.TrimSuffix(index, "]")); err == nil {
				all[i] = run{block, n, n}
			}
		}
	}
	slices.SortFunc(all, func(a, b run) int { return cmp.Or(cmp.Compare(a.block, b.block), cmp.Compare(a.first, b.first)) })
	var runs []run
	for _, r := range slices.Compact(all) {
		if n := len(runs) - 1; n >= 0 && runs[n].block == r.block && runs[n].last+1 == r.first {
			runs[n].last = r.last
		} else {
			runs = append(runs, r)
		}
	}
	var parts []string
	others := 0
	for i, r := range runs {
		switch {
		case len(runs) > mostNames && i >= mostNames-1:
			others += r.last - r.first + 1
		case r.first < 0:
			parts = append(parts, r.block)
		case r.first == r.last:
			parts = append(parts, fmt.Sprintf("%s[%d]", r.block, r.first))
		default:
			parts = append(parts, fmt.Sprintf("%s[%d-%d]", r.block, r.first, r.last))
		}
	}
	if others > 0 {
		parts = append(parts, fmt.Sprintf("%d more", others))
	}
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return strings.Join(parts, "")
}

// count writes "1 listener" or "3 listeners".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// because puts a cause such as "idle_timeout" in brackets after a sentence.
func because(cause string) string {
	if cause == "" {
		return ""
	}
	return " (" + strings.ReplaceAll(cause, "_", " ") + ")"
}
