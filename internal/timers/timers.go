// Package timers is the catalogue of the protocol timers that a topology can set,
// and of the counters that go with them. Each protocol has a file of its own, and
// each entry a row in docs/timers.md.
package timers

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"trunklab/internal/asn1/per"
)

// Nodes is a set of kinds of node.
type Nodes uint8

// The kinds of node, in the order of blockNames.
const (
	PDS Nodes = 1 << iota
	ENB
	UE
	Dispatcher
	MeshNode
	Any = 1<<iota - Nodes(1)
)

var blockNames = []string{"pds", "enb", "ue", "dispatcher", "mesh_node"}

// Blocks returns the names that the kinds have in a topology.
func (n Nodes) Blocks() (names []string) {
	for i, name := range blockNames {
		if n&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// Infinity is the value of a timer that never expires. Only those that list it can have it.
const Infinity time.Duration = -1

// longest bounds a timer whose standard does not.
const longest = 24 * time.Hour

// Timer is an entry of the catalogue.
type Timer struct {
	Name string
	// On has the nodes on which it is set. A timer that is signalled is set on the sender.
	On      Nodes
	Default time.Duration
	// Values has all that can be signalled. Without them, a value is from Least to
	// Most, which are 1 ms and 24 h unless given.
	Values      []time.Duration
	Least, Most time.Duration
	// Clause defines the timer, such as "TS 36.331, 7.3". It is empty for one of the project's own.
	Clause string

	// counts is set for a counter, whose values are plain numbers.
	counts bool
}

// Counter is an entry that counts tries or indications.
type Counter struct{ entry *Timer }

var catalogue = map[string]*Timer{}

// define enters a timer. It is for the initialisers of this package's variables.
func define(t Timer) *Timer {
	if t.Least == 0 {
		t.Least = time.Millisecond
	}
	if t.Most == 0 {
		t.Most = longest
	}
	if catalogue[t.Name] != nil {
		panic("timers: two entries are named " + t.Name)
	}
	catalogue[t.Name] = &t
	return &t
}

// defineCounter enters a counter, whose Default, Values and bounds are plain
// numbers. The bounds are 1 and 100 unless given.
func defineCounter(t Timer) Counter {
	t.counts, t.Least = true, max(t.Least, 1)
	if t.Most == 0 {
		t.Most = 100
	}
	return Counter{define(t)}
}

// each returns multiples of a unit. A negative number stands for Infinity.
func each(unit time.Duration, numbers ...int) (all []time.Duration) {
	for _, n := range numbers {
		all = append(all, max(time.Duration(n)*unit, Infinity))
	}
	return all
}

// steps returns every multiple of a unit from first to last.
func steps(first, last int, unit time.Duration) (all []time.Duration) {
	for n := first; n <= last; n++ {
		all = append(all, time.Duration(n)*unit)
	}
	return all
}

// Find returns the entry of that name, or nil.
func Find(name string) *Timer { return catalogue[name] }

// Names returns the sorted names of the entries that are set on any of those nodes.
func Names(on Nodes) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(catalogue)), func(name string) bool { return catalogue[name].On&on == 0 })
}

// Parse reads a value as a topology has it, and reports whether the entry can have it.
func (t *Timer) Parse(text string) (time.Duration, bool) {
	d, err := time.ParseDuration(text)
	switch {
	case t.counts:
		var n int
		n, err = strconv.Atoi(text)
		d = time.Duration(n)
	case text == "infinity":
		return Infinity, slices.Contains(t.Values, Infinity)
	}
	if t.Values != nil {
		return d, err == nil && d >= 0 && slices.Contains(t.Values, d)
	}
	return d, err == nil && d >= t.Least && d <= t.Most
}

// Format is the inverse of Parse.
func (t *Timer) Format(d time.Duration) string {
	switch {
	case t.counts:
		return strconv.Itoa(int(d))
	case d == Infinity:
		return "infinity"
	case d == 0:
		return "0ms"
	}
	for _, u := range []struct {
		size time.Duration
		name string
	}{{time.Hour, "h"}, {time.Minute, "m"}, {time.Second, "s"}, {time.Millisecond, "ms"}} {
		if d%u.size == 0 {
			return fmt.Sprintf("%d%s", d/u.size, u.name)
		}
	}
	return d.String()
}

// Valid describes the values that the entry can have.
func (t *Timer) Valid() string {
	if t.Values == nil {
		return t.Format(t.Least) + " to " + t.Format(t.Most)
	}
	var parts []string
	for rest := t.Values; len(rest) > 0; {
		// Five or more in equal steps are written as a range.
		n := 1
		for n < len(rest) && rest[n]-rest[n-1] == rest[1]-rest[0] {
			n++
		}
		if n < 5 {
			parts, rest = append(parts, t.Format(rest[0])), rest[1:]
			continue
		}
		parts = append(parts, fmt.Sprintf("%s to %s in steps of %s", t.Format(rest[0]), t.Format(rest[n-1]), t.Format(rest[1]-rest[0])))
		rest = rest[n:]
	}
	return strings.Join(parts, ", ")
}

// Set has the values, by name, that a topology gives a node. The nil Set has the defaults.
type Set map[string]time.Duration

// Of returns a timer's value.
func (s Set) Of(t *Timer) time.Duration {
	if d, ok := s[t.Name]; ok {
		return d
	}
	return t.Default
}

// Milliseconds returns a timer's value as RRC's enumerations count it.
func (s Set) Milliseconds(t *Timer) int {
	if s.Of(t) == Infinity {
		return per.NoNumber
	}
	return int(s.Of(t).Milliseconds())
}

// Count returns a counter's value.
func (s Set) Count(c Counter) int { return int(s.Of(c.entry)) }
