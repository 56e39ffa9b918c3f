package warm

import (
	"testing"
	"unsafe"
)

func TestARunCoversItsFieldsAndNoMore(t *testing.T) {
	block := new([8192]byte)
	for first := range 130 {
		for _, last := range []int{first, first + 63, first + 64, first + 200} {
			r := run(&block[first], &block[last])
			from, to := uintptr(unsafe.Pointer(&block[first]))/lineSize, uintptr(unsafe.Pointer(&block[last]))/lineSize
			if r/lineSize != from || r%lineSize != to-from {
				t.Fatalf("bytes %d to %d are lines %x to %x, but the run is %x", first, last, from, to, r)
			}
		}
	}
	if r := run(block, block); r%lineSize != lineSize-1 {
		t.Errorf("a run that is too long has %d more lines", r%lineSize)
	}
}

func TestASetIgnoresNilAndWhatDoesNotFit(t *testing.T) {
	var s Set
	if Add[int](&s, nil); s.count != 0 {
		t.Error("nil was added")
	}
	s.Fetch()
	for range 100 {
		Add(&s, new([100]int))
	}
	if s.Fetch(); s.count != len(s.runs) {
		t.Errorf("it has %d runs", s.count)
	}
}
