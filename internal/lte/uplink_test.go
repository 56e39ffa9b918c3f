package lte

import "testing"

func TestPHICHTimingIsThatOfTheStandard(t *testing.T) {
	// TS 36.213, table 9.1.2-1.
	want := [MaxTDD + 1][10]Subframe{
		{2: 4, 3: 7, 4: 6, 7: 4, 8: 7, 9: 6}, {2: 4, 3: 6, 7: 4, 8: 6}, {2: 6, 7: 6},
		{2: 6, 3: 6, 4: 6}, {2: 6, 3: 6}, {2: 6}, {2: 4, 3: 6, 4: 6, 7: 4, 8: 7},
	}
	for tdd := range TDD(MaxTDD + 1) {
		for s := range Subframe(10) {
			if !tdd.Uplink(s) {
				continue
			}
			if at, _ := tdd.PHICHAt(s); at-s != want[tdd][s] {
				t.Errorf("configuration %d, subframe %d: the PHICH is %d later, want %d", tdd, s, at-s, want[tdd][s])
			}
		}
	}
}

func TestNoTwoAssignmentsShareAnAckResource(t *testing.T) {
	for tdd := range TDD(MaxTDD + 1) {
		c, used := Cell{PRBs: 50, TDD: tdd}, map[[2]int]bool{}
		for s := range Subframe(10) {
			for first := 0; !tdd.Uplink(s) && first < c.CCEs(s); first++ {
				key := [2]int{tdd.AckAt(s).Number(), c.AckResource(s, Candidate{first, 1})}
				if used[key] || key[1] < 0 {
					t.Fatalf("configuration %d, subframe %d, element %d: resource %d", tdd, s, first, key[1])
				}
				used[key] = true
			}
		}
	}
}
