package lte

import (
	"strings"
	"time"
)

// Subframe counts milliseconds on a node's clock. Cells are phase-synchronised
// (TS 01.006, 8.5.1), so every radio frame starts at a multiple of ten.
type Subframe int64

// SubframeAt returns the subframe under way at t.
func SubframeAt(t time.Duration) Subframe { return Subframe(t / time.Millisecond) }

// Start returns the time at which the subframe begins.
func (s Subframe) Start() time.Duration { return time.Duration(s) * time.Millisecond }

// Number returns the subframe's place in its radio frame, 0 to 9.
func (s Subframe) Number() int {
	if s < 0 {
		return int(9 - ^s%10)
	}
	return int(uint64(s) % 10)
}

// SFN returns the system frame number, 0 to 1023.
func (s Subframe) SFN() int { return int(s/10) % 1024 }

// TDD is an uplink-downlink configuration, 0 to 6 (TS 36.211, table 4.2-2).
type TDD uint8

// MaxTDD is the highest configuration.
const MaxTDD = 6

var patterns = [...]string{
	"DSUUUDSUUU", "DSUUDDSUUD", "DSUDDDSUDD", "DSUUUDDDDD", "DSUUDDDDDD", "DSUDDDDDDD", "DSUUUDSUUD",
}

// Pattern returns the ten subframes as D, S and U.
func (t TDD) Pattern() string { return patterns[t] }

// Uplink reports whether s is an uplink subframe. All others carry downlink.
func (t TDD) Uplink(s Subframe) bool { return patterns[t][s.Number()] == 'U' }

// Special reports whether s is a special subframe, with a shortened downlink.
func (t TDD) Special(s Subframe) bool { return patterns[t][s.Number()] == 'S' }

// NextDownlink returns the first downlink or special subframe from s on.
func (t TDD) NextDownlink(s Subframe) Subframe {
	for t.Uplink(s) {
		s++
	}
	return s
}

// NextUplink returns the first uplink subframe from s on.
func (t TDD) NextUplink(s Subframe) Subframe {
	for !t.Uplink(s) {
		s++
	}
	return s
}

// ackDelays is TS 36.213, table 10.1-1, indexed by the downlink subframe.
var ackDelays = [...][10]Subframe{
	{4, 6, 0, 0, 0, 4, 6, 0, 0, 0},
	{7, 6, 0, 0, 4, 7, 6, 0, 0, 4},
	{7, 6, 0, 4, 8, 7, 6, 0, 4, 8},
	{4, 11, 0, 0, 0, 7, 6, 6, 5, 5},
	{12, 11, 0, 0, 8, 7, 7, 6, 5, 4},
	{12, 11, 0, 9, 8, 7, 6, 5, 4, 13},
	{7, 7, 0, 0, 0, 7, 7, 0, 0, 5},
}

// AckAt returns the uplink subframe that acknowledges downlink subframe s.
func (t TDD) AckAt(s Subframe) Subframe { return s + ackDelays[t][s.Number()] }

// DownlinkProcesses returns the number of downlink HARQ processes (TS 36.213, table 7-1).
func (t TDD) DownlinkProcesses() int { return [...]int{4, 7, 10, 9, 12, 15, 6}[t] }

// grantDelays is TS 36.213, table 8-2, indexed by the downlink subframe. In
// configuration 0 the uplink index also allows a delay of 7; these are the
// delays that put a grant in the subframe of its process's PHICH.
var grantDelays = [...][10][]Subframe{
	{0: {4, 7}, 1: {7}, 5: {4, 7}, 6: {7}},
	{1: {6}, 4: {4}, 6: {6}, 9: {4}},
	{3: {4}, 8: {4}},
	{0: {4}, 8: {4}, 9: {4}},
	{8: {4}, 9: {4}},
	{8: {4}},
	{0: {7}, 1: {7}, 5: {7}, 6: {7}, 9: {5}},
}

// GrantDelays returns how far ahead lie the uplink subframes that are granted,
// and whose previous round is acknowledged, in downlink subframe s.
func (t TDD) GrantDelays(s Subframe) []Subframe { return grantDelays[t][s.Number()] }

// UplinkProcesses returns the number of uplink HARQ processes (TS 36.213, table 8-1).
func (t TDD) UplinkProcesses() int { return uplinkProcesses[t] }

var uplinkProcesses = [...]int{7, 4, 2, 3, 2, 1, 6}

// UplinkProcess returns the synchronous HARQ process of uplink subframe s. The
// processes take the uplink subframes in turn.
func (t TDD) UplinkProcess(s Subframe) int {
	before := &uplinksBefore[t]
	return (int(s/10)*before[10] + before[s.Number()]) % t.UplinkProcesses()
}

// uplinksBefore counts the uplink subframes of a frame before each subframe, and in all.
var uplinksBefore = func() (before [MaxTDD + 1][11]int) {
	for t, pattern := range patterns {
		for i := range before[t] {
			before[t][i] = strings.Count(pattern[:i], "U")
		}
	}
	return before
}()

// Msg3At returns the subframe granted by a random-access response sent in s
// (TS 36.213, 6.1.1).
func (t TDD) Msg3At(s Subframe) Subframe { return t.NextUplink(s + 6) }

// PRACH is a prach-ConfigIndex for preamble format 0. Indices 0 to 3 are known.
type PRACH uint8

// PRACHBlocks is the width of a random-access occasion in resource blocks.
const PRACHBlocks = 6

// Occasion reports whether preambles may be sent in s, whose frame has the
// number sfn (TS 36.211, table 5.7.1-4).
func (p PRACH) Occasion(t TDD, s Subframe, sfn int) bool {
	lastOfFirstHalf := [...]int{4, 3, 2, 4, 3, 2, 4}[t]
	switch p {
	case 0, 1:
		return s.Number() == lastOfFirstHalf && sfn%2 == int(p)
	case 2:
		return s.Number() == [...]int{9, 8, 7, 3, 2, -1, 8}[t] && sfn%2 == 0
	case 3:
		return s.Number() == lastOfFirstHalf
	}
	return false
}
