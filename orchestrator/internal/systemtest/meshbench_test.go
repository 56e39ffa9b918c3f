package systemtest

import (
	"fmt"
	"testing"
	"time"
)

// BenchmarkMeshThroughput offers UDP to one end of a line, and gives the mean of three
// seeds. Its figures are in lab time, so they do not depend on the host.
func BenchmarkMeshThroughput(b *testing.B) {
	for _, loss := range []string{"100", "124"} {
		for _, hops := range []int{1, 4} {
			for _, offered := range []int{1, 4, 16} {
				b.Run(fmt.Sprintf("%sdB/%dhops/%dMbps", loss, hops, offered), func(b *testing.B) {
					for b.Loop() {
						mean := 0.0
						for seed := range uint64(3) {
							mean += throughput(b, seed, loss, hops, offered) / 3
						}
						b.ReportMetric(mean, "Mbit/s")
					}
				})
			}
		}
	}
}

// throughput returns the Mbit/s that arrive in five seconds, once the frames have been shared out.
func throughput(b *testing.B, seed uint64, loss string, hops, offered int) float64 {
	const size = 1250 // 10 kbit
	g := newGraph(b, seed, hops+1, line(hops+1), map[int]string{-2: loss})
	for i := range g.nodes {
		g.on(i)
		g.run(4 * s)
	}
	g.send(0, hops, 1300*offered, size, 10*ms/time.Duration(offered))
	g.run(8 * s)
	g.forget()
	g.run(5 * s)
	return float64(g.received(hops)) * size * 8 / 5e6
}
