// Package voice carries narrowband AMR speech in RTP: one channel, in the
// octet-aligned format of RFC 4867, one frame to a packet.
package voice

import (
	"errors"
	"fmt"
	"time"

	"github.com/pion/rtp"
)

// Port and PayloadType are the project's choice for speech. Signalling tells them to a UE.
const (
	Port        = 5004
	PayloadType = 97
)

// Encoding and Parameters describe the format in SDP (RFC 4867, 8.2).
const (
	Encoding   = "AMR/8000"
	Parameters = "octet-align=1"
)

// FrameTime is how much speech a frame holds.
const FrameTime = 20 * time.Millisecond

const (
	sampleTime    = time.Second / 8000
	rtpVersion    = 2
	noModeRequest = 0xf0 // RFC 4867, 4.3.1
	// The bits of a table-of-contents entry, around its frame type (RFC 4867, 4.4.2).
	tocFollows = 0x80
	tocGood    = 0x04
)

// frameSizes gives the octets of each frame type: the eight modes, comfort noise
// and, last, no data (TS 26.101, table 1a). RFC 4867, 4.3.2 rules out the rest.
var frameSizes = [16]int{12, 13, 15, 17, 19, 20, 26, 31, 5, -1, -1, -1, -1, -1, -1, 0}

// Frame is 20 ms of coded speech.
type Frame struct {
	// Type is the codec mode, from 0 (4.75 kbit/s) to 7 (12.2 kbit/s); 8 is comfort noise and 15 no data.
	Type    uint8
	Damaged bool
	Speech  []byte
}

// Packet is an RTP packet of one frame.
type Packet struct {
	PayloadType uint8
	// Marker is set on the first frame of a talkspurt (RFC 4867, 4.1).
	Marker    bool
	Seq       uint16
	Timestamp uint32
	SSRC      uint32
	Frame     Frame
}

// Append adds the packet's octets to b.
func (p Packet) Append(b []byte) []byte {
	h := rtp.Header{
		Version: rtpVersion, Marker: p.Marker, PayloadType: p.PayloadType & 0x7f,
		SequenceNumber: p.Seq, Timestamp: p.Timestamp, SSRC: p.SSRC,
	}
	var fixed [12]byte
	_, _ = h.MarshalTo(fixed[:]) // fails only for want of room
	return p.Frame.append(append(append(b, fixed[:]...), noModeRequest))
}

// append is the inverse of readFrame.
func (f Frame) append(b []byte) []byte {
	toc := f.Type & 0xf << 3
	if !f.Damaged {
		toc |= tocGood
	}
	return append(append(b, toc), f.Speech...)
}

// Parse reads a UDP payload. The frame's speech shares its memory.
func Parse(datagram []byte) (Packet, error) {
	var r rtp.Packet
	if err := r.Unmarshal(datagram); err != nil {
		return Packet{}, fmt.Errorf("RTP: %w", err)
	}
	if r.Version != rtpVersion {
		return Packet{}, fmt.Errorf("RTP version %d is not %d", r.Version, rtpVersion)
	}
	if len(r.Payload) < 2 {
		return Packet{}, errors.New("the AMR payload lacks its header and table of contents")
	}
	if r.Payload[1]&tocFollows != 0 {
		return Packet{}, errors.New("the AMR payload has several frames: send one to a packet (maxptime=20)")
	}
	frame, rest, err := readFrame(r.Payload[1:])
	if err != nil {
		return Packet{}, err
	}
	if len(rest) > 0 {
		return Packet{}, fmt.Errorf("%d octets follow the AMR frame: send the octet-aligned format", len(rest))
	}
	return Packet{r.PayloadType, r.Marker, r.SequenceNumber, r.Timestamp, r.SSRC, frame}, nil
}

// readFrame reads a frame's header octet and its speech, which a lone frame in a
// packet and a frame in a file lay out alike (RFC 4867, 5.3). b is not empty.
func readFrame(b []byte) (f Frame, rest []byte, err error) {
	f = Frame{Type: b[0] >> 3 & 0xf, Damaged: b[0]&tocGood == 0}
	size := frameSizes[f.Type]
	if size < 0 {
		return Frame{}, nil, fmt.Errorf("AMR frame type %d is not one of 0 to 8 and 15", f.Type)
	}
	if len(b) <= size {
		return Frame{}, nil, fmt.Errorf("an AMR frame of type %d has %d octets, not %d", f.Type, size, len(b)-1)
	}
	f.Speech = b[1 : 1+size : 1+size]
	return f, b[1+size:], nil
}
