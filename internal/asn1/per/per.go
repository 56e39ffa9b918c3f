// Package per reads and writes the Packed Encoding Rules of ITU-T X.691, aligned
// and unaligned. Generated codecs are built on it. The first error sticks and
// makes all later calls harmless, so that a codec checks once, at the end.
package per

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
)

// Value is a type with a generated codec.
type Value interface {
	WritePER(*Writer)
	ReadPER(*Reader)
}

// Range is a constraint on a value or a size. A size with Max below zero has no limit.
type Range struct {
	Min, Max   int64
	Extensible bool
}

func (c Range) has(v int64) bool { return v >= c.Min && v <= c.Max }

// bounded reports whether a size is encoded as a constrained number (X.691, 11.9.4.1).
func (c Range) bounded() bool { return c.Max >= 0 && c.Max < 1<<16 }

// AnySize is the size of a string without a constraint.
func AnySize() Range { return Range{Max: -1} }

// fragment is the unit in which long strings are cut up (X.691, 11.9.3.8).
const fragment = 1 << 14

func octetsFor(v uint64) int { return max(1, (bits.Len64(v)+7)/8) }

// Error tells what went wrong, and where.
type Error struct {
	// Path has the names of the enclosing types, innermost first.
	Path  []string
	Cause string
}

func (e *Error) Error() string {
	if len(e.Path) == 0 {
		return e.Cause
	}
	path := slices.Clone(e.Path)
	slices.Reverse(path)
	return strings.Join(path, " > ") + ": " + e.Cause
}

// state is what Reader and Writer share.
type state struct {
	// Aligned selects the aligned variant.
	Aligned bool
	// IDs translates the identifiers of information elements, if it is not nil.
	IDs map[int]int
	err *Error
}

// Fail records an error, unless there is one already.
func (s *state) Fail(format string, args ...any) {
	if s.err == nil {
		s.err = &Error{Cause: fmt.Sprintf(format, args...)}
	}
}

// Failed reports whether there has been an error.
func (s *state) Failed() bool { return s.err != nil }

// Leave names the type that ends here in an error that arose inside it.
func (s *state) Leave(name string) {
	if s.err != nil {
		s.err.Path = append(s.err.Path, name)
	}
}

// Err returns the first error.
func (s *state) Err() error {
	if s.err == nil {
		return nil
	}
	return s.err
}

// Marshal returns the complete encoding of v.
func Marshal(v Value, aligned bool) ([]byte, error) {
	w := NewWriter(aligned)
	v.WritePER(w)
	return w.Finish()
}

// Unmarshal decodes b into v, which must be zero. It ignores what follows the value.
func Unmarshal(b []byte, v Value, aligned bool) error {
	r := NewReader(b, aligned)
	v.ReadPER(r)
	return r.Err()
}

func printable(c byte) bool {
	return c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || c >= '0' && c <= '9' || strings.IndexByte(" '()+,-./:=?", c) >= 0
}

// Printable turns a name into a PrintableString of at most limit characters.
func Printable(s string, limit int) string {
	s = strings.Map(func(r rune) rune {
		if r < 128 && printable(byte(r)) {
			return r
		}
		return '-'
	}, s)
	return s[:min(len(s), limit)]
}
