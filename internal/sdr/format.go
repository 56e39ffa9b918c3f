package sdr

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
)

// SampleBytes is the size of a sample of the type cf32_le.
const SampleBytes = 8

// Format is how samples are stored.
type Format struct {
	// Bytes is the size of one.
	Bytes int
	// part reads the real or the imaginary part, and scales whole numbers to ±1.
	// It is nil for cf32_le, which has a faster way.
	part func([]byte) float32
}

// Float32 is the format of ZeroMQ streams, and of what trunklab records.
var Float32 = Format{Bytes: SampleBytes}

// FormatOf reads the name of a SigMF datatype.
func FormatOf(datatype string) (Format, error) {
	var order binary.ByteOrder = binary.LittleEndian
	name, big := strings.CutSuffix(datatype, "_be")
	if big {
		order = binary.BigEndian
	}
	switch strings.TrimSuffix(name, "_le") {
	case "cf32":
		if !big {
			return Float32, nil
		}
		return Format{8, func(b []byte) float32 { return math.Float32frombits(order.Uint32(b)) }}, nil
	case "cf64":
		return Format{16, func(b []byte) float32 { return float32(math.Float64frombits(order.Uint64(b))) }}, nil
	case "ci32":
		return Format{8, func(b []byte) float32 { return float32(int32(order.Uint32(b))) / (1 << 31) }}, nil
	case "ci16":
		return Format{4, func(b []byte) float32 { return float32(int16(order.Uint16(b))) / (1 << 15) }}, nil
	case "ci8":
		return Format{2, func(b []byte) float32 { return float32(int8(b[0])) / 128 }}, nil
	case "cu8":
		return Format{2, func(b []byte) float32 { return (float32(b[0]) - 127.5) / 128 }}, nil
	}
	return Format{}, fmt.Errorf("samples of type %q cannot be read: the types are cf32_le, cf64_le, ci32_le, ci16_le, the same with _be, ci8 and cu8", datatype)
}

// Decode fills dst from the start of raw.
func (f Format) Decode(dst []complex64, raw []byte) {
	if f.part != nil {
		for i := range dst {
			dst[i] = complex(f.part(raw[i*f.Bytes:]), f.part(raw[i*f.Bytes+f.Bytes/2:]))
		}
		return
	}
	for i := range dst {
		both := binary.LittleEndian.Uint64(raw[i*SampleBytes:])
		dst[i] = complex(math.Float32frombits(uint32(both)), math.Float32frombits(uint32(both>>32)))
	}
}

// Absurd returns the index of the first sample that no signal would have, or -1. Such
// samples come of reading the wrong format, and would poison a receiver's averages.
func Absurd(samples []complex64) int {
	for i, s := range samples {
		if !(real(s)*real(s)+imag(s)*imag(s) < 1e24) {
			return i
		}
	}
	return -1
}

// Append adds samples to raw, as cf32_le.
func Append(raw []byte, samples []complex64) []byte {
	start := len(raw)
	raw = slices.Grow(raw, SampleBytes*len(samples))[:start+SampleBytes*len(samples)]
	for i, s := range samples {
		binary.LittleEndian.PutUint64(raw[start+i*SampleBytes:], uint64(math.Float32bits(real(s)))|uint64(math.Float32bits(imag(s)))<<32)
	}
	return raw
}
