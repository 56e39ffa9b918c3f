package coding

import "math/bits"

// generators are those of TS 36.212, 5.1.3.1, with the newest bit lowest.
var generators = [3]uint{0o155, 0o117, 0o127}

// ColumnOrder appends to order the sequence in which the sub-block interleaver of
// TS 36.212, 5.1.4.2.1 reads n elements. The PDCCH interleaves with it too.
func ColumnOrder(order []int, n int) []int {
	size := (n + 31) / 32 * 32
	for c := range turboColumns {
		for i := turboColumns[(c+16)%32] - (size - n); i < n; i += 32 {
			if i >= 0 {
				order = append(order, i)
			}
		}
	}
	return order
}

// Convolutional is the tail-biting convolutional code with its rate matching. A
// message has at least six bits.
type Convolutional struct {
	order     []int
	coded     []byte
	sums      []int32
	soft      []int16
	decisions []uint64
}

// circle returns the circular buffer for n bits, as indices of the three outputs
// of each bit in turn.
func (c *Convolutional) circle(n int) []int {
	if len(c.order) != 3*n {
		c.order = ColumnOrder(c.order[:0], n)
		for i := range n {
			c.order[i] *= 3
		}
		for i := range 2 * n {
			c.order = append(c.order, c.order[i]+1)
		}
	}
	return c.order
}

func (c *Convolutional) code(message []byte) []byte {
	c.coded = Resize(c.coded, 3*len(message))
	register := uint(Uint(message[len(message)-6:]))
	for i, b := range message {
		register = register<<1 | uint(b)
		for j, g := range generators {
			c.coded[3*i+j] = byte(bits.OnesCount(register&g) & 1)
		}
	}
	return c.coded
}

// Encode fills out with the coded bits of a message.
func (c *Convolutional) Encode(out, message []byte) {
	coded, order := c.code(message), c.circle(len(message))
	for i := range out {
		out[i] = coded[order[i%len(order)]]
	}
}

// overlap is how far the decoder runs round the circle before and after a message.
const overlap = 40

// Decode fills message with the likeliest bits. It returns how well they fit: the
// correlation of their code word with the soft bits, 1 if no sign disagrees, and
// 0 for silence.
func (c *Convolutional) Decode(message []byte, soft []int16) float64 {
	n := len(message)
	total := c.gather(n, soft)
	if total == 0 {
		clear(message)
		return 0
	}
	c.decisions = Resize(c.decisions, n+2*overlap)
	var final [64]int16
	viterbi(c.decisions, c.soft, &branchSigns, &final)
	state := 0
	for s, m := range final {
		if m > final[state] {
			state = s
		}
	}
	for step := len(c.decisions) - 1; step >= overlap; step-- {
		if step < n+overlap {
			message[step-overlap] = byte(state & 1)
		}
		state = state>>1 | int(c.decisions[step]>>(state&63)&1)<<5
	}
	agreement := 0
	for i, b := range c.code(message) {
		agreement += int(c.sums[i]) * (1 - 2*int(b))
	}
	return float64(agreement) / float64(total)
}

// gather undoes the rate matching, and lays the circle out with its overlaps. It
// returns the sum of the magnitudes.
func (c *Convolutional) gather(n int, soft []int16) (total int) {
	order := c.circle(n)
	c.sums = Resize(c.sums, 3*n)
	clear(c.sums)
	for ; len(soft) > 0; soft = soft[min(len(soft), len(order)):] {
		for i, v := range soft[:min(len(soft), len(order))] {
			c.sums[order[i]] += int32(v)
		}
	}
	var peak int32
	for _, v := range c.sums {
		peak, total = max(peak, v, -v), total+int(max(v, -v))
	}
	shift := bits.Len32(uint32(peak / (SoftLimit + 1)))
	c.soft = Resize(c.soft, 3*(n+2*overlap))
	at := 3 * (n - overlap%n)
	for i := range c.soft {
		if at == len(c.sums) {
			at = 0
		}
		c.soft[i] = int16(c.sums[at] >> shift)
		at++
	}
	return total
}

// branchSigns has, as ±1, each output on the branch from state j to state 2j.
var branchSigns = func() (t [3][32]int16) {
	for i, g := range generators {
		for j := range t[i] {
			t[i][j] = int16(1 - 2*(bits.OnesCount(uint(2*j)&g)&1))
		}
	}
	return t
}()

// viterbiGo advances the path metrics by three soft bits a step. Bit s of a
// decision is set if state s was reached from the upper half of the states.
func viterbiGo(decisions []uint64, soft []int16, signs *[3][32]int16, paths *[64]int16) {
	for step := range decisions {
		old, s := *paths, soft[3*step:][:3]
		var d uint64
		for j := range 32 {
			m := signs[0][j]*s[0] + signs[1][j]*s[1] + signs[2][j]*s[2]
			low, high := old[j]-old[0], old[j+32]-old[0]
			paths[2*j], paths[2*j+1] = max(low+m, high-m), max(low-m, high+m)
			even, odd := int32(low+m)-int32(high-m), int32(low-m)-int32(high+m)
			d |= uint64(uint32(even)>>31|uint32(odd)>>31<<1) << (2 * j)
		}
		decisions[step] = d
	}
}
