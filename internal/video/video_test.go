package video

import (
	"bytes"
	"slices"
	"testing"

	"trunklab/internal/node"
)

// send passes a file through RTP, and returns what is saved and how many pictures arrive whole.
func send(t *testing.T, file []byte, lose func(n int) bool) (saved []byte, whole int) {
	var recording Recording
	var assembler Assembler
	source, n := NewSource(node.NewRand(1, "camera"), file, 15), 0
	for packets := source.Next(); packets != nil; packets = source.Next() {
		for _, datagram := range packets {
			p, err := Parse(datagram)
			if err != nil || len(p.Payload) > maxPayload+2 {
				t.Fatalf("a packet of %d octets: %v", len(datagram), err)
			}
			if n++; lose(n) {
				continue
			}
			if _, ok := assembler.Add(p); ok {
				whole++
			}
			saved = recording.Append(saved, datagram)
		}
	}
	return saved, whole
}

func TestTheSampleCrossesRTP(t *testing.T) {
	if pictures, err := Pictures(sample); err != nil || len(pictures) != 30 || Rate(pictures, SampleFrameRate) > SampleRate {
		t.Fatalf("%d pictures at %d kbit/s, %v", len(pictures), Rate(pictures, SampleFrameRate), err)
	}
	if saved, whole := send(t, sample, func(int) bool { return false }); !bytes.Equal(saved, sample) || whole != 30 {
		t.Errorf("%d of %d octets, and %d pictures", len(saved), len(sample), whole)
	}
	if saved, whole := send(t, sample, func(n int) bool { return n == 4 }); len(saved) >= len(sample) || whole != 29 {
		t.Errorf("without a fragment: %d octets, and %d pictures", len(saved), whole)
	}
	// A late viewer's file starts at the next key frame.
	if saved, _ := send(t, sample, func(n int) bool { return n < 4 }); !bytes.HasSuffix(sample, saved) || saved[4]&typeMask != sps {
		t.Errorf("it starts with %x", saved[:8])
	}
}

func TestUnitsAroundThePacketSize(t *testing.T) {
	for size := maxPayload - 2; size < maxPayload+4; size++ {
		file := slices.Concat([]byte{0, 0, 0, 1, sps, 9, 0, 0, 1, idrSlice}, bytes.Repeat([]byte{0x88}, size))
		if saved, whole := send(t, file, func(int) bool { return false }); !bytes.Equal(saved, file) || whole != 1 {
			t.Errorf("a slice of %d octets was damaged", size)
		}
	}
}

func FuzzFileAndPacket(f *testing.F) {
	f.Add(sample[:100])
	f.Add([]byte{0x80, 98, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1, stapA, 0, 1, sps, 0, 9, pps})
	f.Fuzz(func(t *testing.T, b []byte) {
		new(Recording).Append(nil, b)
		if pictures, err := Pictures(b); err == nil {
			if _, whole := send(t, b, func(int) bool { return false }); whole != len(pictures) {
				t.Errorf("%d of %d pictures", whole, len(pictures))
			}
		}
	})
}
