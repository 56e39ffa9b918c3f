package expr

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/zclconf/go-cty/cty"
)

// Work is counted in units: one for each element, or each 16 bytes of text, that
// is built or passed to a function, and stepCost for each operation.
const (
	// MaxWork bounds one evaluation, and MaxTotalWork all those of a Budget.
	MaxWork      = 5_000_000
	MaxTotalWork = 20_000_000

	stepCost = 5
	// setCost is for each element of a set, which cty sorts whenever it is read.
	setCost      = 200
	bytesPerUnit = 16
	maxDigits    = 400
	outOfRange   = "This number is infinite or out of range. Avoid division by zero, and keep numbers between 1e-300 and 1e300 in size."
)

// Budget counts the work of evaluations. The zero value is a full budget.
type Budget struct {
	total, current int
	// refusal is why the current evaluation has been given up.
	refusal string
}

// Spent reports whether no more can be evaluated.
func (b *Budget) Spent() bool { return b.total > MaxTotalWork }

// refuse unwinds the current evaluation. The function try may catch the panic,
// so the refusal also stays set.
func (b *Budget) refuse(format string, args ...any) {
	if b.refusal == "" {
		b.refusal = fmt.Sprintf(format, args...)
	}
	panic(b)
}

func (b *Budget) charge(units int) {
	units = min(units, MaxWork+1)
	b.current += units
	b.total += units
	switch {
	case b.refusal != "" || b.current > MaxWork:
		b.refuse("This expression is too large: it needs more than %d units of work. Use shorter ranges and fewer nested for expressions.", MaxWork)
	case b.Spent():
		b.refuse("The expressions are too large: together they need more than %d units of work. Move what does not depend on count.index to locals.", MaxTotalWork)
	}
}

// weigh charges for all of a value, however much of it is shared.
func (b *Budget) weigh(v cty.Value, depth int) {
	b.charge(1)
	if depth > MaxNesting {
		b.refuse("This value is nested more than %d deep. Use flatten.", MaxNesting)
	}
	if v.IsNull() || !v.IsKnown() {
		return
	}
	switch ty := v.Type(); {
	case ty == cty.String:
		b.charge(len(v.AsString()) / bytesPerUnit)
		fallthrough
	case ty == cty.Number:
		b.inRange(v)
	case ty.IsObjectType():
		for name := range ty.AttributeTypes() {
			b.charge(len(name) / bytesPerUnit)
			b.weigh(v.GetAttr(name), depth+1)
		}
	case ty.IsSetType():
		b.charge(stepCost * stepCost * v.LengthInt())
		fallthrough
	case v.CanIterateElements():
		for _, element := range v.Elements() {
			b.weigh(element, depth+1)
		}
	}
}

// inRange refuses a number, or text that converts to one, that would take
// gigabytes to write out in full.
func (b *Budget) inRange(v cty.Value) {
	if v.IsNull() || !v.IsKnown() {
		return
	}
	switch v.Type() {
	case cty.Number:
		f := v.AsBigFloat()
		if exponent := f.MantExp(nil); f.IsInf() || max(exponent, -exponent) > 1000 {
			b.refuse(outOfRange)
		}
	case cty.String:
		if hugeNumber(v.AsString()) {
			b.refuse(outOfRange)
		}
	}
}

var (
	// The bounded mantissa lets a key of 32 hex digits through.
	hugeNumber  = regexp.MustCompile(`^[-+]?[0-9.]{1,20}[eEpP][-+]?[0-9]{4,10}$`).MatchString
	formatWidth = regexp.MustCompile(`%[-+# ]*([0-9]*)\.?([0-9]*)`)
)

// forecast returns the work of the functions that can give far more than they take.
func forecast(name string, args []cty.Value) float64 {
	size := func(i int) float64 {
		switch {
		case i >= len(args) || args[i].IsNull() || !args[i].IsKnown():
		case args[i].Type() == cty.String:
			return float64(len(args[i].AsString()))
		case args[i].CanIterateElements():
			return float64(args[i].LengthInt())
		}
		return 0
	}
	switch name {
	case "toset", "setunion", "setintersection", "setsubtract":
		return setWork(args)
	case "setproduct":
		work := float64(stepCost * len(args))
		if slices.ContainsFunc(args, func(v cty.Value) bool { return v.Type().IsSetType() }) {
			work = setCost * float64(len(args))
		}
		for i := range args {
			work *= size(i)
		}
		return work
	case "join":
		var elements float64
		for i := 1; i < len(args); i++ {
			elements += size(i)
		}
		return size(0) * elements / bytesPerUnit
	case "replace":
		return size(0) * size(2) / bytesPerUnit
	case "regex", "regexall":
		return size(0) * size(1) / bytesPerUnit
	case "format", "formatlist":
		if size(0) == 0 || args[0].Type() != cty.String {
			return 0
		}
		longest := 1.0
		for i := 1; i < len(args); i++ {
			longest = max(longest, size(i))
		}
		line, verbs := size(0), 0.0
		for _, match := range formatWidth.FindAllStringSubmatch(args[0].AsString(), -1) {
			width, _ := strconv.ParseFloat(match[1], 64)
			precision, _ := strconv.ParseFloat(match[2], 64)
			line, verbs = line+width+precision*precision, verbs+1
		}
		if name == "formatlist" {
			line *= longest
		}
		return (line + verbs*longest) / bytesPerUnit
	}
	return 0
}

// setWork allows for elements with one hash, which are all compared with each
// other. Numbers have it when their first ten digits agree.
func setWork(lists []cty.Value) (work float64) {
	alike := map[int]float64{}
	for _, list := range lists {
		if !list.IsKnown() || list.IsNull() || !list.CanIterateElements() {
			continue
		}
		for _, v := range list.Elements() {
			hash := v.Hash()
			if work += setCost + 10*stepCost*alike[hash]; work > MaxWork {
				return work
			}
			alike[hash]++
		}
	}
	return work
}
