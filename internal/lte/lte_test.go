package lte

import (
	"math"
	"slices"
	"testing"
)

func TestBands(t *testing.T) {
	for carrier, want := range map[Carrier]float64{{45, 46590}: 1447, {45, 46690}: 1457, {59, 54300}: 1795} {
		if got := carrier.MHz(); got != want {
			t.Errorf("%v is at %v MHz, want %v", carrier, got, want)
		}
	}
	b, _ := FindBand(45)
	if first, last := b.EARFCNRange(20); first != 46690 || last != 46690 {
		t.Errorf("20 MHz fit band 45 from %d to %d, want only 46690", first, last)
	}
	for mhz, want := range map[float64]int{1.4: 6, 3: 15, 5: 25, 10: 50, 20: 100, 7: 0} {
		if got := PRBs(mhz); got != want {
			t.Errorf("%v MHz has %d blocks, want %d", mhz, got, want)
		}
	}
}

func TestRIVRoundTrip(t *testing.T) {
	for _, prbs := range []int{6, 15, 25, 50, 100} {
		for first := range prbs {
			for count := 1; first+count <= prbs; count++ {
				b := Blocks{first, count}
				if got, ok := BlocksFromRIV(b.RIV(prbs), prbs); !ok || got != b {
					t.Fatalf("%v of %d came back as %v, %v", b, prbs, got, ok)
				}
			}
		}
	}
}

func TestTransportBlockSizes(t *testing.T) {
	for _, c := range [][3]int{
		{0, 1, 16}, {6, 1, 328}, {9, 25, 4008}, {26, 50, 36696}, {26, 100, 75376}, {0, 110, 3112},
		{-1, 1, 0}, {27, 1, 0}, {0, 0, 0}, {0, 111, 0},
	} {
		if got := TBS(c[0], c[1]); got != c[2] {
			t.Errorf("TBS(%d, %d) = %d, want %d", c[0], c[1], got, c[2])
		}
	}
	for i := range blockBits {
		for n := 1; n <= MaxPRBs; n++ {
			size := TBS(i, n)
			ordered := (size >= TBS(i, n-1) || i == 6 && n == 2) && (size >= TBS(i-1, n) || i == 7 && n == 1)
			if !ordered || !fillsCodeBlocks(size) {
				t.Errorf("TBS(%d, %d) = %d is out of order, or needs filler bits", i, n, size)
			}
		}
	}
}

// fillsCodeBlocks reports whether a size splits into equal turbo code blocks
// (TS 36.212, 5.1.2 and table 5.1.3-3), as every size in the table was chosen to.
func fillsCodeBlocks(size int) bool {
	bits, blocks := size+24, 1
	if bits > 6144 {
		blocks = (bits + 6119) / 6120
		bits += 24 * blocks
	}
	step := 8
	for limit := 512; bits/blocks > limit && step < 64; limit *= 2 {
		step *= 2
	}
	return bits%(blocks*step) == 0
}

func TestMCS(t *testing.T) {
	for mcs, want := range map[int][4]int{
		0: {2, 0, 2, 0}, 9: {2, 9, 2, 9}, 10: {4, 9, 2, 10}, 11: {4, 10, 4, 10}, 16: {4, 15, 4, 15},
		17: {6, 15, 4, 16}, 20: {6, 18, 4, 19}, 21: {6, 19, 6, 19}, 28: {6, 26, 6, 26}, 29: {0, -1, 0, -1},
	} {
		var got [4]int
		got[0], got[1] = DownlinkMCS(mcs)
		got[2], got[3] = UplinkMCS(mcs)
		if got != want {
			t.Errorf("MCS %d is %v, want %v", mcs, got, want)
		}
	}
	c := Cell{PRBs: 100, TDD: 1}
	got := []int{c.DownlinkBytes(0, 28, 100), c.DownlinkBytes(1, 28, 100), c.DownlinkBytes(1, 0, 1), UplinkBytes(2, 3)}
	if want := []int{75376 / 8, 55056 / 8, 2, 18}; !slices.Equal(got, want) {
		t.Errorf("got blocks of %v bytes, want %v", got, want)
	}
	for cqi, want := range map[int]float64{0: 0, 1: 0.1523, 6: 1.1758, 7: 1.4766, 10: 2.7305, 15: 5.5547, 16: 0} {
		if got := CQIEfficiency(cqi); math.Abs(got-want) > 1e-4 {
			t.Errorf("CQI %d has efficiency %v, want %v", cqi, got, want)
		}
	}
}

func TestCommonSize(t *testing.T) {
	for bytes, want := range map[int]int{1: 4, 7: 7, 8: 9, 18: 18, 277: 277, 278: 0} {
		i, size, ok := CommonSize(bytes)
		if size != want || ok != (want > 0) || ok && 8*size != TBS(i, 2) && 8*size != TBS(i, 3) {
			t.Errorf("CommonSize(%d) = %d, %d, %v; want %d bytes", bytes, i, size, ok, want)
		}
	}
}

func TestValidUplinkCount(t *testing.T) {
	var got []int
	for n := -1; n <= 25; n++ {
		if ValidUplinkCount(n) {
			got = append(got, n)
		}
	}
	if want := []int{1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 20, 24, 25}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// TestDownlinkREs counts the grid element by element.
func TestDownlinkREs(t *testing.T) {
	for _, c := range []Cell{{PRBs: 6, TDD: 1}, {PRBs: 25, TDD: 3}, {PRBs: 100, TDD: 2}} {
		for s := range Subframe(10) {
			for block := 0; block < c.PRBs && !c.TDD.Uplink(s); block++ {
				want := 0
				for k := 12 * block; k < 12*block+12; k++ {
					central := k >= 6*c.PRBs-36 && k < 6*c.PRBs+36
					for l := ControlSymbols(s); l < 14 && (l < 10 || !c.TDD.Special(s)); l++ {
						reference := (l%7 == 0 || l%7 == 4) && k%6 == 0
						fixed := s%5 == 0 && l == 13 || s%5 == 1 && l == 2 || s == 0 && l >= 7 && l <= 10
						if !reference && (!central || !fixed) {
							want++
						}
					}
				}
				if got := c.DownlinkREs(s, Blocks{block, 1}); got != want {
					t.Errorf("%+v, subframe %d, block %d: %d elements, want %d", c, s, block, got, want)
				}
			}
		}
	}
}

func TestCommonSizeIsTheFirstOfTheSmallest(t *testing.T) {
	for bytes := range 300 {
		var index, size int
		for i := range blockBits {
			for _, n := range []int{TBS(i, 2) / 8, TBS(i, 3) / 8} {
				if n >= bytes && (size == 0 || n < size) {
					index, size = i, n
				}
			}
		}
		if i, n, ok := CommonSize(bytes); i != index || n != size || ok != (size > 0) {
			t.Errorf("%d bytes: got index %d and size %d, want %d and %d", bytes, i, n, index, size)
		}
	}
}
