package results

import (
	"maps"
	"slices"
	"time"
)

const (
	groupCallSetup = iota
	floorGrant
	mouthToEar
	lateEntry
	handoverGap
	reselectionGap
	meshJoin
	privateCallSetup
	kpiCount
)

var kpiNames = [kpiCount]string{
	groupCallSetup: "group_call_setup_ms",
	floorGrant:     "floor_grant_ms",
	mouthToEar:     "mouth_to_ear_ms",
	lateEntry:      "late_entry_ms",
	handoverGap:    "handover_gap_ms",
	reselectionGap: "reselection_gap_ms",
	meshJoin:       "mesh_join_ms",

	privateCallSetup: "private_call_setup_ms",
}

// KPI summarises one timing. With a Count of zero the other figures mean nothing.
// All are exact to a microsecond.
type KPI struct {
	Name           string
	Count          int
	Min, Mean, Max time.Duration
	// P95 is the nearest-rank percentile: the smallest sample that at least 95 %
	// of the samples do not exceed.
	P95 time.Duration
}

// KPIs returns every KPI, in a fixed order.
func (c *Collector) KPIs() []KPI {
	out := make([]KPI, kpiCount)
	for i := range out {
		out[i] = c.kpis[i].summary(kpiNames[i])
	}
	return out
}

// histogram counts samples by their value in microseconds, so its size depends
// on their spread and not on their number.
type histogram struct {
	counts map[int64]int
	// The latest run samples were all of the value last, and are not in counts yet.
	last time.Duration
	run  int
}

func (h *histogram) add(d time.Duration) {
	if d != h.last {
		h.flush()
	}
	h.last, h.run = d, h.run+1
}

func (h *histogram) flush() {
	if h.run == 0 {
		return
	}
	if h.counts == nil {
		h.counts = map[int64]int{}
	}
	h.counts[h.last.Round(time.Microsecond).Microseconds()] += h.run
	h.run = 0
}

func (h *histogram) summary(name string) KPI {
	h.flush()
	k := KPI{Name: name}
	values := slices.Sorted(maps.Keys(h.counts))
	if len(values) == 0 {
		return k
	}
	var sum int64
	for _, v := range values {
		k.Count += h.counts[v]
		sum += v * int64(h.counts[v])
	}
	count := int64(k.Count)
	k.Min = micros(values[0])
	k.Max = micros(values[len(values)-1])
	k.Mean = micros((sum + count/2) / count)
	rank := (95*count + 99) / 100
	for _, v := range values {
		if rank -= int64(h.counts[v]); rank <= 0 {
			k.P95 = micros(v)
			break
		}
	}
	return k
}

func micros(n int64) time.Duration { return time.Duration(n) * time.Microsecond }
