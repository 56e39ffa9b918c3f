package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The trellis fills every vector register, so these kernels assign them by hand.
var (
	metric = [8]reg.Register{reg.Y0, reg.Y1, reg.Y2, reg.Y3, reg.Y4, reg.Y5, reg.Y6, reg.Y7}
	next   = [8]reg.Register{reg.Y8, reg.Y9, reg.Y10, reg.Y11, reg.Y12, reg.Y13, reg.Y14, reg.Y15}
)

func constituent() {
	high, low, two := words("extrinsicHigh", 1023), words("extrinsicLow", -1023), words("two", 2)
	kernel("constituent", "extrinsic, in, parity []int16, alphas, alpha, beta *[8][16]int16", func() {
		out, in, parity, alphas := base("extrinsic"), base("in"), base("parity"), word("alphas")
		sweep("forward", word("alpha"), func() {
			for s := 1; s < 8; s++ {
				build.VMOVDQU(metric[s], at(alphas, s*rowBytes))
			}
			forwardStep(at(in, 0), at(parity, 0))
			advance(rowBytes, out, in, parity)
			advance(8*rowBytes, alphas)
		})
		sweep("backward", word("beta"), func() {
			advance(-rowBytes, out, in, parity)
			advance(-8*rowBytes, alphas)
			x, t := backwardStep(at(in, 0), at(parity, 0), alphas), metric[1]
			build.VPADDW(two, x, t)
			build.VPSRAW(operand.U8(2), t, t)
			build.VPSUBW(t, x, x)
			build.VPMINSW(high, x, x)
			build.VPMAXSW(low, x, x)
			build.VMOVDQU(x, at(out, 0))
		})
	})
}

// sweep runs step for each row. A step reads metric, which it may spoil, and writes next.
func sweep(label string, edge reg.Register, step func()) {
	for s := range metric {
		build.VMOVDQU(at(edge, s*rowBytes), metric[s])
	}
	repeat(label, length("in"), 16, func() {
		step()
		for s := 1; s < 8; s++ {
			build.VPSUBW(next[0], next[s], metric[s])
		}
		build.VPXOR(metric[0], metric[0], metric[0])
	})
	for s := range metric {
		build.VMOVDQU(metric[s], at(edge, s*rowBytes))
	}
}

// forwardStep has four butterflies, from states 2j and 2j+1 to j and j+4.
func forwardStep(u, p operand.Mem) {
	both := next[7]
	build.VMOVDQU(u, both)
	build.VPADDW(p, both, both)
	for i, costs := range [][2]operand.Op{{u, p}, {p, u}} {
		j := i + 1
		even, odd := metric[2*j], metric[2*j+1]
		build.VPSUBW(costs[0], even, next[j])
		build.VPSUBW(costs[1], odd, next[j+4])
		build.VPMAXSW(next[j+4], next[j], next[j])
		build.VPSUBW(costs[1], even, even)
		build.VPSUBW(costs[0], odd, odd)
		build.VPMAXSW(even, odd, next[j+4])
	}
	// In the other two, one branch into each state is free.
	for _, b := range [...]struct{ to, free, costly int }{{0, 0, 1}, {4, 1, 0}, {3, 7, 6}, {7, 6, 7}} {
		build.VPSUBW(both, metric[b.costly], next[b.to])
		build.VPMAXSW(metric[b.free], next[b.to], next[b.to])
	}
}

// backwardStep returns the register that has the unscaled extrinsic information.
func backwardStep(u, p operand.Mem, alphas reg.Register) reg.Register {
	// The best paths for inputs of 0 and 1 start in registers that are written late,
	// and move to those that the first butterfly frees.
	best, homes := [2]reg.Register{next[6], next[5]}, [2]reg.Register{metric[0], metric[4]}
	for j := range 4 {
		var branches [2][2]reg.Register
		for i := range branches {
			s := 2*j + i
			for bit := range 2 {
				feedback := (bit ^ s>>1 ^ s) & 1
				branches[i][bit] = metric[feedback<<2|j]
				if (feedback^s>>2^s)&1 == 1 {
					build.VPSUBW(p, branches[i][bit], next[s])
					branches[i][bit] = next[s]
				}
			}
		}
		t := [...]reg.Register{next[7], next[7], next[7], metric[1]}[j]
		for i, branch := range branches {
			s := 2*j + i
			for bit := range 2 {
				if s == 0 {
					build.VMOVDQU(branch[bit], best[bit])
					continue
				}
				to := best[bit]
				if j > 0 {
					to = homes[bit]
				}
				build.VPADDW(at(alphas, s*rowBytes), branch[bit], t)
				build.VPMAXSW(t, best[bit], to)
				best[bit] = to
			}
			build.VPSUBW(u, branch[1], branch[1])
			build.VPMAXSW(branch[0], branch[1], next[s])
		}
	}
	build.VPSUBW(best[1], best[0], best[0])
	return best[0]
}

func permute() {
	kernel("permute", "dst, src, add []int16, rows []uint16, bytes []byte", func() {
		dst, src, add, rows, bytes := base("dst"), base("src"), base("add"), base("rows"), base("bytes")
		repeat("row", length("dst"), 16, func() {
			row := build.GP64()
			build.MOVWQZX(at(rows, 0), row)
			build.SHLQ(operand.U8(5), row)
			// A byte shuffle stays within 128 bits, so each half is shuffled for both.
			order := load(at(bytes, 0))
			var halves [2]reg.VecVirtual
			for i := range halves {
				halves[i] = build.YMM()
				build.VBROADCASTI128(at(src, 16*i).Idx(row, 1), halves[i])
				build.VPSHUFB(order, halves[i], halves[i])
			}
			v := build.YMM()
			build.VPBLENDVB(apply(build.VPSLLW, order, operand.U8(3)), halves[1], halves[0], v)
			build.VMOVDQU(apply(build.VPADDW, v, at(add, 0)), at(dst, 0))
			advance(rowBytes, dst, add, bytes)
			advance(2, rows)
		})
	})
}

func decide() {
	one := words("one", 1)
	kernel("decide", "words []uint16, a, b []int16", func() {
		out, a, b, ones := base("words"), base("a"), base("b"), load(one)
		repeat("rows", length("words"), 16, func() {
			w := build.YMM()
			build.VPXOR(w, w, w)
			for row := range 16 {
				sum, isOne := apply(build.VPADDW, load(at(a, row*rowBytes)), at(b, row*rowBytes)), build.YMM()
				build.VPCMPGTW(sum, ones, isOne)
				build.VPADDW(w, w, w)
				build.VPSUBW(isOne, w, w)
			}
			build.VMOVDQU(w, at(out, 0))
			advance(rowBytes, out)
			advance(16*rowBytes, a, b)
		})
	})
}
