package lte

import (
	"slices"
	"testing"
)

// TestAckTiming reads TS 36.213, table 10.1.3.1-1, as printed: by uplink subframe.
func TestAckTiming(t *testing.T) {
	sets := [...][10][]Subframe{
		{2: {6}, 4: {4}, 7: {6}, 9: {4}},
		{2: {7, 6}, 3: {4}, 7: {7, 6}, 8: {4}},
		{2: {8, 7, 4, 6}, 7: {8, 7, 4, 6}},
		{2: {7, 6, 11}, 3: {6, 5}, 4: {5, 4}},
		{2: {12, 8, 7, 11}, 3: {6, 5, 4, 7}},
		{2: {13, 12, 9, 8, 7, 5, 4, 11, 6}},
		{2: {7}, 3: {7}, 4: {5}, 7: {7}, 8: {7}},
	}
	for tdd := range TDD(MaxTDD + 1) {
		for s := range Subframe(10) {
			at := tdd.AckAt(s)
			if !tdd.Uplink(s) && (!tdd.Uplink(at) || !slices.Contains(sets[tdd][at.Number()], at-s)) {
				t.Errorf("configuration %d acknowledges subframe %d in %d", tdd, s, at)
			}
		}
	}
}

// TestUplinkRounds checks that each uplink subframe is granted once, in the
// subframe of its process's last PHICH (TS 36.213, table 9.1.2-1).
func TestUplinkRounds(t *testing.T) {
	phich := [...][10]Subframe{
		{2: 4, 7, 6, 7: 4, 7, 6}, {2: 4, 6, 7: 4, 6}, {2: 6, 7: 6}, {2: 6, 6, 6}, {2: 6, 6}, {2: 6}, {2: 4, 6, 6, 7: 4, 7},
	}
	for tdd := range TDD(MaxTDD + 1) {
		granted := map[Subframe][]Subframe{}
		for s := range Subframe(200) {
			for _, k := range tdd.GrantDelays(s) {
				if granted[s+k] = append(granted[s+k], s); tdd.Uplink(s) || !tdd.Uplink(s+k) {
					t.Errorf("configuration %d grants subframe %d in %d", tdd, s+k, s)
				}
			}
		}
		for s := tdd.NextUplink(0); s < 150; s = tdd.NextUplink(s + 1) {
			next := tdd.NextUplink(s + 1)
			for tdd.UplinkProcess(next) != tdd.UplinkProcess(s) {
				next = tdd.NextUplink(next + 1)
			}
			if want := s + phich[tdd][s.Number()]; !slices.Equal(granted[next], []Subframe{want}) {
				t.Errorf("configuration %d: the round after %d is granted in %v, want %d", tdd, s, granted[next], want)
			}
		}
	}
}

// TestPRACHOccasions reads the first rows of TS 36.211, table 5.7.1-4, as printed:
// which frames (all, even, odd), which half, and which of its uplink subframes.
func TestPRACHOccasions(t *testing.T) {
	rows := [...][MaxTDD + 1]string{
		{"102", "101", "100", "102", "101", "100", "102"},
		{"202", "201", "200", "202", "201", "200", "202"},
		{"112", "111", "110", "101", "100", "", "111"},
		{"002", "001", "000", "002", "001", "000", "002"},
	}
	for index, row := range rows {
		for tdd, entry := range row {
			for s := range Subframe(20) {
				want := entry != "" && (entry[0] == '0' || int(entry[0]-'1') == s.SFN()) &&
					s.Number() == int(5*(entry[1]-'0')+2+entry[2]-'0')
				if got := PRACH(index).Occasion(TDD(tdd), s, s.SFN()); got != want {
					t.Errorf("index %d, configuration %d, subframe %d: got %v", index, tdd, s, got)
				}
			}
		}
	}
}

func TestNumbersGoOnBeforeTimeZero(t *testing.T) {
	for s := Subframe(-25); s < 25; s++ {
		if want := int(s+30) % 10; s.Number() != want {
			t.Errorf("subframe %d has the number %d, want %d", s, s.Number(), want)
		}
	}
}
