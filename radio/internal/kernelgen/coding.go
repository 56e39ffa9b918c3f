package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const softLimit = 511

func coding() {
	constituent()
	permute()
	decide()
	negate()
	limit()
	viterbi()
}

func negate() {
	places := constant("places", 2, func(i int) operand.Constant { return operand.U16(1 << i) })
	kernel("negate", "soft []int16, words []uint16", func() {
		soft, sequence, bit := base("soft"), base("words"), load(places)
		repeat("row", length("soft"), 16, func() {
			mask := apply(build.VPBROADCASTW, at(sequence, 0))
			build.VPAND(bit, mask, mask)
			build.VPCMPEQW(bit, mask, mask)
			v := build.YMM()
			build.VPXOR(at(soft, 0), mask, v)
			build.VMOVDQU(apply(build.VPSUBW, v, mask), at(soft, 0))
			advance(rowBytes, soft)
			advance(2, sequence)
		})
	})
}

func limit() {
	highest, lowest := words("softHigh", softLimit), words("softLow", -softLimit)
	kernel("limit", "soft []int16", func() {
		soft, high, low := base("soft"), load(highest), load(lowest)
		repeat("row", length("soft"), 16, func() {
			build.VMOVDQU(apply(build.VPMAXSW, low, apply(build.VPMINSW, high, at(soft, 0))), at(soft, 0))
			advance(rowBytes, soft)
		})
	})
}

func viterbi() {
	kernel("viterbi", "decisions []uint64, soft []int16, signs *[3][32]int16, paths *[64]int16", func() {
		decisions, soft, signs, stored := base("decisions"), base("soft"), word("signs"), word("paths")
		var paths [4]reg.VecVirtual
		for i := range paths {
			paths[i] = load(at(stored, i*rowBytes))
		}
		repeat("step", length("decisions"), 1, func() {
			zero := apply(build.VPBROADCASTW, paths[0].AsX())
			var old [4]reg.VecVirtual
			for i := range old {
				old[i] = apply(build.VPSUBW, paths[i], zero)
			}
			for h := range 2 {
				term := func(i int) reg.VecVirtual {
					v := apply(build.VPBROADCASTW, at(soft, 2*i))
					build.VPSIGNW(at(signs, (2*i+h)*rowBytes), v, v)
					return v
				}
				m := apply(build.VPADDW, apply(build.VPADDW, term(0), term(1)), term(2))
				even, evenUpper := survivor(apply(build.VPADDW, old[h], m), apply(build.VPSUBW, old[h+2], m))
				odd, oddUpper := survivor(apply(build.VPSUBW, old[h], m), apply(build.VPADDW, old[h+2], m))
				// The even states' masks take the low byte of each word, and the odd the high.
				masks, bits := apply(build.VPSRLW, evenUpper, operand.U8(8)), build.GP32()
				build.VPOR(apply(build.VPSLLW, oddUpper, operand.U8(8)), masks, masks)
				build.VPMOVMSKB(masks, bits)
				build.MOVL(bits, at(decisions, 4*h))
				low, high := apply(build.VPUNPCKLWD, even, odd), apply(build.VPUNPCKHWD, even, odd)
				build.VPERM2I128(operand.U8(0x20), high, low, paths[2*h])
				build.VPERM2I128(operand.U8(0x31), high, low, paths[2*h+1])
			}
			advance(8, decisions)
			advance(6, soft)
		})
		for i := range paths {
			build.VMOVDQU(paths[i], at(stored, i*rowBytes))
		}
	})
}

// survivor returns the better of two paths, and a mask of where that is the upper.
func survivor(lower, upper reg.VecVirtual) (best, mask reg.VecVirtual) {
	mask = build.YMM()
	build.VPCMPGTW(lower, upper, mask)
	return apply(build.VPMAXSW, lower, upper), mask
}
