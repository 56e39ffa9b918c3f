package scan

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"trunklab/radio/internal/coding"
)

// source fills dst, and returns less only at the end of the recording.
type source func(dst []complex64) (int, error)

// number is how a recording stores the real or the imaginary part of a sample.
type number struct {
	bytes int
	// read scales whole numbers to ±1.
	read func([]byte) float32
}

// numberOf reads the name of a SigMF datatype.
func numberOf(datatype string) (number, error) {
	var order binary.ByteOrder = binary.LittleEndian
	name, big := strings.CutSuffix(datatype, "_be")
	if big {
		order = binary.BigEndian
	}
	switch strings.TrimSuffix(name, "_le") {
	case "cf32":
		return number{4, func(b []byte) float32 { return math.Float32frombits(order.Uint32(b)) }}, nil
	case "cf64":
		return number{8, func(b []byte) float32 { return float32(math.Float64frombits(order.Uint64(b))) }}, nil
	case "ci32":
		return number{4, func(b []byte) float32 { return float32(int32(order.Uint32(b))) / (1 << 31) }}, nil
	case "ci16":
		return number{2, func(b []byte) float32 { return float32(int16(order.Uint16(b))) / (1 << 15) }}, nil
	case "ci8":
		return number{1, func(b []byte) float32 { return float32(int8(b[0])) / 128 }}, nil
	case "cu8":
		return number{1, func(b []byte) float32 { return (float32(b[0]) - 127.5) / 128 }}, nil
	}
	return number{}, fmt.Errorf("samples of type %q cannot be read: the types are cf32_le, cf64_le, ci32_le, ci16_le, the same with _be, ci8 and cu8", datatype)
}

// decode ignores the part of a sample with which an interrupted recording may end.
func decode(r io.Reader, datatype string) (source, error) {
	n, err := numberOf(datatype)
	if err != nil {
		return nil, err
	}
	var raw []byte
	var done int64
	return func(dst []complex64) (int, error) {
		raw = coding.Resize(raw, 2*n.bytes*len(dst))
		got, err := io.ReadFull(r, raw)
		if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			return 0, err
		}
		got /= 2 * n.bytes
		for i := range dst[:got] {
			re, im := n.read(raw[2*i*n.bytes:]), n.read(raw[(2*i+1)*n.bytes:])
			if !(re*re+im*im < 1e24) {
				return 0, fmt.Errorf("sample %d is %v, so the samples are hardly of type %s: name their type with --datatype",
					done+int64(i), complex(re, im), datatype)
			}
			dst[i] = complex(re, im)
		}
		done += int64(got)
		return got, nil
	}, nil
}
