package voice

import (
	_ "embed" // for the sample
	"math/rand/v2"
	"time"
)

// sample is synthetic speech at 12.2 kbit/s, in the file format of RFC 4867, 5:
//
//	ffmpeg -f lavfi -i "flite=voice=kal:text='Radio check. One two three four five. Over.'" -ar 8000 speech.wav
//	sox -R speech.wav -C 7 -t amr-nb sample.amr trim 0.2 3.2
//
// Trimming the silence leaves every frame a full speech frame.
//
//go:embed sample.amr
var sample []byte

const fileMagic = "#!AMR\n"

// Source is a talker's microphone and codec: it plays the sample in a loop. Its
// owner calls Talk at the start of a talkspurt, then Next every FrameTime.
type Source struct {
	next Packet
	// origin is the RTP timestamp at lab time zero.
	origin uint32
	rest   []byte
	// modes chooses the sample, and once is set while a file plays instead.
	modes uint8
	once  bool
}

// NewSource draws an SSRC, a first sequence number and a timestamp (RFC 3550, 5.1).
func NewSource(r *rand.Rand) *Source {
	return &Source{next: Packet{SSRC: r.Uint32(), Seq: uint16(r.Uint32())}, origin: r.Uint32()}
}

// SSRC identifies the source's packets.
func (s *Source) SSRC() uint32 { return s.next.SSRC }

// Talk starts a talkspurt. Sequence numbers carry on, and timestamps count the silence.
func (s *Source) Talk(now time.Duration, payloadType uint8) {
	s.next.PayloadType, s.next.Marker = payloadType, true
	s.next.Timestamp = s.origin + uint32(now/sampleTime)
	s.rest, s.modes, s.once = nil, 0, false
}

// Play follows Talk. It has the talkspurt be a file that CheckFile accepts or,
// without one, the sample in the Best of some modes.
func (s *Source) Play(modes uint8, file string) {
	if s.modes, s.once = modes, len(file) > len(fileMagic); s.once {
		s.rest = []byte(file[len(fileMagic):])
	}
}

// Done reports whether the file is over.
func (s *Source) Done() bool { return s.once && len(s.rest) == 0 }

// Next returns the next packet. Its speech must not be changed.
func (s *Source) Next() Packet {
	if len(s.rest) == 0 {
		s.rest = samples[mode(s.modes)][len(fileMagic):]
	}
	p := s.next
	p.Frame, s.rest, _ = readFrame(s.rest) // a test reads the whole sample
	s.next.Marker = false
	s.next.Seq++
	s.next.Timestamp += uint32(FrameTime / sampleTime)
	return p
}
