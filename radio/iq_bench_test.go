package radio_test

import (
	"testing"

	"trunklab/internal/testtool"
)

// BenchmarkIQ runs both modems and the channel. One operation is a frame, so real time is 10 ms.
func BenchmarkIQ(b *testing.B) {
	for _, c := range []struct {
		name, fading string
		prbs, width  int
	}{{"10MHz", "none", 50, 40}, {"10MHz-EVA", "eva", 50, 40}, {"20MHz", "none", 100, 90}} {
		b.Run(c.name, func(b *testing.B) {
			l := saturate(b, c.prbs, c.width, c.fading)
			b.ReportAllocs()
			before := testtool.CPUTime()
			for b.Loop() {
				l.frame()
			}
			b.ReportMetric(float64(l.decoded)/float64(l.sent), "decoded")
			b.ReportMetric(0.01*float64(b.N)/(testtool.CPUTime()-before).Seconds(), "x-real-time")
		})
	}
}
