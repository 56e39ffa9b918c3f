package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vector holds four complex numbers. Nothing here is fused, and every sum is in the
// order of its twin, so that both round alike.
type vector = reg.VecVirtual

func plus(a, b operand.Op) vector  { return apply(build.VADDPS, a, b) }
func minus(a, b operand.Op) vector { return apply(build.VSUBPS, a, b) }
func times(a, b operand.Op) vector { return apply(build.VMULPS, a, b) }
func swapped(a vector) vector      { return apply(build.VPERMILPS, a, operand.U8(0xb1)) }

// product multiplies by numbers whose real and imaginary parts each fill a vector.
func product(a, re, im vector) vector {
	v := build.YMM()
	build.VADDSUBPS(times(swapped(a), im), times(a, re), v)
	return v
}

func productEach(a vector, b operand.Mem) vector {
	return product(a, apply(build.VMOVSLDUP, b), apply(build.VMOVSHDUP, b))
}

func productAll(a vector, b operand.Mem) vector {
	return product(a, apply(build.VBROADCASTSS, b), apply(build.VBROADCASTSS, b.Offset(4)))
}

func fft() {
	for radix := 2; radix <= 5; radix++ {
		stridedPass(radix)
	}
	firstPass()
	elementwise("multiply", "b []complex64", func() func(vector, operand.Mem) vector {
		b := base("b")
		return func(a vector, _ operand.Mem) vector {
			defer advance(rowBytes, b)
			return productEach(a, at(b, 0))
		}
	})
	for _, name := range []string{"gain", "accumulate"} {
		elementwise(name, "factor *complex64", func() func(vector, operand.Mem) vector {
			g := word("factor")
			re, im := apply(build.VBROADCASTSS, at(g, 0)), apply(build.VBROADCASTSS, at(g, 4))
			return func(a vector, dst operand.Mem) vector {
				if name == "gain" {
					return product(a, re, im)
				}
				return plus(product(a, re, im), dst)
			}
		})
	}
}

// elementwise makes a kernel from a function that loads its parameter and returns its operation.
func elementwise(name, parameter string, prepare func() func(a vector, dst operand.Mem) vector) {
	kernel(name, "dst, a []complex64, "+parameter, func() {
		dst, a, operation := base("dst"), base("a"), prepare()
		repeat("four", length("dst"), 4, func() {
			build.VMOVUPS(operation(load(at(a, 0)), at(dst, 0)), at(dst, 0))
			advance(rowBytes, dst, a)
		})
	})
}

// spaced addresses up to five places that lie a number of complex numbers apart.
type spaced struct{ first, once, thrice reg.Register }

func newSpaced(first, distance reg.Register) spaced {
	s := spaced{first, distance, build.GP64()}
	build.SHLQ(operand.U8(3), distance)
	build.LEAQ(at(distance, 0).Idx(distance, 2), s.thrice)
	return s
}

func (s spaced) at(k int) operand.Mem {
	switch k {
	case 0:
		return at(s.first, 0)
	case 3:
		return at(s.first, 0).Idx(s.thrice, 1)
	}
	return at(s.first, 0).Idx(s.once, uint8(k))
}

// butterfly transforms radix vectors. factors points to the pass's two sines, with
// the signs that turn a swapped number by a quarter, and its two cosines.
func butterfly(radix int, in spaced, factors reg.Register) []vector {
	turn := func(a vector, i int) vector { return times(swapped(a), at(factors, i*rowBytes)) }
	scale := func(a vector, i int) vector { return times(a, at(factors, (2+i)*rowBytes)) }
	pair := func(i, j int) (sum, difference vector) {
		a, b := load(in.at(i)), load(in.at(j))
		return plus(a, b), minus(a, b)
	}
	switch radix {
	case 2:
		sum, difference := pair(0, 1)
		return []vector{sum, difference}
	case 3:
		a := load(in.at(0))
		sum, difference := pair(1, 2)
		even, odd := minus(a, scale(sum, 0)), turn(difference, 0)
		return []vector{plus(a, sum), plus(even, odd), minus(even, odd)}
	case 4:
		first, even := pair(0, 2)
		second, difference := pair(1, 3)
		odd := turn(difference, 0)
		return []vector{plus(first, second), plus(even, odd), minus(first, second), minus(even, odd)}
	}
	a := load(in.at(0))
	outer, outerOdd := pair(1, 4)
	inner, innerOdd := pair(2, 3)
	even1, odd1 := plus(plus(a, scale(outer, 0)), scale(inner, 1)), plus(turn(outerOdd, 0), turn(innerOdd, 1))
	even2, odd2 := plus(plus(a, scale(outer, 1)), scale(inner, 0)), minus(turn(outerOdd, 1), turn(innerOdd, 0))
	return []vector{plus(plus(a, outer), inner), plus(even1, odd1), plus(even2, odd2), minus(even2, odd2), minus(even1, odd1)}
}

const passParameters = "dst, src, twiddles []complex64, factors *[4][8]float32, groups, stride int"

// stridedPass takes four neighbours within a stride at once. They share their twiddles.
func stridedPass(radix int) {
	kernel(fmt.Sprint("radix", radix), passParameters, func() {
		far := word("groups")
		build.IMULQ(word("stride"), far)
		in, out := newSpaced(base("src"), far), newSpaced(base("dst"), word("stride"))
		twiddles, factors := newSpaced(base("twiddles"), word("groups")), word("factors")
		repeat("group", word("groups"), 1, func() {
			repeat("four", word("stride"), 4, func() {
				for k, v := range butterfly(radix, in, factors) {
					if k > 0 {
						v = productAll(v, twiddles.at(k-1))
					}
					build.VMOVUPS(v, out.at(k))
				}
				advance(rowBytes, in.first, out.first)
			})
			build.LEAQ(out.at(radix-1), out.first)
			advance(8, twiddles.first)
		})
	})
}

// firstPass has radix 4 and stride 1. It takes four groups at once, and transposes them.
func firstPass() {
	kernel("first", "dst, src, twiddles []complex64, factors *[4][8]float32, groups int", func() {
		in, twiddles := newSpaced(base("src"), word("groups")), newSpaced(base("twiddles"), word("groups"))
		out, factors := base("dst"), word("factors")
		repeat("four", word("groups"), 4, func() {
			y := butterfly(4, in, factors)
			for k := 1; k < 4; k++ {
				y[k] = productEach(y[k], twiddles.at(k-1))
			}
			for g, unpack := range []func(...operand.Op){build.VUNPCKLPD, build.VUNPCKHPD} {
				low, high := apply(unpack, y[0], y[1]), apply(unpack, y[2], y[3])
				for i, halves := range []operand.U8{0x20, 0x31} {
					v := build.YMM()
					build.VPERM2F128(halves, high, low, v)
					build.VMOVUPS(v, at(out, (g+2*i)*rowBytes))
				}
			}
			advance(rowBytes, in.first, twiddles.first)
			advance(4*rowBytes, out)
		})
	})
}
