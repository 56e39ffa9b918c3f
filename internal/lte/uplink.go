package lte

import "slices"

// The offsets of control information on the PUSCH, as PUSCH-ConfigDedicated names
// them and as ratios (TS 36.213, tables 8.6.3-1 and 8.6.3-3). The default for the
// CQI would leave a small block no room.
const (
	AckOffsetIndex = 10
	AckOffset      = 20.0
	CQIOffsetIndex = 4
	CQIOffset      = 1.375
)

// NoAdvance is the timing advance command that changes nothing (TS 36.213, 4.2.3).
const NoAdvance = 31

// ackWindows is TS 36.213, table 10.1-1: how far back lie the downlink subframes that
// an uplink subframe acknowledges. Their order allots the PUCCH resources.
var ackWindows = [MaxTDD + 1][10][]Subframe{
	{2: {6}, 4: {4}, 7: {6}, 9: {4}},
	{2: {7, 6}, 3: {4}, 7: {7, 6}, 8: {4}},
	{2: {8, 7, 4, 6}, 7: {8, 7, 4, 6}},
	{2: {7, 6, 11}, 3: {6, 5}, 4: {5, 4}},
	{2: {12, 8, 7, 11}, 3: {6, 5, 4, 7}},
	{2: {13, 12, 9, 8, 7, 5, 4, 11, 6}},
	{2: {7}, 3: {7}, 4: {5}, 7: {7}, 8: {7}},
}

// AckResource returns the PUCCH resource, counted from n1PUCCH-AN, that answers a
// PDCCH of downlink subframe s (TS 36.213, 10.1).
func (c *Cell) AckResource(s Subframe, place Candidate) int {
	at := c.TDD.AckAt(s)
	window := ackWindows[c.TDD][at.Number()]
	m := slices.Index(window, at-s)
	bound := func(p int) int { return max(0, c.PRBs*(Subcarriers*p-4)/36) }
	p := 0
	for bound(p+1) <= place.First {
		p++
	}
	return (len(window)-m-1)*bound(p) + m*bound(p+1) + place.First
}

// PHICHAt returns the downlink subframe that answers a PUSCH sent in s (TS 36.213,
// table 9.1.2-1), and the next uplink subframe of its HARQ process.
func (t TDD) PHICHAt(s Subframe) (phich, next Subframe) {
	next = s
	for range t.UplinkProcesses() {
		next = t.NextUplink(next + 1)
	}
	for phich = next; !slices.Contains(t.GrantDelays(phich), next-phich); {
		phich--
	}
	return phich, next
}
