package voice

import (
	"bytes"
	"testing"

	"trunklab/internal/node"
)

func TestEveryModeHasItsSample(t *testing.T) {
	for m := range Rates {
		s := NewSource(node.NewRand(1, "ue"))
		s.Play(1<<m|1, "")
		for range 200 {
			if f := s.Next().Frame; int(f.Type) != m || len(f.Speech) != (Rates[m]/50+7)/8 {
				t.Fatalf("mode %d gives a frame of type %d with %d octets", m, f.Type, len(f.Speech))
			}
		}
	}
}

// replay sends a file, less one frame, and returns what a receiver saves.
func replay(file []byte, lost int) (saved []byte) {
	var r Recording
	s := NewSource(node.NewRand(1, "ue"))
	s.Talk(0, PayloadType)
	s.Play(0, string(file))
	for n := 0; !s.Done(); n++ {
		if datagram := s.Next().Append(nil); n != lost {
			saved = r.Append(saved, datagram)
		}
	}
	return saved
}

func TestALostFrameKeepsItsPlace(t *testing.T) {
	const second = len(fileMagic) + 32
	if saved := replay(sample, -1); !bytes.Equal(saved, sample) {
		t.Error("the file changed without loss")
	}
	if saved := replay(sample, 1); len(saved) != len(sample) || saved[second]&tocGood != 0 || !bytes.Equal(saved[second+32:], sample[second+32:]) {
		t.Errorf("%d of %d octets; the lost frame starts with %x", len(saved), len(sample), saved[second])
	}
}

func FuzzFile(f *testing.F) {
	f.Add(sample[:len(fileMagic)+64])
	f.Fuzz(func(t *testing.T, file []byte) {
		if CheckFile(string(file)) == nil && len(replay(file, -1)) != len(file) {
			t.Error("the length changed")
		}
	})
}
