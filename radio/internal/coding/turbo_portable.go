package coding

// constituentGo runs the BCJR algorithm over every window. A branch costs the
// soft value of each of its bits that is 1, and metrics are kept relative to state 0.
func constituentGo(extrinsic, in, parity []int16, alphas *[maxRows]metrics, e *edges) {
	steps := len(in) / lanes
	for lane := range lanes {
		var a, b [8]int16
		for s := range 8 {
			a[s], b[s] = e.alpha[s][lane], e.beta[s][lane]
		}
		for step := range steps {
			for s, v := range a {
				alphas[step][s][lane] = v
			}
			u, p := in[step*lanes+lane], parity[step*lanes+lane]
			both := u + p
			zero := max(a[0], a[1]-both)
			a = [8]int16{
				0, max(a[2]-u, a[3]-p) - zero, max(a[4]-p, a[5]-u) - zero, max(a[6]-both, a[7]) - zero,
				max(a[0]-both, a[1]) - zero, max(a[2]-p, a[3]-u) - zero, max(a[4]-u, a[5]-p) - zero, max(a[6], a[7]-both) - zero,
			}
		}
		for step := steps - 1; step >= 0; step-- {
			m := &alphas[step]
			u, p := in[step*lanes+lane], parity[step*lanes+lane]
			// The branch out of each state for an input of 0, and of 1.
			b0 := [8]int16{b[0], b[4], b[5] - p, b[1] - p, b[2] - p, b[6] - p, b[7], b[3]}
			b1 := [8]int16{b[4] - p, b[0] - p, b[1], b[5], b[6], b[2], b[3] - p, b[7] - p}
			best0, best1 := m[0][lane]+b0[0], m[0][lane]+b1[0]
			zero := max(b0[0], b1[0]-u)
			b[0] = 0
			for s := 1; s < 8; s++ {
				best0, best1 = max(best0, m[s][lane]+b0[s]), max(best1, m[s][lane]+b1[s])
				b[s] = max(b0[s], b1[s]-u) - zero
			}
			x := best0 - best1
			extrinsic[step*lanes+lane] = min(max(x-(x+2)>>2, -extrinsicLimit), extrinsicLimit)
		}
		for s := range 8 {
			e.alpha[s][lane], e.beta[s][lane] = a[s], b[s]
		}
	}
}

// permuteGo writes src, shuffled, plus add.
func permuteGo(dst, src, add []int16, rows []uint16, bytes []byte) {
	for i := range dst {
		dst[i] = src[int(rows[i/lanes])*lanes+int(bytes[2*i]/2)] + add[i]
	}
}

// decideGo packs the decisions of 16 rows into one row of words. A tie counts as
// 1, or silence would decode as zeros, which pass every CRC.
func decideGo(words []uint16, a, b []int16) {
	for i := range words {
		var w uint16
		for row := range 16 {
			at := (i/lanes*16+row)*lanes + i%lanes
			w = w<<1 | uint16(a[at]+b[at]-1)>>15
		}
		words[i] = w
	}
}
