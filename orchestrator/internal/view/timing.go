package view

import (
	"slices"
	"time"

	"trunklab/orchestrator/internal/results"
)

// Limit is a target of TS 01.006, appendix 2.
type Limit struct {
	MS float64 `json:"ms"`
	// ApplicationMS is the looser one that includes the application layer.
	ApplicationMS float64 `json:"application_ms,omitempty"`
	// Statistic is what must keep to it: "max" or "mean".
	Statistic string `json:"statistic"`
	Source    string `json:"source"`
}

const (
	mobilityTargets = "TS 01.006, appendix 2, 1"
	delayTargets    = "TS 01.006, appendix 2, table 39"
)

var limits = map[string]*Limit{
	"group_call_setup_ms":   {280, 300, "max", delayTargets},
	"private_call_setup_ms": {480, 500, "max", delayTargets},
	"floor_grant_ms":        {180, 200, "max", delayTargets},
	"handover_gap_ms":       {100, 0, "mean", mobilityTargets},
	"reselection_gap_ms":    {400, 0, "mean", mobilityTargets},
}

// perFrame has a sample for every frame at every listener, too many to keep.
const perFrame = "mouth_to_ear_ms"

// Timing summarises a KPI over the whole run. Without samples it has no figures.
type Timing struct {
	Name  string `json:"name"`
	Limit *Limit `json:"limit,omitempty"`
	Count int    `json:"count"`
	*Statistics
}

// Statistics are in milliseconds.
type Statistics struct {
	Min  float64 `json:"min"`
	Mean float64 `json:"mean"`
	P95  float64 `json:"p95"`
	Max  float64 `json:"max"`
}

// Sample is one measurement by a node, or the mean of Count in one second.
type Sample struct {
	TimeUS int64   `json:"time_us"`
	Timing string  `json:"timing"`
	Node   string  `json:"node,omitempty"`
	MS     float64 `json:"ms"`
	MaxMS  float64 `json:"max_ms,omitempty"`
	Count  int     `json:"count,omitempty"`
}

// Bounds are the upper edges of a Histogram's buckets, in ms. Each limit is one.
var Bounds = [...]int64{10, 20, 30, 40, 60, 80, 100, 140, 180, 200, 280, 300, 400, 480, 500, 1000, 2000, 5000}

// Histogram counts all samples of a timing.
type Histogram struct {
	Name  string
	Limit *Limit
	// Buckets has one more than Bounds, for what exceeds them all.
	Buckets [len(Bounds) + 1]uint64
	Sum     time.Duration
}

type timings struct {
	histograms []Histogram
	changed    uint64
	// Separate rings keep hours of speech from pushing the others out.
	samples, seconds ring[Sample]
	// open gathers the present second of perFrame.
	open struct {
		at, sum, most time.Duration
		count         int
	}
}

func newTimings(kpis []results.KPI) timings {
	t := timings{changed: 1, samples: ring[Sample]{size: keptSamples}, seconds: ring[Sample]{size: keptSamples}}
	for _, k := range kpis {
		t.histograms = append(t.histograms, Histogram{Name: k.Name, Limit: limits[k.Name]})
	}
	return t
}

func (v *View) sample(name string, d time.Duration) {
	t := &v.timings
	h := &t.histograms[slices.IndexFunc(t.histograms, func(h Histogram) bool { return h.Name == name })]
	i, _ := slices.BinarySearch(Bounds[:], (d + time.Millisecond - 1).Milliseconds())
	h.Buckets[i]++
	h.Sum += d
	if name != perFrame {
		t.changed = v.next()
		t.samples.add(t.changed, Sample{TimeUS: v.now.Microseconds(), Timing: name, Node: v.source, MS: milliseconds(d)})
		return
	}
	v.closeSample(v.now - bucket)
	o := &t.open
	o.at, o.sum, o.most, o.count = v.now.Truncate(bucket), o.sum+d, max(o.most, d), o.count+1
}

// closeSample publishes the open second, if it began no later than t.
func (v *View) closeSample(t time.Duration) {
	if o := &v.timings.open; o.count > 0 && o.at <= t {
		v.timings.changed = v.next()
		v.timings.seconds.add(v.seq, Sample{
			TimeUS: o.at.Microseconds(), Timing: perFrame,
			MS: milliseconds(o.sum / time.Duration(o.count)), MaxMS: milliseconds(o.most), Count: o.count,
		})
		o.sum, o.most, o.count = 0, 0, 0
	}
}

func (v *View) summaries() (all []Timing) {
	for _, k := range v.results.KPIs() {
		t := Timing{Name: k.Name, Limit: limits[k.Name], Count: k.Count}
		if k.Count > 0 {
			t.Statistics = &Statistics{milliseconds(k.Min), milliseconds(k.Mean), milliseconds(k.P95), milliseconds(k.Max)}
		}
		all = append(all, t)
	}
	return all
}
