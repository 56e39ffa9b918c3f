// Package warm asks the processor for memory before it is needed.
//
// A frame of speech passes through a dozen small objects in each of thousands of
// UEs. They do not fit the processor's caches, and each is found through the one
// before, so a large lab would mostly wait for memory. A Set remembers where they
// were, so that all can be fetched at once while another UE is being served.
//
// Fetching is a hint: an address that is missing or stale costs time, and nothing else.
package warm

import "unsafe"

// lineSize is that of a cache line.
const lineSize = 64

// Set is some runs of cache lines. It keeps nothing alive. The zero value is empty.
type Set struct {
	count int
	// Each run is the address of its first line, plus the number of lines after that.
	runs [23]uintptr
}

// Noter is what can add to a Set the memory that its usual input touches.
type Noter interface{ Note(*Set) }

// Clear empties the set.
func (s *Set) Clear() { s.count = 0 }

// Fetch starts to load the set into the cache.
func (s *Set) Fetch() { prefetch(s.runs[:s.count]) }

// Add adds *p to a set that has room, unless p is nil.
func Add[T any](s *Set, p *T) { Span(s, p, p) }

// Closure adds the variables that the function *f has captured.
func Closure[Func any](s *Set, f *Func) { Add(s, *(**uintptr)(unsafe.Pointer(f))) }

// Span is Add for the fields of one struct from *first to *last.
func Span[F, L any](s *Set, first *F, last *L) {
	if first != nil && s.count < len(s.runs) {
		s.runs[s.count] = run(first, last)
		s.count++
	}
}

// Fetch starts to load the fields of one struct from *first to *last.
func Fetch[F, L any](first *F, last *L) { prefetch([]uintptr{run(first, last)}) }

func run[F, L any](first *F, last *L) uintptr {
	from, end := uintptr(unsafe.Pointer(first))&^(lineSize-1), uintptr(unsafe.Pointer(last))+unsafe.Sizeof(*last)
	return from + min((end-1-from)/lineSize, lineSize-1)
}
