package video

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pion/rtp"
)

const (
	// maxPayload keeps a tunnelled packet within the MTUs of TS 01.006, table 5.
	maxPayload = 1200
	clockRate  = 90_000
	fuStart    = 0x80
	fuEnd      = 0x40
	// maxUnit bounds a unit that is being put together.
	maxUnit = 4 << 20
)

// Source is a camera and its encoder.
type Source struct {
	// Interval is the time between pictures.
	Interval time.Duration

	header   rtp.Header
	step     uint32
	pictures []Picture
	next     int
	loop     bool
}

// NewSource plays a file once, or without one the sample in a loop.
func NewSource(r *rand.Rand, file []byte, frameRate int) *Source {
	s := &Source{header: rtp.Header{Version: 2, PayloadType: PayloadType, SSRC: r.Uint32(), SequenceNumber: uint16(r.Uint32()), Timestamp: r.Uint32()}}
	if s.loop = len(file) == 0; s.loop {
		file, frameRate = sample, SampleFrameRate
	}
	s.pictures, _ = Pictures(file) // the lab has checked it
	s.Interval, s.step = time.Second/time.Duration(frameRate), uint32(clockRate/frameRate)
	return s
}

// SSRC identifies the source's packets.
func (s *Source) SSRC() uint32 { return s.header.SSRC }

// Next returns the packets of the next picture, or none after the last.
func (s *Source) Next() (packets [][]byte) {
	if s.next == len(s.pictures) {
		return nil
	}
	add := func(last bool, parts ...[]byte) {
		s.header.Marker = last
		header, _ := s.header.Marshal() // fails only for extensions
		packets = append(packets, slices.Concat(header, slices.Concat(parts...)))
		s.header.SequenceNumber++
	}
	picture := s.pictures[s.next]
	for i, unit := range picture {
		last := i == len(picture)-1
		if len(unit) <= maxPayload {
			add(last, unit)
			continue
		}
		for flags, rest := uint8(fuStart), unit[1:]; len(rest) > 0; flags = 0 { // 5.8
			n := min(len(rest), maxPayload)
			if n == len(rest) && flags == fuStart {
				n-- // no fragment may be both first and last
			} else if n == len(rest) {
				flags = fuEnd
			}
			add(last && flags == fuEnd, []byte{unit[0]&^typeMask | fuA, flags | unit[0]&typeMask}, rest[:n])
			rest = rest[n:]
		}
	}
	if s.next++; s.loop {
		s.next %= len(s.pictures)
	}
	s.header.Timestamp += s.step
	return packets
}

// Parse reads a UDP payload.
func Parse(datagram []byte) (*rtp.Packet, error) {
	p := &rtp.Packet{}
	switch err := p.Unmarshal(datagram); {
	case err != nil:
		return nil, fmt.Errorf("RTP: %w", err)
	case p.Version != 2:
		return nil, fmt.Errorf("RTP version %d is not 2", p.Version)
	case len(p.Payload) == 0 || len(p.Payload) < 2 && p.Payload[0]&typeMask >= stapA:
		return nil, errors.New("the H.264 payload lacks its header")
	}
	return p, nil
}

// Assembler puts the packets of one source together again.
type Assembler struct {
	started bool
	seq     uint16
	// damaged is set once the present picture has lost a packet.
	damaged bool
	partial []byte
}

// Add returns the units that a packet completes, and whether it ends a picture that lost nothing.
func (a *Assembler) Add(p *rtp.Packet) (units [][]byte, whole bool) {
	ahead := int16(p.SequenceNumber - a.seq)
	if a.started && ahead <= 0 {
		return nil, false
	}
	if a.started && ahead > 1 {
		if a.partial != nil { // 5.8: a decoder can use the start of a slice
			units = append(units, a.partial)
		}
		a.damaged, a.partial = true, nil
	}
	a.started, a.seq = true, p.SequenceNumber
	switch b := p.Payload; b[0] & typeMask {
	case stapA: // 5.7.1
		for b = b[1:]; len(b) > 2; {
			n := min(int(binary.BigEndian.Uint16(b)), len(b)-2)
			if n > 0 {
				units = append(units, b[2:2+n])
			}
			b = b[2+n:]
		}
	case fuA:
		if b[1]&fuStart != 0 {
			a.partial = []byte{b[0]&^typeMask | b[1]&typeMask}
		}
		if a.partial == nil || len(a.partial) > maxUnit {
			a.damaged, a.partial = true, nil
		} else if a.partial = append(a.partial, b[2:]...); b[1]&fuEnd != 0 {
			units, a.partial = append(units, a.partial), nil
		}
	default:
		units = append(units, b)
	}
	if p.Marker {
		whole, a.damaged = !a.damaged, false
	}
	return units, whole
}

// Recording turns the packets of one source into a byte stream.
type Recording struct {
	assembler Assembler
	// early holds what precedes the first sequence parameter set in its picture. Earlier pictures cannot be decoded.
	early     []byte
	started   bool
	timestamp uint32
	begun     bool
}

// Append adds a datagram's part of the file to b.
func (r *Recording) Append(b, datagram []byte) []byte {
	p, err := Parse(datagram)
	if err != nil {
		return b
	}
	units, _ := r.assembler.Add(p)
	for _, unit := range units {
		kind, first := unit[0]&typeMask, !r.begun || p.Timestamp != r.timestamp
		if r.begun, r.timestamp = true, p.Timestamp; first || len(r.early) > maxUnit {
			r.early = r.early[:0]
		}
		if first || kind == sps || kind == pps { // B.1.2
			r.early = append(r.early, 0)
		}
		r.early = append(append(r.early, startCode...), unit...)
		if r.started = r.started || kind == sps; r.started {
			b, r.early = append(b, r.early...), r.early[:0]
		}
	}
	return b
}
