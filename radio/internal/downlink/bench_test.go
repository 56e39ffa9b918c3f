package downlink

import (
	"slices"
	"testing"

	"trunklab/internal/lte"
	"trunklab/internal/testtool"
)

// BenchmarkDownlink goes from a block to samples and back: 100 resource blocks, one
// port, MCS 27, 30 dB. Data and noise vary, lest the processor learn one subframe.
func BenchmarkDownlink(b *testing.B) {
	cell := newBusy(b, Cell{PCI: 1, PRBs: 100, Ports: 1, FDD: true, PHICHResource: 2}, 27)
	var blocks [20][]byte
	var samples [len(blocks)][]complex64
	for i := range blocks {
		blocks[i] = cell.link.data(len(cell.data))
		cell.subframe, cell.data = lte.Subframe(i), blocks[i]
		cell.transmit()
		cell.carry(cell.subframe)
		cell.receive()
		samples[i] = slices.Clone(cell.received)
	}
	run := func(name string, work func()) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			start := testtool.CPUTime()
			for n := 0; b.Loop(); n++ {
				i := n % len(blocks)
				cell.subframe, cell.data, cell.received = lte.Subframe(i), blocks[i], samples[i]
				work()
			}
			b.ReportMetric(float64(8*b.N*len(cell.data))/(testtool.CPUTime()-start).Seconds()/1e6, "Mbit/s")
		})
	}
	run("transmit", cell.transmit)
	run("receive", cell.receive)
}
