package stream

import (
	"slices"

	"trunklab/internal/sdr"
)

// Shared is a front end as a Stream, for any number of modems. Each hears all that it
// receives, and it sends the sum of what they write.
type Shared struct {
	front sdr.Stream
	// past has the latest samples, each at its time modulo the length. read counts them all.
	past []complex64
	read int64
	// sum is what has been written since the last Read, from sumAt on. All before sent is final.
	sum         []complex64
	sumAt, sent int64
}

// history is how many subframes one modem may lag behind another.
const history = 32

// Share returns the stream of a front end whose subframes have that many samples.
func Share(front sdr.Stream, subframe int) *Shared {
	return &Shared{front: front, past: make([]complex64, history*subframe)}
}

// Read implements Stream. The reads of different modems may come in any order.
func (s *Shared) Read(at int64, dst []complex64) error {
	if err := s.flush(); err != nil {
		return err
	}
	size := int64(len(s.past))
	for len(dst) > 0 {
		n := min(int64(len(dst)), size-max(at, 0)%size)
		if err := s.reach(at + n); err != nil {
			return err
		}
		if forgotten := max(s.read-size, 0) - at; forgotten > 0 {
			n = min(n, forgotten)
			clear(dst[:n])
		} else {
			copy(dst[:n], s.past[at%size:])
		}
		at, dst = at+n, dst[n:]
	}
	return nil
}

// reach receives up to a time, and no further: what has been read is too late to write.
func (s *Shared) reach(end int64) error {
	for s.read < end {
		room := s.past[s.read%int64(len(s.past)):]
		room = room[:min(int64(len(room)), end-s.read)]
		if err := s.front.Read(room); err != nil {
			return err
		}
		s.read += int64(len(room))
	}
	return nil
}

// Write implements Stream. The samples leave with the next Read, when all modems have had their turn.
func (s *Shared) Write(at int64, src []complex64) error {
	if late := max(s.read, s.sent) - at; late > 0 {
		at, src = at+late, src[min(late, int64(len(src))):]
	}
	if len(src) == 0 {
		return nil
	}
	if len(s.sum) == 0 {
		s.sum, s.sumAt = append(s.sum, src...), at
		return nil
	}
	if at < s.sumAt {
		s.sum, s.sumAt = slices.Insert(s.sum, 0, make([]complex64, s.sumAt-at)...), at
	}
	from := int(at - s.sumAt)
	s.sum = append(s.sum, make([]complex64, max(from+len(src)-len(s.sum), 0))...)
	for i, v := range src {
		s.sum[from+i] += v
	}
	return nil
}

func (s *Shared) flush() error {
	if len(s.sum) == 0 {
		return nil
	}
	burst := s.sum
	s.sum, s.sent = s.sum[:0], s.sumAt+int64(len(burst))
	return s.front.Write(s.sumAt, burst)
}
