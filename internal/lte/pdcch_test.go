package lte

import (
	"fmt"
	"slices"
	"testing"
)

// The counts are the well-known ones for three symbols, one port and Ng = 1.
func TestCCEs(t *testing.T) {
	for prbs, want := range map[int]int{6: 4, 15: 12, 25: 20, 50: 41, 75: 62, 100: 84} {
		if got := (&Cell{PRBs: prbs, TDD: 1}).CCEs(4); got != want {
			t.Errorf("%d resource blocks: %d elements, want %d", prbs, got, want)
		}
	}
}

func TestSearchSpaces(t *testing.T) {
	for want, got := range map[string][]Candidate{
		"[{0 4} {4 4} {8 4} {12 4}]": slices.Collect(CommonSpace(4, 84)),
		"[{0 8}]":                    slices.Collect(CommonSpace(8, 12)),
		// Y is 39827 in subframe 0, and 39827 squared mod 65537, which is 63455, in subframe 1.
		"[{44 4} {48 4}]":                        slices.Collect(DedicatedSpace(1, 0, 4, 84)),
		"[{5 1} {6 1} {7 1} {8 1} {9 1} {10 1}]": slices.Collect(DedicatedSpace(1, 11, 1, 50)),
	} {
		if fmt.Sprint(got) != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestHashIsTheRecurrenceOfTheStandard(t *testing.T) {
	for _, rnti := range []RNTI{1, 61, 0x1234, 0xffff} {
		y := int64(rnti)
		for s := range Subframe(10) {
			if y = 39827 * y % 65537; int64(hash(rnti, s+20)) != y {
				t.Errorf("RNTI %d in subframe %d: got %d, want %d", rnti, s, hash(rnti, s+20), y)
			}
		}
	}
}
