package stream

import (
	"fmt"
	"testing"
)

// counter receives each sample's time plus one, and notes what it is told to send.
type counter struct {
	read int
	sent string
}

func (c *counter) Read(dst []complex64) error {
	for i := range dst {
		c.read++
		dst[i] = complex(float32(c.read), 0)
	}
	return nil
}

func (c *counter) Write(at int64, src []complex64) error {
	c.sent += fmt.Sprint(at, parts(src))
	return nil
}

func parts(samples []complex64) (all []float32) {
	for _, s := range samples {
		all = append(all, real(s))
	}
	return all
}

func TestEachModemHearsTheSame(t *testing.T) {
	front := new(counter)
	s := Share(front, 1)
	for _, c := range []struct {
		at   int64
		want string
	}{{-2, "[0 0 1 2] 2"}, {30, "[31 32 33 34] 34"}, {28, "[29 30 31 32] 34"}, {0, "[0 0 3 4] 34"}, {100, "[101 102 103 104] 104"}} {
		dst := []complex64{9, 9, 9, 9}
		if err := s.Read(c.at, dst); err != nil || fmt.Sprint(parts(dst), front.read) != c.want {
			t.Errorf("at %d: got %v after reading %d (%v), want %s", c.at, parts(dst), front.read, err, c.want)
		}
	}
}

func TestWhatModemsSendIsSummed(t *testing.T) {
	front := new(counter)
	s := Share(front, 1)
	turn := func(readTo int64, starts ...int64) {
		for _, at := range starts {
			_ = s.Write(at, []complex64{1, 2, 3})
		}
		_ = s.Read(readTo, make([]complex64, 1))
	}
	turn(0, 11, 10, 15)
	turn(30, 17)    // overlaps what has been sent
	turn(31, 5, 29) // and what has been read
	if want := "10 [1 3 5 3 0 1 2 3]18 [2 3]31 [3]"; front.sent != want {
		t.Errorf("sent %s\nwant %s", front.sent, want)
	}
}
