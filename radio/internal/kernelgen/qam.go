package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func qam() {
	high, low := doubleWords("high", int(math.Float32bits(softLimit))), doubleWords("low", int(math.Float32bits(-softLimit)))
	magnitude, twice := doubleWords("magnitude", math.MaxInt32), doubleWords("twice", 0, 0, 1, 1, 2, 2, 3, 3)
	for levels := 1; levels <= 3; levels++ {
		store := interleaver(levels)
		kernel(fmt.Sprint("demap", 2*levels), "soft []int16, symbols []complex64, sinr []float32, constants *[3]float32", func() {
			soft, symbols, sinr, constants := base("soft"), base("symbols"), base("sinr"), word("constants")
			var c []vector
			for i := range levels {
				c = append(c, apply(build.VBROADCASTSS, at(constants, 4*i)))
			}
			slope, boundaries, pairs := c[0], c[1:], load(twice)
			repeat("four", length("symbols"), 4, func() {
				x, weight := load(at(symbols, 0)), build.YMM()
				build.VMOVUPS(at(sinr, 0), weight.AsX())
				weight = times(apply(build.VPERMPS, pairs, weight), slope)
				var values []vector
				for level := range levels {
					if level > 0 {
						x = minus(boundaries[level-1], apply(build.VANDPS, x, magnitude))
					}
					// The maximum of NaN and a number is its second operand.
					limited := apply(build.VMINPS, apply(build.VMAXPS, times(x, weight), low), high)
					values = append(values, apply(build.VCVTPS2DQ, limited))
				}
				store(at(soft, 0), values)
				advance(16*levels, soft)
				advance(rowBytes, symbols)
				advance(16, sinr)
			})
		})
	}
}

// interleaver returns a function that stores four symbols' soft bits in their order.
// Packing two levels leaves each symbol's pair of bits in one double word.
func interleaver(levels int) func(operand.Mem, []vector) {
	var orders []operand.Mem
	var third []operand.U8
	for first := 0; first < 4*levels; first += 8 {
		order, mask := make([]int, 8), operand.U8(0)
		for i := range min(8, 4*levels-first) {
			symbol, level := (first+i)/levels, (first+i)%levels
			order[i], mask = symbol/2*4+symbol%2+level%2*2, mask|operand.U8(level/2<<i)
		}
		orders, third = append(orders, doubleWords(fmt.Sprint("order", levels, "_", first), order...)), append(third, mask)
	}
	return func(to operand.Mem, values []vector) {
		packed := apply(build.VPACKSSDW, values[0], values[min(1, levels-1)])
		for i, m := range orders {
			order := load(m)
			v := apply(build.VPERMD, order, packed)
			if levels == 3 {
				build.VPBLENDD(third[i], apply(build.VPERMD, order, apply(build.VPACKSSDW, values[2], values[2])), v, v)
			}
			if 8*(i+1) > 4*levels {
				build.VMOVDQU(v.AsX(), to.Offset(i*rowBytes))
			} else {
				build.VMOVDQU(v, to.Offset(i*rowBytes))
			}
		}
	}
}
