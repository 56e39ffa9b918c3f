package fielddata

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var (
	errNumber = errors.New("is not a number")

	// plainNumber has at most a decimal mark. groupedNumber has thousands marked, and
	// eitherNumber, such as 1.234, fits both.
	plainNumber   = regexp.MustCompile(`^[-+]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][-+]?\d+)?$`)
	groupedNumber = regexp.MustCompile(`^([-+]?[1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?:[ '’]\d{3})+))(?:([.,])(\d+))?$`)
	eitherNumber  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.,])\d{3}$`)
)

// narrow gives full-width digits, fixed spaces and the minus sign their ASCII form.
func narrow(cell string) string { return strings.ReplaceAll(norm.NFKC.String(cell), "−", "-") }

// numbers reads the numbers of some columns, which share a decimal mark.
type numbers struct {
	// mark is empty if neither the options nor the file tell it.
	mark string
}

func (t *table) numbers(columns ...int) numbers {
	if t.Decimal != "" {
		return numbers{t.Decimal}
	}
	seen := map[string]bool{}
	for _, r := range t.rows {
		for _, i := range columns {
			seen[decimalMark(narrow(r.cells[i]))] = true
		}
	}
	switch {
	case seen[","] && !seen["."]:
		return numbers{","}
	case seen["."] && !seen[","]:
		return numbers{"."}
	case !seen[","] && t.separator == ',' && !t.hasComma(columns):
		return numbers{"."}
	}
	return numbers{}
}

func (t *table) hasComma(columns []int) bool {
	for _, r := range t.rows {
		for _, i := range columns {
			if strings.Contains(r.cells[i], ",") {
				return true
			}
		}
	}
	return false
}

// decimalMark returns the mark of a number that can be read in only one way.
func decimalMark(text string) string {
	if !strings.ContainsAny(text, ".,") || eitherNumber.MatchString(text) {
		return ""
	}
	if m := plainNumber.FindStringSubmatch(text); m != nil {
		return m[1] + m[2]
	}
	if m := groupedNumber.FindStringSubmatch(text); m != nil {
		return m[2]
	}
	return ""
}

// parse reads a cell, which may end in its column's unit.
func (n numbers) parse(cell, unit string) (float64, error) {
	text := narrow(cell)
	if cut := len(text) - len(unit); cut > 0 && strings.EqualFold(text[cut:], unit) {
		text = strings.TrimSpace(text[:cut])
	}
	either, grouped := eitherNumber.FindStringSubmatch(text), groupedNumber.FindStringSubmatch(text)
	switch {
	case either != nil && n.mark == "":
		return 0, fmt.Errorf(`could have a decimal mark or a thousands mark; set decimal = "." or ","`)
	case either != nil && either[1] != n.mark, either == nil && grouped != nil:
		if grouped[2] != "" && strings.Contains(grouped[1], grouped[2]) {
			return 0, errNumber
		}
		text = strings.NewReplacer(",", "", ".", "", " ", "", "'", "", "’", "").Replace(grouped[1]) + "." + grouped[3]
	case !plainNumber.MatchString(text):
		return 0, errNumber
	}
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || math.Abs(v) > 1e18 {
		return 0, errors.New("is too large")
	}
	return v, nil
}
