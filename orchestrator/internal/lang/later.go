package lang

import (
	"fmt"

	"trunklab/orchestrator/internal/lang/expr"
)

// later has the parts of the language that are reserved but not built. To switch
// one on, delete its row, and add it to blocks.go, steps.go or package results.
var later = map[string]bool{}

// unsupported returns the error for a row of later, or "" if there is no such row.
func unsupported(row string) string {
	if !later[row] {
		return ""
	}
	return fmt.Sprintf("The %s is not supported by this version of trunklab. Remove it.", row)
}

// unknown returns the error for a name that is not among the valid ones.
func unknown(what, name string, valid []string) string {
	if text := unsupported(what + " " + name); text != "" {
		return text
	}
	return fmt.Sprintf("There is no %s %q. %s", what, expr.Shorten(name, maxName), expr.Suggest(name, valid))
}
