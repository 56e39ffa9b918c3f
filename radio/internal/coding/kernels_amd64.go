//go:build amd64 && !purego

package coding

import "golang.org/x/sys/cpu"

//go:generate go run ../kernelgen -out avx2_amd64.s -stubs avx2_amd64.go -pkg coding

// Each kernel works on whole rows.

func negate(soft []int16, words []uint16) {
	if cpu.X86.HasAVX2 {
		negateAVX2(soft, words)
	} else {
		negateGo(soft, words)
	}
}

func limit(soft []int16) {
	if cpu.X86.HasAVX2 {
		limitAVX2(soft)
	} else {
		limitGo(soft)
	}
}

func constituent(extrinsic, in, parity []int16, alphas *[maxRows]metrics, e *edges) {
	if cpu.X86.HasAVX2 {
		constituentAVX2(extrinsic, in, parity, &alphas[0], &e.alpha, &e.beta)
	} else {
		constituentGo(extrinsic, in, parity, alphas, e)
	}
}

func permute(dst, src, add []int16, rows []uint16, bytes []byte) {
	if cpu.X86.HasAVX2 {
		permuteAVX2(dst, src, add, rows, bytes)
	} else {
		permuteGo(dst, src, add, rows, bytes)
	}
}

func decide(words []uint16, a, b []int16) {
	if cpu.X86.HasAVX2 {
		decideAVX2(words, a, b)
	} else {
		decideGo(words, a, b)
	}
}

func viterbi(decisions []uint64, soft []int16, signs *[3][32]int16, paths *[64]int16) {
	if cpu.X86.HasAVX2 {
		viterbiAVX2(decisions, soft, signs, paths)
	} else {
		viterbiGo(decisions, soft, signs, paths)
	}
}
