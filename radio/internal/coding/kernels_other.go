//go:build !amd64 || purego

package coding

func negate(soft []int16, words []uint16) { negateGo(soft, words) }

func limit(soft []int16) { limitGo(soft) }

func constituent(extrinsic, in, parity []int16, alphas *[maxRows]metrics, e *edges) {
	constituentGo(extrinsic, in, parity, alphas, e)
}

func permute(dst, src, add []int16, rows []uint16, bytes []byte) {
	permuteGo(dst, src, add, rows, bytes)
}

func decide(words []uint16, a, b []int16) { decideGo(words, a, b) }

func viterbi(decisions []uint64, soft []int16, signs *[3][32]int16, paths *[64]int16) {
	viterbiGo(decisions, soft, signs, paths)
}
