package son

import (
	"trunklab/internal/lte"
)

// The frame structure (6.1.1.4). That a frame has five subframes of 1 ms is project-defined.
const (
	Subframes = 5
	// Frames is the length of a multiframe, and so the most nodes in a network.
	Frames     = 32
	Multiframe = Frames * Subframes
	// cycle is that of the 10-bit frame number, in subframes. cycles of them make ssfnCycle wrap.
	cycle  = 1024 * Subframes
	cycles = 65536
)

// Time counts a network's subframes.
type Time int64

// TimeOf returns the time at which a frame begins.
func TimeOf(ssfnCycle, sfn int) Time { return Time(ssfnCycle)*cycle + Time(sfn)*Subframes }

// Subframe returns the place in the frame.
func (t Time) Subframe() int { return int(t % Subframes) }

// Frame returns the place of the frame in its multiframe.
func (t Time) Frame() int { return int(t / Subframes % Frames) }

// Multiframe returns the number of the multiframe.
func (t Time) Multiframe() int64 { return int64(t / Multiframe) }

// SFN returns the system frame number.
func (t Time) SFN() int { return int(t % cycle / Subframes) }

// Cycle returns ssfnCycle.
func (t Time) Cycle() int { return int(t / cycle % cycles) }

// Next returns the first time from t on that is a given subframe of a given frame.
func (t Time) Next(frame, subframe int) Time {
	return t + (Time(frame*Subframes+subframe)-t%Multiframe+Multiframe)%Multiframe
}

// Active returns the time as an ActiveTime. The standard gives ssfn no unit; its
// range is a cycle's half milliseconds.
func (t Time) Active() *ActiveTime { return &ActiveTime{SsfnCycle: t.Cycle(), Ssfn: 2 * int(t%cycle)} }

// Near returns the time that an ActiveTime stands for, as seen at t.
func (t Time) Near(a *ActiveTime) Time {
	const period = cycle * cycles
	ahead := (Time(a.SsfnCycle)*cycle + Time(a.Ssfn/2) - t%period + period) % period
	if ahead > period/2 {
		ahead -= period
	}
	return t + ahead
}

// The RNTIs of table 27.
const (
	BroadcastRNTI lte.RNTI = 0xfffd
	SIRNTI        lte.RNTI = 0xffff
	firstCRNTI    lte.RNTI = 0xf000
)

// CRNTI returns the RNTI under which a node is sent to.
func CRNTI(id int) lte.RNTI { return firstCRNTI | lte.RNTI(id)<<7 }

// NodeOf is the inverse of CRNTI.
func NodeOf(r lte.RNTI) (id int, ok bool) { return int(r >> 7 % Frames), r == CRNTI(int(r>>7%Frames)) }

// The subframes of a fixed frame that carry preambles, and the number of preambles (9.2.1).
const (
	FirstAccessSubframe = 2
	LastAccessSubframe  = 3
	Preambles           = 64
)

// AccessOccasion reports whether the node that has t's frame listens for preambles
// then: in multiframes that are odd or even as its ID is (9.2.1.2).
func (t Time) AccessOccasion() bool {
	return t.Multiframe()%2 == int64(t.Frame()%2) && t.Subframe() >= FirstAccessSubframe && t.Subframe() <= LastAccessSubframe
}

// RARNTI returns the RNTI that answers a preamble, 1 to 64, begun in a subframe (9.2.1.4).
func RARNTI(subframe, preamble int) lte.RNTI { return lte.RNTI(1 + (4*subframe+preamble)%60) }

// LeastBlocks is the narrowest allocation.
const LeastBlocks = 2

// BlockBytes returns the size of a transport block. The physical layer is
// project-defined: it takes LTE's downlink tables.
func BlockBytes(mcs, blocks int) int {
	_, index := lte.DownlinkMCS(mcs)
	return lte.TBS(index, blocks) / 8
}

// Elements returns the resource elements of an allocation: twelve symbols of fourteen.
func Elements(blocks int) int { return blocks * 12 * lte.Subcarriers }
