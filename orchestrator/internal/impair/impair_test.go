package impair

import (
	"slices"
	"testing"
	"time"

	"trunklab/internal/plan"
)

const ms = time.Millisecond

// delays sends 125 bytes at every interval, and returns the delays of what arrives.
func delays(t *testing.T, seed uint64, fault plan.Impairment, packets int, interval time.Duration) (all []time.Duration) {
	t.Helper()
	p := New(seed, "a", "b")
	p.Set(plan.Path{Impair: &fault})
	var last time.Duration
	for i := range packets {
		now := time.Duration(i) * interval
		if d, ok := p.Pass(now, 125); ok {
			if now+d < last {
				t.Fatalf("packet %d overtakes", i)
			}
			all, last = append(all, d), now+d
		}
	}
	return all
}

func TestJitterAndLoss(t *testing.T) {
	fault := plan.Impairment{Delay: 30 * ms, Jitter: 10 * ms, Loss: 0.2}
	got := delays(t, 1, fault, 10000, 5*ms)
	if n, low, high := len(got), slices.Min(got), slices.Max(got); n < 7850 || n > 8150 || low < 20*ms || low > 21*ms || high < 39*ms || high > 40*ms {
		t.Errorf("%d arrive, after %v to %v", n, low, high)
	}
	if !slices.Equal(got, delays(t, 1, fault, 10000, 5*ms)) || slices.Equal(got, delays(t, 2, fault, 10000, 5*ms)) {
		t.Error("the seed does not decide the draws")
	}
	if low := slices.Min(delays(t, 1, plan.Impairment{Jitter: 10 * ms}, 100, time.Second)); low != 0 {
		t.Errorf("jitter alone gives a delay of %v", low)
	}
}

func TestRateQueuesAndThenDrops(t *testing.T) {
	// Each packet takes 10 ms, and ten times too many are offered for 10 s.
	got := delays(t, 1, plan.Impairment{Rate: 100e3}, 10000, ms)
	if n := len(got); got[0] != 10*ms || n < 1015 || n > 1025 || slices.Max(got) != QueueTime+10*ms {
		t.Errorf("%d arrive, after %v to %v", n, got[0], slices.Max(got))
	}
}

func TestCutAndRestore(t *testing.T) {
	p := New(1, "a", "b")
	p.Set(plan.Path{Cut: true})
	if _, ok := p.Pass(0, 1); ok || p.Sound() {
		t.Error("a packet crosses a cut")
	}
	p.Set(plan.Path{})
	if d, ok := p.Pass(0, 1); !ok || d != 0 || !p.Sound() {
		t.Error("the path stays faulty")
	}
}
