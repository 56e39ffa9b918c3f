package enb

import (
	"maps"
	"math/rand/v2"
	"slices"
)

// table hands out identifiers from 1 to a limit in rotation, and finds what they name.
type table[T any] struct {
	byID        map[int]T
	last, limit int
}

func (t *table[T]) init(limit int, r *rand.Rand) {
	*t = table[T]{map[int]T{}, r.IntN(limit), limit}
}

func (t *table[T]) add(v T) int {
	for {
		t.last = t.last%t.limit + 1
		if _, used := t.byID[t.last]; !used {
			t.byID[t.last] = v
			return t.last
		}
	}
}

func (t *table[T]) remove(id int) { delete(t.byID, id) }

// all returns the entries in the order of their identifiers.
func (t *table[T]) all() []T {
	list := make([]T, 0, len(t.byID))
	for _, id := range slices.Sorted(maps.Keys(t.byID)) {
		list = append(list, t.byID[id])
	}
	return list
}

// find returns the first entry that matches, or the zero value.
func (t *table[T]) find(match func(T) bool) (found T) {
	all := t.all()
	if i := slices.IndexFunc(all, match); i >= 0 {
		return all[i]
	}
	return found
}
