package timeq

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestTimersFireByTimeThenRankThenOrderSet(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		type entry struct {
			id, rank, order int
			at              time.Duration
		}
		var q Queue
		var fired []int
		timers := make([]*Timer, 20)
		for i := range timers {
			timers[i] = q.NewTimer(i%3, func() { fired = append(fired, i) })
		}
		running := map[int]entry{}
		for order := range rapid.IntRange(0, 100).Draw(t, "operations") {
			i := rapid.IntRange(0, len(timers)-1).Draw(t, "timer")
			at := time.Duration(rapid.IntRange(0, 5).Draw(t, "at"))
			switch rapid.IntRange(0, 3).Draw(t, "operation") {
			case 0:
				timers[i].Stop()
				delete(running, i)
			case 1:
				timers[i].Before(at)
				if e, ok := running[i]; !ok || at < e.at {
					running[i] = entry{i, i % 3, order, at}
				}
			default:
				timers[i].At(at)
				running[i] = entry{i, i % 3, order, at}
			}
		}
		var want []int
		for id := range running {
			want = append(want, id)
		}
		slices.SortFunc(want, func(i, j int) int {
			a, b := running[i], running[j]
			return cmp.Or(cmp.Compare(a.at, b.at), a.rank-b.rank, a.order-b.order)
		})
		q.RunUntil(9)
		if !slices.Equal(fired, want) || q.Now() != 9 {
			t.Fatalf("fired %v by %v, want %v", fired, q.Now(), want)
		}
	})
}

// With more times than slots, the timers of one time are spread over several batches.
func TestOrderSurvivesCollisionsOfBatches(t *testing.T) {
	const times = 3 << openBits
	var q Queue
	var fired []int
	for round := range 3 {
		for at := range times {
			q.NewTimer(0, func() { fired = append(fired, 3*at+round) }).At(time.Duration(at))
		}
	}
	if q.RunUntil(times); len(fired) != 3*times || !slices.IsSorted(fired) {
		t.Errorf("%d of %d timers fired, or out of order", len(fired), 3*times)
	}
}
