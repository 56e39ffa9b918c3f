package expr

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agext/levenshtein"
)

// mostChoices is how many names an error lists.
const mostChoices = 30

// Suggest returns sentences that help with a name that is not among the valid
// ones: the closest if it looks like a typo, then the choice.
func Suggest(name string, valid []string) string {
	if len(valid) == 0 {
		return "There are none."
	}
	valid = slices.Compact(slices.Sorted(slices.Values(valid)))
	var text string
	if best := Closest(name, valid); best != "" {
		text = fmt.Sprintf("Did you mean %q? ", best)
	}
	if extra := len(valid) - mostChoices; extra > 0 {
		valid = append(valid[:mostChoices], fmt.Sprintf("and %d more", extra))
	}
	return text + "Choose from: " + strings.Join(valid, ", ") + "."
}

// Closest returns the valid name that name looks like a typo of, or "".
func Closest(name string, valid []string) (best string) {
	name = strings.ToLower(name)
	limit := 2 + len(name)/8
	least := limit + 1
	for _, v := range valid {
		lower := strings.ToLower(v)
		d := limit + 1
		if gap := len(name) - len(lower); max(gap, -gap) <= 3*limit {
			d = levenshtein.Distance(name, lower, nil)
		}
		// A name without its unit, such as "bandwidth", is as good as a slip.
		if len(name) > 2 && strings.HasPrefix(lower, name) {
			d = min(d, limit)
		}
		if d < least && d < len([]rune(name)) {
			best, least = v, d
		}
	}
	return best
}
