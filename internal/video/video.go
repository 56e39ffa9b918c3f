// Package video carries H.264 in RTP (RFC 6184, packetization mode 1), and reads
// and writes it as a byte stream (ITU-T H.264, annex B). It decodes no pictures.
package video

import (
	"bytes"
	_ "embed" // for the sample
	"errors"
	"fmt"
	"math"
)

// Port and PayloadType are the project's choice for video.
const (
	Port        = 5006
	PayloadType = 98
)

// Encoding and Parameters describe the format in SDP (RFC 6184, 8.2).
const (
	Encoding   = "H264/90000"
	Parameters = "packetization-mode=1"
)

// sample is a test pattern with a key frame each second:
//
//	ffmpeg -f lavfi -i testsrc2=size=320x240:rate=15:duration=2 -c:v libx264 -profile:v baseline -g 15 \
//	  -b:v 160k -maxrate 160k -bufsize 80k -threads 1 -bsf:v filter_units=remove_types=6 sample.h264
//
//go:embed sample.h264
var sample []byte

// SampleFrameRate and SampleRate, in kbit/s, are those of the built-in sample.
const (
	SampleFrameRate = 15
	SampleRate      = 256
)

// Agree returns the kbit/s of a call whose caller offers a rate to a terminal that takes
// at most another, or any if that is zero. Where they have none in common it is the
// default, SampleRate, which every terminal takes (TS 01.006, 6.8).
func Agree(offered, most uint16) uint16 {
	if most != 0 && offered > most {
		return min(offered, SampleRate)
	}
	return offered
}

// The NAL unit types (H.264, table 7-1; RFC 6184, table 1).
const (
	typeMask  = 0x1f
	slice     = 1
	idrSlice  = 5
	sei       = 6
	sps       = 7
	pps       = 8
	delimiter = 9
	stapA     = 24
	fuA       = 28
)

var startCode = []byte{0, 0, 1}

// Picture is the NAL units of one access unit.
type Picture [][]byte

// Pictures splits a byte stream. The units share its memory.
func Pictures(file []byte) (all []Picture, err error) {
	const convert = "convert it with: ffmpeg -i INPUT -an -c:v libx264 -profile:v baseline -g 15 OUTPUT.h264"
	before, rest, found := bytes.Cut(file, startCode)
	if !found || len(bytes.Trim(before, "\x00")) > 0 {
		return nil, errors.New("it is not a raw H.264 stream; " + convert)
	}
	var current Picture
	coded, described := false, false
	for unit := range bytes.SplitSeq(rest, startCode) {
		if unit = bytes.TrimRight(unit, "\x00"); len(unit) == 0 {
			continue
		}
		kind := unit[0] & typeMask
		if unit[0]&0x80 != 0 || kind == 0 || kind >= stapA {
			return nil, fmt.Errorf("it has a NAL unit that H.264 does not, with header 0x%02x; %s", unit[0], convert)
		}
		// 7.4.1.2.3: a picture's first slice has first_mb_in_slice 0, whose code is one set bit.
		isSlice := kind == slice || kind == idrSlice
		if coded && (isSlice && len(unit) > 1 && unit[1]&0x80 != 0 || kind >= sei && kind <= delimiter) {
			all, current, coded = append(all, current), nil, false
		}
		current, coded, described = append(current, unit), coded || isSlice, described || kind == sps
	}
	if coded {
		all = append(all, current)
	}
	if len(all) == 0 || !described {
		return nil, errors.New("it has no pictures, or no sequence parameter set; " + convert)
	}
	return all, nil
}

// Rate returns the kbit/s to reserve for pictures: those of their busiest second, with headers.
func Rate(all []Picture, frameRate int) int {
	const headers = 42 // IPv4, UDP, RTP and FU-A
	sizes := make([]int, len(all))
	window, most := 0, 0
	for i, p := range all {
		for _, unit := range p {
			sizes[i] += len(unit) + headers*(1+len(unit)/maxPayload)
		}
		if window += sizes[i]; i >= frameRate {
			window -= sizes[i-frameRate]
		}
		most = max(most, window)
	}
	return int(math.Ceil(float64(most) * 8 / 1000 * float64(frameRate) / float64(min(frameRate, len(all)))))
}
