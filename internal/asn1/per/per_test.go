package per

import (
	"bytes"
	"testing"
)

// The random values of package asn1test are too short to be fragmented.
func TestLongStringsAreFragmented(t *testing.T) {
	// X.691, 11.9.3.8: the lengths, and the offsets at which they stand.
	for size, lengths := range map[int]map[int]byte{
		16383: {0: 0xbf, 1: 0xff},
		16384: {0: 0xc1, 16385: 0},
		81925: {0: 0xc4, 65537: 0xc1, 81922: 5},
	} {
		data := bytes.Repeat([]byte{0x55}, size)
		w := NewWriter(true)
		w.Octets(data, AnySize())
		b, err := w.Finish()
		if err != nil || len(b) != size+len(lengths) {
			t.Fatalf("%d octets take %d, %v", size, len(b), err)
		}
		for at, want := range lengths {
			if b[at] != want {
				t.Errorf("%d octets: %#x at %d, want %#x", size, b[at], at, want)
			}
		}
		before := bytes.Clone(b)
		if got := NewReader(b, true).Octets(AnySize()); !bytes.Equal(got, data) || !bytes.Equal(b, before) {
			t.Errorf("%d octets: read %d, or changed the input", size, len(got))
		}
	}
}

func TestAClaimedLengthCostsNothing(t *testing.T) {
	r, calls := NewReader([]byte{0xff, 0xfe, 1}, true), 0
	List(r, Range{Min: 1, Max: 65535}, func(v *uint64) {
		*v = r.Bits(8)
		calls++
	})
	if !r.Failed() || calls != 2 {
		t.Errorf("%d elements read, %v", calls, r.Err())
	}
}

func TestAllocGivesEachValueOnce(t *testing.T) {
	r := NewReader(nil, false)
	var numbers []*int
	for i := range 100 {
		n, text := Alloc[int](r), Alloc[string](r)
		if *n != 0 || *text != "" {
			t.Fatalf("value %d is %d and %q, not zero", i, *n, *text)
		}
		*n, *text, numbers = i+1, "taken", append(numbers, n)
	}
	for i, n := range numbers {
		if *n != i+1 {
			t.Errorf("value %d has become %d", i, *n)
		}
	}
	if len(r.slabs) != 8 {
		t.Errorf("200 values took %d slabs, want 8", len(r.slabs))
	}
}
