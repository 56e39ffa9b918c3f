package containers

import (
	"context"
	"strconv"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/orchestrator/internal/distributed"
	"trunklab/orchestrator/internal/hosting"
)

const town = `
lab "town" {}
pds "core" {}
enb "site" {
  count    = 2
  pds      = pds.core
  position = [1000 * count.index, 0]
  cell "a" {}
}
ue "crew" {
  count    = 10
  position = [1000 * (count.index % 2), 50 + 10 * count.index]
}`

// BenchmarkStart compares the time until every UE is attached with that of starting
// as many idle containers, from an image that the same containerd already has.
func BenchmarkStart(b *testing.B) {
	require(b)
	daemon, p := hostDaemon(b), load(b, town)
	processes, err := distributed.Split(p, 1, distributed.Endpoint{})
	must(b, err)
	var prepared, idle, attached time.Duration
	largest := 0
	for b.Loop() {
		l, err := newLab(context.Background(), daemon, b.TempDir(), p.Name)
		must(b, err)
		began := time.Now()
		must(b, l.prepare(p, processes))
		prepared += time.Since(began)
		began = time.Now()
		must(b, l.launch(processes, "idle"))
		idle += time.Since(began)
		must(b, l.Close())

		began = time.Now()
		count := 0
		l, err = startOn(context.Background(), daemon, b.TempDir(), p, hosting.Options{Observe: func(r event.Record) {
			if _, ok := r.Event.(event.Attached); ok {
				count++
			}
		}})
		must(b, err)
		for now := time.Duration(0); count < len(p.UEs) && err == nil; now += 10 * time.Millisecond {
			err = l.RunUntil(now)
		}
		attached += time.Since(began)
		must(b, err)
		// The heaps reach their working size.
		must(b, l.RunUntil(5*time.Second))
		for _, process := range processes {
			kB, _ := strconv.Atoi(status(b, (&liveLab{lab: l, t: b}).pid(process.Name), "VmHWM"))
			largest = max(largest, kB)
		}
		must(b, l.Close())
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(prepared.Seconds()/float64(b.N), "image-s")
	b.ReportMetric(idle.Seconds()/float64(b.N), "idle-s")
	b.ReportMetric(attached.Seconds()/float64(b.N), "attached-s")
	b.ReportMetric(1.5*idle.Seconds()/float64(b.N)+1, "target-s")
	b.ReportMetric(float64(largest)*1024/1e6, "largest-MB")
}
