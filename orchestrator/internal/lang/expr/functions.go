package expr

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/ext/tryfunc"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"
)

// MaxRange is the most numbers that range returns.
const MaxRange = 200_000

// Functions returns the names of the functions, sorted.
func Functions() []string { return slices.Sorted(maps.Keys(functions)) }

var functions = map[string]function.Function{
	"abs": stdlib.AbsoluteFunc, "ceil": stdlib.CeilFunc, "floor": stdlib.FloorFunc, "log": stdlib.LogFunc,
	"max": stdlib.MaxFunc, "min": stdlib.MinFunc, "parseint": stdlib.ParseIntFunc, "pow": stdlib.PowFunc,
	"signum": stdlib.SignumFunc, "sum": define(sum, anything),

	"chomp": stdlib.ChompFunc, "format": stdlib.FormatFunc, "formatlist": stdlib.FormatListFunc,
	"join": stdlib.JoinFunc, "lower": stdlib.LowerFunc, "regex": stdlib.RegexFunc, "regexall": stdlib.RegexAllFunc,
	"split": stdlib.SplitFunc, "strrev": stdlib.ReverseFunc, "substr": stdlib.SubstrFunc, "title": stdlib.TitleFunc,
	"trim": stdlib.TrimFunc, "trimprefix": stdlib.TrimPrefixFunc, "trimspace": stdlib.TrimSpaceFunc,
	"trimsuffix": stdlib.TrimSuffixFunc, "upper": stdlib.UpperFunc,
	"replace":    define(replace, cty.String, cty.String, cty.String),
	"startswith": textTest(strings.HasPrefix), "endswith": textTest(strings.HasSuffix), "strcontains": textTest(strings.Contains),

	"chunklist": stdlib.ChunklistFunc, "coalesce": coalesceFunc, "coalescelist": stdlib.CoalesceListFunc,
	"compact": stdlib.CompactFunc, "concat": stdlib.ConcatFunc, "contains": stdlib.ContainsFunc,
	"element": stdlib.ElementFunc, "flatten": stdlib.FlattenFunc, "keys": stdlib.KeysFunc, "lookup": stdlib.LookupFunc,
	"merge": stdlib.MergeFunc, "reverse": stdlib.ReverseListFunc, "setintersection": stdlib.SetIntersectionFunc,
	"setproduct": stdlib.SetProductFunc, "setsubtract": stdlib.SetSubtractFunc, "setunion": stdlib.SetUnionFunc,
	"slice": stdlib.SliceFunc, "sort": stdlib.SortFunc, "values": stdlib.ValuesFunc, "zipmap": stdlib.ZipmapFunc,
	"alltrue": define(search(false), anything), "anytrue": define(search(true), anything),
	"distinct": define(distinct, cty.List(anything)), "index": define(indexOf, anything, anything),
	"length": define(length, anything), "one": define(one, anything), "range": rangeFunc,

	"csvdecode": stdlib.CSVDecodeFunc, "jsondecode": stdlib.JSONDecodeFunc, "jsonencode": stdlib.JSONEncodeFunc,
	"tobool": stdlib.MakeToFunc(cty.Bool), "tonumber": stdlib.MakeToFunc(cty.Number), "tostring": stdlib.MakeToFunc(cty.String),
	"tolist": stdlib.MakeToFunc(cty.List(anything)), "tomap": stdlib.MakeToFunc(cty.Map(anything)), "toset": stdlib.MakeToFunc(cty.Set(anything)),
	"can": tryfunc.CanFunc, "try": tryfunc.TryFunc,
}

var anything = cty.DynamicPseudoType

type body func(args []cty.Value) (cty.Value, error)

func define(f body, types ...cty.Type) function.Function {
	spec := &function.Spec{
		Type: function.StaticReturnType(anything),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) { return f(args) },
	}
	for _, t := range types {
		spec.Params = append(spec.Params, function.Parameter{Name: "value", Type: t})
	}
	return function.New(spec)
}

// coalesceFunc passes over empty strings too, as Terraform's does.
var coalesceFunc = function.New(&function.Spec{
	VarParam: stdlib.CoalesceFunc.VarParam(),
	Type:     stdlib.CoalesceFunc.ReturnTypeForValues,
	Impl: func(args []cty.Value, ty cty.Type) (cty.Value, error) {
		args = slices.Clone(args)
		for i, arg := range args {
			if arg.RawEquals(cty.StringVal("")) {
				args[i] = cty.NullVal(ty)
			}
		}
		return stdlib.CoalesceFunc.Call(args)
	},
})

func textTest(test func(s, part string) bool) function.Function {
	return define(func(args []cty.Value) (cty.Value, error) {
		return cty.BoolVal(test(args[0].AsString(), args[1].AsString())), nil
	}, cty.String, cty.String)
}

// elements returns those of a list, tuple or set. Unless ty is anything, they
// are converted to it and must not be null.
func elements(v cty.Value, ty cty.Type) ([]cty.Value, error) {
	if !isSequence(v) && !v.Type().IsSetType() {
		return nil, fmt.Errorf("it needs a list, but was given %s", Show(v))
	}
	all := v.AsValueSlice()
	for i, element := range all {
		var err error
		if all[i], err = convert.Convert(element, ty); err != nil || element.IsNull() && ty != anything {
			return nil, fmt.Errorf("element %d must be a %s, but is %s", i, ty.FriendlyName(), Show(element))
		}
	}
	return all, nil
}

// search is anytrue when it looks for true, and alltrue when it looks for false.
func search(wanted bool) body {
	return func(args []cty.Value) (cty.Value, error) {
		all, err := elements(args[0], cty.Bool)
		result := cty.BoolVal(!wanted)
		for _, v := range all {
			if !v.IsKnown() {
				result = cty.UnknownVal(cty.Bool)
			} else if v.True() == wanted {
				return v, nil
			}
		}
		return result, err
	}
}

func sum(args []cty.Value) (cty.Value, error) {
	all, err := elements(args[0], cty.Number)
	total := cty.Zero
	for _, v := range all {
		total = total.Add(v)
	}
	return total, err
}

func one(args []cty.Value) (cty.Value, error) {
	all, err := elements(args[0], anything)
	switch {
	case len(all) == 0:
		return cty.NullVal(anything), err
	case len(all) > 1:
		return cty.NilVal, fmt.Errorf("it needs at most one element, but was given %d", len(all))
	}
	return all[0], nil
}

func length(args []cty.Value) (cty.Value, error) {
	switch v := args[0]; {
	case v.Type() == cty.String:
		return stdlib.Strlen(v)
	case v.Type().IsObjectType():
		return cty.NumberIntVal(int64(v.LengthInt())), nil
	default:
		return stdlib.Length(v)
	}
}

func indexOf(args []cty.Value) (cty.Value, error) {
	all, err := elements(args[0], anything)
	if err != nil {
		return cty.NilVal, err
	}
	for i, v := range all {
		if same := equal(v, args[1]); !same.IsKnown() {
			return cty.UnknownVal(cty.Number), nil
		} else if same.True() {
			return cty.NumberIntVal(int64(i)), nil
		}
	}
	return cty.NilVal, fmt.Errorf("%s is not in the list", Show(args[1]))
}

// distinct takes linear time, where that of cty takes quadratic.
func distinct(args []cty.Value) (cty.Value, error) {
	list := args[0]
	if !list.IsWhollyKnown() {
		return cty.UnknownVal(list.Type()), nil
	}
	if list.LengthInt() == 0 {
		return list, nil
	}
	var kept []cty.Value
	seen := map[string]bool{}
	for _, v := range list.Elements() {
		if key := v.GoString(); !seen[key] {
			seen[key] = true
			kept = append(kept, v)
		}
	}
	return cty.ListVal(kept), nil
}

// replace takes a pattern between slashes as a regular expression, as Terraform does.
func replace(args []cty.Value) (cty.Value, error) {
	if s := args[1].AsString(); len(s) > 1 && s[0] == '/' && s[len(s)-1] == '/' {
		return stdlib.RegexReplace(args[0], cty.StringVal(s[1:len(s)-1]), args[2])
	}
	return stdlib.Replace(args[0], args[1], args[2])
}

// rangeFunc goes beyond the 1024 numbers at which that of cty stops.
var rangeFunc = function.New(&function.Spec{
	VarParam: &function.Parameter{Name: "bounds", Type: cty.Number},
	Type:     function.StaticReturnType(cty.List(cty.Number)),
	Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
		if len(args) == 1 {
			args = []cty.Value{cty.Zero, args[0]}
		}
		if len(args) == 2 {
			args = append(args, cty.NumberIntVal(1))
			if args[1].LessThan(args[0]).True() {
				args[2] = args[2].Negate()
			}
		}
		if len(args) != 3 || args[2].AsBigFloat().Sign() == 0 {
			return cty.NilVal, errors.New("write range(limit), range(start, limit) or range(start, limit, step), with a step that is not 0")
		}
		start, limit, step := args[0], args[1], args[2]
		if n, _ := limit.Subtract(start).Divide(step).AsBigFloat().Float64(); n > MaxRange {
			return cty.NilVal, fmt.Errorf("it gives at most %d numbers: use a shorter range", MaxRange)
		}
		var all []cty.Value
		for v := start; limit.AsBigFloat().Cmp(v.AsBigFloat()) == step.AsBigFloat().Sign() && len(all) < MaxRange; v = v.Add(step) {
			all = append(all, v)
		}
		if all == nil {
			return cty.ListValEmpty(cty.Number), nil
		}
		return cty.ListVal(all), nil
	},
})
