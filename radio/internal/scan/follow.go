package scan

import (
	"encoding/hex"
	"fmt"
	"math"
	"slices"

	"trunklab/internal/lte"
	"trunklab/radio/internal/cellsearch"
	"trunklab/radio/internal/downlink"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
)

// patience is for how many frames a cell is followed without a MIB.
const patience = 12

// follower stays with one cell.
type follower struct {
	options Options
	size    ofdm.Size
	report  Cell
	// rx is nil while the cell is lost. It reads the central blocks alone until the
	// MIB is known, and for good if the recording is narrower than the cell.
	rx *downlink.Receiver
	// numbered says that subframes count as in the cell, wide that rx has the cell's
	// bandwidth, and structured that it knows which subframes are downlink.
	numbered, wide, structured bool
	progress
	turned []complex64
	found  []downlink.Found
}

// progress is all that goes back when a window is read again.
type progress struct {
	// at is the sample of the stream at which subframe starts.
	at       int64
	subframe lte.Subframe
	tracker  downlink.Tracker
	missed   int
	blocks   []Block
	// The sums are over that many measurements.
	rsrp, noise, offsetHz, measurements float64
	cfis                                [4]int
}

func newFollower(c cellsearch.Cell, w window, size ofdm.Size, o Options) *follower {
	f := &follower{options: o, size: size, turned: make([]complex64, size.Subframe())}
	start := float64(max(0, w.first+int64(c.FrameStart))) * o.RateHz / size.RateHz()
	f.report = Cell{PCI: c.PCI, Duplex: "tdd", FrameStart: int64(math.Round(start))}
	if c.FDD {
		f.report.Duplex = "fdd"
	}
	return f
}

func (f *follower) locked() bool { return f.rx != nil }

// lock starts at the first whole subframe of a window.
func (f *follower) lock(c cellsearch.Cell, w window) {
	n := f.size.Subframe()
	f.at, f.subframe = w.first+int64(c.FrameStart%n), lte.Subframe(10-c.FrameStart/n)
	f.tracker, f.missed = downlink.Tracker{OffsetHz: c.OffsetHz}, 0
	f.numbered, f.wide, f.structured = false, false, c.FDD
	// Every size holds the central blocks.
	f.rx, _ = downlink.NewReceiver(downlink.Cell{PCI: c.PCI, PRBs: downlink.CentralPRBs, Ports: 1, FDD: c.FDD}, f.size)
}

// follow reads a window. When the MIB or SIB1 tells how to read more, it starts the
// window again.
func (f *follower) follow(w window) {
	before, n := f.progress, int64(f.size.Subframe())
	for f.locked() && f.at >= w.first && f.at+n <= w.first+int64(len(w.samples)) {
		numbered, structured, s := f.numbered, f.structured, f.subframe
		slip := f.read(w.samples[f.at-w.first:])
		if numbered != f.numbered || structured != f.structured {
			before.subframe += f.subframe - s
			f.progress = before
			continue
		}
		f.at, f.subframe = f.at+n+int64(slip), f.subframe+1
		if f.missed > patience {
			f.rx = nil
		}
	}
}

// read takes one subframe, and returns the correction of its timing.
func (f *follower) read(samples []complex64) int {
	s := f.subframe
	if f.rx.Cell().Symbols(s) == 0 || !f.structured && s.Number()%5 != 0 {
		return 0
	}
	fft.Rotate(f.turned, samples, 0, -f.tracker.OffsetHz/f.size.RateHz())
	m := f.rx.Load(f.turned, s)
	if f.missed < 4 {
		f.rsrp, f.noise, f.measurements = f.rsrp+m.RSRP, f.noise+m.Noise, f.measurements+1
		f.offsetHz += f.tracker.OffsetHz + m.OffsetHz
	}
	if f.wide {
		f.cfis[f.rx.CFI()]++
		f.readBlocks()
	}
	if s.Number() == 0 {
		f.readMIB()
	}
	return f.tracker.Update(m, f.size)
}

func (f *follower) readMIB() {
	f.missed++
	mib, ok := f.rx.MIB()
	cell, valid := mib.Apply(f.rx.Cell())
	if !ok || !valid {
		return
	}
	f.missed = 0
	if f.numbered {
		// The cell has restarted with other numbers, or samples are missing.
		if mib.SFN != f.subframe.SFN() {
			f.subframe = firstSubframe(mib.SFN)
		}
		return
	}
	f.numbered, f.subframe = true, firstSubframe(mib.SFN)
	if f.report.MIB == nil {
		f.report.Ports, f.report.PRBs, f.report.SFN = &cell.Ports, &cell.PRBs, &mib.SFN
		f.report.MIB = new(hex.EncodeToString(mib.Data[:]))
	}
	if rx, err := downlink.NewReceiver(cell, f.size); err == nil {
		f.rx, f.wide = rx, true
	}
}

// firstSubframe is one cycle of frame numbers on, so that earlier subframes are positive.
func firstSubframe(sfn int) lte.Subframe { return lte.Subframe(10 * (1024 + sfn)) }

func (f *follower) summary() Cell {
	c := f.report
	c.Blocks = append([]Block{}, f.blocks...)
	c.CFI = slices.Index(f.cfis[:], slices.Max(f.cfis[:]))
	if f.measurements > 0 {
		decibels := func(ratio float64) float64 { return math.Round(100*math.Log10(ratio)) / 10 }
		c.RSRPdB, c.SINRdB = decibels(f.rsrp/f.measurements/float64(f.size)), decibels(f.rsrp/f.noise)
		c.OffsetHz = float64(int(math.Round(f.offsetHz / f.measurements)))
	}
	switch {
	case c.MIB == nil:
		c.Note = "the MIB could not be read: the cell is weak or has four antenna ports, or the recording lacks a subframe 0"
	case float64(lte.Subcarriers**c.PRBs*ofdm.SpacingHz) >= f.options.RateHz:
		c.Note = fmt.Sprintf("the cell is wider than the recording: record %.0f samples a second to read its blocks", ofdm.SizeFor(*c.PRBs).RateHz())
	case c.Duplex == "tdd" && c.TDD == nil:
		c.Note = "without SIB1, only subframes 0 and 5 were read"
	}
	return c
}
