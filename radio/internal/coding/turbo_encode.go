package coding

import "encoding/binary"

// codedBlock has the systematic stream, both parity streams and the tail. It is
// so large that a uint16 indexes it without a check.
type codedBlock [1 << 16]byte

// transition is one step of a constituent encoder (TS 36.212, 5.1.3.2.1). The
// newest bit of a state is its highest.
func transition(state, bit int) (next, parity int) {
	feedback := (bit ^ state>>1 ^ state) & 1
	return feedback<<2 | state>>1, (feedback ^ state>>2 ^ state) & 1
}

// terminator returns the input that moves a state towards zero.
func terminator(state int) int { return (state>>1 ^ state) & 1 }

// byteSteps has eight transitions at once.
var byteSteps = func() (t [8][256]struct{ next, parity uint8 }) {
	for first := range t {
		for b := range 256 {
			state, out := first, 0
			for i := range 8 {
				var parity int
				state, parity = transition(state, b>>(7-i)&1)
				out = out<<1 | parity
			}
			t[first][b].next, t[first][b].parity = uint8(state), uint8(out)
		}
	}
	return t
}()

// encode turbo-codes a packed code block.
func (l *layout) encode(coded *codedBlock, block []byte) {
	Unpack(coded[:], block)
	var first, second uint8
	order, firstOut, secondOut := l.interleaver, coded[l.k:], coded[2*l.k:]
	for i, b := range block {
		at := (*[8]uint16)(order[8*i : 8*i+8])
		interleaved := coded[at[0]]<<7 | coded[at[1]]<<6 | coded[at[2]]<<5 | coded[at[3]]<<4 |
			coded[at[4]]<<3 | coded[at[5]]<<2 | coded[at[6]]<<1 | coded[at[7]]
		one, two := byteSteps[first&7][b], byteSteps[second&7][interleaved]
		first, second = one.next, two.next
		binary.LittleEndian.PutUint64(firstOut[8*i:8*i+8], spread[one.parity])
		binary.LittleEndian.PutUint64(secondOut[8*i:8*i+8], spread[two.parity])
	}
	tail := coded[3*l.k:]
	for _, state := range [...]int{int(first), int(second)} {
		for range 3 {
			bit := terminator(state)
			next, parity := transition(state, bit)
			tail[0], tail[1] = byte(bit), byte(parity)
			state, tail = next, tail[2:]
		}
	}
}
