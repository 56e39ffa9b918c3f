package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"time"
)

// Divergence is the first event in which two runs differ.
type Divergence struct {
	// Line is that of events.jsonl, and At the time of the earlier of the two events.
	Line int
	At   time.Duration
	// Each of these is a line of events.jsonl, or empty where a run has no such event.
	Before, Stored, Replayed string
}

// EventChecker takes what an EventWriter writes, and compares it with a stored events.jsonl.
type EventChecker struct {
	stored *bufio.Reader
	// unfinished is set for a run that was cut off, whose events may end anywhere.
	unfinished bool
	started    bool
	previous   []byte
	same       int
	first      *Divergence
	err        error
}

// NewEventChecker reads the header line of the stored file.
func NewEventChecker(path string, stored io.Reader, unfinished bool) (*EventChecker, error) {
	c := &EventChecker{stored: bufio.NewReaderSize(stored, 64<<10), unfinished: unfinished}
	header := c.next()
	if c.err != nil {
		return nil, c.err
	}
	return c, Unmarshal(path, bytes.TrimPrefix(header, []byte("\ufeff")), EventsFormat, &struct{}{})
}

// next returns a stored line, or nothing at the end.
func (c *EventChecker) next() []byte {
	for {
		line, err := c.stored.ReadBytes('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			c.err = err
		}
		if err != nil && c.unfinished {
			return nil
		}
		if line = bytes.TrimSpace(line); err != nil || len(line) > 0 {
			return line
		}
	}
}

func (c *EventChecker) Write(line []byte) (int, error) {
	if c.started {
		c.compare(bytes.TrimSpace(line))
	}
	c.started = true
	return len(line), nil
}

func (c *EventChecker) compare(replayed []byte) {
	if c.first != nil {
		return
	}
	switch stored := c.next(); {
	case len(stored) == 0 && (c.unfinished || len(replayed) == 0):
	case bytes.Equal(stored, replayed) || len(Differences(stored, replayed)) == 0:
		c.previous = stored
		c.same++
	default:
		c.first = &Divergence{c.same + 2, earliest(stored, replayed), string(c.previous), string(stored), string(replayed)}
	}
}

func earliest(lines ...[]byte) time.Duration {
	var times []time.Duration
	for _, line := range lines {
		var e struct {
			TimeUS int64 `json:"time_us"`
		}
		if json.Unmarshal(line, &e) == nil {
			times = append(times, time.Duration(e.TimeUS)*time.Microsecond)
		}
	}
	if times == nil {
		return 0
	}
	return slices.Min(times)
}

// End returns how many events were the same, and the first that was not, or nil.
func (c *EventChecker) End() (same int, first *Divergence, err error) {
	c.compare(nil)
	return c.same, c.first, c.err
}

// Differences lists the values in which two JSON texts differ, each as a phrase.
func Differences(stored, replayed []byte) []string {
	decode := func(data []byte) (v any) {
		d := json.NewDecoder(bytes.NewReader(data))
		if d.UseNumber(); d.Decode(&v) != nil {
			return string(data)
		}
		return v
	}
	return differences(nil, "", decode(stored), decode(replayed))
}

func differences(all []string, path string, was, is any) []string {
	wasObject, okWas := was.(map[string]any)
	isObject, okIs := is.(map[string]any)
	if okWas && okIs {
		both := maps.Clone(wasObject)
		maps.Copy(both, isObject)
		if path != "" {
			path += "."
		}
		for _, name := range slices.Sorted(maps.Keys(both)) {
			all = differences(all, path+name, wasObject[name], isObject[name])
		}
		return all
	}
	wasList, okWas := was.([]any)
	if isList, okIs := is.([]any); okWas && okIs && len(wasList) == len(isList) {
		for i := range wasList {
			all = differences(all, fmt.Sprintf("%s[%d]", path, i), wasList[i], isList[i])
		}
		return all
	}
	if reflect.DeepEqual(was, is) {
		return all
	}
	show := func(v any) []byte { return bytes.Join(bytes.Fields(Indented(v)), []byte(" ")) }
	return append(all, fmt.Sprintf("%s was %.200s, and is %.200s", path, show(was), show(is)))
}
