package voice

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"os/exec"
	"reflect"
	"strings"
	"testing"
	"time"

	"trunklab/internal/testtool"
)

const sampleFrames = 160

func talking() *Source {
	s := NewSource(rand.New(rand.NewPCG(1, 1)))
	s.Talk(0, PayloadType)
	return s
}

func TestPacketLayout(t *testing.T) {
	p := Packet{97, true, 0x0102, 0x03040506, 0x0708090a, Frame{Type: 8, Speech: []byte{1, 2, 3, 4, 6}}}
	// RFC 3550, 5.1, then RFC 4867, 4.4: no mode request, and one good frame of type 8.
	if got, want := hex.EncodeToString(p.Append(nil)), "80e10102030405060708090a"+"f044"+"0102030406"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSourceLoopsAndCountsSilence(t *testing.T) {
	s := talking()
	first := s.Next()
	for i := 1; i <= 2*sampleFrames; i++ {
		p := s.Next()
		if p.Marker || p.Seq != first.Seq+uint16(i) || p.Timestamp != first.Timestamp+160*uint32(i) ||
			p.SSRC != s.SSRC() || p.Frame.Type != 7 || len(p.Frame.Speech) != 31 {
			t.Fatalf("packet %d is %+v", i, p)
		}
		if i%sampleFrames == 0 && !bytes.Equal(p.Frame.Speech, first.Frame.Speech) {
			t.Errorf("packet %d does not start the sample again", i)
		}
	}
	s.Talk(10*time.Second, PayloadType)
	if p := s.Next(); !first.Marker || !p.Marker || p.Seq != first.Seq+2*sampleFrames+1 || p.Timestamp != first.Timestamp+80000 {
		t.Errorf("talkspurts start with %+v and %+v", first, p)
	}
}

func TestFFmpegPlaysWhatArrives(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), testtool.Require(t, "ffmpeg"), strings.Fields("-v error -xerror -f amr -i pipe: -f s16le pipe:")...)
	file, s := []byte(fileMagic), talking()
	for range sampleFrames {
		p, err := Parse(s.Next().Append(nil))
		if err != nil {
			t.Fatal(err)
		}
		file = append(append(file, p.Frame.Type<<3|tocGood), p.Frame.Speech...)
	}
	cmd.Stdin = bytes.NewReader(file)
	pcm, err := cmd.Output()
	if err != nil || len(pcm) != 2*160*sampleFrames {
		t.Fatalf("ffmpeg gave %d octets (%v)", len(pcm), err)
	}
	var energy float64
	for i := 0; i < len(pcm); i += 2 {
		v := float64(int16(binary.LittleEndian.Uint16(pcm[i:])))
		energy += v * v
	}
	if rms := math.Sqrt(energy / float64(len(pcm)/2)); rms < 500 || rms > 10000 {
		t.Errorf("the level is %.0f, which is not that of speech", rms)
	}
}

func TestBadPacketsNameTheirFault(t *testing.T) {
	const header = "806100010000000200000003"
	for packet, want := range map[string]string{
		"8061":                         "RTP",
		"406100010000000200000003f07c": "version 1",
		header + "f0":                  "table of contents",
		header + "f0bc":                "several frames",
		header + "f04c":                "frame type 9",
		header + "f03c00":              "31 octets, not 1",
		header + "f07c00":              "octet-aligned",
	} {
		b, _ := hex.DecodeString(packet)
		if _, err := Parse(b); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", packet, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(talking().Next().Append(nil))
	f.Fuzz(func(t *testing.T, b []byte) {
		p, err := Parse(b)
		if err != nil {
			return
		}
		if q, err := Parse(p.Append(nil)); err != nil || !reflect.DeepEqual(p, q) {
			t.Errorf("%+v came back as %+v (%v)", p, q, err)
		}
	})
}
