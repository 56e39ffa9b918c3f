package modem

import (
	"math/rand/v2"
	"slices"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
	"trunklab/radio/internal/stream"
)

// end is one side of a cable between two front ends, each with its own sample count and
// oscillator. It fails the test if its modem breaks a promise of stream.Stream.
type end struct {
	t    testing.TB
	peer *end
	size ofdm.Size
	// The cable's time is the end's own times 1+drift, plus start.
	start           int64
	drift, offsetHz float64
	gain            complex64
	// arriving is a ring by the cable's time, and read is where the latest read ended.
	arriving []complex64
	read     int64
}

func (e *end) cable(at int64) int64 { return at + e.start + int64(float64(at)*e.drift) }

func (e *end) Read(at int64, dst []complex64) error {
	if at < e.read {
		e.t.Fatalf("sample %d is read after %d", at, e.read)
	}
	n := int64(len(e.arriving))
	for i := e.cable(e.read) - 8; i < e.cable(at)-8; i++ {
		e.arriving[(i+n)%n] = 0
	}
	from := e.cable(at)
	for i := range dst {
		dst[i] = e.arriving[(from+int64(i))%n]
		e.arriving[(from+int64(i)-8+n)%n] = 0
	}
	step := -e.offsetHz / e.size.RateHz()
	fft.Rotate(dst, dst, step*float64(at), step)
	e.read = at + int64(len(dst))
	return nil
}

func (e *end) Write(at int64, src []complex64) error {
	if at < e.read {
		e.t.Fatalf("sample %d is written after %d was read", at, e.read)
	}
	turned, step := slices.Clone(src), e.offsetHz/e.size.RateHz()
	fft.Rotate(turned, turned, step*float64(at), step)
	for i, v := range turned {
		if when := e.cable(at) + int64(i); when >= e.peer.cable(e.peer.read) {
			e.peer.arriving[when%int64(len(e.peer.arriving))] += fft.Mul(v, e.gain)
		}
	}
	return nil
}

// link is a cell and a UE on such a cable, driven by a script in place of their MACs.
type link struct {
	t              *testing.T
	start          phy.StartCell
	cell           *Cell
	ue             *Terminal
	cellEnd, ueEnd *end
	cellNow, ueNow lte.Subframe
	schedule       func(*phy.Downlink)
	cellGot, ueGot func(phy.Indication)
	warnings       []string
	rand           *rand.Rand
}

func newLink(t *testing.T, prbs int, cellSize ofdm.Size, ue end) *link {
	l := &link{t: t, rand: rand.New(rand.NewPCG(1, 2)), cellGot: func(phy.Indication) {}, schedule: func(*phy.Downlink) {}}
	l.start = phy.StartCell{
		Cell: lte.Cell{Carrier: lte.Carrier{Band: 59, EARFCN: 54300}, PCI: 301, PRBs: prbs, TDD: 1}, ReferenceDBm: 10,
		Common: phy.Common{PRACH: 3, RootSequence: 22, Zone: 12, AckResource: 36},
	}
	l.cellEnd, l.ueEnd = &end{gain: ue.gain}, &ue
	var ports []stream.Port
	for i, e := range []*end{l.cellEnd, l.ueEnd} {
		e.t, e.size, e.peer, e.arriving = t, cellSize, []*end{l.ueEnd, l.cellEnd}[i], make([]complex64, 64*cellSize.Subframe())
		ports = append(ports, stream.Port{Stream: e, Carrier: l.start.Cell.Carrier, Size: cellSize, TransmitDBm: 40, ReceiveDBm: -40})
	}
	host := func(got *func(phy.Indication)) Host {
		return Host{Remote: true, Deliver: func(ind phy.Indication) { (*got)(ind) }, Observe: func(e event.Event) {
			if w, ok := e.(event.Warning); ok {
				l.warnings = append(l.warnings, w.Text)
			}
		}}
	}
	l.cell, l.ue = NewCell(host(&l.cellGot), ports[0]), NewTerminal(host(&l.ueGot), ports[1:])
	l.must(l.cell.Start(0, &l.start))
	return l
}

func (l *link) must(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}

func (l *link) ask(req phy.Request) {
	l.t.Helper()
	l.must(l.ue.Submit(l.ueNow.Start(), req))
}

func (l *link) bytes(n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(l.rand.Uint32())
	}
	return data
}

// until runs both modems, always the one that is behind on the cable, until something is done.
func (l *link) until(what string, done func() bool) {
	l.t.Helper()
	for limit := l.cellNow + 600; !done(); {
		switch {
		case l.cellNow > limit:
			l.t.Fatalf("waited in vain for %s", what)
		case int64(l.cellNow)*l.cell.tape.subframe() <= l.ueEnd.cable(l.ue.position(l.ueNow)):
			l.stepCell()
		default:
			l.must(l.ue.Send(l.ueNow))
			if l.ueNow++; l.ueNow > phy.MaxLag {
				l.must(l.ue.Receive(l.ueNow - 1 - phy.MaxLag))
			}
		}
	}
}

func (l *link) stepCell() {
	s := l.cellNow
	if l.cell.on && !l.start.Cell.TDD.Uplink(s) {
		d := phy.Downlink{Subframe: s}
		if s.Number() == 0 {
			// The bandwidth, a normal PHICH with Ng = 1, and the SFN.
			width := slices.Index([]int{6, 15, 25, 50, 75, 100}, l.start.Cell.PRBs)
			d.MIB = []byte{byte(width<<5 | 2<<2 | s.SFN()>>8), byte(s.SFN() &^ 3), 0}
		}
		l.schedule(&d)
		l.must(l.cell.Downlink(s.Start(), &d))
	}
	l.must(l.cell.Send(s))
	if l.cellNow++; s >= phy.MaxLag {
		l.must(l.cell.Receive(s - phy.MaxLag))
	}
}

// camp has the UE find the cell and read its MIB.
func (l *link) camp(rntis ...lte.RNTI) (found phy.Found) {
	l.t.Helper()
	var mib []byte
	l.ueGot = func(ind phy.Indication) {
		switch ind := ind.(type) {
		case *phy.SearchResult:
			if len(ind.Cells) != 1 {
				l.t.Fatalf("found %v", ind.Cells)
			}
			found = ind.Cells[0]
			l.ask(&phy.Camp{Carrier: found.Carrier, PCI: found.PCI})
			l.ask(&phy.Monitor{MIB: true})
		case *phy.Reception:
			mib = ind.MIB
			l.ask(&phy.Monitor{Cell: l.start.Cell, RNTIs: rntis, Own: rntis})
		}
	}
	l.ask(&phy.Search{})
	l.until("the MIB", func() bool { return mib != nil })
	return found
}
