package downlink

import (
	"testing"

	"trunklab/internal/lte"
)

// busy is a cell that gives each subframe to one UE.
type busy struct {
	*link
	subframe  lte.Subframe
	dci       DCI
	data, got []byte
	found     []Found
}

const busyRNTI = 0x1234

func newBusy(t testing.TB, c Cell, mcs int) *busy {
	b := &busy{link: newLink(t, c, 30), subframe: 1, dci: DCI{Format: Format1A, RIV: lte.Blocks{Count: c.PRBs}.RIV(c.PRBs), MCS: mcs}}
	_, size, _ := c.Assigned(b.subframe, busyRNTI, b.dci, false)
	b.data, b.got = b.link.data(size), make([]byte, size)
	b.transmit()
	b.carry(b.subframe)
	return b
}

func (b *busy) transmit() {
	b.must(b.tx.Begin(b.subframe, 1))
	for at := range lte.DedicatedSpace(busyRNTI, b.subframe, 1, b.tx.CCEs()) {
		b.must(b.tx.PDCCH(at, busyRNTI, b.dci))
		break
	}
	p, _, _ := b.tx.cell.Assigned(b.subframe, busyRNTI, b.dci, false)
	b.must(b.tx.PDSCH(p, b.data))
	for port := range b.tx.cell.Ports {
		b.tx.Samples(b.sent, port)
	}
}

func (b *busy) receive() {
	b.rx.Load(b.received, b.subframe)
	if b.found = b.rx.Search(b.found[:0], busyRNTI, Common|Dedicated); len(b.found) != 1 {
		b.Fatal("the PDCCH was lost")
	}
	if p, _, _ := b.rx.cell.Assigned(b.subframe, busyRNTI, b.found[0].DCI, false); !b.rx.PDSCH(p, b.got, nil) {
		b.Fatal("the block was lost")
	}
}

func TestASubframeAllocatesNothing(t *testing.T) {
	b := newBusy(t, Cell{PCI: 1, PRBs: 25, Ports: 2, FDD: true}, 20)
	if n := testing.AllocsPerRun(3, func() {
		b.transmit()
		b.receive()
		b.must(b.tx.Begin(0, 2))
		b.must(b.tx.MIB(b.data[:MIBBytes], 0))
		b.must(b.tx.PHICH(Indicator{}, true))
		b.carry(0)
		b.rx.MIB()
		b.rx.PHICH(Indicator{})
		b.transmit()
		b.carry(b.subframe)
	}); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
