package coding

// The limits keep every sum of path metrics within an int16.
const (
	extrinsicLimit = 1023
	impossible     = -4096
)

// metrics has a row for each state of the trellis.
type metrics = [8][lanes]int16

// edges has the forward metrics at the start of each window and the backward
// metrics at its end. A pass leaves those of the opposite ends in their place.
type edges struct{ alpha, beta metrics }

// turboDecoder is a max-log-MAP decoder with its extrinsic information scaled by 3/4.
type turboDecoder struct {
	interleaved, zero [maxBlock]int16
	// in is the systematic plus the a-priori information of each constituent decoder.
	in, extrinsic [2][maxBlock]int16
	alphas        [maxRows]metrics
	edges         [2]edges
	signs         [maxRows]uint16
}

// decode fills block from a soft buffer, and stops at the first half-iteration
// after which check, if there is one, is satisfied.
func (d *turboDecoder) decode(block []byte, l *layout, soft []int16, iterations int, check *CRC) bool {
	n := l.plane()
	systematic := [2][]int16{soft[:n], d.interleaved[:n]}
	shuffles := [2]*shuffle{&l.forward, &l.back}
	permute(systematic[1], systematic[0], d.zero[:n], l.forward.rows, l.forward.bytes)
	copy(d.in[0][:], systematic[0])
	d.edges = [2]edges{}
	for half := range 2 * iterations {
		this, other := half%2, 1-half%2
		d.edges[this].advance(l.windows, soft[3*n+6*this:])
		constituent(d.extrinsic[this][:n], d.in[this][:n], soft[(1+this)*n:][:n], &d.alphas, &d.edges[this])
		permute(d.in[other][:n], d.extrinsic[this][:n], systematic[other], shuffles[this].rows, shuffles[this].bytes)
		if check == nil && half < 2*iterations-1 {
			continue
		}
		d.harden(block, l)
		if check != nil && check.Bytes(block[l.filler/8:]) == 0 {
			return true
		}
	}
	return false
}

// advance starts each window from what its neighbours found in the last
// iteration. The block itself starts in state zero, and its tail ends there.
func (e *edges) advance(windows int, tail []int16) {
	for first := range 8 {
		alpha, beta := &e.alpha[first], &e.beta[first]
		copy(alpha[1:], alpha[:])
		copy(beta[:], beta[1:])
		alpha[0] = impossible
		var sum int16
		for step, state := 0, first; step < 3; step++ {
			bit := terminator(state)
			next, parity := transition(state, bit)
			sum -= int16(bit)*tail[2*step] + int16(parity)*tail[2*step+1]
			state = next
		}
		beta[windows-1] = sum
	}
	e.alpha[0][0] = 0
}

// harden packs the current decisions, window after window.
func (d *turboDecoder) harden(block []byte, l *layout) {
	n := (l.steps + 15) / 16 * 16 * lanes
	decide(d.signs[:n/16], d.in[0][:n], d.extrinsic[0][:n])
	var pending uint32
	count, at := 0, 0
	for window := range l.windows {
		for step := 0; step < l.steps; step += 16 {
			width := min(16, l.steps-step)
			pending = pending<<width | uint32(d.signs[step+window])>>(16-width)
			if count += width; count >= 16 {
				count -= 16
				block[at], block[at+1] = byte(pending>>(count+8)), byte(pending>>count)
				at += 2
			}
		}
	}
	if count > 0 {
		block[at] = byte(pending)
	}
}
