package sweep

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Seeds are ranges, each with its first and its last seed.
type Seeds [][2]uint64

// Len counts the seeds, up to a little more than MaxRuns.
func (s Seeds) Len() (n int) {
	for _, r := range s {
		n += int(min(r[1]-r[0], MaxRuns)) + 1
	}
	return n
}

// At returns the seed with an index below Len.
func (s Seeds) At(i int) uint64 {
	for ; uint64(i) > s[0][1]-s[0][0]; s = s[1:] {
		i -= int(s[0][1]-s[0][0]) + 1
	}
	return s[0][0] + uint64(i)
}

// ParseSeeds reads a count, such as "100", or seeds and ranges, such as "3,10..20".
func ParseSeeds(text string) (seeds Seeds, err error) {
	if n, err := strconv.ParseUint(text, 10, 64); err == nil && n > 0 {
		return Seeds{{1, n}}, nil
	}
	for part := range strings.SplitSeq(text, ",") {
		first, last, ranged := strings.Cut(strings.TrimSpace(part), "..")
		if !ranged {
			last = first
		}
		a, errFirst := strconv.ParseUint(first, 10, 64)
		b, errLast := strconv.ParseUint(last, 10, 64)
		if errFirst != nil || errLast != nil || a > b || text == "0" {
			return nil, fmt.Errorf("--seeds %q: write how many, such as 100, or which, such as 7..7 or 3,10..20", text)
		}
		if i := slices.IndexFunc(seeds, func(r [2]uint64) bool { return a <= r[1] && r[0] <= b }); i >= 0 {
			return nil, fmt.Errorf("--seeds %q has seed %d twice, which would make the intervals too narrow", text, max(a, seeds[i][0]))
		}
		seeds = append(seeds, [2]uint64{a, b})
	}
	return seeds, nil
}

var (
	// A part that starts like a range must be one. Others, such as ../a.csv, are values.
	rangeStart = regexp.MustCompile(`^[-+]?[\d.]+[a-zµ\d.]*\.\.`)
	decimal    = regexp.MustCompile(`^[-+]?\d{1,18}(?:\.(\d{1,18}))?$`)
)

// ParseAxis reads NAME=VALUES, where each value, between commas, may be a range:
// FIRST..LAST or FIRST..LAST:STEP, of numbers or of durations.
func ParseAxis(text string) (Axis, error) {
	name, list, ok := strings.Cut(text, "=")
	if !ok || name == "" {
		return Axis{}, fmt.Errorf("--vary %q is not of the form NAME=VALUES, such as loss=0..0.3:0.1 or model=urban,rural", text)
	}
	a, seen := Axis{Name: name}, map[string]bool{}
	for _, part := range splitValues(list) {
		values, err := []string{part}, error(nil)
		if part == "" {
			err = fmt.Errorf("a value is empty")
		} else if rangeStart.MatchString(part) {
			values, err = expand(part)
		}
		if err != nil {
			return a, fmt.Errorf("--vary %s: %w", text, err)
		}
		for _, v := range values {
			if seen[v] {
				return a, fmt.Errorf("--vary %s has the value %s twice", text, v)
			}
			seen[v], a.Values = true, append(a.Values, v)
		}
	}
	return a, nil
}

// splitValues cuts at the commas that are outside brackets.
func splitValues(list string) (parts []string) {
	depth, start := 0, 0
	for i, r := range list {
		switch {
		case r == '[' || r == '{':
			depth++
		case r == ']' || r == '}':
			depth--
		case r == ',' && depth == 0:
			parts, start = append(parts, strings.TrimSpace(list[start:i])), i+1
		}
	}
	return append(parts, strings.TrimSpace(list[start:]))
}

// expand counts in exact fractions, so that 0..0.3:0.1 ends at 0.3.
func expand(part string) (values []string, err error) {
	first, rest, _ := strings.Cut(part, "..")
	last, step, stepped := strings.Cut(rest, ":")
	if !stepped {
		step = "1"
	}
	bounds, show := numeric([3]string{first, last, step})
	if show == nil || bounds[2].Sign() <= 0 || !stepped && (!bounds[0].IsInt() || !bounds[1].IsInt()) {
		return nil, fmt.Errorf("%s is not a range such as 1..8, 0..0.3:0.1 or 0s..200ms:50ms, with a step above zero", part)
	}
	direction := bounds[1].Cmp(bounds[0])
	if direction < 0 {
		bounds[2].Neg(bounds[2])
	}
	for v := bounds[0]; v.Cmp(bounds[1]) != bounds[2].Sign(); v.Add(v, bounds[2]) {
		if values = append(values, show(v)); len(values) > MaxPoints {
			return nil, fmt.Errorf("%s has more than %d values: use a larger step", part, MaxPoints)
		}
	}
	return values, nil
}

// numeric reads three numbers or three durations, and returns nil for anything else.
func numeric(texts [3]string) (bounds [3]*big.Rat, show func(*big.Rat) string) {
	numbers, durations, places := true, true, 0
	var spans [3]*big.Rat
	for i, text := range texts {
		if m := decimal.FindStringSubmatch(text); m != nil {
			bounds[i], _ = new(big.Rat).SetString(text)
			places = max(places, len(m[1]))
		}
		d, err := time.ParseDuration(text)
		spans[i], numbers, durations = big.NewRat(int64(d), 1), numbers && bounds[i] != nil, durations && err == nil
	}
	switch {
	case numbers:
		return bounds, func(v *big.Rat) string {
			if v.IsInt() {
				return v.FloatString(0)
			}
			return strings.TrimRight(v.FloatString(places), "0")
		}
	case durations:
		return spans, func(v *big.Rat) string { return time.Duration(v.Num().Int64()).String() }
	}
	return bounds, nil
}

// Shard is one of several parts of a sweep. The zero value is all of it.
type Shard struct{ Index, Of int }

// swarmNode is the ID of a node, which Swarm writes for {{.Task.Slot}} where the slot is 0.
var swarmNode = regexp.MustCompile(`^[0-9a-z]{25}$`)

// ParseShard reads I/N. Shard N is shard 0, as some engines count from 0 and some from 1.
func ParseShard(text string) (Shard, error) {
	index, of, _ := strings.Cut(text, "/")
	if swarmNode.MatchString(index) {
		index = "0"
	}
	i, errIndex := strconv.Atoi(index)
	n, errOf := strconv.Atoi(of)
	if errIndex != nil || errOf != nil || n < 1 || n > MaxRuns || i < 0 || i > n {
		return Shard{}, fmt.Errorf("the shard %q is not of the form I/N, with I from 1 to N or from 0 to N-1", text)
	}
	return Shard{(i+n-1)%n + 1, n}, nil
}

// Has reports whether a run is the shard's. Taking turns spreads the costly points.
func (s Shard) Has(run int) bool { return s.Of == 0 || (run-1)%s.Of == s.Index-1 }
