package view

import "sort"

// ring keeps the latest items of a series, each with its sequence number.
type ring[T any] struct {
	size  int
	slots []slot[T]
	// first is the index of the oldest, and lost the number of the last that was dropped.
	first int
	lost  uint64
}

type slot[T any] struct {
	seq  uint64
	item T
}

func (r *ring[T]) add(seq uint64, item T) {
	if len(r.slots) < r.size {
		r.slots = append(r.slots, slot[T]{seq, item})
		return
	}
	r.lost = r.slots[r.first].seq
	r.slots[r.first] = slot[T]{seq, item}
	r.first = (r.first + 1) % r.size
}

func (r *ring[T]) len() int { return len(r.slots) }

// at counts from the oldest.
func (r *ring[T]) at(i int) *slot[T] { return &r.slots[(r.first+i)%len(r.slots)] }

// after returns the index of the first item whose number is above seq.
func (r *ring[T]) after(seq uint64) int {
	return sort.Search(r.len(), func(i int) bool { return r.at(i).seq > seq })
}

// latest shows the last limit items after a cursor, and says whether that left any out.
func latest[T, S any](r *ring[T], cursor uint64, limit int, show func(uint64, T) S) (items []S, gap bool) {
	first := r.after(cursor)
	for i := max(first, r.len()-limit); i < r.len(); i++ {
		items = append(items, show(r.at(i).seq, r.at(i).item))
	}
	return items, r.lost > cursor || r.len()-first > limit
}

func itself[T any](_ uint64, item T) T { return item }
